//! The workers that the coordinator knows.

use crate::store::Offender;
use idealctl_proto::v1::{Worker, WorkerStatus};
use idealctl_proto::versions_in_words;
use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant, SystemTime};
use tonic::Status;

/// How long a worker that was turned away stays on the list of workers after its last call.
const REFUSAL_TIME: Duration = Duration::from_secs(3600);
/// A worker that has said goodbye is not let in again for this long. Its last request for a lease may still
/// be waiting, and its last heartbeat may arrive late.
const DEPARTURE_TIME: Duration = Duration::from_secs(5);
/// New workers of a name are refused once this many workers of that name have failed the checks of their
/// uploads, each within `BAN_TIME` of the one before.
const OFFENCES_TO_BAN: u32 = 2;
const BAN_TIME: Duration = Duration::from_secs(24 * 3600);
/// A worker's name and version are cut to this many characters.
const MAX_LABEL: usize = 100;
/// Only so many of a worker's stream versions are kept for display.
const MAX_VERSIONS: usize = 100;

pub struct Member {
    pub status: WorkerStatus,
    /// The jobs in which the coordinator has drawn some of this worker's samples again and found them right.
    pub proven_in: BTreeSet<String>,
    last_seen: Instant,
}

#[derive(Default)]
pub struct Roster {
    members: BTreeMap<u64, Member>,
    /// For each worker name, how many workers of that name failed the checks of their uploads, and when the
    /// last one did. Names are used because a worker that restarts has a new id.
    offences: BTreeMap<String, (u32, SystemTime)>,
    /// The workers that have said goodbye within `DEPARTURE_TIME`, and when.
    departures: BTreeMap<u64, Instant>,
}

