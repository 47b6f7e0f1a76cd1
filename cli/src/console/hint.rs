//! The remark that another stream version would draw a long run faster.

use super::lines::note;
use super::reminder::LONG_SILENCE;
use super::screen::is_quiet;
use ideals::{Request, Spec};
use std::time::Duration;

/// A run that takes longer than this is worth a hint.
const LONG_RUN: Duration = Duration::from_secs(10);
/// No hint is given before this time, when a run's rate says more about its start than about the rest.
const WARM_UP: Duration = Duration::from_secs(2);

/// A hint that has not been given yet.
pub struct SpeedHint {
    spec: Box<dyn FnOnce() -> Option<Spec> + Send>,
}

impl SpeedHint {
    /// Prepares a hint, or gives `None` if the user has chosen a stream version or wants no remarks. `spec`
    /// checks what was typed. That may take seconds, so it is called only once the hint is due.
    pub fn new(
        typed: &Request,
        spec: impl FnOnce() -> Option<Spec> + Send + 'static,
    ) -> Option<Self> {
        let spec = Box::new(spec);
        (typed.stream_version.is_none() && !is_quiet()).then_some(Self { spec })
    }

    /// Whether a run that has drawn for `elapsed` is long, and young enough to be worth starting
    /// again. `seconds_left` is `None` until the first sample has come.
    pub fn is_due(elapsed: Duration, seconds_left: Option<f64>) -> bool {
        let Some(left) = seconds_left else {
            return elapsed >= LONG_SILENCE;
        };
        let so_far = elapsed.as_secs_f64();
        elapsed >= WARM_UP && left > so_far && so_far + left > LONG_RUN.as_secs_f64()
    }

    /// Makes the remark, if there is a faster version. It may block.
    pub fn give(self) {
        if let Some(version) = (self.spec)().and_then(|spec| spec.faster_stream_version()) {
            note(format!(
                "hint: --stream-version {version} would draw this at least twice as fast. The law \
                 is the same, but the seed gives other samples"
            ));
        }
    }
}

#[test]
fn a_hint_is_due_early_in_a_long_run_and_never_in_a_short_one() {
    let is_due = |elapsed, left| SpeedHint::is_due(Duration::from_secs(elapsed), left);
    assert!(is_due(2, Some(8.5)) && !is_due(2, Some(7.5)));
    // The rate is not trusted at first, and near the end a new start would save nothing.
    assert!(!is_due(1, Some(1e6)) && !is_due(60, Some(30.0)));
    assert!(is_due(5, None) && !is_due(4, None));
}
