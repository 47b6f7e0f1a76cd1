//! The samplers that a process keeps. A coordinator and a worker in one process share them.

use crate::{Cache, unpack_table, v1};
use ideals::{Result, Sampler, Spec};
use std::sync::LazyLock;
use std::sync::atomic::AtomicU64;

const BUDGET_BYTES: usize = 160 << 20;

/// The samplers of the latest specs, by canonical spec.
pub static SAMPLERS: LazyLock<Cache<v1::Spec, Prepared>> =
    LazyLock::new(|| Cache::new(BUDGET_BYTES, |prepared| prepared.sampler.memory()));

/// A spec that is ready to draw.
#[non_exhaustive]
pub struct Prepared {
    /// What is drawn.
    pub spec: Spec,
    /// What draws it.
    pub sampler: Sampler,
    /// How many samples a worker draws at a time, learned from its batches so far.
    pub batch_size: AtomicU64,
}

impl Prepared {
    /// Makes the sampler from the compressed frame of the spec's table. May take seconds.
    pub fn new(spec: &v1::Spec, table: &[u8]) -> Result<Self> {
        let spec = spec.check()?;
        Ok(Self {
            sampler: Sampler::new(&spec, &unpack_table(&spec, table)?)?,
            spec,
            batch_size: AtomicU64::new(1),
        })
    }
}
