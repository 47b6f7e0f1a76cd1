//! The bar that counts samples.

use super::hint::SpeedHint;
use super::pace::Pace;
use super::reminder::remind;
use super::screen::{Bar, has_bars};
use super::timer::Timer;
use idealctl_runs::output::Output;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// How often a run is looked at, to see whether a hint is due.
const HINT_CHECK: Duration = Duration::from_millis(500);

/// A bar that counts samples. It is erased when dropped.
pub struct Progress {
    bar: Bar,
    pace: Arc<Mutex<Pace>>,
    _reminder: Option<Timer>,
    _hinter: Option<Timer>,
}

impl Progress {
    /// A bar up to `total`, or a running count if that is unknown.
    pub fn new(total: Option<u64>) -> Self {
        Self::starting_at(0, total, has_bars())
    }

    /// A bar for a job that has `done` samples already. Those do not count towards its rate.
    #[cfg(feature = "jobs")]
    pub fn resumed(done: u64, total: u64) -> Self {
        Self::starting_at(done, Some(total), has_bars())
    }

    /// A bar for samples on their way to `output`. It is hidden if they may scroll by on the
    /// terminal.
    pub fn beside(output: &Output, total: u64) -> Self {
        Self::starting_at(0, Some(total), has_bars() && !output.may_reach_terminal())
    }

    fn starting_at(done: u64, total: Option<u64>, is_shown: bool) -> Self {
        let pace = Arc::new(Mutex::new(Pace::new(done, Instant::now())));
        let template = match total {
            Some(_) => "{wide_bar} {human_pos}/{human_len}  {text} ",
            None => "{human_pos} samples  {text}",
        };
        let shown = pace.clone();
        let describe = move || shown.lock().unwrap().describe(total, Instant::now());
        let bar = Bar::new(is_shown, template, done, total, describe);
        Self {
            bar,
            pace,
            _reminder: None,
            _hinter: None,
        }
    }

    /// Adds a reminder that says the drawing goes on, while the first sample is long in coming. It
    /// is printed whether or not the bar is shown.
    pub fn of_drawing(mut self) -> Self {
        let pace = self.pace.clone();
        self._reminder = remind(move |elapsed| {
            let has_moved = pace.lock().unwrap().has_moved();
            (!has_moved).then(|| slow_samples(elapsed))
        });
        self
    }

    /// Gives the hint, if there is one, once a run of `total` samples proves long.
    pub fn with_hint(mut self, mut hint: Option<SpeedHint>, total: u64) -> Self {
        let pace = self.pace.clone();
        self._hinter = Timer::start(HINT_CHECK, move |elapsed| {
            let seconds_left = pace.lock().unwrap().seconds_left(total, Instant::now());
            if !SpeedHint::is_due(elapsed, seconds_left) {
                return Some(HINT_CHECK);
            }
            hint.take()?.give();
            None
        });
        self
    }

    pub fn advance(&self, samples: u64) {
        self.move_to(self.bar.0.position() + samples);
    }

    pub fn move_to(&self, done: u64) {
        self.pace.lock().unwrap().move_to(done, Instant::now());
        self.bar.0.set_position(done);
    }
}

/// What to say when nothing has been drawn for this long.
pub fn slow_samples(elapsed: Duration) -> String {
    format!(
        "still drawing: no sample has come in {}. At large norms or degrees one can take minutes",
        idealctl_runs::words::in_words(elapsed.as_secs())
    )
}
