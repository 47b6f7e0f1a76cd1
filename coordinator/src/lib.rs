//! The coordinator of idealctl: it cuts jobs into shards, leases them out and stores the results.

mod jobs;
mod queue;
mod ranges;
mod state;
mod store;
mod work;

pub use store::OpenError;

use idealctl_proto::v1::{self, jobs_server::JobsServer, work_server::WorkServer};
use idealctl_proto::{Token, compress, decompress};
use ideals::{Spec, Table};
use state::State;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use tonic::service::Routes;
use tonic::{Request, Response, Status};

type Reply<T> = Result<Response<T>, Status>;
type Listing<T> = tokio_stream::Iter<std::vec::IntoIter<Result<T, Status>>>;

/// The owner of a data folder. Clones share it.
#[derive(Clone)]
pub struct Coordinator {
    state: Arc<Mutex<State>>,
    lease_time: Duration,
}

impl Coordinator {
    /// Opens or creates the store, and carries on with the jobs in it.
    pub fn open(data_dir: &Path, lease_time: Duration) -> Result<Self, OpenError> {
        let state = State::new(store::Store::open(data_dir)?, lease_time)?;
        Ok(Self {
            state: Arc::new(Mutex::new(state)),
            lease_time,
        })
    }

    /// Both services. With a token, every call must carry it.
    pub fn routes(&self, token: Option<Token>) -> Routes {
        let check = move |request: Request<()>| {
            let header = request.metadata().get("authorization");
            match (
                &token,
                header.and_then(|value| value.as_bytes().strip_prefix(b"Bearer ")),
            ) {
                (Some(_), None) => Err(Status::unauthenticated(
                    "the coordinator needs a token: set IDEALCTL_TOKEN or --token-file",
                )),
                (Some(token), Some(offered)) if !token.matches(offered) => {
                    Err(Status::unauthenticated("the token is wrong"))
                }
                _ => Ok(request),
            }
        };
        Routes::new(JobsServer::with_interceptor(self.clone(), check.clone()))
            .add_service(WorkServer::with_interceptor(self.clone(), check))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.queue.expire(Instant::now());
        state
    }

    /// Answers off the runtime's threads, since the disk and the mathematics both block.
    async fn answer<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Self) -> Result<T, Status> + Send + 'static,
    ) -> Reply<T> {
        let this = self.clone();
        let answer = tokio::task::spawn_blocking(move || work(&this)).await;
        answer
            .map_err(|error| Status::internal(error.to_string()))?
            .map(Response::new)
    }

    /// From the cache, unless it is absent or damaged there.
    fn table(&self, spec: &Spec) -> Result<Table, Status> {
        let (tables, key) = (self.state().store.tables.clone(), spec.table_key());
        let cached = tables.get(&key).map_err(std::io::Error::from)?;
        match cached.map(|frame| Table::from_bytes(spec, &decompress(&frame, 1 << 30)?)) {
            Some(Ok(table)) => return Ok(table),
            Some(Err(error)) => tracing::warn!(key, %error, "building a cached table again"),
            None => tracing::info!(key, "building a table"),
        }
        let table = Table::build(spec);
        tables
            .insert(key, compress(&table.to_bytes()))
            .and_then(|_| tables.flush())
            .map_err(std::io::Error::from)?;
        Ok(table)
    }
}

fn listing<T>(items: impl IntoIterator<Item = T>) -> Listing<T> {
    tokio_stream::iter(items.into_iter().map(Ok).collect::<Vec<_>>())
}

fn invalid(cause: impl ToString) -> Status {
    Status::invalid_argument(cause.to_string())
}

fn checked(spec: Option<&v1::Spec>) -> Result<Spec, Status> {
    spec.cloned().unwrap_or_default().check().map_err(invalid)
}
