//! From errors to exit codes.

use crate::terminal;
use std::fmt::{self, Display};
use std::process::ExitCode;

pub const FAILED: u8 = 1;
pub const BAD_INPUT: u8 = 2;
pub const INTERRUPTED: u8 = 130;

/// An error with its own exit code. It keeps that code under any context added later.
#[derive(Debug)]
struct Exit {
    code: u8,
    message: String,
}

impl Display for Exit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Exit {}

/// An error that ends the program with this code.
pub fn with_code(code: u8, message: impl Display) -> anyhow::Error {
    let message = message.to_string();
    Exit { code, message }.into()
}

/// An error in what the user typed or supplied.
pub fn bad_input(message: impl Display) -> anyhow::Error {
    with_code(BAD_INPUT, message)
}

/// Describes a failed write of data. A reader that has had enough, like `head`, is no failure.
pub fn write_error(error: std::io::Error, destination: impl Display) -> anyhow::Error {
    match error.kind() {
        std::io::ErrorKind::BrokenPipe => with_code(0, "the pipe was closed"),
        _ => anyhow::Error::new(error).context(format!("cannot write to {destination}")),
    }
}

/// Prints the error, if any, and gives the exit code.
pub fn report(outcome: anyhow::Result<()>) -> ExitCode {
    let Err(error) = outcome else {
        return ExitCode::SUCCESS;
    };
    let code = error.chain().find_map(code_of).unwrap_or(FAILED);
    match code {
        0 => {}
        INTERRUPTED => terminal::alert("interrupted", format_args!("{error:#}")),
        _ => terminal::alert("error", format_args!("{error:#}")),
    }
    ExitCode::from(code)
}

fn code_of(cause: &(dyn std::error::Error + 'static)) -> Option<u8> {
    if let Some(exit) = cause.downcast_ref::<Exit>() {
        return Some(exit.code);
    }
    let refused = matches!(
        cause.downcast_ref()?,
        ideals::Error::Invalid(_) | ideals::Error::Limit(_)
    );
    refused.then_some(BAD_INPUT)
}
