//! The coordinator of idealctl: it cuts jobs into shards, leases them out and stores the results.

mod queue;
mod ranges;
mod roster;
mod services;
mod state;
mod store;
mod tables;
mod transport;
mod watched;
mod web;

pub use store::OpenError;
pub use transport::server::Server;

use idealctl_proto::v1::{jobs_server::JobsServer, work_server::WorkServer};
use idealctl_proto::{DESCRIPTORS, Token};
use state::State;
use std::path::Path;
use std::sync::{Arc, MutexGuard, Weak};
use std::time::{Duration, Instant};
use store::Store;
use tables::TableCache;
use tokio::sync::{Notify, Semaphore};
use tokio_util::sync::CancellationToken;
use tonic::server::NamedService;
use tonic::service::Routes;
use tonic::{Response, Status};
use tonic_health::{ServingStatus, server::HealthReporter};
use transport::access;
use watched::Watched;

/// How many specs may be checked at once. The limit keeps slow checks from taking the threads that other
/// calls need.
const SPEC_CHECKS: usize = 32;
/// How many pilot runs, which show whether restrictions admit enough, may go on at once. Each holds a
/// sampler.
const PILOT_RUNS: usize = 4;
/// How many uploads may be in memory at once. Flow control makes the rest wait at their workers.
const UPLOADS: usize = 12;
/// How many small uploads may be checked at once, in addition to `UPLOADS`.
const SMALL_UPLOADS: usize = 64;
/// The limit on a message to health and reflection, which anyone may call.
const OPEN_MESSAGE_BYTES: usize = 4 << 10;
const HEALTH_INTERVAL: Duration = Duration::from_secs(1);

type Reply<T> = Result<Response<T>, Status>;
type Listing<T> = tokio_stream::Iter<std::vec::IntoIter<Result<T, Status>>>;

/// The owner of a data folder. Clones share it.
#[derive(Clone)]
pub struct Coordinator(Arc<Shared>);

struct Shared {
    state: Watched<State>,
    tables: Arc<TableCache>,
    lease_time: Duration,
    is_read_only: bool,
    /// Wakes the workers that wait for a shard.
    new_work: Notify,
    spec_checks: Arc<Semaphore>,
    pilot_runs: Arc<Semaphore>,
    uploads: Arc<Semaphore>,
    small_uploads: Arc<Semaphore>,
}

impl Coordinator {
    /// Opens or creates the store, repairs and logs any damage to its jobs, and carries on with them.
    pub fn open(data_dir: &Path, lease_time: Duration) -> Result<Self, OpenError> {
        let mut store = Store::open(data_dir)?;
        store.recover();
        Self::new(store, lease_time)
    }

    /// Opens the store as [`open`](Self::open) does, but leaves any damage as it is, for the call
    /// `CheckStore` to report.
    pub fn open_for_check(data_dir: &Path, lease_time: Duration) -> Result<Self, OpenError> {
        Self::new(Store::open_thoroughly(data_dir)?, lease_time)
    }

    fn new(store: Store, lease_time: Duration) -> Result<Self, OpenError> {
        let turns = |count| Arc::new(Semaphore::new(count));
        let tables = TableCache::new(store.tables());
        Ok(Self(Arc::new(Shared {
            is_read_only: store.is_read_only(),
            state: Watched::new(State::new(store, tables.clone(), lease_time)?),
            tables,
            lease_time,
            new_work: Notify::new(),
            spec_checks: turns(SPEC_CHECKS),
            pilot_runs: turns(PILOT_RUNS),
            uploads: turns(UPLOADS),
            small_uploads: turns(SMALL_UPLOADS),
        })))
    }

    /// Whether the data folder can only be read.
    pub fn is_read_only(&self) -> bool {
        self.0.is_read_only
    }

    /// The gRPC services. With a token, every call but those of health and reflection must carry it.
    pub async fn routes(&self, token: Option<Token>) -> Routes {
        let (reporter, health) = tonic_health::server::health_reporter();
        report_health(&reporter, ServingStatus::Serving).await;
        tokio::spawn(watch_health(Arc::downgrade(&self.0), reporter));
        let reflection = || {
            tonic_reflection::server::Builder::configure()
                .register_encoded_file_descriptor_set(DESCRIPTORS)
                .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
        };
        let v1 = reflection().build_v1().expect("the descriptors are ours");
        let v1alpha = reflection()
            .build_v1alpha()
            .expect("the descriptors are ours");
        let gate = access::Gate(token);
        Routes::new(JobsServer::with_interceptor(self.clone(), gate.clone()))
            .add_service(WorkServer::with_interceptor(self.clone(), gate))
            .add_service(health.max_decoding_message_size(OPEN_MESSAGE_BYTES))
            .add_service(v1.max_decoding_message_size(OPEN_MESSAGE_BYTES))
            .add_service(v1alpha.max_decoding_message_size(OPEN_MESSAGE_BYTES))
            .into_axum_router()
            .layer(axum::middleware::from_fn(access::only_grpc))
            .into()
    }

