//! Samplers, made from the coordinator's tables.

use crate::{Failure, Shared};
use idealctl_proto::{Prepared, SAMPLERS, explain, v1};
use std::sync::Arc;
use tonic::{Response, Status};

/// The sampler for a shard. It is made once, however many threads ask or stop waiting.
pub async fn prepare(worker: &Arc<Shared>, shard: &v1::Shard) -> Result<Arc<Prepared>, Failure> {
    let worker = worker.clone();
    let job = shard.job.clone();
    let spec = shard.spec.clone().unwrap_or_default();
    let key = spec.clone();
    let make = async move {
        let table = worker.link.call(|| fetch_table(&worker, &job)).await;
        let table = table.map_err(|status| Failure {
            reason: format!("no table: {}", explain(&status)),
            hopeless: false,
        })?;
        Ok(Prepared::make(spec, table.into()).await?)
    };
    tokio::spawn(async move { SAMPLERS.get_or_make(&key, make).await }).await?
}

async fn fetch_table(worker: &Shared, job: &str) -> Result<Response<Vec<u8>>, Status> {
    let request = v1::JobRequest { job: job.into() };
    let mut pieces = worker.link.client().get_table(request).await?.into_inner();
    let mut frame = Vec::new();
    while let Some(piece) = pieces.message().await? {
        frame.extend_from_slice(&piece.data);
    }
    tracing::info!(job, bytes = frame.len(), "received the splitting table");
    Ok(Response::new(frame))
}
