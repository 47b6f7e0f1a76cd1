//! Where a coordinator is.

use crate::local::{self, Opener};
use crate::tls;
use anyhow::{Context, Result};
use idealctl_proto::{Connection, Token};
use idealctl_runs::{bad_input, text_file};
use std::path::{Path, PathBuf};
use tonic::transport::Endpoint;

/// Where a coordinator is.
#[derive(Clone, Debug)]
pub enum Address {
    /// The coordinator runs in this process on this data folder, unless another process has the
    /// folder already.
    Folder(PathBuf),
    /// The coordinator runs in a process of its own.
    Url {
        /// The coordinator's URL. One without a scheme means `https://` if `authority` is given, and
        /// otherwise `http://`.
        url: String,
        /// The PEM certificate of the authority to trust, in place of the system's.
        authority: Option<PathBuf>,
        /// The coordinator's token, if it has one.
        token: Option<Token>,
    },
}

impl Address {
    /// Makes a connection, which dials only at its first call. A data folder is opened at once.
    pub(crate) async fn connect(self, opener: Opener) -> Result<Connection> {
        Ok(match self {
            Self::Folder(folder) => Connection::new(local::attach(folder, opener).await?, None),
            Self::Url {
                url,
                authority,
                token,
            } => {
                let endpoint = Connection::with_timeouts(endpoint(&url, authority.as_deref())?);
                Connection::new(endpoint.connect_lazy(), token)
            }
        })
    }
}

/// The absolute path of the chosen data folder, or else of `idealctl` in the platform's data folder.
pub fn data_dir(chosen: Option<PathBuf>) -> Result<PathBuf> {
    let folder = chosen.or_else(|| Some(platform_data_dir()?.join("idealctl")));
    let folder = folder.ok_or_else(|| bad_input("there is no home folder: give --data-dir"))?;
    Ok(std::path::absolute(folder)?)
}

/// The folder in which this platform's programs keep a user's data. The usual crate for this, `dirs`, depends
/// on one whose licence is not permissive.
fn platform_data_dir() -> Option<PathBuf> {
    let home = std::env::home_dir().filter(|home| !home.as_os_str().is_empty());
    if cfg!(target_os = "macos") {
        return Some(home?.join("Library/Application Support"));
    }
    // The XDG Base Directory Specification says to ignore a relative path.
    let chosen = std::env::var_os("XDG_DATA_HOME").map(PathBuf::from);
    (chosen.filter(|path| path.is_absolute())).or_else(|| Some(home?.join(".local/share")))
}

/// The token in a file, or else the one in `IDEALCTL_TOKEN`, if there is one.
pub fn token(file: Option<&Path>) -> Result<Option<Token>> {
    let text = match file {
        Some(path) => Some(text_file::read_text(path)?),
        None => (std::env::var("IDEALCTL_TOKEN").ok()).filter(|text| !text.is_empty()),
    };
    text.map(|text| Token::new(&text).map_err(bad_input))
        .transpose()
}

fn endpoint(url: &str, authority: Option<&Path>) -> Result<Endpoint> {
    let implied = if authority.is_some() { "https" } else { "http" };
    let (scheme, location) = url.split_once("://").unwrap_or((implied, url));
    let has_host = |endpoint: &Endpoint| endpoint.uri().host().is_some_and(|host| !host.is_empty());
    let endpoint = Endpoint::from_shared(format!("{scheme}://{location}")).ok();
    match (scheme, endpoint.filter(has_host)) {
        ("http", Some(_)) if authority.is_some() => {
            Err(bad_input("--tls-ca is for an https:// URL"))
        }
        ("http", Some(endpoint)) => Ok(endpoint),
        ("https", Some(endpoint)) => endpoint
            .tls_config(tls::client(authority)?)
            .context("cannot set up TLS; give the authority's certificate as --tls-ca"),
        _ => Err(bad_input("--coordinator takes an http:// or https:// URL")),
    }
}
