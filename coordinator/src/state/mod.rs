//! The state of the jobs, which keeps the queue and the store in step.

mod results;

use crate::queue::{Backlog, Queue};
use crate::roster::Roster;
use crate::store::{Change, Ledger, Store, StoredJob};
use crate::store_failed;
use crate::tables::TableCache;
use idealctl_proto::v1::{Job, JobState, Worker, WorkerStatus};
use idealctl_proto::{random_word, versions_in_words};
use ideals::STREAM_VERSIONS;
use results::Totals;
use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};
use tokio_util::sync::CancellationToken;
use tonic::Status;

/// The words by which to recognize that a worker of release 1.0 has refused a job for passing that release's
/// lower limits on `--principal`. Such a job is then left to newer workers.
const OLD_REFUSALS: [&str; 2] = ["--principal: ", "were not principal"];

/// What is known of a job besides its ledger.
#[derive(Default)]
struct Tracked {
    totals: Totals,
    readiness: Readiness,
    /// Whether a worker of release 1.0 has refused the job, for a limit that later releases do not have.
    is_past_old_limits: bool,
    /// The token that stops work on the job's behalf. It is cancelled, and replaced by a new one, each time
    /// the job is cancelled, fails or is deleted.
    withdrawn: CancellationToken,
}

/// How far a job's preparation has come. Workers get only the jobs that are ready.
#[derive(Default)]
enum Readiness {
    #[default]
    Unprepared,
    /// The preparation is running, and fills in the key of the job's table once it knows it.
    Preparing(Arc<OnceLock<String>>),
    Ready,
}

/// An order to prepare a job.
pub struct Preparation {
    pub job: Job,
    pub table_key: Arc<OnceLock<String>>,
    pub withdrawn: CancellationToken,
}

/// All that the coordinator knows of jobs and workers, which one lock guards.
pub struct State {
    pub store: Store,
    pub queue: Queue,
    pub roster: Roster,
    /// The number of samples stored since the coordinator started.
    pub samples_stored: u64,
    /// The number of trials taken by the samples stored since the coordinator started.
    pub trials_stored: u64,
    /// What is tracked of each job, by id. It has exactly the jobs that the store has.
    jobs: BTreeMap<String, Tracked>,
    /// Unfinished jobs whose preparation begins when a worker that can draw them asks for work. So
    /// a command that only reads the store builds no table.
    unprepared: BTreeSet<String>,
    tables: Arc<TableCache>,
    lease_time: Duration,
}

impl State {
    pub fn new(store: Store, tables: Arc<TableCache>, lease_time: Duration) -> io::Result<Self> {
        let track = |ledger: &Ledger| {
            let totals = Totals::of(ledger);
            (
                ledger.stored.job.id.clone(),
                Tracked {
                    totals,
                    ..Tracked::default()
                },
            )
        };
        let mut state = Self {
            jobs: store.ledgers().map(track).collect(),
            store,
            queue: Queue::new(lease_time, random_word() >> 1),
            roster: Roster::default(),
            samples_stored: 0,
            trials_stored: 0,
            unprepared: BTreeSet::new(),
            tables,
            lease_time,
        };
        for id in Vec::from_iter(state.jobs.keys().cloned()) {
            state.requeue(&id);
        }
        state.recall_offenders()?;
        Ok(state)
    }

    /// The stream version that a worker must have to be offered a job.
    pub fn needed_version(&self, id: &str) -> u32 {
        let of_spec =
            (self.store.ledger(id)).map_or(0, |ledger| ledger.stored.job.stream_version());
        match self.jobs.get(id).is_some_and(|job| job.is_past_old_limits) {
            true => of_spec.max(2),
            false => of_spec,
        }
    }

    /// Takes back a shard, which has failed unless `error` is empty. A job that is `hopeless` fails too.
    pub fn release(&mut self, lease: u64, worker: u64, error: &str, hopeless: bool) {
        let Some(id) = self.queue.job_of(lease, worker).map(str::to_owned) else {
            return;
        };
        let known = self
            .roster
            .member(worker)
            .and_then(|member| member.status.worker.as_ref());
        let is_old = known.is_some_and(|worker| worker.stream_versions == [1]);
        let is_old_limit = is_old && OLD_REFUSALS.iter().any(|words| error.contains(words));
        match self.jobs.get_mut(&id).filter(|_| is_old_limit) {
            Some(tracked) => {
                tracked.is_past_old_limits = true;
                self.requeue(&id);
            }
            None if hopeless => self.fail(&id, error),
            None => self.queue.release(lease, error),
        }
    }

