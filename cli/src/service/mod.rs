//! The way to a coordinator: one at a URL, or this process's own on the data folder.

pub mod follow;
pub mod local;
pub mod read;

use crate::exit::bad_input;
use crate::input_file;
use anyhow::{Context, Result, anyhow};
use idealctl_proto::{Backoff, Connection, Token, explain, is_transient};
use std::path::PathBuf;
use std::time::{Duration, Instant};
use tokio::signal::unix::{SignalKind, signal};
use tonic::transport::Endpoint;
use tonic::{Code, Response, Status};

/// How long a client waits for a coordinator that is away.
const PATIENCE: Duration = Duration::from_secs(15);

#[derive(clap::Args)]
#[command(next_help_heading = "Where jobs are kept")]
pub struct StoreArgs {
    /// The data folder [default: idealctl in the platform's data folder]
    #[arg(long, value_name = "DIR", env = "IDEALCTL_DATA_DIR")]
    data_dir: Option<PathBuf>,
    /// A file with the shared token, which may also be in IDEALCTL_TOKEN
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
}

impl StoreArgs {
    pub fn data_dir(&self) -> Result<PathBuf> {
        let folder = self
            .data_dir
            .clone()
            .or_else(|| Some(dirs::data_dir()?.join("idealctl")));
        Ok(std::path::absolute(folder.ok_or_else(|| {
            bad_input("there is no home folder: give --data-dir")
        })?)?)
    }

    pub fn token(&self) -> Result<Option<Token>> {
        let text = match &self.token_file {
            Some(path) => Some(input_file::read_text(path)?),
            None => std::env::var("IDEALCTL_TOKEN")
                .ok()
                .filter(|text| !text.is_empty()),
        };
        text.map(|text| Token::new(&text).map_err(bad_input))
            .transpose()
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Where jobs are kept")]
pub struct ServiceArgs {
    /// A running coordinator [default: one in this process, on the data folder]
    #[arg(long, value_name = "URL", env = "IDEALCTL_COORDINATOR")]
    pub coordinator: Option<String>,
    #[command(flatten)]
    store: StoreArgs,
}

impl ServiceArgs {
    /// Runs a task with a connection, which is made at its first call.
    pub fn run<T>(&self, task: impl AsyncFnOnce(&Connection) -> Result<T>) -> Result<T> {
        block_on(async {
            let (url, token) = match &self.coordinator {
                Some(url) if url.starts_with("http://") => (url.clone(), self.store.token()?),
                Some(url) if url.contains("://") => {
                    return Err(bad_input("--coordinator takes an http:// URL"));
                }
                Some(address) => (format!("http://{address}"), self.store.token()?),
                None => (local::attach(self.store.data_dir()?)?, None),
            };
            let endpoint =
                Endpoint::from_shared(url).map_err(|_| bad_input("--coordinator is not a URL"))?;
            task(&Connection::new(
                Connection::with_timeouts(endpoint).connect_lazy(),
                token,
            ))
            .await
        })
    }

    /// A command line that reaches the same job.
    pub fn command(&self, verb: &str, job: &str) -> String {
        let quoted = |flag, value: &str| format!(" {flag} '{}'", value.replace('\'', r"'\''"));
        let place = match (&self.coordinator, &self.store.data_dir) {
            (Some(url), _) => quoted("--coordinator", url),
            (None, Some(folder)) => quoted("--data-dir", &folder.to_string_lossy()),
            (None, None) => String::new(),
        };
        format!("idealctl {verb} {job}{place}")
    }
}

#[derive(clap::Args)]
pub struct JobArgs {
    /// A job's id or name
    pub job: String,
    #[command(flatten)]
    pub service: ServiceArgs,
}

impl JobArgs {
    pub fn request(&self) -> idealctl_proto::v1::JobRequest {
        idealctl_proto::v1::JobRequest {
            job: self.job.clone(),
        }
    }
}

/// Does not wait for tasks left running: all that was acknowledged is flushed.
pub fn block_on<T>(task: impl Future<Output = Result<T>>) -> Result<T> {
    let runtime = tokio::runtime::Runtime::new().context("cannot start threads")?;
    let outcome = runtime.block_on(task);
    runtime.shutdown_background();
    outcome
}

/// Repeats a call while the coordinator is briefly away.
pub async fn call<T>(mut attempt: impl AsyncFnMut() -> Result<Response<T>, Status>) -> Result<T> {
    let (mut backoff, deadline) = (Backoff::default(), Instant::now() + PATIENCE);
    loop {
        match attempt().await {
            Ok(response) => return Ok(response.into_inner()),
            Err(status) if is_transient(&status) && Instant::now() < deadline => {
                backoff.wait().await
            }
            Err(status) => return Err(failure(&status)),
        }
    }
}

pub fn failure(status: &Status) -> anyhow::Error {
    match status.code() {
        _ if is_transient(status) => anyhow!("cannot reach the coordinator: {}", explain(status)),
        Code::InvalidArgument | Code::NotFound => bad_input(explain(status)),
        _ => anyhow!(explain(status)),
    }
}

/// Completes at Ctrl-C or SIGTERM.
pub fn stop_signal() -> Result<impl Future<Output = ()>> {
    let (mut interrupt, mut terminate) = (
        signal(SignalKind::interrupt())?,
        signal(SignalKind::terminate())?,
    );
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}
