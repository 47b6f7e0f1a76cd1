//! Sharing a data folder. sled allows one process, so that one serves the others through a socket
//! in a private folder, and when it ends another takes its place.

use anyhow::{Context, Result};
use hyper_util::rt::TokioIo;
use idealctl_coordinator::{Coordinator, OpenError, Server};
use idealctl_proto::Connection;
use std::fs::{self, DirBuilder, File, Permissions};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use tokio::net::{UnixListener, UnixStream};
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::either::Either;
use tonic::transport::{Channel, Endpoint};

const LEASE_TIME: Duration = Duration::from_secs(10);
const TAKEOVER_POLL: Duration = Duration::from_millis(100);
/// The longest socket path that every Unix takes.
const MAX_SOCKET_PATH: usize = 100;
const PIPE_BYTES: usize = 256 << 10;

/// One of the coordinator's ways to open a folder.
pub type Opener = fn(&Path, Duration) -> Result<Coordinator, OpenError>;

/// Opens the folder, and serves it to other processes if a socket can be made there.
pub async fn open(
    data_dir: &Path,
    lease_time: Duration,
    opener: Opener,
) -> Result<(Coordinator, Server)> {
    // With a handler, a write past the limit on a file's size fails and does not kill the process.
    let _ = signal(SignalKind::from_raw(rustix::process::Signal::XFSZ.as_raw()))?;
    let coordinator = tokio::task::block_in_place(|| opener(data_dir, lease_time))
        .with_context(|| format!("cannot open {}", data_dir.display()))?;
    let server = Server::new(coordinator.routes(None).await);
    if !coordinator.is_read_only() {
        match listen(data_dir) {
            Ok(listener) => _ = tokio::spawn(server.clone().serve_unix(listener)),
            Err(error) => tracing::info!(%error, "other commands cannot share the data folder"),
        }
    }
    Ok((coordinator, server))
}

fn listen(data_dir: &Path) -> io::Result<UnixListener> {
    let folder = data_dir.join("run");
    DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(&folder)?;
    // A copy of the data folder may have lost the mode.
    fs::set_permissions(&folder, Permissions::from_mode(0o700))?;
    let (socket, _folder) = socket(data_dir)?;
    // We hold the store, so a socket that is there belongs to a process that has ended.
    let _ = fs::remove_file(&socket);
    UnixListener::bind(socket)
}

/// A path to the socket that is short enough, and the open folder on which it may depend.
fn socket(data_dir: &Path) -> io::Result<(PathBuf, Option<File>)> {
    let path = data_dir.join("run/socket");
    if path.as_os_str().len() <= MAX_SOCKET_PATH {
        return Ok((path, None));
    }
    let folder = File::open(data_dir.join("run"))?;
    Ok((
        format!("/proc/self/fd/{}/socket", folder.as_raw_fd()).into(),
        Some(folder),
    ))
}

/// A channel to whichever process has the folder. This one is reached through memory, since a full
/// or read-only disk may have no socket.
pub(crate) async fn attach(data_dir: PathBuf, opener: Opener) -> Result<Channel> {
    let own = Arc::new(OnceLock::new());
    if !take_over(&data_dir, opener, &own).await? {
        let data_dir = data_dir.clone();
        let own = own.clone();
        tokio::spawn(async move {
            loop {
                tokio::time::sleep(TAKEOVER_POLL).await;
                match take_over(&data_dir, opener, &own).await {
                    Ok(false) => {}
                    Ok(true) => return,
                    Err(error) => return tracing::error!("{error:#}"),
                }
            }
        });
    }
    let connect = move |_| {
        let data_dir = data_dir.clone();
        let own = own.get().cloned();
        async move {
            let stream = match own {
                Some(server) => {
                    let (near, far) = tokio::io::duplex(PIPE_BYTES);
                    server.serve_stream(far).await;
                    Either::Left(near)
                }
                None => {
                    let (socket, _folder) = socket(&data_dir)?;
                    Either::Right(UnixStream::connect(socket).await?)
                }
            };
            io::Result::Ok(TokioIo::new(stream))
        }
    };
    let endpoint = Connection::with_timeouts(Endpoint::from_static("http://localhost"));
    Ok(endpoint.connect_with_connector_lazy(tower::service_fn(connect)))
}

/// Tries to open the folder, and puts its server in `own`. Gives false if another process has it.
async fn take_over(data_dir: &Path, opener: Opener, own: &OnceLock<Server>) -> Result<bool> {
    match open(data_dir, LEASE_TIME, opener).await {
        Ok((_, server)) => Ok(own.set(server).is_ok()),
        Err(error) if matches!(error.downcast_ref(), Some(OpenError::Busy)) => Ok(false),
        Err(error) => Err(error),
    }
}
