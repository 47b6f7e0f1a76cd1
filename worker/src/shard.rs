//! The life of one shard: prepare, draw while uploading, and hand back what is left.

use crate::leases::Held;
use crate::{Failure, Orders, Shared, draw, samplers};
use idealctl_proto::{explain, v1};
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::OwnedSemaphorePermit;
use tokio::task::JoinSet;

/// How many bytes of uploads a worker may have under way at once.
pub const UPLOAD_BUDGET: usize = 5 << 20;
/// Every upload takes at least this much of the budget, which bounds the number under way.
const LEAST_UPLOAD: usize = UPLOAD_BUDGET / 8;
/// A thread pauses this long after a failure, so that another worker can be the next to try the
/// shard.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_millis(500);

/// Draws and uploads a shard, and hands back whatever part of it was not stored. The permit
/// `thread` is given up when the drawing ends well, so that the next shard starts during the last
/// uploads.
pub async fn run(worker: Arc<Shared>, shard: v1::Shard, lease: Held, thread: OwnedSemaphorePermit) {
    let mut thread = Some(thread);
    let work = draw_and_upload(&worker, &shard, &lease.orders, &mut thread);
    let failure = match lease.orders.revoked.run_until_cancelled(work).await {
        None => return,
        Some(Ok(stored)) if stored == shard.end.saturating_sub(shard.start) => return,
        Some(Ok(_)) => None,
        Some(Err(failure)) => {
            let job = &shard.job;
            let reason = &failure.reason;
            tracing::info!(job, shard.start, shard.end, reason, "a shard failed");
            Some(failure)
        }
    };
    let Failure { reason, hopeless } = failure.clone().unwrap_or_default();
    let request = v1::ReleaseRequest {
        worker: worker.identity.id,
        lease: shard.lease,
        error: reason,
        hopeless,
    };
    let release = || async { worker.link.client().release(request.clone()).await };
    // If the release is refused, so is the next heartbeat, which ends the worker.
    let _ = worker.link.call(release).await;
    if failure.is_some() && !hopeless {
        tokio::time::sleep(PAUSE_AFTER_FAILURE).await;
    }
}

/// Draws a shard while its finished parts are uploaded, and gives the number of samples that were
/// stored. It releases `thread` after the drawing, unless that failed or was told to wrap up.
async fn draw_and_upload(
    worker: &Arc<Shared>,
    shard: &v1::Shard,
    orders: &Orders,
    thread: &mut Option<OwnedSemaphorePermit>,
) -> Result<u64, Failure> {
    let prepared = samplers::prepare(worker, shard).await?;
    let drawing = {
        let worker = worker.clone();
        let shard = shard.clone();
        let orders = orders.clone();
        let runtime = tokio::runtime::Handle::current();
        tokio::task::spawn_blocking(move || {
            let mut uploads = JoinSet::new();
            let drawn = draw::draw(&prepared, &shard, &orders, |request| {
                let bytes = request.chunk.iter().map(|chunk| chunk.records.len());
                let cost = bytes.sum::<usize>().clamp(LEAST_UPLOAD, UPLOAD_BUDGET);
                let budget = worker.upload_budget.clone().acquire_many_owned(cost as u32);
                let budget = runtime.block_on(orders.revoked.run_until_cancelled(budget));
                let worker = worker.clone();
                let orders = orders.clone();
                uploads.spawn(async move {
                    let _until_answered = budget;
                    upload(&worker, request, &orders).await
                });
            });
            (drawn, uploads)
        })
    };
    let (drawn, mut uploads) = drawing.await?;
    if drawn.is_ok() && !orders.wrap_up.is_cancelled() {
        *thread = None;
    }
    let mut stored = 0;
    while let Some(upload) = uploads.join_next().await {
        stored += upload??;
    }
    drawn.map(|()| stored)
}

/// Sends one upload, and gives the number of samples that were stored. If it is not stored, the
/// drawing of the shard is told to wrap up.
async fn upload(
    worker: &Shared,
    mut request: v1::UploadRequest,
    orders: &Orders,
) -> Result<u64, Failure> {
    request.worker = worker.identity.id;
    let attempt = || async {
        worker
            .link
            .client()
            .upload(tokio_stream::once(request.clone()))
            .await
    };
    let answer = orders
        .revoked
        .run_until_cancelled(worker.link.call(attempt));
    let stored = match answer.await {
        Some(Ok(response)) if response.stored => {
            return Ok(request.digests.map_or(0, |range| range.end - range.start));
        }
        None | Some(Ok(_)) => Ok(0),
        Some(Err(status)) => Err(Failure {
            reason: format!("an upload was refused: {}", explain(&status)),
            hopeless: false,
        }),
    };
    orders.wrap_up.cancel();
    stored
}
