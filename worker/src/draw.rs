//! Draws a shard in batches and packs them into uploads.

use crate::samplers::Prepared;
use crate::{Failure, Orders};
use idealctl_proto::v1;
use ideals::{Digests, DrawError, Records};
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// An upload is sent once it has this many bytes of records; gRPC's limit is four times that.
const CHUNK_BYTES: usize = 1 << 20;
const BATCH_BYTES: f64 = (256 << 10) as f64;
const BATCH_TIME: Duration = Duration::from_millis(100);
const MAX_BATCH: u64 = 4096;

/// Draws until the shard ends or `orders` say so, and passes everything drawn to `send`.
pub fn draw(
    prepared: &Prepared,
    shard: &v1::Shard,
    orders: &Orders,
    mut send: impl FnMut(v1::UploadRequest),
) -> Result<(), Failure> {
    let checkpoint = Duration::from_millis(shard.checkpoint_ms.into());
    let mut part = Part::new(shard, shard.start);
    let outcome = loop {
        let began = Instant::now();
        let start = part.range.end;
        let batch = start..shard.end.min(start + prepared.batch_size.load(Relaxed));
        let revoked = || orders.revoked.is_cancelled();
        let (records, _) = match prepared.sampler.draw(shard.seed, batch.clone(), &revoked) {
            Ok(drawn) => drawn,
            Err(DrawError::Stopped) => return Ok(()),
            Err(error) => {
                let (reason, hopeless) = (error.to_string(), true);
                break Err(Failure { reason, hopeless });
            }
        };
        part.add(batch.clone(), &records);
        let took = began.elapsed();
        part.busy += took;
        if batch.end == shard.end || orders.wrap_up.is_cancelled() {
            break Ok(());
        }
        let size = next_batch_size(batch.end - start, records.as_bytes().len(), took);
        prepared.batch_size.store(size, Relaxed);
        if part.bytes.len() >= CHUNK_BYTES || part.busy >= checkpoint {
            let next = Part::new(shard, batch.end);
            send(std::mem::replace(&mut part, next).finish(shard)?);
        }
    };
    if !part.range.is_empty() {
        send(part.finish(shard)?);
    }
    outcome
}

fn next_batch_size(size: u64, bytes: usize, took: Duration) -> u64 {
    let growth = BATCH_TIME.div_duration_f64(took).min(8.0);
    let growth = growth.min(BATCH_BYTES / bytes as f64);
    ((size as f64 * growth) as u64).clamp(1, MAX_BATCH)
}

/// What will go into the next upload.
struct Part {
    range: Range<u64>,
    /// They reach to the end of the shard.
    digests: Digests,
    bytes: Vec<u8>,
    busy: Duration,
}

impl Part {
    fn new(shard: &v1::Shard, start: u64) -> Self {
        Self {
            range: start..start,
            digests: Digests::new(0..shard.job_samples).part(start..shard.end),
            bytes: Vec::new(),
            busy: Duration::ZERO,
        }
    }

    fn add(&mut self, batch: Range<u64>, records: &Records) {
        self.range.end = batch.end;
        self.digests.add(batch.start, records);
        self.bytes.extend_from_slice(records.as_bytes());
    }

    fn finish(self, shard: &v1::Shard) -> ideals::Result<v1::UploadRequest> {
        let Range { start, end } = self.range;
        let blocks = self.digests.blocks();
        let sums = blocks.take_while(|(block, _)| block.start < end);
        let sums = sums.map(|(_, sum)| sum).collect();
        let digests = Digests::from_sums(start..end, self.digests.block_size(), sums)?;
        let records = Records::from_bytes(self.bytes)?;
        Ok(v1::UploadRequest {
            worker: 0,
            lease: shard.lease,
            digests: Some((&digests).into()),
            chunk: Some(v1::Chunk::pack(start, &records)),
            busy_ns: self.busy.as_nanos() as u64,
        })
    }
}