    /// Brings the queue into line with a job's ledger: queues the samples that the job lacks once it is
    /// prepared, or takes the job off the queue.
    fn requeue(&mut self, id: &str) {
        self.queue.remove(id);
        self.unprepared.remove(id);
        let version = self.needed_version(id);
        let tracked = self.jobs.get_mut(id).expect("the job is tracked");
        let stored = self.store.ledger(id).map(|ledger| &ledger.stored);
        let Some(stored) = stored.filter(|stored| stored.job.state().is_queued()) else {
            std::mem::take(&mut tracked.withdrawn).cancel();
            tracked.readiness = Readiness::Unprepared;
            return;
        };
        let missing = tracked.totals.drawn.complement(stored.job.samples);
        match tracked.readiness {
            _ if missing.first().is_none() => {}
            Readiness::Unprepared => _ = self.unprepared.insert(id.into()),
            Readiness::Preparing(_) => {}
            Readiness::Ready => {
                let backlog = Backlog::new(missing, stored.shard_size, version);
                self.queue.add(id, backlog);
            }
        }
    }

    /// Marks unprepared jobs as being prepared, and gives the preparations that the caller must start: that
    /// of `only_job`, or of all jobs if that is empty. Jobs that need a stream version outside `versions` are
    /// left for later.
    pub fn begin_preparing(&mut self, only_job: &str, versions: &[u32]) -> Vec<Preparation> {
        let unprepared = std::mem::take(&mut self.unprepared);
        let is_wanted = |id: &String| {
            (only_job.is_empty() || id == only_job) && versions.contains(&self.needed_version(id))
        };
        let (due, rest) = unprepared.into_iter().partition(is_wanted);
        self.unprepared = rest;
        let begin = |id: String| {
            let job = self.stored(&id).job.clone();
            let tracked = self.jobs.get_mut(&id).expect("the job is tracked");
            let table_key = Arc::<OnceLock<_>>::default();
            tracked.readiness = Readiness::Preparing(table_key.clone());
            let withdrawn = tracked.withdrawn.clone();
            Preparation {
                job,
                table_key,
                withdrawn,
            }
        };
        BTreeSet::into_iter(due).map(begin).collect()
    }

    /// Marks a job as ready, and queues it. The job must not have been withdrawn since its
    /// preparation began.
    pub fn finish_preparing(&mut self, id: &str) {
        self.jobs.get_mut(id).expect("the job is tracked").readiness = Readiness::Ready;
        self.requeue(id);
    }

    /// A token that is cancelled when the job is next cancelled, fails or is deleted.
    pub fn withdrawn(&self, id: &str) -> CancellationToken {
        self.jobs
            .get(id)
            .map(|tracked| tracked.withdrawn.clone())
            .unwrap_or_default()
    }

    /// Ends the leases and the workers that have fallen silent, and the jobs that keep failing.
    pub fn catch_up(&mut self, now: Instant) {
        self.queue.expire(now);
        self.roster.forget_silent(self.lease_time, now);
        for (job, reason) in std::mem::take(&mut self.queue.doomed) {
            self.fail(&job, &reason);
        }
    }

    /// Finds a job by its id, or by a name that only one job has.
    pub fn job(&self, name: &str) -> Result<Job, Status> {
        if self.jobs.contains_key(name) {
            return Ok(self.view(name));
        }
        let jobs = self.store.ledgers().map(|ledger| &ledger.stored.job);
        let mut named = jobs.filter(|job| !name.is_empty() && job.name == name);
        match (named.next(), named.next(), self.store.loss_of(name)) {
            (Some(job), None, _) => Ok(self.view(&job.id)),
            (.., Some(loss)) => Err(Status::data_loss(loss)),
            _ => {
                let name = format!("{name:.200}");
                Err(Status::not_found(format!(
                    "no single job has the id or name {name:?}"
                )))
            }
        }
    }

    pub fn jobs(&self) -> Vec<Job> {
        let mut jobs = Vec::from_iter(self.jobs.keys().map(|id| self.view(id)));
        jobs.sort_by_key(|job| job.created_unix_ms);
        jobs
    }

    /// Notes a worker's sign of life. It refuses those that the roster does, and turns away one that
    /// could draw no job of this coordinator.
    pub fn greet(&mut self, worker: &Worker, now: Instant) -> Result<(), Status> {
        self.roster.greet(worker, now)?;
        let is_shared = |version| worker.stream_versions.contains(version);
        if STREAM_VERSIONS.iter().any(is_shared) {
            return Ok(());
        }
        let reason = format!(
            "it shares no stream version with the coordinator, which has {}",
            versions_in_words(STREAM_VERSIONS)
        );
        Err(self.turn_away(worker.id, &reason))
    }

