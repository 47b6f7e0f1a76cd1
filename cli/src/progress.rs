//! The progress bar, on stderr when that is a terminal.

use crate::logging;
use crate::output::Output;
use indicatif::{MultiProgress, ProgressBar, ProgressState, ProgressStyle};
use std::sync::LazyLock;
use std::time::Duration;

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// A bar that counts samples. It is erased when dropped.
pub struct Progress(ProgressBar);

impl Progress {
    /// A bar up to `total`, or a running count if that is unknown.
    pub fn new(total: Option<u64>) -> Self {
        if logging::is_quiet() || logging::is_json() || BARS.is_hidden() {
            return Self(ProgressBar::hidden());
        }
        let (bar, template) = match total {
            Some(total) => (
                ProgressBar::new(total),
                "{wide_bar} {human_pos}/{human_len}  {rate}  {eta} left ",
            ),
            None => (ProgressBar::no_length(), "{human_pos} samples  {rate}"),
        };
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar = BARS.add(bar.with_style(style.with_key("rate", write_rate)));
        bar.enable_steady_tick(Duration::from_millis(200));
        Self(bar)
    }

    /// A bar for samples on their way to `output`: none if they scroll by on the terminal.
    pub fn beside(output: &Output, total: u64) -> Self {
        match output.may_reach_terminal() {
            true => Self(ProgressBar::hidden()),
            false => Self::new(Some(total)),
        }
    }

    pub fn advance(&self, samples: u64) {
        self.0.inc(samples);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

fn write_rate(state: &ProgressState, out: &mut dyn std::fmt::Write) {
    let _ = match state.per_sec() {
        rate if rate < 100.0 => write!(out, "{rate:.2}/s"),
        rate => write!(out, "{}/s", indicatif::HumanCount(rate as u64)),
    };
}

/// Lifts the bar off the screen while `action` writes.
pub fn suspend<T>(action: impl FnOnce() -> T) -> T {
    BARS.suspend(action)
}
