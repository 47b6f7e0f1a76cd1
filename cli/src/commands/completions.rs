//! `idealctl completions`.

use crate::console;
use clap::CommandFactory;

const EXAMPLES: &str = "\
Examples:
  source <(idealctl completions bash)
  idealctl completions fish > ~/.config/fish/completions/idealctl.fish";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shell that will read the script
    shell: clap_complete::Shell,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    // The generator panics on a failed write, so it must not see the pipe.
    let mut script = Vec::new();
    let mut command = crate::Cli::command();
    clap_complete::generate(args.shell, &mut command, "idealctl", &mut script);
    console::print(String::from_utf8(script)?.trim_end())
}