    pub fn workers(&self) -> Vec<WorkerStatus> {
        self.roster.list(&self.queue.holders(None))
    }

    /// The ledger of a job, which must be in the store.
    pub fn ledger(&self, id: &str) -> &Ledger {
        self.store.ledger(id).expect("the job is stored")
    }

    fn stored(&self, id: &str) -> &StoredJob {
        &self.ledger(id).stored
    }

    /// A job as clients see it, with its progress and present state filled in. The job must be
    /// there.
    fn view(&self, id: &str) -> Job {
        let Tracked {
            totals, readiness, ..
        } = &self.jobs[id];
        let holders = self.queue.holders(Some(id));
        // A thread may hold a second lease, whose last upload is on its way.
        let threads = holders
            .iter()
            .map(|(&worker, &leases)| leases.min(self.roster.threads(worker)));
        let prefix = totals.drawn.first().filter(|first| first.start == 0);
        let mut job = Job {
            done: totals.drawn.count(),
            ready: prefix.map_or(0, |prefix| prefix.end),
            trials: totals.trials,
            stored_bytes: totals.bytes,
            workers: holders.len() as u32,
            samples_per_second: self.queue.speed(id) * f64::from(threads.sum::<u32>()),
            ..self.stored(id).job.clone()
        };
        if job.done == job.samples {
            job.set_state(JobState::Done);
        } else if job.workers > 0 {
            job.set_state(JobState::Running);
        } else if let Readiness::Preparing(key) = readiness {
            let share = key.get().and_then(|key| self.tables.progress(key));
            job.preparing = Some(share.unwrap_or(0.0));
        }
        if job.state() == JobState::Waiting {
            job.wait_reason = self
                .roster
                .wait_reason(self.needed_version(id))
                .unwrap_or_default();
        }
        job
    }

    /// Stores a new job, which then waits to be prepared. If its id is taken, nothing changes.
    pub fn submit(&mut self, stored: StoredJob) -> Result<(), Status> {
        let id = stored.job.id.clone();
        if !self.jobs.contains_key(&id) {
            self.store.create(stored).map_err(store_failed)?;
            self.jobs.insert(id.clone(), Tracked::default());
            self.requeue(&id);
            tracing::info!(job = id, "queued a job");
        }
        Ok(())
    }

    /// Queues or cancels a job, and raises its total to at least `samples`.
    pub fn change(&mut self, name: &str, state: JobState, samples: u64) -> Result<Job, Status> {
        let id = self.job(name)?.id;
        let mut stored = self.stored(&id).clone();
        stored.job.set_state(state);
        (stored.job.error, stored.job.refused) = (String::new(), false);
        stored.job.samples = stored.job.samples.max(samples);
        if stored != *self.stored(&id) {
            self.store
                .write(&id, Change::of_job(stored))
                .map_err(store_failed)?;
            self.requeue(&id);
        }
        Ok(self.view(&id))
    }

    /// Marks a job as failed, and takes it off the queue. The failure holds in memory even if the
    /// disk is too full to take it.
    pub fn fail(&mut self, id: &str, reason: &str) {
        self.fail_as(id, reason, false);
    }

    /// Fails a job as [`fail`](Self::fail) does, and notes whether the spec itself is at fault.
    pub fn fail_as(&mut self, id: &str, reason: &str, is_refused: bool) {
        let Some(mut stored) = self.store.ledger(id).map(|ledger| ledger.stored.clone()) else {
            return;
        };
        match is_refused {
            true => tracing::info!(job = id, reason, "a job is refused"),
            false => tracing::warn!(job = id, reason, "a job failed"),
        }
        stored.job.set_state(JobState::Failed);
        (stored.job.error, stored.job.refused) = (format!("{reason:.1000}"), is_refused);
        if let Err(error) = self.store.insist(id, Change::of_job(stored)) {
            tracing::warn!(job = id, %error, "cannot record the failure");
        }
        self.requeue(id);
    }

    /// Deletes a job, and gives it with its tombstone. The caller empties that, and then calls
    /// [`Store::finish_deletion`].
    pub fn delete(&mut self, name: &str) -> Result<(Job, PathBuf), Status> {
        let job = self.job(name)?;
        let tombstone = self.store.delete(&job.id).map_err(store_failed)?;
        self.requeue(&job.id);
        self.jobs.remove(&job.id);
        Ok((job, tombstone))
    }
}
