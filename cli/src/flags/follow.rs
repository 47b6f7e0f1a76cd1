//! The flags of the commands that wait for a job.

use super::{ServiceArgs, ThreadArgs};
use crate::console::{self, SpeedHint, Watch};
use crate::exit::Interrupted;
use crate::interrupt::stop_signal;
use anyhow::Result;
use idealctl_proto::Connection;
use idealctl_proto::v1::{Job, Keep};
use idealctl_runs::bad_input;
use idealctl_runs::words::counted;
use tonic::{Response, Status};

#[derive(clap::Args)]
pub struct FollowArgs {
    /// Return at once, and leave the job to the workers of --coordinator
    #[arg(long)]
    detach: bool,
    #[command(flatten)]
    threads: ThreadArgs,
}

impl FollowArgs {
    /// Gets a job by the call `start`, passes it to `announce`, and waits for it unless `--detach`
    /// is given. With no `--coordinator`, this process draws it. `hint` is given if the wait proves
    /// long.
    pub fn run(
        &self,
        service: &ServiceArgs,
        start: impl AsyncFn(&Connection) -> Result<Response<Job>, Status>,
        announce: impl FnOnce(&Job) -> Result<()>,
        hint: Option<SpeedHint>,
    ) -> Result<()> {
        let threads = self.threads.count()?;
        let embedded = service.coordinator.is_none();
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
        let mut watch = Watch::new(&session.connection, worker_command, &job, hint);
        if self.detach {
            session.runtime.block_on(watch.explain_once(&job));
            return Ok(());
        }
        let verb = if embedded { "resume" } else { "wait" };
        let carry_on = service.command(&format!("{verb} {}", job.id));
        let show = async move |job: &Job| watch.update(job).await;
        match session.follow(job, embedded.then_some(threads), stop, show)? {
            Some(job) => report(&job, service),
            None => Err(Interrupted(format!("to carry on: {carry_on}")).into()),
        }
    }
}

/// Says what to do next with a job that has left the queue.
fn report(job: &Job, service: &ServiceArgs) -> Result<()> {
    let command = |verb| service.command(&format!("{verb} {}", job.id));
    idealctl_client::require_done(job, &command("resume"))?;
    let samples = counted(job.samples, "sample");
    console::note(match job.keep() {
        Keep::Samples => format!(
            "{samples} stored. To export: {} -o samples.jsonl",
            command("export")
        ),
        Keep::Stats => format!("{samples} counted. For the figures: {}", command("stats")),
    });
    Ok(())
}
