//! Draws a shard in batches and packs them into uploads.

use crate::part::Part;
use crate::{Failure, Orders};
use idealctl_proto::{Prepared, v1};
use ideals::DrawError;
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
    let mut part = Part::new(shard, &prepared.spec, shard.start);
    let outcome = loop {
        let began = Instant::now();
        let start = part.range.end;
        let batch = start..shard.end.min(start + prepared.batch_size.load(Relaxed));
        let revoked = || orders.revoked.is_cancelled();
        let (records, work) = match prepared.sampler.draw(shard.seed, batch.clone(), &revoked) {
            Ok(drawn) => drawn,
            Err(DrawError::Stopped) => return Ok(()),
            Err(error) => {
                let (reason, hopeless) = (error.to_string(), true);
                break Err(Failure { reason, hopeless });
            }
        };
        part.add(&records, work)?;
        let took = began.elapsed();
        part.busy += took;
        if batch.end == shard.end || orders.wrap_up.is_cancelled() {
            break Ok(());
        }
        let size = next_batch_size(batch.end - start, records.as_bytes().len(), took);
        prepared.batch_size.store(size, Relaxed);
        if part.records.as_bytes().len() >= CHUNK_BYTES || part.busy >= checkpoint {
            let next = Part::new(shard, &prepared.spec, batch.end);
            send(std::mem::replace(&mut part, next).finish()?);
        }
    };
    if !part.range.is_empty() {
        send(part.finish()?);
    }
    outcome
}

fn next_batch_size(size: u64, bytes: usize, took: Duration) -> u64 {
    let growth = BATCH_TIME.div_duration_f64(took).min(8.0);
    let growth = growth.min(BATCH_BYTES / bytes as f64);
    ((size as f64 * growth) as u64).clamp(1, MAX_BATCH)
}
