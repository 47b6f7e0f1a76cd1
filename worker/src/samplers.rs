//! Samplers for the latest few specs, made from the coordinator's tables.

use crate::{Failure, Shared};
use idealctl_proto::{decompress, explain, v1};
use ideals::{Sampler, Table};
use std::collections::VecDeque;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex};
use tokio::sync::OnceCell;
use tonic::{Response, Status};

const KEPT: usize = 8;
const MAX_TABLE_BYTES: usize = u32::MAX as usize;

pub struct Prepared {
    pub sampler: Sampler,
    /// How many samples to draw at a time, learned from the batches so far.
    pub batch_size: AtomicU64,
}

type Slot = Arc<OnceCell<Arc<Prepared>>>;

/// The most recently used comes last.
#[derive(Default)]
pub struct Samplers(Mutex<VecDeque<(v1::Spec, Slot)>>);

impl Samplers {
    fn slot(&self, spec: &v1::Spec) -> Slot {
        let mut slots = self.0.lock().unwrap();
        let place = slots.iter().position(|(known, _)| known == spec);
        let found = place.and_then(|place| slots.remove(place));
        let (spec, slot) = found.unwrap_or_else(|| (spec.clone(), Slot::default()));
        slots.push_back((spec, slot.clone()));
        if slots.len() > KEPT {
            slots.pop_front();
        }
        slot
    }
}

/// The sampler for a shard. It is made once, however many threads ask or stop waiting.
pub async fn prepare(worker: &Arc<Shared>, shard: &v1::Shard) -> Result<Arc<Prepared>, Failure> {
    let (worker, job) = (worker.clone(), shard.job.clone());
    let spec = shard.spec.clone().unwrap_or_default();
    let slot = worker.samplers.slot(&spec);
    let make = || async move {
        let table = worker.link.call(|| fetch_table(&worker, &job)).await;
        let table = table.map_err(|status| Failure {
            reason: format!("no table: {}", explain(&status)),
            hopeless: false,
        })?;
        Ok(tokio::task::spawn_blocking(move || build(&spec, &table)).await??)
    };
    tokio::spawn(async move { slot.get_or_try_init(make).await.cloned() }).await?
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

fn build(spec: &v1::Spec, table: &[u8]) -> ideals::Result<Arc<Prepared>> {
    let spec = spec.check()?;
    let table = Table::from_bytes(&spec, &decompress(table, MAX_TABLE_BYTES)?)?;
    Ok(Arc::new(Prepared {
        sampler: Sampler::new(&spec, &table)?,
        batch_size: AtomicU64::new(1),
    }))
}
