//! Signs of life from work that shows no bar.

use super::lines::note;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

/// After so long with nothing to see, people wonder whether a command is stuck.
pub const LONG_SILENCE: Duration = Duration::from_secs(5);
const REMINDER_INTERVAL: Duration = Duration::from_secs(60);

/// Makes a remark after a long silence and then each minute, until it is dropped or has none.
pub struct Reminder {
    _until_dropped: mpsc::Sender<()>,
}

impl Reminder {
    /// Starts a thread that calls `remark` with the time so far. Gives `None` if no thread can be
    /// started.
    pub fn start(remark: impl Fn(Duration) -> Option<String> + Send + 'static) -> Option<Self> {
        let (_until_dropped, dropped) = mpsc::channel();
        let began = Instant::now();
        let remind = move || {
            let mut wait = LONG_SILENCE;
            while dropped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout)
                && let Some(remark) = remark(began.elapsed())
            {
                note(remark);
                wait = REMINDER_INTERVAL;
            }
        };
        std::thread::Builder::new().spawn(remind).ok()?;
        Some(Self { _until_dropped })
    }
}
