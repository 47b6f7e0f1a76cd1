//! Sharing a data folder between processes. sled allows only one process to open it, so that process serves
//! the others through a socket in a private folder. When it ends, another takes over.

use anyhow::{Context, Result};
use hyper_util::rt::TokioIo;
use idealctl_coordinator::{Coordinator, OpenError, Server};
use idealctl_proto::Connection;
use std::fs::{self, DirBuilder, File, Permissions};
use std::io;
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::{DirBuilderExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use tempfile::TempDir;
use tokio::net::{UnixListener, UnixStream};
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::either::Either;
use tonic::transport::{Channel, Endpoint};

const LEASE_TIME: Duration = Duration::from_secs(10);
const TAKEOVER_POLL: Duration = Duration::from_millis(100);
/// The length in bytes of the longest socket path that every Unix takes.
const MAX_SOCKET_PATH: usize = 100;
const SOCKET: &str = "socket";
const DESCRIPTORS: &str = "/proc/self/fd";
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
            Ok((listener, closer)) => {
                let serving = server.clone().serve_unix(listener);
                tokio::spawn(async move {
                    let _until_dropped = closer;
                    serving.await
                });
            }
            Err(error) => tracing::info!(%error, "other commands cannot share the data folder"),
        }
    }
    Ok((coordinator, server))
}

/// Shuts a listening socket down when it is dropped. The child of a fork keeps the socket open, and callers
/// would otherwise connect to it and wait for an answer that never comes.
struct Closer(std::os::unix::net::UnixStream);

impl Drop for Closer {
    fn drop(&mut self) {
        let _ = self.0.shutdown(std::net::Shutdown::Both);
    }
}

fn listen(data_dir: &Path) -> io::Result<(UnixListener, Closer)> {
    let folder = data_dir.join("run");
    DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(&folder)?;
    // A copy of the data folder may have lost the mode.
    fs::set_permissions(&folder, Permissions::from_mode(0o700))?;
    let (socket, _anchor) = socket(data_dir)?;
    // We hold the store, so a socket that is there belongs to a process that has ended.
    let _ = fs::remove_file(&socket);
    let listener = UnixListener::bind(socket)?;
    let closer = Closer(listener.as_fd().try_clone_to_owned()?.into());
    Ok((listener, closer))
}

/// The open folder or temporary link through which a shortened path to the socket leads. It must be kept for
/// as long as that path is used.
#[expect(dead_code, reason = "they are held only to be dropped")]
enum Anchor {
    None,
    OpenFolder(File),
    Link(TempDir),
}

/// Gives a path to the data folder's socket that is within the system's limit on the length of socket paths,
/// and a value that must be kept for as long as the path is used.
fn socket(data_dir: &Path) -> io::Result<(PathBuf, Anchor)> {
    let folder = data_dir.join("run");
    let path = folder.join(SOCKET);
    if path.as_os_str().len() <= MAX_SOCKET_PATH {
        return Ok((path, Anchor::None));
    } else if !Path::new(DESCRIPTORS).is_dir() {
        return socket_through_link(&folder);
    }
    let folder = File::open(folder)?;
    let path = format!("{DESCRIPTORS}/{}/{SOCKET}", folder.as_raw_fd());
    Ok((path.into(), Anchor::OpenFolder(folder)))
}

/// Makes a short path to the socket on a system without `/proc`, through a link to `folder` from a private
/// folder in `/tmp`. The user's own temporary folder will not do, since on macOS it has a long path too.
fn socket_through_link(folder: &Path) -> io::Result<(PathBuf, Anchor)> {
    let home = tempfile::Builder::new()
        .permissions(Permissions::from_mode(0o700))
        .tempdir_in("/tmp")?;
    let link = home.path().join("run");
    symlink(folder.canonicalize()?, &link)?;
    Ok((link.join(SOCKET), Anchor::Link(home)))
}

/// Makes a channel to whichever process has the data folder. If that is this process, the channel goes
/// through memory, since a full or read-only disk may have no socket.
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
                    let (socket, _anchor) = socket(&data_dir)?;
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

#[test]
fn a_socket_under_a_long_path_is_reached_through_links_that_leave_nothing_behind() {
    use std::os::unix::net::{UnixListener, UnixStream};
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().join("long".repeat(40));
    fs::create_dir(&folder).unwrap();
    let (first, anchor) = socket_through_link(&folder).unwrap();
    let _listener = UnixListener::bind(&first).unwrap();
    drop(anchor);
    assert!(!first.parent().unwrap().exists() && folder.join(SOCKET).exists());
    let (second, _anchor) = socket_through_link(&folder).unwrap();
    UnixStream::connect(second).unwrap();
}
