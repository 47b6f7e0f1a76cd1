//! The data folder: jobs, the splitting cache and an index of chunks in one sled database, and the
//! chunks themselves in many small ones. sled's memory grows with a database, and it rewrites a
//! node of large values many times over, so a volume is closed before either can matter.

use idealctl_proto::v1::{Chunk, Job};
use prost::Message;
use std::collections::VecDeque;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

const FORMAT: &str = "1";
const VOLUME_BYTES: u64 = 6 << 20;
const OPEN_VOLUMES: usize = 2;

/// Why a data folder could not be opened.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OpenError {
    /// Another process holds it.
    #[error("another idealctl is using it")]
    Busy,
    /// A later release wrote it. It was left untouched.
    #[error("it has store format {0:?}, and this idealctl reads format {FORMAT}; use a newer one")]
    Newer(String),
    /// The file system or sled failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

#[derive(Clone, Message)]
pub struct StoredJob {
    #[prost(message, required, tag = "1")]
    pub job: Job,
    #[prost(uint64, tag = "2")]
    pub shard_size: u64,
}

/// Where a chunk lies.
#[derive(Clone, Copy, Message)]
pub struct Entry {
    #[prost(uint64, tag = "1")]
    pub start: u64,
    #[prost(uint64, tag = "2")]
    pub end: u64,
    #[prost(uint64, tag = "3")]
    pub bytes: u64,
    #[prost(uint64, tag = "4")]
    volume: u64,
}

pub struct Store {
    folder: PathBuf,
    jobs: sled::Tree,
    index: sled::Tree,
    pub tables: sled::Tree,
    volumes: VecDeque<(PathBuf, sled::Db)>,
    _catalog: sled::Db,
    _lock: File,
}

/// A database that was just closed keeps its lock until sled's threads let go of it.
fn open(path: &Path) -> io::Result<sled::Db> {
    let attempt = || {
        sled::Config::new()
            .path(path)
            .cache_capacity(1 << 20)
            .flush_every_ms(None)
            .open()
    };
    for _ in 0..500 {
        match attempt() {
            Err(error) if error.to_string().contains("acquire lock") => {
                std::thread::sleep(Duration::from_millis(10))
            }
            other => return Ok(other?),
        }
    }
    Ok(attempt()?)
}

fn key(job: &str, start: u64) -> Vec<u8> {
    [job.as_bytes(), &start.to_be_bytes()].concat()
}

fn decode<T: Message + Default>(bytes: sled::Result<sled::IVec>) -> io::Result<T> {
    Ok(T::decode(&*bytes?)?)
}

impl Store {
    pub fn open(folder: &Path) -> Result<Self, OpenError> {
        let format = match fs::read_to_string(folder.join("format")) {
            Err(error) if error.kind() == ErrorKind::NotFound => String::new(),
            other => other?.trim().to_owned(),
        };
        if !format.is_empty() && format != FORMAT {
            return Err(OpenError::Newer(format));
        }
        fs::create_dir_all(folder)?;
        let mut lock = File::options()
            .create(true)
            .append(true)
            .open(folder.join("format"))?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => OpenError::Busy,
            TryLockError::Error(error) => error.into(),
        })?;
        if lock.metadata()?.len() == 0 {
            lock.write_all(FORMAT.as_bytes())?;
        }
        let catalog = open(&folder.join("catalog"))?;
        let tree = |name| catalog.open_tree(name).map_err(io::Error::from);
        let (jobs, index, tables) = (tree("jobs")?, tree("index")?, tree("tables")?);
        Ok(Self {
            folder: folder.into(),
            jobs,
            index,
            tables,
            volumes: VecDeque::new(),
            _catalog: catalog,
            _lock: lock,
        })
    }

    pub fn jobs(&self) -> io::Result<Vec<StoredJob>> {
        self.jobs.iter().values().map(decode).collect()
    }

    pub fn save(&self, stored: &StoredJob) -> io::Result<()> {
        self.jobs.insert(&stored.job.id, stored.encode_to_vec())?;
        Ok(self.jobs.flush().map(drop)?)
    }

    pub fn delete(&mut self, job: &str) -> io::Result<()> {
        for key in self.index.scan_prefix(job).keys() {
            self.index.remove(key?)?;
        }
        self.jobs.remove(job)?;
        self.jobs.flush()?;
        self.volumes.clear();
        match fs::remove_dir_all(self.folder.join("results").join(job)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            other => other,
        }
    }

    pub fn entries(&self, job: &str) -> impl Iterator<Item = io::Result<Entry>> {
        self.index.scan_prefix(job).values().map(decode)
    }

    /// The entry of the chunk that holds a sample.
    pub fn entry(&self, job: &str, sample: u64) -> io::Result<Entry> {
        let entry = self
            .index
            .range(key(job, 0)..=key(job, sample))
            .values()
            .next_back()
            .map(decode::<Entry>);
        entry
            .transpose()?
            .filter(|entry| sample < entry.end)
            .ok_or_else(|| io::Error::other("the job is no longer stored"))
    }

    fn volume(&mut self, job: &str, number: u64) -> io::Result<sled::Db> {
        let path = self
            .folder
            .join("results")
            .join(job)
            .join(number.to_string());
        let place = self.volumes.iter().position(|(open, _)| *open == path);
        let volume = match place.and_then(|place| self.volumes.remove(place)) {
            Some((_, volume)) => volume,
            None => open(&path)?,
        };
        self.volumes.truncate(OPEN_VOLUMES - 1);
        self.volumes.push_front((path, volume.clone()));
        Ok(volume)
    }

    /// The chunk is flushed before the index names it.
    pub fn append(&mut self, job: &Job, chunk: &Chunk) -> io::Result<()> {
        let (Range { start, end }, bytes) = (chunk.range(), chunk.records.len() as u64);
        let entry = Entry {
            start,
            end,
            bytes,
            volume: job.stored_bytes / VOLUME_BYTES,
        };
        let volume = self.volume(&job.id, entry.volume)?;
        volume.insert(start.to_be_bytes(), &*chunk.records)?;
        volume.flush()?;
        self.index
            .insert(key(&job.id, start), entry.encode_to_vec())?;
        Ok(self.index.flush().map(drop)?)
    }

    pub fn chunk(&mut self, job: &str, entry: &Entry) -> io::Result<Chunk> {
        let records = self
            .volume(job, entry.volume)?
            .get(entry.start.to_be_bytes())?
            .unwrap_or_default();
        Ok(Chunk {
            start: entry.start,
            end: entry.end,
            records: records.to_vec().into(),
        })
    }
}

#[test]
fn a_store_has_one_owner_and_a_newer_one_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("format"), "2").unwrap();
    assert!(matches!(
        Store::open(folder.path()),
        Err(OpenError::Newer(_))
    ));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    let _owner = Store::open(&folder.path().join("other")).unwrap();
    assert!(matches!(
        Store::open(&folder.path().join("other")),
        Err(OpenError::Busy)
    ));
}
