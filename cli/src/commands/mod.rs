//! The subcommands, a file each.

mod cache;
mod check;
mod completions;
mod control;
mod coordinator;
mod count;
mod export;
mod field;
mod manifest;
mod replay;
mod sample;
mod split;
mod stats;
mod status;
mod submit;
mod verify;
mod worker;
mod workers;

use crate::flags::JobArgs;

#[derive(clap::Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is only ever one")]
pub enum Command {
    /// Draw samples here and now, with no store and no daemon
    Sample(sample::Args),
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
    /// Draw a job or a manifest again from its seed, and compare
    Replay(replay::Args),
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
    /// Statistics of samples, with confidence intervals and plots
    Stats(stats::Args),
    /// Check that every sample is the factored ideal it claims to be
    Verify(verify::Args),
    /// Show a number field's signature, discriminant, integral basis and class group
    Field(field::Args),
    /// Factor primes into prime ideals
    Split(split::Args),
    /// Count the ideals up to a bound, exactly
    Count(count::Args),
    /// Print a script that completes commands and flags in a shell
    Completions(completions::Args),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Sample(args) => sample::run(args),
            Self::Submit(args) => submit::run(args),
            Self::Status(args) => status::run(args),
            Self::Jobs(args) => status::list(args),
            Self::Workers(args) => workers::run(args),
            Self::Export(args) => export::run(args),
            Self::Manifest(args) => manifest::run(args),
            Self::Replay(args) => replay::run(args),
            Self::Wait(args) => control::wait(args),
            Self::Cancel(args) => control::cancel(args),
            Self::Resume(args) => control::resume(args),
            Self::Extend(args) => control::extend(args),
            Self::Delete(args) => control::delete(args),
            Self::Check(args) => check::run(args),
            Self::Cache(args) => cache::run(args),
            Self::Coordinator(args) => coordinator::run(args),
            Self::Worker(args) => worker::run(args),
            Self::Stats(args) => stats::run(args),
            Self::Verify(args) => verify::run(args),
            Self::Field(args) => field::run(args),
            Self::Split(args) => split::run(args),
            Self::Count(args) => count::run(args),
            Self::Completions(args) => completions::run(args),
        }
    }

    /// Daemons log what they do; the other commands log only what goes wrong.
    pub fn is_daemon(&self) -> bool {
        matches!(self, Self::Coordinator(_) | Self::Worker(_))
    }
}
