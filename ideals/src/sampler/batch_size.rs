//! How many samples to ask a sampler for at a time.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

/// The time that a batch should take: long enough for the sampler's full speed, and short enough
/// for a lively progress bar. It is free to tune.
const BATCH_TIME: Duration = Duration::from_millis(100);
/// The number of samples that fills the vector lanes. A batch may run past `BATCH_TIME` to hold this many,
/// since fewer would leave lanes idle. It is free to tune.
const FULL_BATCH: f64 = 2048.0;
/// The longest time, by default, that a batch of slow samples may take in order to reach `FULL_BATCH`
/// samples. It is free to tune.
const LONGEST_BATCH_TIME: Duration = Duration::from_secs(1);
/// The bytes of records that a batch should stay within. It is free to tune.
const BATCH_BYTES: f64 = (256 << 10) as f64;
/// The most samples in a batch. It is free to tune.
const MAX_BATCH: u64 = 4096;
/// The greatest factor by which a batch may exceed the one before, since one quick sample says little about
/// the next. It is free to tune.
const MAX_GROWTH: f64 = 8.0;

/// Learns from the batches so far what size takes about 0.1 seconds, or up to a second if
/// samples are slow. Threads may share it.
#[derive(Debug)]
pub struct BatchSize {
    size: AtomicU64,
    longest: Duration,
}

impl Default for BatchSize {
    fn default() -> Self {
        Self::within(LONGEST_BATCH_TIME)
    }
}

impl BatchSize {
    /// Makes a batch size that lets a batch of slow samples take up to `longest`, in place of a second.
    /// Fuller batches cost less time for each sample.
    pub fn within(longest: Duration) -> Self {
        let size = AtomicU64::new(1);
        Self { size, longest }
    }

    /// The number of samples for the next batch, which is at least 1.
    pub fn get(&self) -> u64 {
        self.size.load(Relaxed)
    }

    /// Sets the next size from a batch of `samples` samples, whose records filled `bytes` bytes and
    /// were drawn in the time `took`.
    pub fn learn(&self, samples: u64, bytes: usize, took: Duration) {
        let in_time = |time: Duration| samples as f64 * time.div_duration_f64(took);
        let wanted = in_time(BATCH_TIME).max(in_time(self.longest).min(FULL_BATCH));
        let size = wanted.min(samples as f64 * MAX_GROWTH.min(BATCH_BYTES / bytes as f64));
        self.size.store((size as u64).clamp(1, MAX_BATCH), Relaxed);
    }
}

#[test]
fn batches_follow_the_time_and_the_bytes_of_a_sample() {
    let settled = |time: Duration, bytes: usize| {
        let size = BatchSize::default();
        for _ in 0..10 {
            let samples = size.get();
            size.learn(samples, bytes * samples as usize, time * samples as u32);
        }
        size.get()
    };
    assert_eq!(settled(Duration::ZERO, 0), MAX_BATCH);
    assert_eq!(settled(Duration::from_micros(1), 20), MAX_BATCH);
    assert_eq!(settled(Duration::from_micros(1), 1024), 256);
    assert!((2499..=2500).contains(&settled(Duration::from_micros(40), 20)));
    assert_eq!(settled(Duration::from_micros(100), 20), 2048);
    assert!((99..=100).contains(&settled(Duration::from_millis(10), 20)));
    assert_eq!(settled(Duration::from_secs(120), 20), 1);
}
