//! The samplers that a process keeps. A coordinator and a worker in one process share them.

use crate::{Cache, unpack_table, v1};
use ideals::{BatchSize, Error, ProcessLocal, Result, Sampler, Spec};
use prost::bytes::Bytes;
use rayon_core::{ThreadPool, ThreadPoolBuilder};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;
use tokio::sync::{Semaphore, oneshot};

const BUDGET_BYTES: usize = 128 << 20;
/// How many samplers may be made at once. Making one can take 300 MB.
const MAKERS: usize = 2;

/// The threads on which all samplers are made. The allocator keeps what a thread has freed for that
/// thread's later use, so every thread that had made a sampler would hold on to much memory.
static MAKER_THREADS: ProcessLocal<ThreadPool> = ProcessLocal::new(|| {
    let pool = ThreadPoolBuilder::new().num_threads(MAKERS).build();
    pool.expect("a thread can be started")
});
static FREE_MAKERS: ProcessLocal<Semaphore> = ProcessLocal::new(|| Semaphore::new(MAKERS));

/// The samplers of the latest specs, by canonical spec.
pub static SAMPLERS: LazyLock<Cache<v1::Spec, Prepared>> =
    LazyLock::new(|| Cache::new(BUDGET_BYTES, |prepared| prepared.sampler.memory()));

/// A spec that is ready to draw.
#[non_exhaustive]
pub struct Prepared {
    /// The checked spec.
    pub spec: Spec,
    /// The sampler that draws the spec's samples.
    pub sampler: Sampler,
    /// How many samples a worker draws at a time, learned from its batches so far.
    pub batch_size: BatchSize,
}

impl Prepared {
    /// Makes the sampler from the compressed frame of the spec's table. May take seconds.
    pub async fn make(spec: v1::Spec, table: Bytes) -> Result<Self> {
        let turn = FREE_MAKERS.get().acquire().await;
        let (sender, made) = oneshot::channel();
        MAKER_THREADS.get().spawn(move || {
            let _until_made = turn;
            let _ = sender.send(catch_unwind(AssertUnwindSafe(|| Self::new(&spec, &table))));
        });
        let made = made.await.ok().and_then(|outcome| outcome.ok());
        made.unwrap_or_else(|| Err(Error::Invalid("making the sampler crashed".into())))
    }

    /// Whether a spec's sampler is at hand, or could be made without waiting for others.
    pub fn is_within_reach(spec: &v1::Spec) -> bool {
        SAMPLERS.has(spec) || FREE_MAKERS.get().available_permits() > 0
    }

    fn new(spec: &v1::Spec, table: &[u8]) -> Result<Self> {
        let spec = spec.check()?;
        Ok(Self {
            sampler: Sampler::new(&spec, &unpack_table(&spec, table)?)?,
            spec,
            batch_size: BatchSize::default(),
        })
    }
}
