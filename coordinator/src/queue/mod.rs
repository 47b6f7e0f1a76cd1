//! The queue decides which worker draws which samples. It reads no clock: callers pass the time in.
//!
//! Each choice for a worker is made as if the queue held only the jobs of that worker's stream
//! versions, which are passed as `versions`.

mod backlog;
mod stay;
#[cfg(test)]
mod tests;

pub use backlog::Backlog;
pub use stay::Timing;

use crate::ranges::Ranges;
use stay::Stay;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::time::{Duration, Instant};

/// A job fails once one of its shards has this many penalty points. A shard gets them when it fails or its
/// lease expires, and 5 failures or 20 expiries reach the limit.
const MOST_SETBACKS: u32 = 20;
const FAILURE_WEIGHT: u32 = 4;
const EXPIRY_WEIGHT: u32 = 1;
/// How long a lease may keep its thread before it can be asked to give way to a job that has fewer leases.
const LEAST_TURN: Duration = Duration::from_secs(1);
/// The number of jobs whose samplers a worker always keeps, and between which it changes at no cost.
const JOBS_KEPT_READY: usize = 2;

struct Lease {
    job: String,
    worker: u64,
    /// The samples of the shard that have not been uploaded yet.
    missing: Ranges,
    /// The time after which the worker may be asked to give way to another job. It is `None` if the
    /// worker takes no other job.
    turn_ends: Option<Instant>,
    /// When the lease expires, unless a heartbeat renews it.
    deadline: Instant,
}

/// A new lease: its id, its shard, and how long the shard is meant to take.
pub struct Grant {
    pub lease: u64,
    pub job: String,
    pub range: Range<u64>,
    pub expected_time: Duration,
}

pub struct Queue {
    lease_time: Duration,
    jobs: BTreeMap<String, Backlog>,
    leases: BTreeMap<u64, Lease>,
    /// Each worker's current run of consecutive leases on one job, by the worker's id.
    stays: BTreeMap<u64, Stay>,
    /// A counter that rises with each job that is added and each lease. It orders them, and gives
    /// the leases their ids.
    turn: u64,
    /// The workers' lists of stream versions for which the last choice between jobs favoured a job that had
    /// never been leased. The next choice for such a list goes by waiting time. Each list is tracked
    /// separately: with one flag for all, workers of an old release could take every choice that goes by
    /// waiting time.
    newcomer_went_first: BTreeSet<Vec<u32>>,
    /// The number of leases that have expired since the queue was made.
    pub expired: u64,
    /// Jobs that the caller must fail, each with the reason.
    pub doomed: Vec<(String, String)>,
}

impl Queue {
    /// An empty queue. Leases are numbered on from `turn`, which must differ widely from one run to
    /// the next, so that a lease from before a restart is not taken for a new one.
    pub fn new(lease_time: Duration, turn: u64) -> Self {
        Self {
            lease_time,
            jobs: BTreeMap::new(),
            leases: BTreeMap::new(),
            stays: BTreeMap::new(),
            turn,
            newcomer_went_first: BTreeSet::new(),
            expired: 0,
            doomed: Vec::new(),
        }
    }

    /// Queues the missing samples of a job, in place of whatever was queued for it.
    pub fn add(&mut self, job: &str, mut backlog: Backlog) {
        self.remove(job);
        self.turn += 1;
        backlog.arrival = self.turn;
        self.jobs.insert(job.into(), backlog);
    }

    /// Puts samples that were done back on the queue, and leaves the job's leases alone. The ranges
    /// must be neither queued nor leased. Gives false if the job is not on the queue.
    pub fn add_samples(&mut self, job: &str, ranges: impl Iterator<Item = Range<u64>>) -> bool {
        let backlog = self.jobs.get_mut(job);
        backlog
            .map(|backlog| ranges.for_each(|range| backlog.unleased.insert(range)))
            .is_some()
    }

    pub fn remove(&mut self, job: &str) {
        self.jobs.remove(job);
        self.leases.retain(|_, lease| lease.job != job);
        self.stays.retain(|_, stay| stay.job != job);
    }

    /// The jobs with samples to hand out.
    fn open_jobs(&self, versions: &[u32]) -> impl Iterator<Item = (&String, &Backlog)> {
        self.jobs
            .iter()
            .filter(|(_, backlog)| backlog.is_open_to(versions))
    }

