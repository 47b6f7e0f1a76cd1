//! How long a worker stays with a job before it gives way to others.
//!
//! A worker cannot keep the samplers of a long series of queued jobs, and making one again takes up to
//! seconds. A new sampler's first samples are slow too, while it fills in its tables. So a stay, which is a
//! worker's run of leases on one job, lasts a multiple of the set-up time: the time that the worker took to
//! start drawing, which is next to nothing if it kept the sampler.

use std::time::{Duration, Instant};

/// How long a worker stays with one job while some other waits for its first lease: a multiple of the time
/// that the worker took to start drawing, and an upper limit.
const SHORT_STAY: (u32, Duration) = (20, Duration::from_secs(60));
/// How long a worker stays with one job when no job waits for its first lease: a multiple of the time that
/// the worker took to start drawing, and an upper limit.
const LONG_STAY: (u32, Duration) = (100, Duration::from_secs(600));

/// What the coordinator learns of a worker's time from one upload.
#[derive(Clone, Copy)]
pub struct Timing {
    /// How long the samples took to draw.
    pub busy: Duration,
    /// When the upload reached the coordinator.
    pub arrived: Instant,
}

/// A worker's run of consecutive leases on one job.
pub struct Stay {
    pub job: String,
    pub first_lease: u64,
    began: Instant,
    /// How long the worker took to start drawing. It is `None` until the first upload of the first
    /// lease.
    set_up: Option<Duration>,
}

impl Stay {
    pub fn new(job: String, first_lease: u64, now: Instant) -> Self {
        Self {
            job,
            first_lease,
            began: now,
            set_up: None,
        }
    }

    /// Measures how long the worker took to start drawing, at the first upload of the stay's first lease.
    /// That is the time since the lease was granted, less the time spent drawing. Other uploads are ignored.
    pub fn note_upload(&mut self, lease: u64, timing: Timing) {
        if lease == self.first_lease {
            let elapsed = timing.arrived.saturating_duration_since(self.began);
            self.set_up
                .get_or_insert(elapsed.saturating_sub(timing.busy));
        }
    }

    /// Whether the worker should stay with its job: either it has not yet stayed long enough to repay the
    /// time that it took to set up, or the job is too near its end to be worth setting up again.
    /// `newcomer_waits` says that some job waits for its first lease, which shortens the stay. Gives `None`
    /// until the set-up time is known.
    pub fn is_worth_keeping(
        &self,
        seconds_left: f64,
        newcomer_waits: bool,
        now: Instant,
    ) -> Option<bool> {
        let set_up = self.set_up?;
        let length = |(multiple, limit): (u32, Duration)| limit.min(set_up * multiple);
        let end = self.began
            + length(if newcomer_waits {
                SHORT_STAY
            } else {
                LONG_STAY
            });
        Some(now < end || seconds_left < length(SHORT_STAY).as_secs_f64())
    }
}
