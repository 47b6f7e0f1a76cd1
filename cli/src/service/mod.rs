//! The way to a coordinator: one at a URL, or this process's own on the data folder.

pub mod follow;
pub mod listen;
pub mod local;
pub mod range;
pub mod read;
pub mod session;
pub mod tls;
mod watch;

use crate::exit::bad_input;
use crate::input_file;
use anyhow::{Context, Result};
use idealctl_coordinator::Coordinator;
use idealctl_proto::{Connection, Token};
use read::OpenJob;
use session::{Runtime, Session};
use std::path::PathBuf;
use tokio::signal::unix::{SignalKind, signal};
use tonic::transport::Endpoint;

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
    /// For an https:// URL: the PEM certificate of the authority to trust [default: the system's]
    #[arg(long, value_name = "FILE", env = "IDEALCTL_TLS_CA")]
    tls_ca: Option<PathBuf>,
    #[command(flatten)]
    store: StoreArgs,
}

impl ServiceArgs {
    /// The connection is made at its first call.
    pub fn connect(&self) -> Result<Session> {
        self.connect_by(Coordinator::open)
    }

    /// A data folder is not repaired on the way.
    pub fn connect_for_check(&self) -> Result<Session> {
        self.connect_by(Coordinator::open_for_check)
    }

    fn connect_by(&self, opener: local::Opener) -> Result<Session> {
        let runtime = Runtime::new()?;
        let connection = runtime.block_on(async {
            let (channel, token) = match &self.coordinator {
                Some(url) => {
                    let endpoint = Connection::with_timeouts(self.endpoint(url)?);
                    (endpoint.connect_lazy(), self.store.token()?)
                }
                None => (local::attach(self.data_dir()?, opener).await?, None),
            };
            anyhow::Ok(Connection::new(channel, token))
        })?;
        Ok(Session {
            connection,
            runtime,
        })
    }

    fn endpoint(&self, url: &str) -> Result<Endpoint> {
        let implied = if self.tls_ca.is_some() {
            "https"
        } else {
            "http"
        };
        let (scheme, place) = url.split_once("://").unwrap_or((implied, url));
        let endpoint = Endpoint::from_shared(format!("{scheme}://{place}")).ok();
        match (
            scheme,
            endpoint.filter(|endpoint| endpoint.uri().host().is_some_and(|host| !host.is_empty())),
        ) {
            ("http", Some(_)) if self.tls_ca.is_some() => {
                Err(bad_input("--tls-ca is for an https:// URL"))
            }
            ("http", Some(endpoint)) => Ok(endpoint),
            ("https", Some(endpoint)) => endpoint
                .tls_config(tls::client(self.tls_ca.as_deref())?)
                .context("cannot set up TLS; give the authority's certificate as --tls-ca"),
            _ => Err(bad_input("--coordinator takes an http:// or https:// URL")),
        }
    }

    pub fn data_dir(&self) -> Result<PathBuf> {
        self.store.data_dir()
    }

    /// False if looking for a job would only make an empty data folder.
    pub fn may_have_jobs(&self) -> bool {
        self.coordinator.is_some() || self.store.data_dir().is_ok_and(|folder| folder.exists())
    }

    pub fn open_job(&self, name: &str) -> Result<OpenJob> {
        OpenJob::new(self.connect()?, name)
    }

    /// A command line with these words that reaches the same coordinator.
    pub fn command(&self, words: &str) -> String {
        let text = |path: &Option<PathBuf>| path.as_ref().map(|path| path.display().to_string());
        let flags = match &self.coordinator {
            None => vec![("--data-dir", text(&self.store.data_dir))],
            url => vec![
                ("--coordinator", url.clone()),
                ("--token-file", text(&self.store.token_file)),
                ("--tls-ca", text(&self.tls_ca)),
            ],
        };
        let quoted = |(flag, value): (&str, Option<String>)| {
            Some(format!(" {flag} '{}'", value?.replace('\'', r"'\''")))
        };
        format!(
            "idealctl {words}{}",
            String::from_iter(flags.into_iter().filter_map(quoted))
        )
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
    pub fn open(&self) -> Result<OpenJob> {
        self.service.open_job(&self.job)
    }

    pub fn request(&self) -> idealctl_proto::v1::JobRequest {
        idealctl_proto::v1::JobRequest {
            job: self.job.clone(),
        }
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
