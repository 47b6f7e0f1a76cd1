//! The subcommands, a file each.

mod completions;
mod sample;

#[derive(clap::Subcommand)]
#[allow(clippy::large_enum_variant, reason = "there is only ever one")]
pub enum Command {
    /// Draw samples here and now, with no store and no daemon
    Sample(sample::Args),
    /// Print a script that completes commands and flags in a shell
    Completions(completions::Args),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Sample(args) => sample::run(args),
            Self::Completions(args) => completions::run(args),
        }
    }

    /// Daemons log what they do; the other commands log only what goes wrong.
    pub fn is_daemon(&self) -> bool {
        false
    }
}
