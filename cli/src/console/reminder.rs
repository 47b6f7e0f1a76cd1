//! Signs of life from work that shows no bar.

use super::lines::note;
use super::timer::Timer;
use std::time::Duration;

/// After so long with nothing to see, people wonder whether a command is stuck.
pub const LONG_SILENCE: Duration = Duration::from_secs(5);
const REMINDER_INTERVAL: Duration = Duration::from_secs(60);

/// Prints a remark after `LONG_SILENCE` and then each minute, until the timer is dropped or `remark` returns
/// `None`. `remark` is given the time so far.
pub fn remind(remark: impl Fn(Duration) -> Option<String> + Send + 'static) -> Option<Timer> {
    Timer::start(LONG_SILENCE, move |elapsed| {
        note(remark(elapsed)?);
        Some(REMINDER_INTERVAL)
    })
}
