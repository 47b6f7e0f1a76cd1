//! From errors to exit codes.

use crate::console;
use idealctl_runs::Fault;
use std::fmt::{self, Display};

const DONE: u8 = 0;
const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;
pub const INTERRUPTED: u8 = 130;

/// The error with which a command ends at a signal. It holds advice on how to carry on.
#[derive(Debug)]
pub struct Interrupted(pub String);

impl Display for Interrupted {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Interrupted {}

/// Prints the error, if any, and gives the exit code.
pub fn report(outcome: anyhow::Result<()>) -> u8 {
    let Err(error) = outcome else {
        return DONE;
    };
    let (label, code) = match Fault::of(&error) {
        _ if error.is::<Interrupted>() => ("interrupted", INTERRUPTED),
        Fault::ClosedPipe => return DONE,
        Fault::BadInput => ("error", BAD_INPUT),
        _ => ("error", FAILED),
    };
    console::alert(label, format_args!("{error:#}"));
    code
}
