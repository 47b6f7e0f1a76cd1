//! What is shown while samples are read.

use super::{Progress, note, warn};
use idealctl_runs::source::{Listener, Source};

/// Prints notes and warnings, and may show a bar.
#[derive(Default)]
pub struct Remarks(Option<Progress>);

impl Remarks {
    /// Makes a listener that also shows one progress bar for all of these sources.
    pub fn with_bar<J>(sources: &[Source<J>]) -> Self {
        Self(Some(Progress::new(Source::total(sources))))
    }
}

impl Listener for Remarks {
    fn advance(&self, samples: u64) {
        self.0.iter().for_each(|progress| progress.advance(samples));
    }

    fn note(&self, text: &str) {
        note(text);
    }

    fn warn(&self, text: &str) {
        warn(text);
    }
}
