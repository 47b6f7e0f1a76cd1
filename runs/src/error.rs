//! Errors are messages for people. A few are marked, so that a caller can tell whose fault they are.

use std::fmt::{self, Display};
use std::io;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// Something that the user typed or supplied was refused.
    BadInput,
    /// The reader of the output has had enough, as `head` does. That is no failure.
    ClosedPipe,
    /// Anything else, such as a full disk or a sample that fails a check.
    Failure,
}

/// An error that keeps its kind under any context that is added later.
#[derive(Debug)]
struct Marked {
    fault: Fault,
    message: String,
}

impl Display for Marked {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Marked {}

impl Fault {
    /// The kind of an error from this crate, or from one that builds on it.
    pub fn of(error: &anyhow::Error) -> Self {
        let kind = |cause: &(dyn std::error::Error + 'static)| match cause.downcast_ref() {
            Some(ideals::Error::Invalid(_) | ideals::Error::Limit(_)) => Some(Self::BadInput),
            _ => cause.downcast_ref::<Marked>().map(|marked| marked.fault),
        };
        error.chain().find_map(kind).unwrap_or(Self::Failure)
    }

    fn error(self, message: impl Display) -> anyhow::Error {
        let message = message.to_string();
        Marked {
            fault: self,
            message,
        }
        .into()
    }
}

/// An error in what the user typed or supplied.
pub fn bad_input(message: impl Display) -> anyhow::Error {
    Fault::BadInput.error(message)
}

/// The error for a failed write to `destination`. A broken pipe is marked as `Fault::ClosedPipe`.
pub fn write_error(error: io::Error, destination: impl Display) -> anyhow::Error {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Fault::ClosedPipe.error("the pipe was closed"),
        _ => anyhow::Error::new(error).context(format!("cannot write to {destination}")),
    }
}
