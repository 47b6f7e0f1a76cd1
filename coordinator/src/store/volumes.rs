//! Stores chunks of samples in many small sled databases, called volumes. sled's memory grows with a
//! database, and it rewrites a node of large values many times over, so a volume is closed before either can
//! matter.

use super::database::{DEFAULT_SEGMENT_BYTES, Image, Writer};
use super::{Entry, Ledger, disk};
use idealctl_proto::v1::Chunk;
use lru::LruCache;
use std::collections::{HashMap, HashSet};
use std::io;
use std::num::NonZero;
use std::path::{Path, PathBuf};

const VOLUME_BYTES: u64 = 4 << 20;
/// The size in bytes of a job's first volume (database of chunks), and of the segments of that volume's log.
/// It is small so that a small job takes little of the disk.
const FIRST_VOLUME_BYTES: u64 = 16 << 10;
const KEPT_OPEN: NonZero<usize> = NonZero::new(2).unwrap();

/// Reads and writes the volumes of all jobs, which are the small sled databases that hold their chunks. The
/// most recently used few are kept open.
pub struct Volumes {
    writers: LruCache<PathBuf, Writer>,
    images: LruCache<PathBuf, Image>,
    /// The volume that each job is filling, by the job's folder.
    tips: HashMap<PathBuf, Tip>,
    /// The paths of the volumes whose writer has failed. Such a writer may hold its database's lock for as
    /// long as the process lives, so no more chunks go there.
    failed: HashSet<PathBuf>,
}

/// The volume (database of chunks) to which a job's new chunks go: its number, and about how many bytes it
/// holds.
#[derive(Clone, Copy, Default)]
struct Tip {
    number: u64,
    bytes: u64,
}

impl Tip {
    /// Finds the highest volume that a ledger names, and how many bytes its entries take.
    fn of(ledger: &Ledger) -> Self {
        ledger.entries().fold(Self::default(), |mut tip, entry| {
            if entry.volume > tip.number {
                (tip.number, tip.bytes) = (entry.volume, 0);
            }
            if entry.volume == tip.number {
                tip.bytes += entry.bytes();
            }
            tip
        })
    }

    fn has_room_for(self, bytes: u64) -> bool {
        match self.number {
            0 => self.bytes + bytes <= FIRST_VOLUME_BYTES,
            _ => self.bytes < VOLUME_BYTES,
        }
    }

    fn advance(&mut self) {
        (self.number, self.bytes) = (self.number + 1, 0);
    }
}

/// The sample index at which a job's last stored chunk ends, whether or not the ledger names that chunk, or 0
/// if none is found. `job` is the job's folder. Only the highest volume that the ledger names and any later
/// ones are searched.
pub fn end_of_chunks(job: &Path, ledger: &Ledger) -> io::Result<u64> {
    let latest = Tip::of(ledger).number;
    let numbers = disk::names(job)?
        .into_iter()
        .flat_map(|name| name.parse::<u64>());
    let mut end = 0;
    for number in numbers.filter(|&number| number >= latest) {
        let rows = Image::read(&job.join(number.to_string()))?.rows;
        let end_of_row = |(key, records): (Vec<u8>, _)| {
            let start = u64::from_be_bytes(key.try_into().ok()?);
            Some(Chunk::of_frame(start, records).ok()?.end)
        };
        end = rows
            .into_iter()
            .rev()
            .find_map(end_of_row)
            .map_or(end, |last| last.max(end));
    }
    Ok(end)
}

impl Volumes {
    pub fn new() -> Self {
        Self {
            writers: LruCache::new(KEPT_OPEN),
            images: LruCache::new(KEPT_OPEN),
            tips: HashMap::new(),
            failed: HashSet::new(),
        }
    }

    /// Closes the open volumes and drops all that is cached of them, so that later calls see what is on the
    /// disk.
    pub fn close(&mut self) {
        self.writers.clear();
        self.images.clear();
        self.tips.clear();
    }

    /// Stores a chunk under the job's folder `job`. Once the chunk is synced to the device, this gives the
    /// number of the volume that holds it.
    pub fn put(&mut self, job: &Path, ledger: &Ledger, chunk: &Chunk) -> io::Result<u64> {
        let bytes = chunk.records.len() as u64;
        disk::require_spare_room(job, bytes)?;
        let tip = self
            .tips
            .entry(job.into())
            .or_insert_with(|| Tip::of(ledger));
        // A damaged volume is left as it is, since sled would erase what can still be read in it.
        let path = loop {
            let path = job.join(tip.number.to_string());
            if tip.has_room_for(bytes)
                && !self.failed.contains(&path)
                && (self.writers.contains(&path) || Image::read(&path)?.damage.is_none())
            {
                break path;
            }
            self.writers.pop(&path);
            tip.advance();
        };
        self.images.pop(&path);
        let segment_bytes = match tip.number {
            0 => FIRST_VOLUME_BYTES as usize,
            _ => DEFAULT_SEGMENT_BYTES,
        };
        let open = || Writer::open(&path, segment_bytes);
        let written = self
            .writers
            .try_get_or_insert_mut(path.clone(), open)
            .and_then(|writer| {
                writer.write([(chunk.start.to_be_bytes(), Some(&chunk.records))])?;
                writer.sync()
            });
        let Err(error) = written else {
            tip.bytes += bytes;
            return Ok(tip.number);
        };
        self.writers.pop(&path);
        self.failed.insert(path);
        match error.kind() {
            // The child of a fork holds the lock on this volume, so the next one takes the chunk.
            io::ErrorKind::WouldBlock => self.put(job, ledger, chunk),
            _ => Err(error),
        }
    }

    /// Reads an entry's chunk from under the job's folder `job`. Gives `None` if it is missing or
    /// damaged.
    pub fn get(&mut self, job: &Path, entry: &Entry) -> io::Result<Option<Chunk>> {
        let path = job.join(entry.volume.to_string());
        let (start, end) = (entry.range().start, entry.range().end);
        let key = start.to_be_bytes();
        let records = match self.writers.get_mut(&path).map(|writer| writer.get(&key)) {
            Some(Ok(records)) => records.map(Into::into),
            unread => {
                if unread.is_some() {
                    self.writers.pop(&path);
                    self.failed.insert(path.clone());
                }
                let image = self
                    .images
                    .try_get_or_insert(path.clone(), || Image::read(&path))?;
                image.rows.get(&key[..]).cloned()
            }
        };
        let chunk = records.map(|records| Chunk {
            start,
            end,
            records,
        });
        Ok(chunk.filter(|chunk| entry.describes(chunk)))
    }
}
