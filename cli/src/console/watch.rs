//! Shows how a job is getting on, and says why when it is not.

use super::hint::SpeedHint;
use super::lines::note;
use super::progress::{self, Progress};
use super::reminder::LONG_SILENCE;
use super::stage::StageBar;
use idealctl_proto::Connection;
use idealctl_proto::v1::{Job, JobRequest, JobState, ListWorkersRequest};
use idealctl_runs::words::counted;
use std::collections::HashSet;
use std::mem::{Discriminant, discriminant};
use std::time::{Duration, Instant};
use tokio_stream::StreamExt;

/// How often to look for the reason why a job does not move. It is shorter than `LONG_SILENCE`, since a
/// missing worker is the likeliest mistake and should be reported soon.
const STALL_CHECK: Duration = Duration::from_secs(2);

enum Shown {
    Preparing(StageBar),
    Drawing(Progress),
}

/// Why a job is not moving.
enum Cause {
    NoWorkers,
    /// No connected worker has the job's stream version. The text is the coordinator's explanation.
    UnfitWorkers(String),
    /// Other jobs are using the workers that could draw this one. The number counts those workers.
    OtherJobs(u64),
    SlowSamples,
}

/// The display of one job that a command is waiting for.
pub struct Watch<'a> {
    connection: &'a Connection,
    /// The command that starts a worker, unless this process is the worker.
    worker_command: Option<String>,
    shown: Option<Shown>,
    done: u64,
    /// When the job last made progress, or was last seen preparing.
    moved: Instant,
    /// When the job last moved, or a stall was last looked into.
    checked: Instant,
    /// The causes of a stall that the user has been told, so that none is told twice.
    told: HashSet<Discriminant<Cause>>,
    hint: Option<SpeedHint>,
    /// How long the job has been seen running. A wait for a table or a worker does not count.
    running_time: Duration,
    /// When the job was last seen.
    seen: Instant,
}

impl<'a> Watch<'a> {
    pub fn new(
        connection: &'a Connection,
        worker_command: Option<String>,
        job: &Job,
        hint: Option<SpeedHint>,
    ) -> Self {
        let now = Instant::now();
        Self {
            connection,
            worker_command,
            shown: None,
            done: job.done,
            moved: now,
            checked: now,
            told: HashSet::new(),
            hint,
            running_time: Duration::ZERO,
            seen: now,
        }
    }

    /// Says what a job is waiting for, if that is known now. It is for a job that will not be
    /// followed.
    pub async fn explain_once(mut self, job: &Job) {
        if let Some(preparation) = job.preparation() {
            note(format!(
                "the job is queued, and is preparing: {preparation}"
            ));
        }
        if job.state() == JobState::Waiting
            && let Some(cause @ (Cause::NoWorkers | Cause::UnfitWorkers(_))) =
                self.why_waiting(job).await
        {
            self.tell_once(cause);
        }
    }

    pub async fn update(&mut self, job: &Job) {
        let now = Instant::now();
        match (job.preparing, &self.shown) {
            (Some(share), Some(Shown::Preparing(stage))) => stage.report(share),
            (Some(_), _) => {
                self.shown = Some(Shown::Preparing(StageBar::new("preparing the table")))
            }
            (None, Some(Shown::Drawing(progress))) => progress.move_to(job.done),
            (None, _) => {
                self.shown = Some(Shown::Drawing(Progress::resumed(job.done, job.samples)))
            }
        }
        self.hint_if_due(job, now);
        if std::mem::replace(&mut self.done, job.done) != job.done || job.preparing.is_some() {
            (self.moved, self.checked) = (now, now);
        } else if now - self.checked >= STALL_CHECK {
            self.checked = now;
            self.explain_stall(job).await;
        }
    }

    fn hint_if_due(&mut self, job: &Job, now: Instant) {
        let since_seen = now - std::mem::replace(&mut self.seen, now);
        if job.state() != JobState::Running {
            return;
        }
        self.running_time += since_seen;
        if SpeedHint::is_due(self.running_time, job.seconds_left())
            && let Some(hint) = self.hint.take()
        {
            tokio::task::spawn_blocking(|| hint.give());
        }
    }

    async fn explain_stall(&mut self, job: &Job) {
        let is_long = self.moved.elapsed() >= LONG_SILENCE;
        match job.state() {
            // Once samples have come there is a rate, and shards may be a minute apart.
            JobState::Running if is_long && job.samples_per_second == 0.0 => {
                self.tell_once(Cause::SlowSamples)
            }
            JobState::Waiting => match self.why_waiting(job).await {
                Some(Cause::OtherJobs(_)) if !is_long => {}
                Some(cause) => self.tell_once(cause),
                None => {}
            },
            _ => {}
        }
    }

    /// Why no worker is on the job. Gives `None` if this process is itself the worker, or if the cause cannot
    /// be found out.
    async fn why_waiting(&self, job: &Job) -> Option<Cause> {
        self.worker_command.as_ref()?;
        let listed = self
            .connection
            .jobs()
            .list_workers(ListWorkersRequest {})
            .await
            .ok()?;
        let workers: Vec<_> = listed.into_inner().collect::<Result<_, _>>().await.ok()?;
        let connected = workers.iter().filter(|status| status.refusal.is_empty());
        let fit = connected
            .clone()
            .filter_map(|status| status.worker.as_ref())
            .filter(|worker| worker.stream_versions.contains(&job.stream_version()));
        match (connected.count(), fit.count()) {
            (0, _) => Some(Cause::NoWorkers),
            (_, 0) => {
                // Workers may have come or gone since `job` was fetched.
                let request = JobRequest {
                    job: job.id.clone(),
                };
                let reason = self
                    .connection
                    .jobs()
                    .get_job(request)
                    .await
                    .ok()?
                    .into_inner()
                    .wait_reason;
                (!reason.is_empty()).then_some(Cause::UnfitWorkers(reason))
            }
            (_, fit) => Some(Cause::OtherJobs(fit as u64)),
        }
    }

    /// Tells the user the cause of a stall, unless it has been told before.
    fn tell_once(&mut self, cause: Cause) {
        if !self.told.insert(discriminant(&cause)) {
            return;
        }
        note(match cause {
            Cause::NoWorkers => format!(
                "no workers are connected, so the job waits. To start one: {}",
                self.worker_command.as_deref().unwrap_or_default()
            ),
            Cause::UnfitWorkers(reason) => format!("the job {reason}"),
            Cause::OtherJobs(workers) => format!(
                "the job waits for its turn: other jobs are using the {} that can draw it",
                counted(workers, "connected worker")
            ),
            Cause::SlowSamples => progress::slow_samples(self.moved.elapsed()),
        });
    }
}
