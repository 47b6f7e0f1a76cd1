//! What is left of one job, and how large its next shard should be.

use crate::ranges::Ranges;
use std::collections::BTreeMap;
use std::ops::Range;
use std::time::{Duration, Instant};

/// A shard takes a fiftieth of the time that its job has run, within these limits. So a new job
/// shows progress at once, and a week's run leaves few entries in its ledger.
const SHARD_SECONDS: Range<f64> = 0.25..60.0;
const AGE_IN_SHARDS: f64 = 50.0;
/// The weight that the speed so far keeps at each upload.
const MEMORY: f64 = 0.8;

#[derive(Default)]
pub struct Backlog {
    pub unleased: Ranges,
    /// Sized by speed if 0.
    shard_size: u64,
    began: Option<Instant>,
    recent_samples: f64,
    recent_seconds: f64,
    /// The queue's turn when the job joined it, and when it was last leased, which is 0 at first.
    pub arrival: u64,
    pub last_turn: u64,
    /// What has gone wrong so far, by the first sample that was left undrawn.
    setbacks: BTreeMap<u64, u32>,
}

impl Backlog {
    pub fn new(unleased: Ranges, shard_size: u64) -> Self {
        Self {
            unleased,
            shard_size,
            ..Self::default()
        }
    }

    /// Samples a second on one thread.
    pub fn speed(&self) -> f64 {
        self.recent_samples / self.recent_seconds.max(1e-6)
    }

    /// How long one thread would take for the samples that are not leased.
    pub fn seconds_left(&self) -> f64 {
        self.unleased.count() as f64 / self.speed()
    }

    /// The next shard, and how long it is meant to take. `leases` are out already.
    pub fn take(&mut self, leases: usize, now: Instant) -> Option<(Range<u64>, Duration)> {
        let Range { start, end } = self.unleased.first()?;
        let age = now - *self.began.get_or_insert(now);
        // Shards shrink towards the end, so that the workers finish together.
        let share = self.seconds_left() / (2 * leases + 2) as f64;
        let seconds = share.min(age.as_secs_f64() / AGE_IN_SHARDS);
        let seconds = seconds.clamp(SHARD_SECONDS.start, SHARD_SECONDS.end);
        let size = match self.shard_size {
            0 => ((self.speed() * seconds) as u64).max(1),
            size => size,
        };
        let range = start..end.min(start.saturating_add(size));
        self.unleased.remove(&range);
        Some((range, Duration::from_secs_f64(seconds)))
    }

    pub fn note_drawn(&mut self, range: &Range<u64>, busy: Duration) {
        self.recent_samples = MEMORY * self.recent_samples + (range.end - range.start) as f64;
        self.recent_seconds = MEMORY * self.recent_seconds + busy.as_secs_f64();
        self.setbacks.retain(|sample, _| !range.contains(sample));
    }

    /// Gives the total for this sample.
    pub fn note_setback(&mut self, sample: u64, weight: u32) -> u32 {
        let total = self.setbacks.entry(sample).or_default();
        *total += weight;
        *total
    }
}
