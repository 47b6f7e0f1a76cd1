//! The workers that the coordinator knows.

use idealctl_proto::v1::{Worker, WorkerStatus};
use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};
use tonic::Status;

/// How long a worker that was turned away stays on the list.
const REFUSAL_TIME: Duration = Duration::from_secs(3600);
/// A name is kept out once so many of its workers were wrong, each within the time below of the last.
const OFFENCES_TO_BAN: u32 = 2;
const BAN_TIME: Duration = Duration::from_secs(24 * 3600);
const MAX_LABEL: usize = 100;

pub struct Member {
    pub status: WorkerStatus,
    /// The jobs in which some of its samples have been drawn again and found right.
    pub proven_in: BTreeSet<String>,
    last_seen: Instant,
}

#[derive(Default)]
pub struct Roster {
    members: BTreeMap<u64, Member>,
    /// By name, since a worker that restarts has a new id: how many were wrong, and when the last was.
    offences: BTreeMap<String, (u32, Instant)>,
}

impl Roster {
    /// Notes a sign of life, and refuses a worker that was turned away, or is new and has a banned name.
    pub fn greet(&mut self, worker: &Worker, now: Instant) -> Result<(), Status> {
        let label = |text: &str| text.chars().take(MAX_LABEL).collect::<String>();
        if !self.members.contains_key(&worker.id)
            && let Some((count @ OFFENCES_TO_BAN.., _)) = self.offences.get(&label(&worker.name))
        {
            return Err(refusal(&format!(
                "{count} workers named {:?} were wrong, so that name is kept out for a day, or until \
                 the coordinator restarts",
                label(&worker.name)
            )));
        }
        let member = self.members.entry(worker.id).or_insert_with(|| {
            let worker = Worker {
                name: label(&worker.name),
                version: label(&worker.version),
                ..worker.clone()
            };
            tracing::info!(name = worker.name, worker.threads, "a worker joined");
            Member {
                status: WorkerStatus {
                    worker: Some(worker),
                    ..WorkerStatus::default()
                },
                proven_in: BTreeSet::new(),
                last_seen: now,
            }
        });
        member.last_seen = now;
        match member.status.refusal.as_str() {
            "" => Ok(()),
            reason => Err(refusal(reason)),
        }
    }

    pub fn refuse(&mut self, worker: u64, reason: &str) {
        if let Some(member) = self.member(worker) {
            member.status.refusal = reason.into();
        }
    }

    /// Holds a wrong upload against the worker's name, unless it has none or is refused already.
    pub fn note_offence(&mut self, worker: u64, now: Instant) {
        let status = self.members.get(&worker).map(|member| &member.status);
        let known = status
            .filter(|status| status.refusal.is_empty())
            .and_then(|status| status.worker.as_ref());
        if let Some(Worker { name, .. }) = known.filter(|worker| !worker.name.is_empty()) {
            let (count, last) = self.offences.entry(name.clone()).or_insert((0, now));
            (*count, *last) = (*count + 1, now);
        }
    }

    pub fn member(&mut self, worker: u64) -> Option<&mut Member> {
        self.members.get_mut(&worker)
    }

    pub fn threads(&self, worker: u64) -> u32 {
        let known = self
            .members
            .get(&worker)
            .and_then(|member| member.status.worker.as_ref());
        known.map_or(1, |worker| worker.threads)
    }

    pub fn leave(&mut self, worker: u64) {
        self.members
            .retain(|&id, member| id != worker || !member.status.refusal.is_empty());
    }

    pub fn forget_silent(&mut self, patience: Duration, now: Instant) {
        self.offences.retain(|_, (_, last)| now - *last < BAN_TIME);
        self.members.retain(|_, member| {
            let is_refused = !member.status.refusal.is_empty();
            now - member.last_seen < if is_refused { REFUSAL_TIME } else { patience }
        });
    }

    pub fn list(&self, leases: &BTreeMap<u64, u32>) -> Vec<WorkerStatus> {
        let status = |(id, member): (&u64, &Member)| WorkerStatus {
            leases: leases.get(id).copied().unwrap_or(0),
            ..member.status.clone()
        };
        self.members.iter().map(status).collect()
    }
}

pub fn refusal(reason: &str) -> Status {
    Status::permission_denied(format!("this worker is turned away: {reason}"))
}

#[test]
fn a_name_is_kept_out_for_a_day_after_its_second_offence() {
    let (mut roster, now) = (Roster::default(), Instant::now());
    let worker = |id, name: &str| Worker {
        id,
        name: name.into(),
        ..Worker::default()
    };
    roster.greet(&worker(0, "host"), now).unwrap();
    for id in [1, 2] {
        roster.greet(&worker(id, "host"), now).unwrap();
        // Two wrong uploads that were under way together are one offence.
        for _ in 0..2 {
            roster.note_offence(id, now);
            roster.refuse(id, "wrong");
        }
    }
    assert!(roster.greet(&worker(3, "host"), now).is_err());
    assert!(roster.greet(&worker(0, "host"), now).is_ok());
    assert!(roster.greet(&worker(4, "other"), now).is_ok());
    roster.forget_silent(Duration::ZERO, now + BAN_TIME);
    assert!(roster.greet(&worker(3, "host"), now + BAN_TIME).is_ok());
}
