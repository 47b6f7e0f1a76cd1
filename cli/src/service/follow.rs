//! Seeing a job through to its end.

use super::{ServiceArgs, call, stop_signal};
use crate::exit::{INTERRUPTED, bad_input, with_code};
use crate::progress::Progress;
use crate::spec_args::ThreadArgs;
use crate::terminal;
use anyhow::{Result, bail};
use idealctl_proto::Connection;
use idealctl_proto::v1::{Job, JobRequest, JobState};
use idealctl_worker::{Options, Worker};
use std::time::Duration;
use tonic::{Response, Status};

const POLL: Duration = Duration::from_millis(50);

#[derive(clap::Args)]
pub struct FollowArgs {
    /// Return at once, and leave the job to the workers of --coordinator
    #[arg(long)]
    detach: bool,
    #[command(flatten)]
    threads: ThreadArgs,
}

impl FollowArgs {
    /// Gets a job by `start`, and waits for it. With no --coordinator, this process draws it.
    pub fn run(
        &self,
        service: &ServiceArgs,
        start: impl AsyncFn(&Connection) -> Result<Response<Job>, Status>,
        announce: impl FnOnce(&Job) -> Result<()>,
    ) -> Result<()> {
        let (threads, embedded) = (self.threads.count()?, service.coordinator.is_none());
        if self.detach && embedded {
            return Err(bad_input(
                "--detach needs a running coordinator: give --coordinator",
            ));
        }
        service.run(async |connection| {
            let job = call(async || start(connection).await).await?;
            let stop = stop_signal()?;
            announce(&job)?;
            if self.detach {
                return Ok(());
            }
            let mut options = Options::new("embedded".into(), threads);
            options.only_job = Some(job.id.clone());
            let worker = Worker::new(connection.clone(), options);
            let resume = service.command(if embedded { "resume" } else { "wait" }, &job.id);
            let job = tokio::select! {
                job = wait(connection, job) => job?,
                Err(refused) = worker.run(std::future::pending()), if embedded => return Err(refused.into()),
                () = stop => return Err(with_code(INTERRUPTED, format!("to carry on: {resume}"))),
            };
            if job.state() != JobState::Done {
                let cause = format!("{} {}", job.state().word(), job.error);
                bail!("job {}: {}; to carry on: {}", job.id, cause.trim(), service.command("resume", &job.id));
            }
            let samples = terminal::counted(job.samples, "sample");
            terminal::note(format!("{samples} stored. To export: {} -o samples.jsonl", service.command("export", &job.id)));
            Ok(())
        })
    }
}

async fn wait(connection: &Connection, mut job: Job) -> Result<Job> {
    let (progress, mut shown) = (Progress::new(Some(job.samples)), 0);
    while job.state().is_queued() {
        progress.advance(
            job.done
                .saturating_sub(std::mem::replace(&mut shown, job.done)),
        );
        tokio::time::sleep(POLL).await;
        job = call(async || {
            connection
                .jobs()
                .get_job(JobRequest {
                    job: job.id.clone(),
                })
                .await
        })
        .await?;
    }
    Ok(job)
}
