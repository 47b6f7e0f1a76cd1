//! Text for people: results on stdout, remarks on stderr. Unlike `println!`, nothing here panics
//! on a closed pipe, tears a progress bar or lets a control character through.

use super::screen::{self, suspend};
use anyhow::Result;
use idealctl_runs::write_error;
use std::fmt::Display;
use std::io::Write;

/// Prints a result, and a newline, on stdout.
pub fn print(text: impl Display) -> Result<()> {
    let text = printable(&text.to_string());
    suspend(|| writeln!(std::io::stdout(), "{text}"))
        .map_err(|error| write_error(error, "standard output"))
}

/// Makes a remark on stderr, unless `--quiet` is given.
pub fn note(text: impl Display) {
    if screen::is_json() {
        tracing::info!("{text}");
    } else if !screen::is_quiet() {
        write_stderr(&text.to_string());
    }
}

/// Reports on stderr why the program ends, even with `--quiet`.
pub fn alert(label: &str, text: impl Display) {
    if screen::is_json() {
        tracing::error!("{text}");
    } else {
        write_stderr(&format!("{label}: {text}"));
    }
}

/// Warns on stderr, even with `--quiet`.
pub fn warn(text: impl Display) {
    if screen::is_json() {
        tracing::warn!("{text}");
    } else {
        write_stderr(&format!("warning: {text}"));
    }
}

fn write_stderr(text: &str) {
    let line = printable(text) + "\n";
    // There is nowhere left to report a failure of stderr.
    let _ = suspend(|| std::io::stderr().write_all(line.as_bytes()));
}

fn printable(text: &str) -> String {
    idealctl_runs::words::printable(text, &['\n', '\t'])
}
