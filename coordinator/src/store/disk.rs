//! The few things that the store asks of the file system.

use rustix::fs::{FallocateFlags, fallocate, statvfs};
use rustix::io::Errno;
use std::fs::{self, DirBuilder, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;

/// Creates a folder and any missing parents, for their owner alone. It may be there already.
pub fn create_private(folder: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(folder)
}

/// Returns once a file's bytes, or a folder's list of names, are on the device.
pub fn sync(path: &Path) -> io::Result<()> {
    File::open(path)?.sync_all()
}

/// Removes a file or a whole folder, if it is there.
pub fn remove(path: &Path) -> io::Result<()> {
    let removed = match path.is_dir() {
        true => fs::remove_dir_all(path),
        false => fs::remove_file(path),
    };
    removed.or_else(|error| is_absent(&error).then_some(()).ok_or(error))
}

/// The bytes of a file, or `None` if it is missing or the device cannot read it. Other errors,
/// such as a lack of permission or of descriptors, must not be taken for damage.
pub fn read(path: &Path) -> io::Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Ok(bytes) => Ok(Some(bytes)),
        Err(error) if is_absent(&error) || Errno::from_io_error(&error) == Some(Errno::IO) => {
            Ok(None)
        }
        Err(error) => Err(with_path(path, error)),
    }
}

/// The names in a folder, in order. A missing folder has none.
pub fn names(folder: &Path) -> io::Result<Vec<String>> {
    let entries = match fs::read_dir(folder) {
        Err(error) if is_absent(&error) => return Ok(Vec::new()),
        entries => entries.map_err(|error| with_path(folder, error))?,
    };
    let names = entries.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    let mut names = names.collect::<io::Result<Vec<_>>>()?;
    names.sort();
    Ok(names)
}

/// Fails as a write of so many bytes in this folder would: on a full disk, past a quota, or past
/// the limit on the size of a file.
pub fn require_room(folder: &Path, bytes: u64) -> io::Result<()> {
    let probe = tempfile::tempfile_in(folder)?;
    match fallocate(probe, FallocateFlags::empty(), 0, bytes.max(1)) {
        Err(error @ (Errno::NOSPC | Errno::DQUOT | Errno::FBIG)) => Err(error.into()),
        // Not every file system can tell in advance.
        _ => Ok(()),
    }
}

/// Fails as [`require_room`] does, and also if the write would leave less than 8 MB of the disk free. That
/// much is kept so that a job's failure can still be recorded.
pub fn require_spare_room(folder: &Path, bytes: u64) -> io::Result<()> {
    const SPARE_BYTES: u64 = 8 << 20;
    let disk = statvfs(folder)?;
    if disk.f_bavail.saturating_mul(disk.f_frsize) < SPARE_BYTES + bytes {
        return Err(io::Error::new(ErrorKind::StorageFull, "the disk is full"));
    }
    require_room(folder, bytes)
}

fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}

/// Puts the path in front of an error's message.
fn with_path(path: &Path, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}
