//! The errors of checking input and of drawing samples, and the settings that an error can blame.

/// The result of reading or checking input.
pub type Result<T> = std::result::Result<T, Error>;

/// Input that was refused. The variant is the kind of fault, and [`setting`](Self::setting) is where it
/// lies. The message names the cause for people, and calls a setting by its command-line flag.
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
            other => Self::Limit(format!("the pilot run of the restrictions {other}")),
        }
    }
}

impl Error {
    /// The setting at fault, if one can be named. Where two contradict each other, it is one of them.
    pub fn setting(&self) -> Option<Setting> {
        // The released variants hold only a message, so every message names the setting at fault before any
        // other. Advice about other settings comes after a semicolon or a full stop.
        let (Self::Invalid(message) | Self::Limit(message)) = self else {
            return None;
        };
        let cause = message.split("; ").next()?.split(". ").next()?;
        let mut words = cause.split(|c: char| !c.is_ascii_alphabetic() && c != '-');
        words.find_map(|word| Setting::ALL.iter().copied().find(|it| it.flag() == word))
    }
}

/// Declares [`Setting`] from its variants and their flags.
macro_rules! settings {
    ($($name:ident $flag:literal)*) => {
        /// One of the settings that make up a spec. An error uses it to say which setting is at fault.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Setting {
            $(#[doc = concat!("The setting whose flag is `", $flag, "`.")] $name,)*
        }

        impl Setting {
            const ALL: &[Self] = &[$(Self::$name),*];

            /// The command-line flag, such as `--max-norm`.
            pub fn flag(self) -> &'static str {
                match self {
                    $(Self::$name => $flag,)*
                }
            }
        }
    };
}

settings! {
    Field "--field"
    MaxNorm "--max-norm"
    Q "--q"
    Modulus "--modulus"
    MaxDegree "--max-degree"
    Algorithm "--algorithm"
    TableBound "--table-bound"
    Grid "--grid"
    MinNorm "--min-norm"
    MinDegree "--min-degree"
    Squarefree "--squarefree"
    CoprimeTo "--coprime-to"
    Principal "--principal"
    Elements "--elements"
    Prime "--prime"
    ResidueDegree "--residue-degree"
    MaxPrime "--max-prime"
    MinPrime "--min-prime"
    Class "--class"
    Classes "--classes"
    StreamVersion "--stream-version"
}

/// Displays as the flag.
impl std::fmt::Display for Setting {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.pad(self.flag())
    }
}

/// Lets code that reads a value say which setting the value came from.
pub trait About {
    /// Blames `setting` for the error, if there is one.
    fn about(self, setting: Setting) -> Self;
}

impl<T> About for Result<T> {
    fn about(self, setting: Setting) -> Self {
        let flag = setting.flag();
        self.map_err(|error| match error {
            Error::Invalid(cause) => Error::Invalid(format!("{flag}: {cause}")),
            Error::Limit(cause) => Error::Limit(format!("{flag}: {cause}")),
            Error::Damaged(_) => error,
        })
    }
}

impl DrawError {
    /// Gives [`Stopped`](Self::Stopped) if `stop` asks for it.
    #[doc(hidden)]
    pub fn check(stop: &dyn Fn() -> bool) -> std::result::Result<(), Self> {
        if stop() { Err(Self::Stopped) } else { Ok(()) }
    }
}
