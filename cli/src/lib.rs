//! The idealctl command, which the binary and the Python package both run.

mod commands;
mod console;
mod exit;
mod flags;
mod interrupt;

use clap::Parser;
use console::logging;
use std::ffi::OsString;

#[cfg(feature = "jobs")]
const EXAMPLES: &str = "\
Examples:
  idealctl sample --field 'x^3-2' --max-norm 1e30 --samples 5
  idealctl sample --q 5 --field 'x^2-t^3-t-1' --max-degree 30
  idealctl submit --samples 1e7
  idealctl sample --samples 1e6 -o run.jsonl && idealctl stats run.jsonl --html run.html

Exit status: 0 done, 1 failed or found a mismatch, 2 bad input, 130 interrupted.";

#[cfg(not(feature = "jobs"))]
const EXAMPLES: &str = "\
This idealctl was built without its feature `jobs`, so it has no `submit` and no store.

Exit status: 0 done, 1 failed or found a mismatch, 2 bad input, 130 interrupted.";

/// Draws exactly uniform random factored ideals in number fields and function fields.
#[derive(Parser)]
#[command(name = "idealctl", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    #[command(flatten)]
    logging: logging::LogArgs,
}

/// Runs a command line, whose first word is the program's name, and gives the exit status. It takes over
/// the process's signals and logging, and may end the process itself.
pub fn run(words: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = Cli::parse_from(words);
    logging::init(&cli.logging, cli.command.is_daemon());
    let _watcher = console::watch_maximal_orders();
    let checked = ideals::instruction_set().map_err(Into::into);
    let stages = console::Stages::default();
    exit::report(checked.and_then(|_| ideals::observe(&stages, || cli.command.run())?))
}

#[test]
fn the_flags_are_consistent() {
    <Cli as clap::CommandFactory>::command().debug_assert();
}