    /// The routes of the status page and the metrics, which need `token`, and of a health check, which does
    /// not. With no token, the first two answer only to the host names of loopback.
    pub fn web_routes(&self, token: Option<Token>) -> Routes {
        let only_loopback = token.is_none();
        web::router(self.clone(), access::Gate(token), only_loopback).into()
    }

    /// The routes of the status page, the metrics and the health check, open to anyone under any host name.
    pub fn insecure_web_routes(&self) -> Routes {
        web::router(self.clone(), access::Gate(None), false).into()
    }

    /// Gives false if the state or the stored tables have been locked for seconds, as when a disk
    /// hangs.
    async fn is_alive(&self) -> bool {
        tokio::join!(self.0.state.is_moving(), self.0.tables.stored.is_moving()) == (true, true)
    }

    /// Locks the state, and first brings it up to the present: leases expire, and doomed jobs fail.
    fn state(&self) -> MutexGuard<'_, State> {
        let mut state = self.0.state.lock();
        state.catch_up(Instant::now());
        state
    }

    /// Runs `work` on a thread that may block, away from the runtime's own threads, since the disk and the
    /// mathematics both block.
    async fn blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Self) -> Result<T, Status> + Send + 'static,
    ) -> Result<T, Status> {
        let this = self.clone();
        let answer = tokio::task::spawn_blocking(move || work(&this)).await;
        answer.map_err(|error| Status::internal(error.to_string()))?
    }

    /// Waits for a permit from `turns`, and then runs `work` as [`blocking`](Self::blocking) does. If the
    /// caller hangs up, any long mathematics in the work is stopped. The work keeps its permit until it has
    /// ended.
    async fn blocking_in_turn<T: Send + 'static>(
        &self,
        turns: &Arc<Semaphore>,
        work: impl FnOnce(&Self) -> Result<T, Status> + Send + 'static,
    ) -> Result<T, Status> {
        let turn = turns.clone().acquire_owned().await;
        let abandoned = CancellationToken::new();
        let _on_hanging_up = abandoned.clone().drop_guard();
        self.blocking(move |this| {
            let _until_done = turn;
            let outcome = ideals::observe(&|| abandoned.is_cancelled(), || work(this));
            outcome.unwrap_or_else(|stopped| Err(Status::cancelled(stopped.to_string())))
        })
        .await
    }

    /// Runs `work` as [`blocking`](Self::blocking) does, and wraps its result as a gRPC response.
    async fn answer<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Self) -> Result<T, Status> + Send + 'static,
    ) -> Reply<T> {
        self.blocking(work).await.map(Response::new)
    }

    /// Answers a call as [`answer`](Self::answer) does, and on success wakes the workers that wait for a
    /// shard. It is for calls that may put samples on the queue.
    async fn answer_and_wake<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Self) -> Result<T, Status> + Send + 'static,
    ) -> Reply<T> {
        self.answer(work)
            .await
            .inspect(|_| self.0.new_work.notify_waiters())
    }
}

/// Keeps gRPC's health service in step with `/healthz`, for as long as the coordinator exists.
async fn watch_health(shared: Weak<Shared>, reporter: HealthReporter) {
    let mut was_alive = true;
    while let Some(coordinator) = shared.upgrade().map(Coordinator) {
        let is_alive = coordinator.is_alive().await;
        drop(coordinator);
        if std::mem::replace(&mut was_alive, is_alive) != is_alive {
            let status = match is_alive {
                true => ServingStatus::Serving,
                false => ServingStatus::NotServing,
            };
            tracing::info!(%status, "the store's health has changed");
            report_health(&reporter, status).await;
        }
        tokio::time::sleep(HEALTH_INTERVAL).await;
    }
}

async fn report_health(reporter: &HealthReporter, status: ServingStatus) {
    for service in [
        "",
        JobsServer::<Coordinator>::NAME,
        WorkServer::<Coordinator>::NAME,
    ] {
        reporter.set_service_status(service, status).await;
    }
}

fn listing<T>(items: impl IntoIterator<Item = T>) -> Listing<T> {
    tokio_stream::iter(items.into_iter().map(Ok).collect::<Vec<_>>())
}

fn invalid(cause: impl ToString) -> Status {
    Status::invalid_argument(cause.to_string())
}

/// Reports an error of the disk as an internal one. The codes that tonic would choose would pass
/// for a broken connection or a refusal.
fn store_failed(error: std::io::Error) -> Status {
    Status::internal(format!("the store failed: {error}"))
}

fn lost(cause: impl ToString) -> Status {
    Status::data_loss(cause.to_string())
}
