//! Calls to a coordinator.

use crate::address::Address;
use crate::local::Opener;
use anyhow::{Context, Result, anyhow};
use idealctl_coordinator::Coordinator;
use idealctl_proto::{Backoff, Connection, explain, is_transient};
use idealctl_runs::bad_input;
use std::time::{Duration, Instant};
use tokio_stream::StreamExt;
use tonic::{Code, Response, Status, Streaming};

/// How long a client waits for a coordinator that is away.
const WAIT_FOR_A_CALL: Duration = Duration::from_secs(15);
/// The user is not told of a coordinator that is unreachable for less than this time, since a restart, or
/// another process's takeover of the data folder, may take that long.
const BRIEF_ABSENCE: Duration = Duration::from_secs(2);
/// The user is told that the client is still waiting once a call has had no answer for this long.
const SLOW_ANSWER: Duration = Duration::from_secs(10);

/// How long dropping a runtime waits for its tasks to end, so that an embedded coordinator closes the data
/// folder and releases its lock. After that the drop returns, and tasks that are still running are left to
/// end in the background.
const CLOSING_TIME: Duration = Duration::from_millis(200);

/// The Tokio runtime whose threads carry out calls to a coordinator. Dropping it waits only briefly for the
/// tasks that are left, which is safe because the store has flushed all that it has acknowledged.
pub struct Runtime(Option<tokio::runtime::Runtime>);

impl Runtime {
    /// Starts the threads.
    pub fn new() -> Result<Self> {
        let runtime = tokio::runtime::Runtime::new().context("cannot start threads")?;
        Ok(Self(Some(runtime)))
    }

    /// Runs a task on this thread, until it ends.
    pub fn block_on<T>(&self, task: impl Future<Output = T>) -> T {
        self.0
            .as_ref()
            .expect("it is there until the drop")
            .block_on(task)
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        // A task of another runtime must not block.
        let may_wait = tokio::runtime::Handle::try_current().is_err();
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_timeout(if may_wait {
                CLOSING_TIME
            } else {
                Duration::ZERO
            });
        }
    }
}

/// A connection to a coordinator, for code that blocks. An embedded coordinator lives as long as its session.
pub struct Session {
    /// The connection itself, without the session's retries. Calls on it must run within
    /// [`runtime`](Self::runtime), and are not repeated if they fail.
    pub connection: Connection,
    /// The runtime that drives the connection, and any embedded coordinator.
    pub runtime: Runtime,
    remark: Box<dyn Fn(String) + Send + Sync>,
}

impl Session {
    /// Opens a session. A data folder is opened and repaired now, and a URL is called only when
    /// needed. `remark` is told, in a sentence for people, when a call has to wait for long.
    pub fn open(address: Address, remark: impl Fn(String) + Send + Sync + 'static) -> Result<Self> {
        Self::open_by(Coordinator::open, address, Box::new(remark))
    }

    /// Opens a session as [`open`](Self::open) does, but leaves any damage to a data folder as it is, to be
    /// reported.
    pub fn open_for_check(
        address: Address,
        remark: impl Fn(String) + Send + Sync + 'static,
    ) -> Result<Self> {
        Self::open_by(Coordinator::open_for_check, address, Box::new(remark))
    }

    fn open_by(
        opener: Opener,
        address: Address,
        remark: Box<dyn Fn(String) + Send + Sync>,
    ) -> Result<Self> {
        let runtime = Runtime::new()?;
        let connection = runtime.block_on(address.connect(opener))?;
        Ok(Self {
            connection,
            runtime,
            remark,
        })
    }

    /// Makes a call, and repeats it for some seconds while the coordinator is away.
    pub fn call<T>(
        &self,
        attempt: impl AsyncFn(&Connection) -> Result<Response<T>, Status>,
    ) -> Result<T> {
        let attempt = async || attempt(&self.connection).await;
        self.runtime
            .block_on(self.call_with_patience(WAIT_FOR_A_CALL, attempt))
    }

    /// Makes a streaming call as [`call`](Self::call) does, and collects all of its messages.
    pub fn list<T>(
        &self,
        attempt: impl AsyncFn(&Connection) -> Result<Response<Streaming<T>>, Status>,
    ) -> Result<Vec<T>> {
        self.call(async |to| collect(attempt(to).await?).await)
    }

    /// Collects the messages of a streaming call as [`list`](Self::list) does, but does not tell the user
    /// when the answer is slow in coming.
    pub fn list_slowly<T>(
        &self,
        attempt: impl AsyncFn(&Connection) -> Result<Response<Streaming<T>>, Status>,
    ) -> Result<Vec<T>> {
        let attempt = async || collect(attempt(&self.connection).await?).await;
        self.runtime.block_on(self.repeat(WAIT_FOR_A_CALL, attempt))
    }

    /// Repeats a call for up to `patience` while the coordinator is unreachable. It also tells the user if
    /// one attempt has had no answer for `SLOW_ANSWER`.
    pub(crate) async fn call_with_patience<T>(
        &self,
        patience: Duration,
        attempt: impl AsyncFn() -> Result<Response<T>, Status>,
    ) -> Result<T> {
        let remarked_attempt = async || {
            let mut answer = std::pin::pin!(attempt());
            match tokio::time::timeout(SLOW_ANSWER, &mut answer).await {
                Ok(answer) => answer,
                Err(_) => {
                    (self.remark)("still waiting for the coordinator's answer".into());
                    answer.await
                }
            }
        };
        self.repeat(patience, remarked_attempt).await
    }

    /// Repeats a call until it succeeds, is refused, or has been failing for `patience`.
    async fn repeat<T>(
        &self,
        patience: Duration,
        attempt: impl AsyncFn() -> Result<Response<T>, Status>,
    ) -> Result<T> {
        let mut backoff = Backoff::default();
        let mut first_failure = None;
        let mut has_remarked = false;
        loop {
            let status = match attempt().await {
                Ok(response) => return Ok(response.into_inner()),
                Err(status) => status,
            };
            let away = first_failure.get_or_insert_with(Instant::now).elapsed();
            if !is_transient(&status) || away >= patience {
                return Err(failure(&status));
            }
            if away >= BRIEF_ABSENCE && !std::mem::replace(&mut has_remarked, true) {
                (self.remark)(format!("waiting for the coordinator: {}", explain(&status)));
            }
            backoff.wait().await;
        }
    }
}

async fn collect<T>(stream: Response<Streaming<T>>) -> Result<Response<Vec<T>>, Status> {
    let items: Result<Vec<_>, _> = stream.into_inner().collect().await;
    items.map(Response::new)
}

/// The error for a call that has failed for good.
fn failure(status: &Status) -> anyhow::Error {
    match status.code() {
        _ if is_transient(status) => anyhow!("cannot reach the coordinator: {}", explain(status)),
        Code::InvalidArgument | Code::NotFound => bad_input(explain(status)),
        _ => anyhow!(explain(status)),
    }
}
