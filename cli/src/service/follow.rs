//! Seeing a job through to its end.

use super::session::call;
use super::watch::Watch;
use super::{ServiceArgs, stop_signal};
use crate::exit::{INTERRUPTED, bad_input, with_code};
use crate::spec_args::ThreadArgs;
use crate::terminal;
use anyhow::{Result, bail};
use idealctl_proto::Connection;
use idealctl_proto::v1::{Job, JobRequest, JobState, Keep};
use idealctl_worker::{Options, Worker};
use std::time::Duration;
use tonic::{Response, Status};

const POLL: Duration = Duration::from_millis(50);
/// Long enough for a coordinator to be moved to another machine.
const PATIENCE: Duration = Duration::from_secs(600);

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
        let session = service.connect()?;
        let job = session.call(start)?;
        let stop = session.runtime.block_on(async { stop_signal() })?;
        announce(&job)?;
        let worker_command = (!embedded).then(|| service.command("worker"));
        let watch = Watch::new(&session.connection, worker_command, &job);
        if self.detach {
            session.runtime.block_on(watch.explain_once(&job));
            return Ok(());
        }
        let mut options = Options::new("embedded".into(), threads);
        options.only_job = Some(job.id.clone());
        let worker = Worker::new(session.connection.clone(), options);
        let job = session.runtime.block_on(async {
            let verb = if embedded { "resume" } else { "wait" };
            let carry_on = service.command(&format!("{verb} {}", job.id));
            let mut ended = None;
            let end = async {
                ended = Some(tokio::select! {
                    job = wait(&session.connection, job, watch) => job,
                    () = stop => Err(with_code(INTERRUPTED, format!("to carry on: {carry_on}"))),
                });
            };
            match embedded {
                true => worker.run(end).await?,
                false => end.await,
            }
            ended.expect("only a refusal ends the worker early")
        })?;
        report(&job, service)
    }
}

fn report(job: &Job, service: &ServiceArgs) -> Result<()> {
    let command = |verb| service.command(&format!("{verb} {}", job.id));
    if job.refused {
        return Err(bad_input(&job.error));
    } else if job.state() != JobState::Done {
        let end = match job.state() {
            JobState::Failed => format!("failed: {}", job.error),
            _ => "was cancelled".into(),
        };
        bail!("job {} {end}; to carry on: {}", job.id, command("resume"));
    }
    let samples = terminal::counted(job.samples, "sample");
    terminal::note(match job.keep() {
        Keep::Samples => format!(
            "{samples} stored. To export: {} -o samples.jsonl",
            command("export")
        ),
        Keep::Stats => format!("{samples} counted. For the figures: {}", command("stats")),
    });
    Ok(())
}

async fn wait(connection: &Connection, mut job: Job, mut watch: Watch<'_>) -> Result<Job> {
    while job.state().is_queued() {
        watch.update(&job).await;
        tokio::time::sleep(POLL).await;
        let request = JobRequest {
            job: job.id.clone(),
        };
        job = call(PATIENCE, async || {
            connection.jobs().get_job(request.clone()).await
        })
        .await?;
    }
    Ok(job)
}