    /// The job with the fewest leases among those that have samples to hand out, and its number of leases. A
    /// tie goes to the job that has waited longest, except that every other time the newest job that has
    /// never been leased goes first: someone may be waiting for it, and it should not stand behind a long
    /// series of queued jobs.
    fn neediest(&self, versions: &[u32]) -> Option<(usize, &String)> {
        let mut leases = BTreeMap::<&str, usize>::new();
        self.leases
            .values()
            .for_each(|lease| *leases.entry(&lease.job).or_default() += 1);
        let favours_newcomer = !self.newcomer_went_first.contains(versions);
        let ranked = self.open_jobs(versions).map(|(job, backlog)| {
            let leases = leases.get(job.as_str()).copied().unwrap_or(0);
            let is_favoured = backlog.last_turn == 0 && favours_newcomer;
            let precedence = is_favoured.then_some(backlog.arrival);
            (
                leases,
                Reverse(precedence),
                backlog.last_turn.max(backlog.arrival),
                job,
            )
        });
        ranked.min().map(|(leases, .., job)| (leases, job))
    }

    /// Picks the job for the next lease, which is one with the fewest leases. It notes whether a job that had
    /// never been leased was favoured, so that this does not happen twice in a row.
    fn choose(&mut self, versions: &[u32]) -> Option<String> {
        let job = self.neediest(versions)?.1.clone();
        let had_rivals = self.open_jobs(versions).nth(1).is_some();
        let favoured_newcomer = !self.newcomer_went_first.remove(versions);
        if favoured_newcomer && had_rivals && self.jobs[&job].last_turn == 0 {
            self.newcomer_went_first.insert(versions.into());
        }
        Some(job)
    }

    /// The job that a worker should not leave yet, whatever the other jobs need, because making its sampler
    /// again would cost too much. There is none if so few jobs have samples to hand out that the worker keeps
    /// all their samplers.
    fn job_to_stay_with(&self, worker: u64, versions: &[u32], now: Instant) -> Option<&String> {
        let stay = self.stays.get(&worker)?;
        self.open_jobs(versions).nth(JOBS_KEPT_READY)?;
        let newcomer_waits = self
            .open_jobs(versions)
            .any(|(_, backlog)| backlog.last_turn == 0);
        let seconds_left = self.jobs.get(&stay.job)?.seconds_left();
        let is_kept = stay.is_worth_keeping(seconds_left, newcomer_waits, now);
        is_kept
            .unwrap_or_else(|| self.leases.contains_key(&stay.first_lease))
            .then_some(&stay.job)
    }

    fn leases_on(&self, job: &str) -> impl Iterator<Item = &Lease> {
        self.leases.values().filter(move |lease| lease.job == job)
    }

    /// Leases a shard of the job `only_job`. If that id is the empty string, the shard is of the job that the
    /// worker should stay with, or else of a job with the fewest leases.
    pub fn lease(
        &mut self,
        worker: u64,
        versions: &[u32],
        only_job: &str,
        now: Instant,
    ) -> Option<Grant> {
        let is_open = |job: &&String| self.jobs[*job].is_open_to(versions);
        let job = match only_job {
            "" => match self.job_to_stay_with(worker, versions, now).filter(is_open) {
                Some(job) => job.clone(),
                None => self.choose(versions)?,
            },
            job if self.jobs.get(job)?.is_open_to(versions) => job.to_owned(),
            _ => return None,
        };
        let leases = self.leases_on(&job).count();
        let backlog = self.jobs.get_mut(&job)?;
        let (range, expected_time) = backlog.take(leases, now)?;
        self.turn += 1;
        backlog.last_turn = self.turn;
        if self.stays.get(&worker).is_none_or(|stay| stay.job != job) {
            self.stays
                .insert(worker, Stay::new(job.clone(), self.turn, now));
        }
        let mut missing = Ranges::default();
        missing.insert(range.clone());
        let lease = Lease {
            job: job.clone(),
            worker,
            missing,
            turn_ends: only_job.is_empty().then_some(now + LEAST_TURN),
            deadline: now + self.lease_time,
        };
        self.leases.insert(self.turn, lease);
        Some(Grant {
            lease: self.turn,
            job,
            range,
            expected_time,
        })
    }

    /// Moves a lease's deadline on. Gives false if the lease has already ended.
    pub fn renew(&mut self, lease: u64, now: Instant) -> bool {
        self.leases
            .get_mut(&lease)
            .map(|lease| lease.deadline = now + self.lease_time)
            .is_some()
    }