impl Roster {
    /// Notes that a worker has called, and adds it to the list if it is new. Refuses a worker that was turned
    /// away, or is new and has a banned name. One that has just left is told to try again later.
    pub fn greet(&mut self, worker: &Worker, now: Instant) -> Result<(), Status> {
        if self.departures.contains_key(&worker.id) {
            return Err(Status::unavailable("this worker has just left"));
        }
        let label = |text: &str| text.chars().take(MAX_LABEL).collect::<String>();
        let name = label(&worker.name);
        let offences = self.recent_offences(&name, SystemTime::now());
        if offences >= OFFENCES_TO_BAN && !self.members.contains_key(&worker.id) {
            return Err(refusal(&format!(
                "{offences} workers named {name:?} were wrong, so that name is kept out for a day"
            )));
        }
        let member = self.members.entry(worker.id).or_insert_with(|| {
            let worker = Worker {
                name,
                version: label(&worker.version),
                stream_versions: worker
                    .stream_versions
                    .iter()
                    .copied()
                    .take(MAX_VERSIONS)
                    .collect(),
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

    /// Marks a known worker as turned away, so that `greet` refuses it. `reason` must not be empty.
    pub fn refuse(&mut self, worker: u64, reason: &str) {
        if let Some(member) = self.member(worker) {
            member.status.refusal = reason.into();
        }
    }

    /// The name of a worker that is connected and has not been refused.
    pub fn name_in_good_standing(&self, worker: u64) -> Option<&str> {
        let status = &self.members.get(&worker)?.status;
        let worker = status
            .worker
            .as_ref()
            .filter(|_| status.refusal.is_empty())?;
        Some(&worker.name)
    }

    /// Counts an offence, which is an upload that failed its check, against the worker's name, unless the
    /// name is empty. Offences must be noted oldest first.
    pub fn note_offence(&mut self, Offender { name, time, .. }: &Offender) {
        if !name.is_empty() {
            let count = self.recent_offences(name, *time) + 1;
            self.offences.insert(name.clone(), (count, *time));
        }
    }

    /// The number of failed checks that count against a worker name, or 0 if the last one is at least
    /// `BAN_TIME` old.
    fn recent_offences(&self, name: &str, now: SystemTime) -> u32 {
        let is_recent = |last| now.duration_since(last).unwrap_or_default() < BAN_TIME;
        let recent = self
            .offences
            .get(name)
            .filter(|&&(_, last)| is_recent(last));
        recent.map_or(0, |&(count, _)| count)
    }

    pub fn member(&mut self, worker: u64) -> Option<&mut Member> {
        self.members.get_mut(&worker)
    }

    /// The number of threads that a worker has declared, or 1 if the worker is unknown.
    pub fn threads(&self, worker: u64) -> u32 {
        let known = self
            .members
            .get(&worker)
            .and_then(|member| member.status.worker.as_ref());
        known.map_or(1, |worker| worker.threads)
    }

    /// Why a job of this stream version must wait, if no connected worker can draw it.
    pub fn wait_reason(&self, version: u32) -> Option<String> {
        let statuses = self.members.values().map(|member| &member.status);
        let connected = statuses
            .filter(|status| status.refusal.is_empty())
            .filter_map(|status| Some(&status.worker.as_ref()?.stream_versions));
        if connected
            .clone()
            .any(|versions| versions.contains(&version))
        {
            return None;
        }
        let those = match connected.clone().count() {
            0 => return Some("waits for a worker; none is connected".into()),
            1 => "the one connected has".into(),
            count => format!("the {count} connected have"),
        };
        let theirs = BTreeSet::from_iter(connected.flatten().copied());
        Some(format!(
            "waits for a worker that has stream version {version}; {those} only {}",
            versions_in_words(&Vec::from_iter(theirs))
        ))
    }

    /// Forgets a worker that says goodbye. One that was turned away stays on the list.
    pub fn leave(&mut self, worker: u64, now: Instant) {
        let is_refused = |member: &Member| !member.status.refusal.is_empty();
        if !self.members.get(&worker).is_some_and(is_refused) {
            self.members.remove(&worker);
            self.departures.insert(worker, now);
        }
    }

    /// Forgets the workers that have been silent for `patience`, or for `REFUSAL_TIME` if they were
    /// turned away.
    pub fn forget_silent(&mut self, patience: Duration, now: Instant) {
        (self.departures).retain(|_, left| now - *left < DEPARTURE_TIME);
        self.members.retain(|_, member| {
            let is_refused = !member.status.refusal.is_empty();
            now - member.last_seen < if is_refused { REFUSAL_TIME } else { patience }
        });
    }

    /// The status of every worker. `leases` gives the number of leases by worker id.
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
fn a_name_is_kept_out_for_a_day_after_its_second_offence_within_a_day() {
    let is_admitted = |hours_ago: &[u32], id, name: &str| {
        let mut roster = Roster::default();
        let now = Instant::now();
        let worker = |id, name: &str| Worker {
            id,
            name: name.into(),
            ..Worker::default()
        };
        roster.greet(&worker(0, "host"), now).unwrap();
        for (&hours, name) in hours_ago
            .iter()
            .flat_map(|hours| [(hours, "host"), (hours, "")])
        {
            let time = SystemTime::now() - BAN_TIME * hours / 24;
            roster.note_offence(&Offender {
                worker: 9,
                name: name.into(),
                time,
            });
        }
        roster.greet(&worker(id, name), now).is_ok()
    };
    assert!(!is_admitted(&[30, 20], 1, "host"));
    assert!(
        [&[1][..], &[30, 25], &[30, 1]]
            .iter()
            .all(|hours| is_admitted(hours, 1, "host"))
    );
    // Workers that are connected already stay, and other names are not affected.
    assert!(
        [(0, "host"), (1, "other"), (1, "")]
            .iter()
            .all(|&(id, name)| is_admitted(&[2, 1], id, name))
    );
}

#[test]
fn a_late_call_does_not_bring_back_a_worker_that_has_left() {
    let (mut roster, worker, now) = (Roster::default(), Worker::default(), Instant::now());
    roster.greet(&worker, now).unwrap();
    roster.leave(worker.id, now);
    assert!(idealctl_proto::is_transient(
        &roster.greet(&worker, now).unwrap_err()
    ));
    assert_eq!(roster.list(&BTreeMap::new()), []);
    roster.forget_silent(Duration::MAX, now + DEPARTURE_TIME);
    roster.greet(&worker, now + DEPARTURE_TIME).unwrap();
}
