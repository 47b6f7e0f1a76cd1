//! Logs, through `tracing`, on stderr.

use super::screen;
use std::io::{self, IsTerminal, Write};
use tracing_subscriber::EnvFilter;

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Logging")]
pub struct LogArgs {
    /// How logs are written. IDEALCTL_LOG or RUST_LOG sets their level, for example to debug
    #[arg(long, global = true, value_name = "FORMAT", default_value = "text")]
    #[arg(env = "IDEALCTL_LOG_FORMAT", ignore_case = true, display_order = 900)]
    log_format: LogFormat,
    /// No progress bar and no remarks: only warnings and errors
    #[arg(long, global = true, display_order = 901)]
    quiet: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

/// Sets up all of the console. A daemon logs what it does, and other commands only what goes wrong.
pub fn init(args: &LogArgs, daemon: bool) {
    screen::configure(screen::Settings {
        is_quiet: args.quiet,
        is_json: args.log_format == LogFormat::Json,
    });
    // A target matches by prefix, so `idealctl` covers every crate of the workspace.
    let default = match (args.quiet, daemon) {
        (true, _) => "warn",
        (false, true) => "warn,idealctl=info",
        (false, false) => "warn,idealctl::console=info",
    };
    let chosen = ["IDEALCTL_LOG", "RUST_LOG"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok().filter(|level| !level.is_empty()));
    let logs = tracing_subscriber::fmt()
        .with_env_filter(EnvFilter::new(chosen.as_deref().unwrap_or(default)))
        .log_internal_errors(false)
        .with_writer(|| AboveProgress);
    match args.log_format {
        LogFormat::Json => logs.json().flatten_event(true).init(),
        LogFormat::Text => logs.with_target(false).with_ansi(wants_colour()).init(),
    }
}

fn wants_colour() -> bool {
    io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Standard error, with any progress bar lifted off while a line is written.
struct AboveProgress;

impl Write for AboveProgress {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        screen::suspend(|| io::stderr().write_all(line))?;
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
