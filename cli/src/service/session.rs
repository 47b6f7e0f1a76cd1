//! Calls to a coordinator.

use crate::exit::bad_input;
use crate::progress::LONG_SILENCE;
use crate::terminal;
use anyhow::{Context, Result, anyhow};
use idealctl_proto::{Backoff, Connection, explain, is_transient};
use std::time::{Duration, Instant};
use tokio_stream::StreamExt;
use tonic::{Code, Response, Status, Streaming};

/// How long a client waits for a coordinator that is away.
const PATIENCE: Duration = Duration::from_secs(15);
/// A restart, or the takeover of a data folder, is over by then and needs no remark.
const BRIEF_ABSENCE: Duration = Duration::from_secs(2);

/// Dropping it does not wait for tasks left running: all that was acknowledged is flushed.
pub struct Runtime(Option<tokio::runtime::Runtime>);

impl Runtime {
    pub fn new() -> Result<Self> {
        let runtime = tokio::runtime::Runtime::new().context("cannot start threads")?;
        Ok(Self(Some(runtime)))
    }

    pub fn block_on<T>(&self, task: impl Future<Output = T>) -> T {
        self.0
            .as_ref()
            .expect("it is there until the drop")
            .block_on(task)
    }
}

impl Drop for Runtime {
    fn drop(&mut self) {
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}

/// A connection for code that blocks. An embedded coordinator lives as long as it does.
pub struct Session {
    pub connection: Connection,
    pub runtime: Runtime,
}

impl Session {
    pub fn call<T>(
        &self,
        attempt: impl AsyncFn(&Connection) -> Result<Response<T>, Status>,
    ) -> Result<T> {
        self.runtime
            .block_on(call(PATIENCE, async || attempt(&self.connection).await))
    }

    /// All that a call streams.
    pub fn list<T>(
        &self,
        attempt: impl AsyncFn(&Connection) -> Result<Response<Streaming<T>>, Status>,
    ) -> Result<Vec<T>> {
        self.call(async |to| collect(attempt(to).await?).await)
    }

    /// As [`list`](Self::list), for a call whose answer is expected to take long.
    pub fn list_slowly<T>(
        &self,
        attempt: impl AsyncFn(&Connection) -> Result<Response<Streaming<T>>, Status>,
    ) -> Result<Vec<T>> {
        let attempt = async || collect(attempt(&self.connection).await?).await;
        self.runtime.block_on(repeat(PATIENCE, attempt))
    }
}

async fn collect<T>(stream: Response<Streaming<T>>) -> Result<Response<Vec<T>>, Status> {
    let items: Result<Vec<_>, _> = stream.into_inner().collect().await;
    items.map(Response::new)
}

/// Repeats a call while the coordinator is away, and says so if it is there but does not answer.
pub async fn call<T>(
    patience: Duration,
    attempt: impl AsyncFn() -> Result<Response<T>, Status>,
) -> Result<T> {
    let remarked_attempt = async || {
        let mut answer = std::pin::pin!(attempt());
        match tokio::time::timeout(2 * LONG_SILENCE, &mut answer).await {
            Ok(answer) => answer,
            Err(_) => {
                terminal::note("still waiting for the coordinator's answer");
                answer.await
            }
        }
    };
    repeat(patience, remarked_attempt).await
}

async fn repeat<T>(
    patience: Duration,
    attempt: impl AsyncFn() -> Result<Response<T>, Status>,
) -> Result<T> {
    let (mut backoff, mut first_failure, mut has_remarked) = (Backoff::default(), None, false);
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
            terminal::note(format!("waiting for the coordinator: {}", explain(&status)));
        }
        backoff.wait().await;
    }
}

pub fn failure(status: &Status) -> anyhow::Error {
    match status.code() {
        _ if is_transient(status) => anyhow!("cannot reach the coordinator: {}", explain(status)),
        Code::InvalidArgument | Code::NotFound => bad_input(explain(status)),
        _ => anyhow!(explain(status)),
    }
}
