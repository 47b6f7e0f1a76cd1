//! `idealctl wait`, `resume`, `extend`, `cancel` and `delete`: one call each.

use crate::console;
use crate::flags::{FollowArgs, JobArgs};
use anyhow::Result;
use idealctl_proto::v1::ExtendJobRequest;
use idealctl_runs::typed;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    follow: FollowArgs,
    #[command(flatten)]
    job: JobArgs,
}

#[derive(clap::Args)]
pub struct ExtendArgs {
    /// The new total
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    samples: String,
    #[command(flatten)]
    follow: FollowArgs,
    #[command(flatten)]
    job: JobArgs,
}

pub fn wait(Args { follow, job }: Args) -> Result<()> {
    follow.run(
        &job.service,
        async |to| to.jobs().get_job(job.request()).await,
        |_| Ok(()),
        None,
    )
}

pub fn resume(Args { follow, job }: Args) -> Result<()> {
    follow.run(
        &job.service,
        async |to| to.jobs().resume_job(job.request()).await,
        |_| Ok(()),
        None,
    )
}

pub fn extend(
    ExtendArgs {
        samples,
        follow,
        job,
    }: ExtendArgs,
) -> Result<()> {
    let request = ExtendJobRequest {
        job: job.job,
        samples: typed::samples(&samples)?,
    };
    follow.run(
        &job.service,
        async |to| to.jobs().extend_job(request.clone()).await,
        |_| Ok(()),
        None,
    )
}

pub fn cancel(args: JobArgs) -> Result<()> {
    let session = args.service.connect()?;
    let job = session.call(async |to| to.jobs().cancel_job(args.request()).await)?;
    console::note(format!("job {} is {}", job.id, job.state().word()));
    Ok(())
}

pub fn delete(args: JobArgs) -> Result<()> {
    let session = args.service.connect()?;
    let job = session.call(async |to| to.jobs().delete_job(args.request()).await)?;
    console::note(format!("job {} is deleted", job.id));
    Ok(())
}
