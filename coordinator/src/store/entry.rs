//! An entry, which is what a ledger says of some of a job's samples. Its protobuf tags are part of the store
//! format.

use crate::ranges::Ranges;
use idealctl_proto::v1;
use ideals::{Digests, Result};
use prost::Message;
use std::ops::Range;
use xxhash_rust::xxh3::xxh3_64;

/// One chunk of samples or, in a job that keeps statistics, the sum of some uploads of one worker.
/// Store format 1 summed the uploads of several.
#[derive(Clone, PartialEq, Message)]
pub struct Entry {
    /// The digests of the samples. Their range runs from the entry's first sample to its last. An entry that
    /// sums several uploads may lack some of the samples between.
    #[prost(message, required, tag = "1")]
    pub digests: v1::Digests,
    /// The ranges of sample indices that the entry holds, as one ascending list: start, end, start, end, and
    /// so on.
    #[prost(uint64, repeated, tag = "2")]
    edges: Vec<u64>,
    /// The ids of the workers that drew the samples.
    #[prost(fixed64, repeated, tag = "3")]
    pub workers: Vec<u64>,
    #[prost(uint64, tag = "4")]
    pub trials: u64,
    /// The number of the volume that holds the chunk. A volume is one of the small sled databases in the
    /// job's folder.
    #[prost(uint64, tag = "5")]
    pub(super) volume: u64,
    #[prost(uint64, tag = "6")]
    chunk_bytes: u64,
    #[prost(fixed64, tag = "7")]
    chunk_hash: u64,
    /// The statistics of the samples, in a job that keeps statistics.
    #[prost(message, optional, tag = "8")]
    pub summary: Option<v1::Summary>,
}

impl Entry {
    /// An entry for the whole range of `digests`, which has no chunk or summary yet.
    pub fn new(digests: &Digests, worker: u64, trials: u64) -> Self {
        Self {
            digests: digests.into(),
            edges: vec![digests.range().start, digests.range().end],
            workers: vec![worker],
            trials,
            ..Self::default()
        }
    }

    /// The range of indices that spans the entry's samples. If the entry sums the statistics of several
    /// uploads, the range may include samples of other entries.
    pub fn range(&self) -> Range<u64> {
        self.digests.start..self.digests.end
    }

    /// The ranges of the samples that the entry holds.
    pub fn drawn(&self) -> impl Iterator<Item = Range<u64>> {
        self.edges
            .as_chunks()
            .0
            .iter()
            .map(|&[start, end]| start..end)
    }

    /// The index of the entry's first sample. It identifies the entry within its job, since no sample is in
    /// two entries.
    pub fn first_sample(&self) -> u64 {
        self.edges.first().copied().unwrap_or(self.digests.start)
    }

    pub fn volume(&self) -> u64 {
        self.volume
    }

    pub fn samples(&self) -> u64 {
        self.drawn().map(|range| range.end - range.start).sum()
    }

    /// The size of the chunk and of the encoded entry together.
    pub fn bytes(&self) -> u64 {
        self.chunk_bytes + self.encoded_len() as u64
    }

    /// Records the size and the hash of the entry's chunk.
    pub(super) fn describe(&mut self, chunk: &v1::Chunk) {
        self.chunk_bytes = chunk.records.len() as u64;
        self.chunk_hash = xxh3_64(&chunk.records);
    }

    /// Whether a chunk has the hash that the entry records.
    pub(super) fn describes(&self, chunk: &v1::Chunk) -> bool {
        self.chunk_hash == xxh3_64(&chunk.records)
    }

    /// The sum of two entries, in a job of `job_samples` samples that keeps statistics. They must
    /// be of the same worker, and share no sample.
    pub fn merged(&self, other: &Self, job_samples: u64) -> Result<Self> {
        debug_assert_eq!(self.workers, other.workers);
        let (own, added) = (self.range(), other.range());
        let both = own.start.min(added.start)..own.end.max(added.end);
        let mut digests = Digests::new(0..job_samples).part(both);
        let mut summary = ideals::stats::Summary::default();
        let mut drawn = Ranges::default();
        for part in [self, other] {
            digests.merge(&part.digests.unpack()?)?;
            summary.merge(&part.summary.clone().unwrap_or_default().unpack()?);
            part.drawn().for_each(|range| drawn.insert(range));
        }
        Ok(Self {
            digests: (&digests).into(),
            edges: drawn
                .iter()
                .flat_map(|range| [range.start, range.end])
                .collect(),
            workers: self.workers.clone(),
            trials: self.trials.saturating_add(other.trials),
            summary: Some((&summary).into()),
            ..Self::default()
        })
    }
}
