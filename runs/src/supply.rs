//! Where a run's records come from.

use crate::pipeline::map_in_order;
use anyhow::Result;
use ideals::{BatchSize, DrawError, Observer, Records, Sampler, Spec, Table, Work, observe};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// The longest time that a batch is sized to take. It may be longer than a worker's, since no other job waits
/// for these threads.
const LONGEST_BATCH_TIME: Duration = Duration::from_secs(4);

/// The records of one run, drawn here or stored elsewhere.
pub trait Supply {
    /// Goes through `indices` in batches, on `threads` threads. Each thread gets a function from
    /// `new_processor`, and calls it with a batch's first index and records. `consume` sees the
    /// results in the order of the indices, on this thread, and its first error ends the work.
    fn process<T: Send, P: FnMut(u64, Records) -> Result<T>>(
        &self,
        indices: Range<u64>,
        threads: usize,
        new_processor: impl Fn() -> P + Sync,
        consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()>;
}

/// A run that is drawn on this machine, as its samples are asked for.
pub struct Drawing {
    sampler: Arc<Sampler>,
    seed: u64,
    stop: Arc<AtomicBool>,
    work: Mutex<Work>,
}

/// The arguments of [`Drawing::prepare`] as an observer.
struct Preparation<'a> {
    progress: &'a dyn Fn(f64),
    stop: &'a AtomicBool,
}

impl Observer for Preparation<'_> {
    fn should_stop(&self) -> bool {
        self.stop.load(Relaxed)
    }

    fn advance(&self, share: f64) {
        (self.progress)(share);
    }
}

impl Drawing {
    /// Builds the table and the sampler, and tells `progress` the share of the table that is done.
    pub fn new(spec: &Spec, seed: u64, progress: &dyn Fn(f64)) -> Result<Self> {
        let sampler = Self::prepare(spec, progress, &AtomicBool::new(false))?;
        Ok(Self::with_sampler(sampler.into(), seed, Arc::default()))
    }

    /// The slow part of [`new`](Self::new), which runs of one spec can share. It ends with an error once
    /// `stop` is set.
    pub fn prepare(spec: &Spec, progress: &dyn Fn(f64), stop: &AtomicBool) -> Result<Sampler> {
        let prepare = || {
            let table = Table::build(spec);
            progress(1.0);
            Sampler::new(spec, &table)
        };
        let prepared = observe(&Preparation { progress, stop }, prepare);
        Ok(prepared.map_err(|_| DrawError::Stopped)??)
    }

    /// Draws with a sampler that is ready. Every draw gives up with an error once `stop` is set.
    pub fn with_sampler(sampler: Arc<Sampler>, seed: u64, stop: Arc<AtomicBool>) -> Self {
        Self {
            sampler,
            seed,
            stop,
            work: Mutex::default(),
        }
    }

    /// Draws these samples on the calling thread. It gives up with an error once `stop` returns
    /// true.
    pub fn draw(&self, indices: Range<u64>, stop: &dyn Fn() -> bool) -> Result<Records> {
        let stop = || stop() || self.stop.load(Relaxed);
        let (records, work) = self.sampler.draw(self.seed, indices, &stop)?;
        *self.work.lock().unwrap() += work;
        Ok(records)
    }

    /// The work, such as trials and primality tests, that all draws so far have cost.
    pub fn work(&self) -> Work {
        *self.work.lock().unwrap()
    }
}

impl Supply for Drawing {
    fn process<T: Send, P: FnMut(u64, Records) -> Result<T>>(
        &self,
        mut indices: Range<u64>,
        threads: usize,
        new_processor: impl Fn() -> P + Sync,
        mut consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let batch_size = &BatchSize::within(LONGEST_BATCH_TIME);
        let batches = std::iter::from_fn(|| {
            // Batches shrink towards the end, so that the threads finish together.
            let share = (indices.end - indices.start).div_ceil(threads as u64);
            let first = indices.start;
            indices.start += batch_size.get().min(share);
            (share > 0).then_some(first..indices.start)
        });
        let new_worker = || {
            let mut process = new_processor();
            move |batch: Range<u64>| {
                let began = Instant::now();
                let records = self.draw(batch.clone(), &|| false)?;
                let bytes = records.as_bytes().len();
                let processed = process(batch.start, records)?;
                batch_size.learn(batch.end - batch.start, bytes, began.elapsed());
                anyhow::Ok(processed)
            }
        };
        map_in_order(batches, threads, new_worker, |processed| {
            consume(processed?)
        })
    }
}

#[test]
fn zero_threads_are_refused_by_name() {
    let spec = Spec::new(&ideals::Request::default()).unwrap();
    let drawing = Drawing::new(&spec, 1, &|_| {}).unwrap();
    let outcome = drawing.process(0..10, 0, || |_, _| Ok(()), Ok);
    assert!(
        outcome
            .unwrap_err()
            .to_string()
            .contains("threads must be at least 1")
    );
}
