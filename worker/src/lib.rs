//! The worker of idealctl: it leases shards, draws them and uploads the results. It keeps nothing,
//! so it may be started, stopped or killed at any time.

mod draw;
mod leases;
mod link;
mod pending;
mod samplers;
mod shard;
#[cfg(test)]
mod tests;

use idealctl_proto::{Connection, random_word, v1};
use leases::Leases;
use link::Link;
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::Semaphore;
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

/// How long a stopping worker waits for the batches in hand and their uploads.
const WRAP_UP_TIME: Duration = Duration::from_secs(2);
const GOODBYE_TIME: Duration = Duration::from_secs(2);

/// How a worker runs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The name under which the coordinator lists the worker.
    pub name: String,
    /// How many shards the worker draws at once.
    pub threads: usize,
    /// If this is set, the worker draws only the job with this id.
    pub only_job: Option<String>,
}

impl Options {
    /// The options of a worker that takes any job.
    pub fn new(name: String, threads: usize) -> Self {
        Self {
            name,
            threads,
            only_job: None,
        }
    }
}

/// The coordinator will not have this worker, or cannot be trusted. Trying again would not help.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Refused(String);

/// A worker. Clones share its state.
#[derive(Clone)]
pub struct Worker(Arc<Shared>);

struct Shared {
    link: Link,
    identity: v1::Worker,
    /// The id of the only job to draw, or an empty string if any job will do.
    only_job: String,
    leases: Leases,
    /// Bytes that may be on their way to the coordinator. Drawing waits when they run out.
    upload_budget: Arc<Semaphore>,
}

impl Worker {
    /// A worker for the coordinator behind `connection`, which need not be up yet.
    pub fn new(connection: Connection, options: Options) -> Self {
        Self(Arc::new(Shared {
            link: Link::new(connection),
            identity: v1::Worker {
                id: random_word(),
                name: options.name,
                version: env!("CARGO_PKG_VERSION").into(),
                threads: options.threads.max(1) as u32,
                stream_versions: ideals::STREAM_VERSIONS.to_vec(),
            },
            only_job: options.only_job.unwrap_or_default(),
            leases: Leases::default(),
            upload_budget: Arc::new(Semaphore::new(shard::UPLOAD_BUDGET)),
        }))
    }

    /// Whether the coordinator answered the latest call.
    pub fn is_connected(&self) -> bool {
        self.0.link.is_up()
    }

    /// Works until `stop` completes; then uploads what is drawn and hands back the rest.
    pub async fn run(&self, stop: impl Future<Output = ()>) -> Result<(), Refused> {
        let worker = &self.0;
        let mut shards = JoinSet::new();
        let work = async {
            tokio::select! {
                refused = take_shards(worker, &mut shards) => return Err(refused),
                () = stop => {}
            }
            worker.leases.wrap_up_all();
            let wrapped_up = async { while shards.join_next().await.is_some() {} };
            let _ = tokio::time::timeout(WRAP_UP_TIME, wrapped_up).await;
            Ok(())
        };
        let outcome = tokio::select! {
            outcome = work => outcome,
            refused = leases::keep_alive(worker) => Err(refused),
        };
        drop(shards);
        let goodbye = v1::LeaveRequest {
            worker: worker.identity.id,
        };
        // If the goodbye is lost, the leases expire.
        let _ = tokio::time::timeout(GOODBYE_TIME, worker.link.client().leave(goodbye)).await;
        outcome
    }
}

/// Leases a shard whenever a thread is free, and returns only when the coordinator refuses.
async fn take_shards(worker: &Arc<Shared>, shards: &mut JoinSet<()>) -> Refused {
    let threads = Arc::new(Semaphore::new(worker.identity.threads as usize));
    let request = v1::LeaseRequest {
        worker: Some(worker.identity.clone()),
        only_job: worker.only_job.clone(),
    };
    loop {
        let thread = threads.clone().acquire_owned().await.expect("never closed");
        while shards.try_join_next().is_some() {}
        let lease = || async { worker.link.client().lease(request.clone()).await };
        match worker.link.call(lease).await {
            Ok(v1::LeaseResponse { shard: Some(shard) }) => {
                let lease = worker.leases.hold(shard.lease);
                shards.spawn(shard::run(worker.clone(), shard, lease, thread));
            }
            Ok(_) => {}
            Err(status) => return status.into(),
        }
    }
}

impl From<tonic::Status> for Refused {
    fn from(status: tonic::Status) -> Self {
        Self(idealctl_proto::explain(&status))
    }
}

/// Why a shard was not finished.
#[derive(Clone, Debug, Default)]
struct Failure {
    reason: String,
    /// Whether every worker would fail in the same way, so that the job should fail at once.
    hopeless: bool,
}

impl<E: std::error::Error> From<E> for Failure {
    fn from(error: E) -> Self {
        Self {
            reason: error.to_string(),
            hopeless: false,
        }
    }
}

/// What the coordinator has said about a lease.
#[derive(Clone, Default)]
struct Orders {
    /// Stop at once: nothing more will be accepted.
    revoked: CancellationToken,
    /// Stop after the batch in hand, and upload.
    wrap_up: CancellationToken,
}
