//! A timer on a thread of its own, which can report on work while the thread that does it is busy.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

/// A thread that acts from time to time, until this is dropped.
pub struct Timer {
    _until_dropped: mpsc::Sender<()>,
}

impl Timer {
    /// Calls `act` with the time so far: after `wait`, and again after each wait that it returns.
    /// Gives `None` if no thread can be started.
    pub fn start(
        mut wait: Duration,
        mut act: impl FnMut(Duration) -> Option<Duration> + Send + 'static,
    ) -> Option<Self> {
        let (_until_dropped, dropped) = mpsc::channel();
        let began = Instant::now();
        let run = move || {
            while dropped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout)
                && let Some(next) = act(began.elapsed())
            {
                wait = next;
            }
        };
        std::thread::Builder::new().spawn(run).ok()?;
        Some(Self { _until_dropped })
    }
}
