//! The second copy of every ledger, in one sled database. Store format 1 has no other.
//!
//! | key | value |
//! |---|---|
//! | `job/ID` | the [`StoredJob`] |
//! | `entry/ID/` and a sample, big-endian | an [`Entry`] |
//! | `revision/ID` | the ledger's revision, little-endian |

use super::database::{Image, Writer};
use super::ledger::{Change, Ledger, StoredJob};
use super::{Entry, disk};
use prost::Message;
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

/// The size in bytes of the segments of the catalog's log. At this size the largest entries still go into the
/// log, and not into files of their own (blobs), which sled is slow to remove.
const SEGMENT_BYTES: usize = 128 << 10;

/// A key with its new value, or with `None` if it is to be removed.
type Row = (Vec<u8>, Option<Vec<u8>>);

pub struct Catalog {
    path: PathBuf,
    /// The database is opened for writing only at the first write.
    writer: Option<Writer>,
}

/// What could be read of the catalog.
pub struct Contents {
    /// The ledgers by job id. If a job's description is lost, the id within its ledger is empty.
    pub ledgers: BTreeMap<String, Ledger>,
    pub damage: Option<String>,
    /// Whether rows may be missing or out of date.
    pub is_partial: bool,
}

impl Catalog {
    pub fn of(folder: &Path) -> Self {
        let path = folder.join("catalog");
        Self { path, writer: None }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn read(&self) -> io::Result<Contents> {
        let Image {
            rows,
            mut damage,
            mut is_partial,
        } = Image::read(&self.path)?;
        let mut ledgers = BTreeMap::new();
        for (key, value) in rows {
            if read_row(&mut ledgers, &key, &value).is_none() {
                damage.get_or_insert("a row makes no sense".into());
                is_partial = true;
            }
        }
        Ok(Contents {
            ledgers,
            damage,
            is_partial,
        })
    }

    /// Writes a change to a job's rows. It is not synced to the device, since the journal has it
    /// already.
    pub fn apply(&mut self, job: &str, change: &Change) -> io::Result<()> {
        let removed = change
            .removed
            .iter()
            .map(|&first| (entry_key(job, first), None));
        let rows = (change.stored.iter().map(|stored| job_row(job, stored)))
            .chain(removed)
            .chain(change.added.iter().map(|entry| entry_row(job, entry)))
            .chain([revision_row(job, change.revision)]);
        self.writer()?.write(rows)
    }

    pub fn remove(&mut self, ledger: &Ledger) -> io::Result<()> {
        let writer = self.writer()?;
        writer.write(rows(ledger).map(|(key, _)| (key, None::<&[u8]>)))?;
        writer.sync()
    }

    /// Writes a new catalog beside the old one, and then renames it to replace that. In between, `retire` is
    /// called with the old catalog's path, and must move or remove it.
    pub fn rebuild(
        &mut self,
        ledgers: &BTreeMap<String, Ledger>,
        retire: impl FnOnce(&Path) -> io::Result<()>,
    ) -> io::Result<()> {
        self.writer = None;
        let draft = self.path.with_extension("new");
        disk::remove(&draft)?;
        self.require_room(2 * ledgers.values().map(Ledger::bytes).sum::<u64>())?;
        let write = || {
            let mut writer = Writer::open(&draft, SEGMENT_BYTES)?;
            writer.write(ledgers.values().flat_map(rows))?;
            writer.sync()
        };
        write().inspect_err(|_| _ = disk::remove(&draft))?;
        retire(&self.path)?;
        std::fs::rename(&draft, &self.path)?;
        disk::sync(self.folder())
    }

    fn writer(&mut self) -> io::Result<&mut Writer> {
        let writer = match self.writer.take() {
            Some(writer) => writer,
            None => {
                self.require_room(0)?;
                Writer::open(&self.path, SEGMENT_BYTES)?
            }
        };
        Ok(self.writer.insert(writer))
    }

    /// Fails unless the disk has room for one segment of the catalog's log and `bytes` more. A writer that
    /// fails can never be closed, so it is better not to open one that is bound to fail.
    fn require_room(&self, bytes: u64) -> io::Result<()> {
        disk::require_room(self.folder(), SEGMENT_BYTES as u64 + bytes)
    }

    fn folder(&self) -> &Path {
        self.path.parent().expect("it is in the data folder")
    }
}

/// Adds a row to the ledger of its job. Gives `None` if the row makes no sense.
fn read_row(ledgers: &mut BTreeMap<String, Ledger>, key: &[u8], value: &[u8]) -> Option<()> {
    let mut parts = key.splitn(3, |&byte| byte == b'/');
    let kind = parts.next()?;
    let job = str::from_utf8(parts.next()?)
        .ok()
        .filter(|id| super::is_job_id(id))?;
    let ledger = ledgers.entry(job.into()).or_default();
    match kind {
        b"job" => {
            ledger.stored = StoredJob::decode(value)
                .ok()
                .filter(|it| it.job.id == job)?
        }
        b"entry" => ledger.insert(&Entry::decode(value).ok()?),
        b"revision" => ledger.revision = u64::from_le_bytes(value.try_into().ok()?),
        _ => return None,
    }
    Some(())
}

fn rows(ledger: &Ledger) -> impl Iterator<Item = Row> {
    let job = &ledger.stored.job.id;
    [job_row(job, &ledger.stored)]
        .into_iter()
        .chain(ledger.entries().map(|entry| entry_row(job, &entry)))
        .chain([revision_row(job, ledger.revision)])
}

fn job_row(job: &str, stored: &StoredJob) -> Row {
    (format!("job/{job}").into(), Some(stored.encode_to_vec()))
}

fn entry_row(job: &str, entry: &Entry) -> Row {
    (
        entry_key(job, entry.first_sample()),
        Some(entry.encode_to_vec()),
    )
}

fn entry_key(job: &str, first: u64) -> Vec<u8> {
    [format!("entry/{job}/").as_bytes(), &first.to_be_bytes()].concat()
}

fn revision_row(job: &str, revision: u64) -> Row {
    (
        format!("revision/{job}").into(),
        Some(revision.to_le_bytes().into()),
    )
}
