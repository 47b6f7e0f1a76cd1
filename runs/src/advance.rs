//! How far some work has come, and how long the rest will take.

use std::time::Instant;

/// The progress of some work, from reports of the share that is done.
#[derive(Clone, Copy, Default)]
pub struct Advance {
    /// The first share above 0, and the time of its report. The pace is measured from there, since the work
    /// may have begun long before.
    first: Option<(f64, Instant)>,
    latest: f64,
}

impl Advance {
    /// Reports the share that is done, from 0 to 1.
    pub fn reach(&mut self, share: f64) {
        if share > 0.0 {
            self.first.get_or_insert_with(|| (share, Instant::now()));
            self.latest = share;
        }
    }

    /// The latest share, once one above 0 has been reported.
    pub fn share(&self) -> Option<f64> {
        self.first.map(|_| self.latest)
    }

    /// The seconds that are left at the pace so far, once there is a pace and until the work is done.
    pub fn seconds_left(&self) -> Option<u64> {
        let (first, since) = self
            .first
            .filter(|&(first, _)| first < self.latest && self.latest < 1.0)?;
        Some(
            (since.elapsed().as_secs_f64() * (1.0 - self.latest) / (self.latest - first)).ceil()
                as u64,
        )
    }
}
