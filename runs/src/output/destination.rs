//! Standard output, or a file that appears under its name only when it is complete.

use crate::compression::{Compression, Compressor};
use crate::{bad_input, write_error};
use anyhow::{Result, anyhow};
use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The temporary files of this process, for a signal to remove.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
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
    /// This is `None` for a stream, such as standard output or a device, which is written in place.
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
        renamed.map_err(|error| write_error(error, &self.name))
    }
}

impl Drop for Pending {
    fn drop(&mut self) {
        // After a rename there is nothing left to remove.
        let _ = fs::remove_file(&self.temporary);
        unfinished().retain(|path| *path != self.temporary);
    }
}

fn open_file(path: &Path) -> io::Result<(File, Option<Pending>)> {
    let existing = fs::metadata(path).ok();
    let is_descriptor = path.starts_with("/dev/fd") || path == Path::new("/dev/stdout");
    if is_descriptor || existing.as_ref().is_some_and(|found| !found.is_file()) {
        // A device or a named pipe must not be replaced. A folder fails here.
        return Ok((File::options().append(true).open(path)?, None));
    }
    if path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    // Replace what a symbolic link points at, and not the link.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let hidden = format!(".idealctl-{:016x}.partial", rand::random::<u64>());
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

/// Gives standard output as a plain file, since `Stdout` would search every batch for its last
/// newline.
fn unbuffered_stdout() -> io::Result<File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?;
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned()?;
    Ok(handle.into())
}
