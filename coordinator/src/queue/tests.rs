use super::*;

#[test]
fn every_sample_is_stored_once_through_loss_delay_duplication_and_restart() {
    use rand::{Rng, SeedableRng};
    for seed in 0..3000 {
        let mut rng = rand::rngs::StdRng::seed_from_u64(seed);
        let mut stored = [0; 40];
        let mut now = Instant::now();
        let second = Duration::from_secs(1);
        let mut queue = Queue::new(second, 0);
        let mut in_flight = Vec::<(u64, Range<u64>)>::new();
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
                    queue.add("job", Backlog::new(missing, seed % 9, 1));
                }
                1 => queue.release_worker(step % 3),
                // Like a real worker, the simulation has only a few uploads under way at once.
                2..8 if in_flight.len() < 6 => {
                    in_flight.extend(queue.lease(step % 3, OLD, "", now).into_iter().flat_map(
                        |Grant {
                             lease: id, range, ..
                         }| {
                            let cut = rng.random_range(range.clone());
                            [(id, range.start..cut), (id, cut..range.end)]
                        },
                    ))
                }
                fate if !in_flight.is_empty() => {
                    let (id, range) = in_flight.swap_remove(rng.random_range(0..in_flight.len()));
                    if fate > 9 && queue.accept(id, &range, took(second / 10, now)).is_some() {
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

const SECOND: Duration = Duration::from_secs(1);
/// The stream versions of a worker of release 1.0, and of a later one.
const OLD: &[u32] = &[1];
const NEW: &[u32] = &[1, 2];

fn backlog(samples: u64, stream_version: u32) -> Backlog {
    Backlog::new(Ranges::default().complement(samples), 0, stream_version)
}

fn took(busy: Duration, arrived: Instant) -> Timing {
    Timing { busy, arrived }
}

fn queue_of(jobs: &[(&str, u64)]) -> Queue {
    let mut queue = Queue::new(10 * SECOND, 0);
    for &(job, samples) in jobs {
        queue.add(job, backlog(samples, 1));
    }
    queue
}

#[test]
fn a_small_job_takes_its_share_of_threads_from_a_huge_one() {
    let mut queue = queue_of(&[("huge", 1 << 40)]);
    let now = Instant::now();
    let leases: Vec<_> = (0..4)
        .map(|_| queue.lease(1, OLD, "", now).unwrap().lease)
        .collect();
    let later = now + 2 * SECOND;
    assert_eq!(queue.overstaying(&leases, OLD, later), [0; 0]);
    queue.add("small", backlog(9, 1));
    assert_eq!(queue.overstaying(&leases, OLD, now), [0; 0]);
    assert_eq!(queue.overstaying(&leases, OLD, later), leases);
    leases.iter().for_each(|&lease| queue.release(lease, ""));
    let turns: Vec<_> = (0..4)
        .map(|_| queue.lease(1, OLD, "", later).unwrap().job)
        .collect();
    assert_eq!(turns, ["small", "huge", "small", "huge"]);
}

#[test]
fn shards_follow_the_speed_and_grow_with_the_age_of_the_job() {
    let mut queue = queue_of(&[("job", 1 << 40)]);
    let now = Instant::now();
    let size_at = |seconds: u32| {
        let Grant { lease, range, .. } = queue.lease(1, OLD, "", now + seconds * SECOND).unwrap();
        let size = range.end - range.start;
        queue.accept(lease, &range, took(SECOND * size as u32 / 1024, now));
        size
    };
    let sizes = [0, 1, 500, 1_000_000].map(size_at);
    for (size, expected) in sizes.into_iter().zip([1, 256, 10 * 1024, 60 * 1024]) {
        assert!(size.abs_diff(expected) <= 1, "{sizes:?}");
    }
}

#[test]
fn one_shard_that_keeps_failing_or_killing_its_worker_dooms_the_job() {
    let mut queue = queue_of(&[("job", 1 << 40)]);
    let mut now = Instant::now();
    for failures in 1..=5 {
        let (bad, good) = (
            queue.lease(1, OLD, "", now).unwrap(),
            queue.lease(2, OLD, "", now).unwrap(),
        );
        queue.accept(good.lease, &good.range, took(100 * SECOND, now));
        queue.release(bad.lease, "no memory");
        assert_eq!(queue.doomed.len(), usize::from(failures == 5));
    }
    assert!(queue.doomed[0].1.contains("sample 0") && queue.doomed[0].1.contains("no memory"));

    let mut queue = queue_of(&[("job", 1 << 40)]);
    for expired in 1..=20 {
        queue.lease(1, OLD, "", now);
        now += 11 * SECOND;
        queue.expire(now);
        assert_eq!(queue.doomed.len(), usize::from(expired == 20));
    }
    assert_eq!(queue.expired, 20);
}

/// One thread that draws 100 samples a second, and keeps the samplers of its last `kept` jobs.
struct Simulated {
    queue: Queue,
    now: Instant,
    set_up: Duration,
    kept: usize,
    ready: Vec<String>,
}

impl Simulated {
    fn sweep(jobs: usize, samples: u64, set_up: Duration, kept: usize) -> Self {
        let names = Vec::from_iter((0..jobs).map(|job| job.to_string()));
        let mut queue = queue_of(&Vec::from_iter(
            names.iter().map(|name| (&name[..], samples)),
        ));
        queue.lease_time = 1000 * SECOND;
        let now = Instant::now();
        let ready = Vec::new();
        Self {
            queue,
            now,
            set_up,
            kept,
            ready,
        }
    }

    /// Draws one shard, and gives its job.
    fn step(&mut self) -> Option<String> {
        let Grant {
            lease, job, range, ..
        } = self.queue.lease(1, OLD, "", self.now)?;
        match self.ready.iter().position(|ready| *ready == job) {
            Some(position) => _ = self.ready.remove(position),
            None => self.now += self.set_up,
        }
        self.ready.insert(0, job.clone());
        self.ready.truncate(self.kept);
        let busy = SECOND * (range.end - range.start) as u32 / 100;
        self.now += busy;
        self.queue.accept(lease, &range, took(busy, self.now))
    }
}

#[test]
fn a_sweep_costs_little_more_than_its_jobs_one_after_another() {
    for samples in [10, 300, 1100, 2100, 10_000] {
        for set_up in [SECOND / 10, SECOND / 2, 3 * SECOND] {
            let mut sweep = Simulated::sweep(30, samples, set_up, 2);
            let began = sweep.now;
            while sweep.step().is_some() {}
            let one_by_one = 30 * (set_up + SECOND * samples as u32 / 100);
            let ratio = (sweep.now - began).div_duration_f64(one_by_one);
            assert!(
                (0.999..1.06).contains(&ratio),
                "{samples}, {set_up:?}: {ratio}"
            );
        }
    }
}

#[test]
fn a_new_job_waits_for_two_short_stays_at_most_and_not_for_the_sweep() {
    for steps in [3, 100, 5000] {
        let mut sweep = Simulated::sweep(30, 1 << 40, SECOND / 2, 2);
        (0..steps).for_each(|_| _ = sweep.step());
        sweep.queue.add("new", backlog(5, 1));
        let submitted = sweep.now;
        while sweep.step().unwrap() != "new" {}
        // The bound is loose because a heartbeat would cut the last shard of a stay short, and this
        // simulation does not.
        assert!(sweep.now - submitted < 30 * SECOND, "{steps}");
    }
}

#[test]
fn jobs_whose_samplers_are_kept_take_turns_at_every_shard() {
    let mut sweep = Simulated::sweep(5, 1 << 40, SECOND / 2, 5);
    (0..1000).for_each(|_| _ = sweep.step());
    let mut turns = Vec::from_iter((0..5).flat_map(|_| sweep.step()));
    turns.sort();
    assert_eq!(turns, ["0", "1", "2", "3", "4"]);
}

#[test]
fn a_worker_is_not_asked_to_leave_a_stay_that_has_not_paid() {
    let mut sweep = Simulated::sweep(3, 1 << 40, SECOND, 2);
    sweep.step();
    let lease = sweep.queue.lease(1, OLD, "", sweep.now).unwrap().lease;
    assert_eq!(
        sweep
            .queue
            .overstaying(&[lease], OLD, sweep.now + 10 * SECOND),
        [0; 0]
    );
    assert_eq!(
        sweep
            .queue
            .overstaying(&[lease], OLD, sweep.now + 20 * SECOND),
        [lease]
    );
}

#[test]
fn a_stream_of_new_jobs_starves_no_old_one() {
    let mut sweep = Simulated::sweep(1, 1000, Duration::ZERO, 2);
    let mut old_turns = 0;
    for new in 0..20 {
        sweep.queue.add(&format!("new {new}"), backlog(1, 1));
        old_turns += u32::from(sweep.step().unwrap() == "0");
    }
    assert!(old_turns >= 3, "{old_turns}");
}

#[test]
fn a_worker_gets_only_jobs_of_its_versions_and_new_threads_go_where_old_ones_cannot() {
    let mut queue = queue_of(&[]);
    let now = Instant::now();
    queue.add("second", backlog(1 << 40, 2));
    assert!(queue.lease(1, OLD, "", now).is_none());
    assert!(queue.lease(1, OLD, "second", now).is_none());
    queue.add("first", backlog(1 << 40, 1));
    let mut lease = |worker, versions| queue.lease(worker, versions, "", now).unwrap().job;
    assert_eq!([1; 3].map(|worker| lease(worker, OLD)), ["first"; 3]);
    assert_eq!([2; 3].map(|worker| lease(worker, NEW)), ["second"; 3]);
    assert_eq!([2; 2].map(|worker| lease(worker, NEW)), ["first", "second"]);
}

#[test]
fn a_worker_hands_threads_back_only_for_a_job_that_it_can_draw() {
    let mut queue = queue_of(&[("huge", 1 << 40)]);
    let now = Instant::now();
    let later = now + 2 * SECOND;
    let old = [queue.lease(1, OLD, "", now).unwrap().lease];
    let new = [queue.lease(2, NEW, "", now).unwrap().lease];
    queue.add("second", backlog(9, 2));
    assert_eq!(queue.overstaying(&old, OLD, later), [0; 0]);
    assert_eq!(queue.overstaying(&new, NEW, later), new);
    // A job that has a better claim, but that the worker cannot draw, does not hide one that the worker can.
    queue.add("first", backlog(9, 1));
    queue.add("newest", backlog(9, 2));
    assert_eq!(queue.overstaying(&old, OLD, later), old);
}

#[test]
fn jobs_that_a_worker_cannot_draw_change_neither_its_turns_nor_its_stays() {
    for jobs in [2, 3] {
        let turns = |foreign_jobs| {
            let mut sweep = Simulated::sweep(jobs, 1 << 40, SECOND / 2, 1);
            for job in 0..foreign_jobs {
                sweep.queue.add(&format!("foreign {job}"), backlog(9, 2));
            }
            Vec::from_iter((0..1000).map(|_| sweep.step().unwrap()))
        };
        assert!(turns(3) == turns(0), "{jobs}");
    }
}

#[test]
fn old_workers_do_not_use_up_the_turns_of_a_job_that_only_new_ones_can_draw() {
    let mut queue = queue_of(&[("first", 1 << 40)]);
    let now = Instant::now();
    queue.add("second", backlog(1 << 40, 2));
    let mut turns = Vec::new();
    for newcomer in 0..4 {
        queue.add(&format!("newcomer {newcomer}"), backlog(1, 2));
        for (worker, versions) in [(1, OLD), (2, NEW)] {
            let grant = queue.lease(worker, versions, "", now).unwrap();
            queue.accept(grant.lease, &grant.range, took(SECOND, now));
            queue.release_worker(worker);
            turns.push(grant.job);
        }
    }
    assert!(turns.contains(&"second".into()), "{turns:?}");
}
