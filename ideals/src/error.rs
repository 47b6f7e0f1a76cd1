//! What can go wrong.

/// The result of reading or checking input.
pub type Result<T> = std::result::Result<T, Error>;

/// Input that was refused. The message names the cause, for the person who typed it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Malformed, contradictory or mathematically meaningless.
    #[error("{0}")]
    Invalid(String),
    /// Meaningful, but past a size limit or too slow to be worth starting.
    #[error("{0}")]
    Limit(String),
    /// Stored bytes that this library did not write for this spec.
    #[error("damaged data: {0}")]
    Damaged(&'static str),
}

/// Why a draw ended without its samples.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DrawError {
    /// The caller asked to stop.
    #[error("stopped")]
    Stopped,
    /// The sample needs more attempts than any feasible spec would. A retry fails the same way.
    #[error("gave up on sample {index}: {reason}")]
    GaveUp {
        /// The sample that was not found.
        index: u64,
        /// What was tried.
        reason: String,
    },
    /// A sample needs the prime ideals above a prime at which the maximal order is out of reach. That
    /// happens only in a degree above 64, and a retry fails the same way.
    #[error(transparent)]
    Refused(#[from] Error),
}

impl From<DrawError> for Error {
    fn from(error: DrawError) -> Self {
        match error {
            DrawError::Refused(error) => error,
            other => Self::Limit(format!("a trial of the restrictions {other}")),
        }
    }
}

pub(crate) trait Flagged {
    /// Names the flag whose value was refused.
    fn flagged(self, flag: &str) -> Self;
}

impl<T> Flagged for Result<T> {
    fn flagged(self, flag: &str) -> Self {
        self.map_err(|error| match error {
            Error::Invalid(cause) => Error::Invalid(format!("{flag}: {cause}")),
            Error::Limit(cause) => Error::Limit(format!("{flag}: {cause}")),
            Error::Damaged(_) => error,
        })
    }
}

impl DrawError {
    pub(crate) fn check(stop: &dyn Fn() -> bool) -> std::result::Result<(), Self> {
        if stop() { Err(Self::Stopped) } else { Ok(()) }
    }
}
