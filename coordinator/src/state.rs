//! The jobs: keeps the queue and the store in step.

use crate::queue::Queue;
use crate::ranges::Ranges;
use crate::store::{Store, StoredJob};
use idealctl_proto::v1::{Chunk, Job, JobState};
use std::collections::BTreeMap;
use std::io;
use std::time::Duration;
use tonic::Status;

/// Failed shards in a row that fail a job.
const MAX_FAILURES: u32 = 5;

struct Tracked {
    stored: StoredJob,
    drawn: Ranges,
    failures: u32,
}

impl Tracked {
    fn record(&mut self, range: std::ops::Range<u64>, bytes: u64) {
        let job = &mut self.stored.job;
        (job.done, job.stored_bytes) = (
            job.done + (range.end - range.start),
            job.stored_bytes + bytes,
        );
        self.drawn.insert(range);
    }
}

pub struct State {
    pub store: Store,
    pub queue: Queue,
    jobs: BTreeMap<String, Tracked>,
}

impl State {
    pub fn new(store: Store, lease_time: Duration) -> io::Result<Self> {
        let mut state = Self {
            store,
            queue: Queue::new(lease_time, rand::random::<u64>() >> 1),
            jobs: BTreeMap::new(),
        };
        for stored in state.store.jobs()? {
            state.track(stored)?;
        }
        Ok(state)
    }

    /// The index, not the job's own record, says what is done.
    fn track(&mut self, mut stored: StoredJob) -> io::Result<()> {
        (stored.job.done, stored.job.stored_bytes) = (0, 0);
        let (id, mut missing) = (stored.job.id.clone(), Ranges::default());
        missing.insert(0..stored.job.samples);
        let mut tracked = Tracked {
            stored,
            drawn: Ranges::default(),
            failures: 0,
        };
        for entry in self.store.entries(&id) {
            let entry = entry?;
            missing.remove(&(entry.start..entry.end));
            tracked.record(entry.start..entry.end, entry.bytes);
        }
        match tracked.stored.job.state().is_queued() {
            true => self.queue.add(&id, missing, tracked.stored.shard_size),
            false => self.queue.remove(&id),
        }
        self.jobs.insert(id, tracked);
        Ok(())
    }

    /// By id, or by a name that only one job has.
    pub fn job(&self, name: &str) -> Result<Job, Status> {
        let named = || {
            self.jobs
                .values()
                .filter(|tracked| tracked.stored.job.name == name)
        };
        let found = self
            .jobs
            .get(name)
            .or_else(|| named().next().filter(|_| named().count() == 1));
        found
            .map(|tracked| self.view(tracked))
            .ok_or_else(|| Status::not_found(format!("no single job has the id or name {name:?}")))
    }

    pub fn jobs(&self) -> Vec<Job> {
        let mut jobs: Vec<_> = self
            .jobs
            .values()
            .map(|tracked| self.view(tracked))
            .collect();
        jobs.sort_by_key(|job| job.created_unix_ms);
        jobs
    }

    fn view(&self, tracked: &Tracked) -> Job {
        let mut job = tracked.stored.job.clone();
        (job.workers, job.samples_per_second) = self.queue.activity(&job.id);
        job.ready = tracked
            .drawn
            .iter()
            .next()
            .filter(|first| first.start == 0)
            .map_or(0, |first| first.end);
        if job.done == job.samples {
            job.set_state(JobState::Done);
        } else if job.workers > 0 {
            job.set_state(JobState::Running);
        }
        job
    }

    /// A job that is there already stays as it is.
    pub fn submit(&mut self, stored: StoredJob) -> Result<Job, Status> {
        let id = stored.job.id.clone();
        if !self.jobs.contains_key(&id) {
            self.store.save(&stored)?;
            self.track(stored)?;
        }
        self.job(&id)
    }

    /// The change holds in memory even if the disk is too full to take it.
    pub fn change(
        &mut self,
        name: &str,
        state: JobState,
        error: &str,
        samples: u64,
    ) -> Result<Job, Status> {
        let id = self.job(name)?.id;
        let mut stored = self.jobs[&id].stored.clone();
        stored.job.set_state(state);
        (stored.job.error, stored.job.samples) = (error.into(), stored.job.samples.max(samples));
        let saved = self.store.save(&stored);
        self.track(stored)?;
        saved?;
        self.job(&id)
    }

    pub fn delete(&mut self, name: &str) -> Result<Job, Status> {
        let job = self.job(name)?;
        self.queue.remove(&job.id);
        self.jobs.remove(&job.id);
        self.store.delete(&job.id)?;
        Ok(job)
    }

    /// False if it came late or twice.
    pub fn upload(&mut self, lease: u64, chunk: &Chunk, busy: Duration) -> Result<bool, Status> {
        let accepted = self.queue.accept(lease, &chunk.range(), busy);
        let Some(tracked) = accepted.and_then(|id| self.jobs.get_mut(&id)) else {
            return Ok(false);
        };
        if let Err(error) = self.store.append(&tracked.stored.job, chunk) {
            let id = tracked.stored.job.id.clone();
            self.change(
                &id,
                JobState::Failed,
                &format!("cannot write to the store: {error}"),
                0,
            )?;
            return Ok(false);
        }
        tracked.record(chunk.range(), chunk.records.len() as u64);
        tracked.failures = 0;
        Ok(true)
    }

    pub fn release(&mut self, lease: u64, error: &str, hopeless: bool) -> Result<(), Status> {
        let failed = self.queue.release(lease).filter(|_| !error.is_empty());
        if let Some(tracked) = failed.as_ref().and_then(|id| self.jobs.get_mut(id)) {
            tracked.failures += 1;
            if hopeless || tracked.failures >= MAX_FAILURES {
                self.change(&failed.unwrap_or_default(), JobState::Failed, error, 0)?;
            }
        }
        Ok(())
    }
}
