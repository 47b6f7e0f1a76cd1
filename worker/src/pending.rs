//! What will go into the next upload.

use idealctl_proto::AUDIT_ONE_IN;
use idealctl_proto::v1::{self, Keep};
use ideals::stats::Summarizer;
use ideals::{Digests, IdealReader, Records, Result, Spec, Work};
use std::ops::Range;
use std::time::Duration;

/// The most samples that go with a summary, for the coordinator to draw again.
const MAX_WITNESSES: u64 = 64;

/// Consecutive samples of a shard that are drawn and not yet uploaded.
pub struct PendingChunk {
    pub range: Range<u64>,
    /// The records of all the samples, or of only the first few if the job keeps statistics.
    pub records: Records,
    /// The time that was spent drawing these samples.
    pub busy: Duration,
    lease: u64,
    /// The digests so far. Their range runs to the end of the shard, and `finish` cuts it short.
    digests: Digests,
    trials: u64,
    statistics: Option<(IdealReader, Summarizer)>,
    most_records: usize,
}

impl PendingChunk {
    /// An empty chunk that begins at the index `start`, which must be within the shard.
    pub fn new(shard: &v1::Shard, spec: &Spec, start: u64) -> Self {
        let keeps_stats = shard.keep() == Keep::Stats;
        let witnesses = (shard.end - start)
            .div_ceil(AUDIT_ONE_IN)
            .min(MAX_WITNESSES);
        Self {
            range: start..start,
            records: Records::default(),
            busy: Duration::ZERO,
            lease: shard.lease,
            digests: Digests::new(0..shard.job_samples).part(start..shard.end),
            trials: 0,
            statistics: keeps_stats.then(|| (IdealReader::new(spec), Summarizer::new(spec))),
            most_records: if keeps_stats {
                witnesses as usize
            } else {
                usize::MAX
            },
        }
    }

    /// Adds the samples that come next.
    pub fn add(&mut self, records: &Records, work: Work) -> Result<()> {
        self.digests.add(self.range.end, records);
        self.trials += work.trials;
        for record in records.iter() {
            if let Some((reader, summarizer)) = &mut self.statistics {
                summarizer.add_ideal(reader.read(record)?)?;
            }
            if self.records.len() < self.most_records {
                self.records.push(record);
            }
            self.range.end += 1;
        }
        Ok(())
    }

    /// Makes the upload. The sender must still fill in the worker's id.
    pub fn finish(self) -> Result<v1::UploadRequest> {
        let Range { start, end } = self.range;
        let sums = self
            .digests
            .blocks()
            .take_while(|(block, _)| block.start < end);
        let sums = sums.map(|(_, sum)| sum).collect();
        let digests = Digests::from_sums(start..end, self.digests.block_size(), sums)?;
        Ok(v1::UploadRequest {
            worker: 0,
            lease: self.lease,
            digests: Some((&digests).into()),
            chunk: Some(v1::Chunk::pack(start, &self.records)),
            summary: self
                .statistics
                .map(|(_, summarizer)| (&summarizer.finish()).into()),
            trials: self.trials,
            busy_ns: self.busy.as_nanos() as u64,
        })
    }
}
