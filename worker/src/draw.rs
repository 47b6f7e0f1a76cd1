//! Draws a shard in batches and packs them into uploads.

use crate::pending::PendingChunk;
use crate::{Failure, Orders};
use idealctl_proto::{Prepared, v1};
use ideals::DrawError;
use std::time::{Duration, Instant};

/// An upload is sent once it has this many bytes of records; gRPC's limit is four times that.
const CHUNK_BYTES: usize = 1 << 20;

/// Draws until the shard ends or `orders` say so, and passes everything drawn to `send`.
pub fn draw(
    prepared: &Prepared,
    shard: &v1::Shard,
    orders: &Orders,
    mut send: impl FnMut(v1::UploadRequest),
) -> Result<(), Failure> {
    let checkpoint = Duration::from_millis(shard.checkpoint_ms.into());
    let mut pending = PendingChunk::new(shard, &prepared.spec, shard.start);
    let outcome = loop {
        let began = Instant::now();
        let start = pending.range.end;
        let batch = start..shard.end.min(start + prepared.batch_size.get());
        let revoked = || orders.revoked.is_cancelled();
        let (records, work) = match prepared.sampler.draw(shard.seed, batch.clone(), &revoked) {
            Ok(drawn) => drawn,
            Err(DrawError::Stopped) => return Ok(()),
            Err(error) => {
                break Err(Failure {
                    reason: error.to_string(),
                    hopeless: true,
                });
            }
        };
        pending.add(&records, work)?;
        let took = began.elapsed();
        pending.busy += took;
        if batch.end == shard.end || orders.wrap_up.is_cancelled() {
            break Ok(());
        }
        prepared
            .batch_size
            .learn(batch.end - start, records.as_bytes().len(), took);
        if pending.records.as_bytes().len() >= CHUNK_BYTES || pending.busy >= checkpoint {
            let next = PendingChunk::new(shard, &prepared.spec, batch.end);
            send(std::mem::replace(&mut pending, next).finish()?);
        }
    };
    if !pending.range.is_empty() {
        send(pending.finish()?);
    }
    outcome
}
