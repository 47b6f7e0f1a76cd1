//! The flags that say where jobs are kept.

use crate::console;
use anyhow::Result;
use idealctl_client::{Address, OpenJob, Session};
use idealctl_proto::Token;
use std::path::PathBuf;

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
        idealctl_client::data_dir(self.data_dir.clone())
    }

    pub fn token(&self) -> Result<Option<Token>> {
        idealctl_client::token(self.token_file.as_deref())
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
    pub fn address(&self) -> Result<Address> {
        Ok(match &self.coordinator {
            Some(url) => Address::Url {
                url: url.clone(),
                authority: self.tls_ca.clone(),
                token: self.store.token()?,
            },
            None => Address::Folder(self.data_dir()?),
        })
    }

    pub fn connect(&self) -> Result<Session> {
        Session::open(self.address()?, console::note)
    }

    pub fn data_dir(&self) -> Result<PathBuf> {
        self.store.data_dir()
    }

    /// Whether there is a coordinator or a data folder to ask. If not, looking for a job would only
    /// make an empty data folder.
    pub fn may_have_jobs(&self) -> bool {
        self.coordinator.is_some() || self.store.data_dir().is_ok_and(|folder| folder.exists())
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
        OpenJob::new(self.service.connect()?, &self.job)
    }

    pub fn request(&self) -> idealctl_proto::v1::JobRequest {
        idealctl_proto::v1::JobRequest {
            job: self.job.clone(),
        }
    }
}
