//! The subcommands of the job system, a file each.

mod cache;
mod check;
mod control;
mod coordinator;
mod export;
mod manifest;
mod status;
mod submit;
mod worker;
mod workers;

use crate::flags::JobArgs;

#[derive(clap::Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is only ever one")]
pub enum Command {
    /// Draw samples into the store, as a job that can be resumed
    Submit(submit::Args),
    /// Show a job's progress
    Status(status::Args),
    /// List the jobs
    Jobs(status::ListArgs),
    /// List the workers
    Workers(status::ListArgs),
    /// Write out a job's samples
    Export(export::Args),
    /// Print what regenerates and checks a job on any machine
    Manifest(JobArgs),
    /// Wait until a job ends
    Wait(control::Args),
    /// Stop a job, and keep what it has drawn
    Cancel(JobArgs),
    /// Carry on with a job that was interrupted, cancelled or failed
    Resume(control::Args),
    /// Raise a job's number of samples
    Extend(control::ExtendArgs),
    /// Remove a job and its samples
    Delete(JobArgs),
    /// Look for damage in the data folder, and repair it
    Check(check::Args),
    /// List or clear the splitting cache
    #[command(subcommand)]
    Cache(cache::Action),
    /// Keep the queue and the store for a pool of workers
    Coordinator(coordinator::Args),
    /// Draw shards for a coordinator
    Worker(worker::Args),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Submit(args) => submit::run(args),
            Self::Status(args) => status::run(args),
            Self::Jobs(args) => status::list(args),
            Self::Workers(args) => workers::run(args),
            Self::Export(args) => export::run(args),
            Self::Manifest(args) => manifest::run(args),
            Self::Wait(args) => control::wait(args),
            Self::Cancel(args) => control::cancel(args),
            Self::Resume(args) => control::resume(args),
            Self::Extend(args) => control::extend(args),
            Self::Delete(args) => control::delete(args),
            Self::Check(args) => check::run(args),
            Self::Cache(args) => cache::run(args),
            Self::Coordinator(args) => coordinator::run(args),
            Self::Worker(args) => worker::run(args),
        }
    }
}
