//! Standard output, or a file that appears under its name only when it is complete.

use crate::compression::{Compression, Compressor};
use crate::{bad_input, write_error};
use anyhow::{Result, anyhow};
use ideals::ProcessLocal;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The temporary files of this process, for a signal to remove. The child of a fork leaves its parent's alone.
static UNFINISHED: ProcessLocal<Mutex<Vec<PathBuf>>> = ProcessLocal::new(Mutex::default);

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED
        .get()
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
}

/// Removes the temporary files. No new one is made while the returned guard lives.
pub fn remove_unfinished_files() -> impl Sized {
    let paths = unfinished();
    for path in paths.iter() {
        let _ = fs::remove_file(path);
    }
    paths
}

/// Where bytes go. A file that is dropped before [`finish`](Self::finish) leaves no trace.
pub struct Destination {
    name: String,
    file: File,
    /// The file's temporary and final names. It is `None` for a stream, such as standard output or a device,
    /// which is written in place.
    pending: Option<Pending>,
    compressor: Option<Compressor>,
}

/// A file that is being written under a temporary name.
struct Pending {
    temporary: PathBuf,
    target: PathBuf,
}

impl Destination {
    /// Opens `path` for writing. No path, or `-`, means standard output.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let path = path.filter(|path| *path != Path::new("-"));
        let name = path.map_or("standard output".into(), |path| path.display().to_string());
        let opened = match path {
            Some(path) => open_file(path),
            None => unbuffered_stdout().map(|file| (file, None)),
        };
        let (file, pending) = opened.map_err(|error| {
            // A path that is wrong is wrong everywhere. A full disk or a lack of permission may be
            // this machine's alone, and a scheduler should then try again.
            use io::ErrorKind::{InvalidFilename, IsADirectory, NotADirectory, NotFound};
            let message = format!("cannot write to {name}: {error}");
            match error.kind() {
                NotFound | NotADirectory | IsADirectory | InvalidFilename => bad_input(message),
                _ => anyhow!(message),
            }
        })?;
        Ok(Self {
            name,
            file,
            pending,
            compressor: None,
        })
    }

    /// Compresses all that is written from now on.
    pub(super) fn compress(&mut self, compression: Compression) -> Result<()> {
        self.compressor = Some(Compressor::new(compression)?);
        Ok(())
    }

    /// Whether the bytes go straight to a terminal.
    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// Whether this will be a file under the name given, and is no stream.
    pub fn is_new_file(&self) -> bool {
        self.pending.is_some()
    }

    /// Whether this is a terminal, or a pipe to a program that may print on one.
    pub fn may_reach_terminal(&self) -> bool {
        !self.file.metadata().is_ok_and(|found| found.is_file())
    }

    /// Writes all the bytes, without a buffer unless they are compressed.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let written = match &mut self.compressor {
            Some(compressor) => self.file.write_all(&compressor.add(bytes)?),
            None => self.file.write_all(bytes),
        };
        written.map_err(|error| write_error(error, &self.name))
    }

    /// Syncs a file to the device, and gives it its name.
    pub fn finish(mut self) -> Result<()> {
        if let Some(compressor) = self.compressor.take() {
            self.write(&compressor.finish()?)?;
        }
        let Some(pending) = &self.pending else {
            return Ok(());
        };
        let synced = self.file.sync_all();
        let renamed = synced.and_then(|()| fs::rename(&pending.temporary, &pending.target));
        let named = renamed.and_then(|()| sync_name(&pending.target));
        named.map_err(|error| write_error(error, &self.name))
    }
}

impl Drop for Pending {
    fn drop(&mut self) {
        // After a rename there is nothing left to remove.
        let _ = fs::remove_file(&self.temporary);
        unfinished().retain(|path| *path != self.temporary);
    }
}

/// The folder that holds a file.
fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|it| !it.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

/// Returns once a file's name is on the device, if its folder can be synced. A folder may be writable
/// without being readable, and some file systems have no such call.
fn sync_name(path: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder_of(path)).and_then(|folder| folder.sync_all()) {
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        outcome => outcome,
    }
}

/// Follows symbolic links to the file that a path leads to, which need not exist. The output must replace
/// that file, and not a link on the way. Gives `None` if the way leads through an open descriptor, as
/// `/dev/stdout` does: the file behind that belongs to whoever opened it.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    /// Linux gives up after this many links too.
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(folder_of(&path))?;
        if folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd") {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder.join(next),
            Err(_) => return Ok(Some(folder.join(path.file_name().unwrap_or_default()))),
        }
    }
    Err(io::Error::new(
        io::ErrorKind::InvalidFilename,
        "its symbolic links form a loop",
    ))
}

fn open_file(path: &Path) -> io::Result<(File, Option<Pending>)> {
    let existing = fs::metadata(path).ok();
    let is_special = existing.as_ref().is_some_and(|found| !found.is_file());
    let Some(target) = follow_links(path)?.filter(|_| !is_special) else {
        // A descriptor, a device or a named pipe must not be replaced. A folder fails here.
        let shared =
            (existing.filter(|found| found.is_file())).and_then(|it| standard_stream_on(&it));
        let file = shared.map_or_else(|| File::options().append(true).open(path), Ok)?;
        return Ok((file, None));
    };
    if path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    let hidden = format!(
        ".idealctl-{:016x}.partial",
        getrandom::u64().map_err(io::Error::other)?
    );
    let temporary = target.with_file_name(hidden);
    let file = {
        let mut unfinished = unfinished();
        let file = File::create_new(&temporary)?;
        unfinished.push(temporary.clone());
        file
    };
    let pending = Pending { temporary, target };
    if let Some(existing) = existing {
        file.set_permissions(existing.permissions())?;
    }
    Ok((file, Some(pending)))
}

/// Standard output or standard error, if that is open on this file. Opening the file again would not move
/// the shell's position in it, and the shell's next words would overwrite ours.
#[cfg(unix)]
fn standard_stream_on(file: &fs::Metadata) -> Option<File> {
    use std::os::{fd::AsFd, unix::fs::MetadataExt};
    let identity = |of: &fs::Metadata| (of.dev(), of.ino());
    let (stdout, stderr) = (io::stdout(), io::stderr());
    [stdout.as_fd(), stderr.as_fd()]
        .into_iter()
        .filter_map(|stream| stream.try_clone_to_owned().ok().map(File::from))
        .find(|stream| (stream.metadata()).is_ok_and(|it| identity(&it) == identity(file)))
}

#[cfg(not(unix))]
fn standard_stream_on(_: &fs::Metadata) -> Option<File> {
    None
}

/// Gives standard output as a plain file, since `Stdout` would search every batch for its last
/// newline.
fn unbuffered_stdout() -> io::Result<File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?;
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned()?;
    Ok(handle.into())
}
