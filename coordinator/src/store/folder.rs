//! The data folder itself: its lock, its format, and where things are in it.

use super::database::require_threads_of_sled;
use super::{disk, is_job_id};
use idealctl_proto::random_word;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

const FORMAT: &str = "2";
const TOMBSTONE_PREFIX: &str = "deleted-";

/// Why a data folder could not be opened.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OpenError {
    /// Another process holds the folder.
    #[error("another idealctl is using it")]
    Busy,
    /// A later release wrote the folder, which was left untouched.
    #[error(
        "it has store format {0:?}, and this idealctl reads formats up to {FORMAT}; use a newer \
         one. If no newer one wrote it, its file `format` is damaged: remove that file"
    )]
    Newer(String),
    /// The file system or sled failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// What the file `format` says.
#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Current,
    /// The folder has format 1, or no format has been written yet.
    Older,
    Damaged,
}

/// A data folder that this process has locked.
pub struct Folder {
    path: PathBuf,
    pub is_read_only: bool,
    /// The file `format`, which is locked. Readers of a read-only folder share the lock.
    lock: Option<File>,
}

impl Folder {
    /// Creates the folder if need be, and locks it. A folder of a newer format is refused
    /// untouched.
    pub fn claim(path: &Path) -> Result<Self, OpenError> {
        read_format(path)?;
        fs::create_dir_all(path)?;
        let format = path.join("format");
        // The folder's permissions are honoured even for root, who would otherwise upgrade a backup to the
        // current store format just by reading it.
        let opened = match path.metadata()?.permissions().readonly() {
            true => Err(ErrorKind::PermissionDenied.into()),
            false => File::options().create(true).append(true).open(&format),
        };
        let is_read_only = opened.as_ref().is_err_and(|error| {
            matches!(
                error.kind(),
                ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem
            )
        });
        let lock = match is_read_only {
            true => File::open(&format).ok(),
            false => Some(opened?),
        };
        let try_lock = if is_read_only {
            File::try_lock_shared
        } else {
            File::try_lock
        };
        match lock.as_ref().map_or(Ok(()), try_lock) {
            Err(TryLockError::WouldBlock) => Err(OpenError::Busy),
            Err(TryLockError::Error(error)) => Err(error.into()),
            Ok(()) => Ok(Self {
                path: path.into(),
                is_read_only,
                lock,
            }),
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn require_writable(&self) -> io::Result<()> {
        let refusal = || {
            io::Error::new(
                ErrorKind::ReadOnlyFilesystem,
                "the data folder is read-only",
            )
        };
        (!self.is_read_only).then_some(()).ok_or_else(refusal)?;
        require_threads_of_sled()
    }

    pub fn format(&self) -> Format {
        read_format(&self.path).unwrap_or(Format::Damaged)
    }

    /// Marks the folder as of the current format. The file is overwritten in place, which needs no
    /// room and keeps its lock.
    pub fn write_format(&self) -> io::Result<()> {
        let mut options = File::options();
        let mut file = options
            .write(true)
            .create(true)
            .truncate(false)
            .open(self.path.join("format"))?;
        file.write_all(FORMAT.as_bytes())?;
        file.set_len(FORMAT.len() as u64)?;
        file.sync_all()
    }

    /// The folder of a job's journal and samples.
    pub fn job(&self, id: &str) -> PathBuf {
        self.path.join("results").join(id)
    }

    pub fn job_ids(&self) -> io::Result<Vec<String>> {
        let mut names = disk::names(&self.path.join("results"))?;
        names.retain(|name| is_job_id(name));
        Ok(names)
    }

    /// Renames a job's folder to a tombstone, and gives the new path. A tombstone is a folder or file whose
    /// name marks the job as deleted while the catalog may still list the job. Renaming takes no room on the
    /// disk.
    pub fn bury(&self, id: &str) -> io::Result<PathBuf> {
        let name = format!("{TOMBSTONE_PREFIX}{id}-{:08x}", random_word() as u32);
        let tombstone = self.path.join(name);
        match self.job(id).exists() {
            true => fs::rename(self.job(id), &tombstone)?,
            false => _ = File::create(&tombstone)?,
        }
        disk::sync(&self.path)?;
        Ok(tombstone)
    }

    /// Lists the tombstones, which are the folders or files that mark jobs as deleted. Each is given as the
    /// id of its job and its path.
    pub fn tombstones(&self) -> io::Result<Vec<(String, PathBuf)>> {
        let parse = |name: String| {
            let (id, _) = name.strip_prefix(TOMBSTONE_PREFIX)?.split_once('-')?;
            is_job_id(id).then(|| (id.into(), self.path.join(&name)))
        };
        Ok(disk::names(&self.path)?
            .into_iter()
            .filter_map(parse)
            .collect())
    }

    /// Moves a damaged file or folder, if it is there, into `damaged/`.
    pub fn set_aside(&self, path: &Path, name: &str) -> io::Result<()> {
        if !path.exists() {
            return Ok(());
        }
        let damaged = self.path.join("damaged");
        disk::create_private(&damaged)?;
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        fs::rename(path, damaged.join(format!("{}-{name}", now.as_millis())))
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // Closing the file would leave it locked for as long as the child of a fork has it open too.
        let _ = self.lock.as_ref().map(File::unlock);
    }
}

fn read_format(folder: &Path) -> Result<Format, OpenError> {
    let bytes = disk::read(&folder.join("format"))?.unwrap_or_default();
    match bytes.trim_ascii() {
        current if current == FORMAT.as_bytes() => Ok(Format::Current),
        b"" | b"1" => Ok(Format::Older),
        [byte] if !(b'1'..=b'9').contains(byte) => Ok(Format::Damaged),
        other => Err(OpenError::Newer(format!(
            "{:.40}",
            String::from_utf8_lossy(other)
        ))),
    }
}

/// Removes a deleted job's files from its renamed folder, the `tombstone`, which may take long. The empty
/// folder stays, to mark the job as deleted.
pub fn empty_tombstone(tombstone: &Path) -> io::Result<()> {
    let names = disk::names(tombstone)?;
    names
        .iter()
        .try_for_each(|name| disk::remove(&tombstone.join(name)))
}

#[test]
fn a_folder_has_one_owner_and_a_newer_one_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("format"), "3").unwrap();
    assert!(matches!(
        Folder::claim(folder.path()),
        Err(OpenError::Newer(_))
    ));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    let other = folder.path().join("other");
    let _owner = Folder::claim(&other).unwrap();
    assert!(matches!(Folder::claim(&other), Err(OpenError::Busy)));
}