    /// Picks, from one worker's `leases`, the ones that it should hand back: they have run for at least
    /// `LEAST_TURN`, and another job has too few leases.
    pub fn overstaying(&self, leases: &[u64], versions: &[u32], now: Instant) -> Vec<u64> {
        let Some((fewest, needy)) = self.neediest(versions) else {
            return Vec::new();
        };
        let overstays = |lease: &Lease| {
            let has_more = || fewest == 0 || self.leases_on(&lease.job).count() > fewest + 1;
            lease.job != *needy
                && lease.turn_ends.is_some_and(|end| end < now)
                && has_more()
                && self.job_to_stay_with(lease.worker, versions, now) != Some(&lease.job)
        };
        let leases = leases.iter().copied();
        leases
            .filter(|id| self.leases.get(id).is_some_and(overstays))
            .collect()
    }

    /// The job of a lease that this worker holds.
    pub fn job_of(&self, lease: u64, worker: u64) -> Option<&str> {
        let lease = self.leases.get(&lease)?;
        (lease.worker == worker).then_some(&lease.job)
    }

    /// Takes an uploaded range off the lease `id`, and gives the lease's job, or `None` if the upload comes
    /// late or twice. The caller must then store the range, or take the job off the queue.
    pub fn accept(&mut self, id: u64, range: &Range<u64>, timing: Timing) -> Option<String> {
        let lease = self.leases.get_mut(&id)?;
        let job = lease.missing.remove(range).then(|| lease.job.clone())?;
        if let Some(stay) = self.stays.get_mut(&lease.worker) {
            stay.note_upload(id, timing);
        }
        if lease.missing.first().is_none() {
            self.leases.remove(&id);
        }
        self.jobs.get_mut(&job)?.note_drawn(range, timing.busy);
        Some(job)
    }

    /// Ends a lease, and queues the samples that it has not uploaded again. `error` is empty unless the shard
    /// failed.
    pub fn release(&mut self, id: u64, error: &str) {
        self.put_back(id, if error.is_empty() { 0 } else { FAILURE_WEIGHT }, error);
    }

    /// Ends all the leases of a worker, and queues their remaining samples again. This does not count as a
    /// failure of their shards.
    pub fn release_worker(&mut self, worker: u64) {
        self.stays.remove(&worker);
        for id in self.lease_ids_where(|lease| lease.worker == worker) {
            self.release(id, "");
        }
    }

    /// Ends the leases whose deadline has passed, and queues their remaining samples again. Each expiry
    /// counts against its shard, and too many fail the job.
    pub fn expire(&mut self, now: Instant) {
        for id in self.lease_ids_where(|lease| lease.deadline < now) {
            self.expired += 1;
            self.stays.remove(&self.leases[&id].worker);
            self.put_back(id, EXPIRY_WEIGHT, "its workers fall silent");
        }
    }

    fn lease_ids_where(&self, chosen: impl Fn(&Lease) -> bool) -> Vec<u64> {
        let leases = self.leases.iter().filter(|(_, lease)| chosen(lease));
        leases.map(|(id, _)| *id).collect()
    }

    /// Ends a lease and queues its missing samples again. `setback` is the number of penalty points to add to
    /// the shard, and if its total reaches `MOST_SETBACKS` the job is listed in `doomed`, for the caller to
    /// fail. The result serves only for `?`.
    fn put_back(&mut self, id: u64, setback: u32, cause: &str) -> Option<()> {
        let lease = self.leases.remove(&id)?;
        let backlog = self.jobs.get_mut(&lease.job)?;
        lease
            .missing
            .iter()
            .for_each(|range| backlog.unleased.insert(range));
        let sample = lease.missing.first()?.start;
        if setback > 0 && backlog.note_setback(sample, setback) >= MOST_SETBACKS {
            let reason = format!("the shard at sample {sample} keeps failing: {cause}");
            self.doomed.push((lease.job, reason));
        }
        Some(())
    }

    /// How many leases each worker holds, on one job or on all.
    pub fn holders(&self, job: Option<&str>) -> BTreeMap<u64, u32> {
        let mut holders = BTreeMap::new();
        for lease in self.leases.values() {
            if job.is_none_or(|job| lease.job == job) {
                *holders.entry(lease.worker).or_default() += 1;
            }
        }
        holders
    }

    /// A job's measured speed on one thread in samples a second, or 0 if it is not on the queue.
    pub fn speed(&self, job: &str) -> f64 {
        self.jobs.get(job).map_or(0.0, Backlog::speed)
    }
}
