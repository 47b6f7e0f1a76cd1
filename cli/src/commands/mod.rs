//! The subcommands, a file each.

mod completions;
mod count;
mod field;
#[cfg(feature = "jobs")]
mod jobs;
mod replay;
mod sample;
mod split;
mod stats;
mod verify;

#[derive(clap::Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is only ever one")]
pub enum Command {
    /// Draw samples here and now, with no store and no daemon
    Sample(sample::Args),
    #[cfg(feature = "jobs")]
    #[command(flatten)]
    OfJobs(jobs::Command),
    /// Draw a job or a manifest again from its seed, and compare
    Replay(replay::Args),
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
            #[cfg(feature = "jobs")]
            Self::OfJobs(command) => command.run(),
            Self::Replay(args) => replay::run(args),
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
        match self {
            #[cfg(feature = "jobs")]
            Self::OfJobs(jobs::Command::Coordinator(_) | jobs::Command::Worker(_)) => true,
            _ => false,
        }
    }
}
