//! The idealctl command.

mod commands;
mod console;
mod exit;
mod flags;
mod interrupt;

use clap::Parser;
use console::logging;
use std::process::ExitCode;

const EXAMPLES: &str = "\
Examples:
  idealctl sample --field 'x^3-2' --max-norm 1e30 --samples 5
  idealctl sample --q 5 --field 'x^2-t^3-t-1' --max-degree 30
  idealctl submit --samples 1e7
  idealctl sample --samples 1e6 -o run.jsonl && idealctl stats run.jsonl --html run.html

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

fn main() -> ExitCode {
    let cli = Cli::parse();
    logging::init(&cli.logging, cli.command.is_daemon());
    let _watcher = console::watch_maximal_orders();
    let checked = ideals::instruction_set().map_err(Into::into);
    exit::report(checked.and_then(|_| cli.command.run()))
}

#[test]
fn the_flags_are_consistent() {
    <Cli as clap::CommandFactory>::command().debug_assert();
}
