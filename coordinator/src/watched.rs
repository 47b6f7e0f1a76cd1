//! A lock that can tell whether its holder is stuck.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::Duration;

/// A lock that is held for this long counts as stuck. It is less than the timeout of the probes in
/// `deploy/`.
const STUCK_AFTER: Duration = Duration::from_secs(3);
const POLL: Duration = Duration::from_millis(20);

pub struct Watched<T> {
    value: Mutex<T>,
    /// How many times the value has been locked.
    turns: AtomicU64,
}

impl<T> Watched<T> {
    pub fn new(value: T) -> Self {
        Self {
            value: Mutex::new(value),
            turns: AtomicU64::new(0),
        }
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        let guard = self.value.lock().unwrap_or_else(PoisonError::into_inner);
        self.turns.fetch_add(1, Relaxed);
        guard
    }

    /// Whether the lock is free or changes hands within a few seconds. No thread waits for the lock, so
    /// asking often cannot use the threads up.
    pub async fn is_moving(&self) -> bool {
        let turns = self.turns.load(Relaxed);
        let is_held = || matches!(self.value.try_lock(), Err(TryLockError::WouldBlock));
        let movement = async {
            while is_held() && self.turns.load(Relaxed) == turns {
                tokio::time::sleep(POLL).await;
            }
        };
        tokio::time::timeout(STUCK_AFTER, movement).await.is_ok()
    }
}
