//! What is left of one job, and how large its next shard should be.

use crate::ranges::Ranges;
use std::collections::BTreeMap;
use std::ops::Range;
use std::time::{Duration, Instant};

/// The least and the most seconds that a shard is meant to take. Within these limits a shard takes a fiftieth
/// of the time that its job has run. So a new job shows progress at once, and a week's run leaves few entries
/// in its ledger.
const SHARD_SECONDS: Range<f64> = 0.25..60.0;
const AGE_IN_SHARDS: f64 = 50.0;
/// At each upload, the earlier measurements of the speed are weighted down by this factor.
const SPEED_DECAY: f64 = 0.8;

/// The samples of a job that wait for a lease, and what the queue has learned about the job.
#[derive(Default)]
pub struct Backlog {
    pub unleased: Ranges,
    /// Only a worker that has this stream version can draw the job.
    stream_version: u32,
    /// The number of samples in a shard, or 0 if shards are sized by the measured speed.
    shard_size: u64,
    /// When the first shard was taken.
    began: Option<Instant>,
    /// The number of samples uploaded so far, in which each upload's count is multiplied by `SPEED_DECAY` at
    /// every later upload. It is the numerator of the measured speed.
    recent_samples: f64,
    /// The seconds that the uploads so far took to draw, in which each upload's time is multiplied by
    /// `SPEED_DECAY` at every later upload. It is the denominator of the measured speed.
    recent_seconds: f64,
    /// The value of the queue's counter of events, `Queue::turn`, when the job was queued. It orders jobs by
    /// their arrival.
    pub arrival: u64,
    /// The value of the queue's counter of events, `Queue::turn`, when a shard of the job was last leased, or
    /// 0 if none has been.
    pub last_turn: u64,
    /// The penalty points that each shard has got for its failures and expired leases, by the index of the
    /// first sample that it left undrawn. Too many for one shard fail the job.
    setbacks: BTreeMap<u64, u32>,
}

impl Backlog {
    pub fn new(unleased: Ranges, shard_size: u64, stream_version: u32) -> Self {
        Self {
            unleased,
            stream_version,
            shard_size,
            ..Self::default()
        }
    }

    /// Whether the job has samples to hand out to a worker with these stream versions.
    pub fn is_open_to(&self, versions: &[u32]) -> bool {
        self.unleased.first().is_some() && versions.contains(&self.stream_version)
    }

    /// The measured speed of one thread in samples a second, which is 0 before the first upload.
    pub fn speed(&self) -> f64 {
        self.recent_samples / self.recent_seconds.max(1e-6)
    }

    /// The seconds that one thread would take to draw the samples that are not leased.
    pub fn seconds_left(&self) -> f64 {
        self.unleased.count() as f64 / self.speed()
    }

    /// Takes the next shard, and gives it with the time that it is meant to take. `leases` is the
    /// number of leases that the job has already.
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

    /// Updates the measured speed with an upload that took `busy` to draw, and forgets the failures and
    /// expired leases that were counted against shards in its range.
    pub fn note_drawn(&mut self, range: &Range<u64>, busy: Duration) {
        self.recent_samples = SPEED_DECAY * self.recent_samples + (range.end - range.start) as f64;
        self.recent_seconds = SPEED_DECAY * self.recent_seconds + busy.as_secs_f64();
        self.setbacks.retain(|sample, _| !range.contains(sample));
    }

    /// Adds `weight` penalty points, for a failure or an expired lease, to the shard that stopped at
    /// `sample`. Gives that shard's total.
    pub fn note_setback(&mut self, sample: u64, weight: u32) -> u32 {
        let total = self.setbacks.entry(sample).or_default();
        *total += weight;
        *total
    }
}
