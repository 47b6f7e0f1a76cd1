//! Who draws what: a state machine that is handed the time.

use crate::ranges::Ranges;
use std::collections::BTreeMap;
use std::ops::Range;
use std::time::{Duration, Instant};

/// Shards are sized to take about this long.
const SHARD_SECONDS: f64 = 0.25;

#[derive(Default)]
struct Backlog {
    unleased: Ranges,
    /// Sized by speed if 0.
    shard_size: u64,
    /// Samples a second on one thread.
    speed: f64,
    last_turn: u64,
}

struct Lease {
    job: String,
    worker: u64,
    missing: Ranges,
    deadline: Instant,
}

pub struct Queue {
    lease_time: Duration,
    jobs: BTreeMap<String, Backlog>,
    leases: BTreeMap<u64, Lease>,
    turn: u64,
}

impl Queue {
    /// Leases are numbered on from `turn`, which must differ widely from one run to the next.
    pub fn new(lease_time: Duration, turn: u64) -> Self {
        Self {
            lease_time,
            jobs: BTreeMap::new(),
            leases: BTreeMap::new(),
            turn,
        }
    }

    /// Queues the missing samples of a job, in place of whatever was queued for it.
    pub fn add(&mut self, job: &str, missing: Ranges, shard_size: u64) {
        self.remove(job);
        self.jobs.insert(
            job.into(),
            Backlog {
                unleased: missing,
                shard_size,
                ..Backlog::default()
            },
        );
    }

    pub fn remove(&mut self, job: &str) {
        self.jobs.remove(job);
        self.leases.retain(|_, lease| lease.job != job);
    }

    /// A lease on the job whose turn is longest ago, with its job and range.
    pub fn lease(
        &mut self,
        worker: u64,
        only_job: &str,
        now: Instant,
    ) -> Option<(u64, String, Range<u64>)> {
        let open = self.jobs.iter_mut().filter(|(job, backlog)| {
            (only_job.is_empty() || *job == only_job) && backlog.unleased.iter().next().is_some()
        });
        let (job, backlog) = open.min_by_key(|(_, backlog)| backlog.last_turn)?;
        let size = match backlog.shard_size {
            0 => ((backlog.speed * SHARD_SECONDS) as u64).max(1),
            size => size,
        };
        let first = backlog.unleased.iter().next()?;
        let range = first.start..first.end.min(first.start.saturating_add(size));
        backlog.unleased.remove(&range);
        self.turn += 1;
        backlog.last_turn = self.turn;
        let (mut missing, deadline) = (Ranges::default(), now + self.lease_time);
        missing.insert(range.clone());
        self.leases.insert(
            self.turn,
            Lease {
                job: job.clone(),
                worker,
                missing,
                deadline,
            },
        );
        Some((self.turn, job.clone(), range))
    }

    /// False if the lease is over.
    pub fn renew(&mut self, lease: u64, now: Instant) -> bool {
        self.leases
            .get_mut(&lease)
            .map(|lease| lease.deadline = now + self.lease_time)
            .is_some()
    }

    /// Takes a range off a lease and gives its job, unless it comes late or twice. The caller must
    /// then store it, or take the job off the queue.
    pub fn accept(&mut self, id: u64, range: &Range<u64>, busy: Duration) -> Option<String> {
        let lease = self.leases.get_mut(&id)?;
        let job = lease.missing.remove(range).then(|| lease.job.clone())?;
        if lease.missing.iter().next().is_none() {
            self.leases.remove(&id);
        }
        self.jobs.get_mut(&job)?.speed =
            (range.end - range.start) as f64 / busy.as_secs_f64().max(1e-6);
        Some(job)
    }

    /// Puts back what is missing from a lease, and gives its job.
    pub fn release(&mut self, id: u64) -> Option<String> {
        let lease = self.leases.remove(&id)?;
        let backlog = self.jobs.get_mut(&lease.job)?;
        lease
            .missing
            .iter()
            .for_each(|range| backlog.unleased.insert(range));
        Some(lease.job)
    }

    pub fn release_worker(&mut self, worker: u64) {
        self.release_all(|lease| lease.worker == worker);
    }

    pub fn expire(&mut self, now: Instant) {
        self.release_all(|lease| lease.deadline < now);
    }

    fn release_all(&mut self, ends: impl Fn(&Lease) -> bool) {
        let ended: Vec<_> = self
            .leases
            .iter()
            .filter(|(_, lease)| ends(lease))
            .map(|(id, _)| *id)
            .collect();
        for id in ended {
            self.release(id);
        }
    }

    /// How many workers are on a job, and their samples a second.
    pub fn activity(&self, job: &str) -> (u32, f64) {
        let leases = || self.leases.values().filter(|lease| lease.job == job);
        let workers: std::collections::BTreeSet<_> = leases().map(|lease| lease.worker).collect();
        (
            workers.len() as u32,
            self.jobs
                .get(job)
                .map_or(0.0, |backlog| backlog.speed * leases().count() as f64),
        )
    }
}

#[test]
fn every_sample_is_stored_once_through_loss_delay_duplication_and_restart() {
    use rand::{Rng, SeedableRng};
    for seed in 0..3000 {
        let mut rng = rand::rngs::StdRng::seed_from_u64(seed);
        let (mut stored, mut now, second) = ([0; 40], Instant::now(), Duration::from_secs(1));
        let (mut queue, mut in_flight) = (Queue::new(second, 0), Vec::<(u64, Range<u64>)>::new());
        for step in 0..10_000 {
            match if step == 0 {
                0
            } else {
                rng.random_range(0..20)
            } {
                0 => {
                    let mut missing = Ranges::default();
                    (0..40)
                        .filter(|&i| stored[i as usize] == 0)
                        .for_each(|i| missing.insert(i..i + 1));
                    queue = Queue::new(10 * second, step << 32);
                    queue.add("job", missing, seed % 9);
                }
                1 => queue.release_worker(step % 3),
                // Like a worker, it has only so many uploads under way.
                2..8 if in_flight.len() < 6 => {
                    in_flight.extend(queue.lease(step % 3, "", now).into_iter().flat_map(
                        |(id, _, range)| {
                            let cut = rng.random_range(range.clone());
                            [(id, range.start..cut), (id, cut..range.end)]
                        },
                    ))
                }
                fate if !in_flight.is_empty() => {
                    let (id, range) = in_flight.swap_remove(rng.random_range(0..in_flight.len()));
                    if fate > 9 && queue.accept(id, &range, second / 10).is_some() {
                        range.clone().for_each(|i| stored[i as usize] += 1);
                    }
                    in_flight.extend((fate > 16).then_some((id, range)));
                }
                _ if !stored.contains(&0) => break,
                _ => {}
            }
            now += second;
            queue.expire(now);
        }
        assert_eq!(stored, [1; 40], "seed {seed}");
    }
}
