//! The data folder.
//!
//! A job's [`Ledger`] says what was asked for and what is drawn. It is held in memory, and stored
//! twice: in the job's journal and in the catalog. Opening compares the two and rebuilds either from
//! the other. Samples and tables are stored once, since the seed gives them again. Reading needs no
//! write, so a full or read-only disk does not prevent it.

mod catalog;
mod database;
mod disk;
mod entry;
mod folder;
mod journal;
mod ledger;
mod lists;
mod repair;
mod survey;
mod tables;
#[cfg(test)]
mod tests;
mod volumes;

pub use entry::Entry;
pub use folder::{OpenError, empty_tombstone};
pub use ledger::{Change, Ledger, StoredJob};
pub use lists::Offender;
pub use repair::finding;
pub use tables::Tables;

use catalog::Catalog;
use folder::Folder;
use idealctl_proto::v1::Chunk;
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use survey::{Flaw, Flaws, Survey};
use volumes::Volumes;

/// A journal is compacted, by being written afresh, once its size exceeds twice that of its ledger by this
/// many bytes.
const JOURNAL_SLACK_BYTES: u64 = 256 << 10;

/// An open data folder, with the ledger of every job in memory.
pub struct Store {
    ledgers: BTreeMap<String, Ledger>,
    /// The files that differ from the ledgers.
    flaws: Flaws,
    /// Whether the catalog is of store format 1. Such a catalog is kept as `catalog-1` when a new one
    /// replaces it.
    is_migrating: bool,
    catalog: Catalog,
    volumes: Volumes,
    /// This field comes last, so that the folder's lock is dropped after the open databases.
    folder: Folder,
}

fn is_job_id(name: &str) -> bool {
    name.len() == 12 && name.bytes().all(|byte| byte.is_ascii_hexdigit())
}

impl Store {
    /// Reads the ledgers from whichever copies are intact. [`recover`](Self::recover) mends the rest.
    pub fn open(path: &Path) -> Result<Self, OpenError> {
        Self::open_with(path, false)
    }

    /// Opens the store as [`open`](Self::open) does, and also reads the latest chunks of every job for signs
    /// of lost changes.
    pub fn open_thoroughly(path: &Path) -> Result<Self, OpenError> {
        Self::open_with(path, true)
    }

    fn open_with(path: &Path, is_thorough: bool) -> Result<Self, OpenError> {
        let folder = Folder::claim(path)?;
        let catalog = Catalog::of(path);
        let survey = Survey::of(&folder, &catalog)?;
        let (ledgers, flaws) = survey.recover(&folder, is_thorough)?;
        Ok(Self {
            ledgers,
            flaws,
            is_migrating: survey.is_of_format_1(),
            catalog,
            volumes: Volumes::new(),
            folder,
        })
    }

    pub fn is_read_only(&self) -> bool {
        self.folder.is_read_only
    }

    pub fn tables(&self) -> Tables {
        Tables::of(&self.folder)
    }

    pub fn ledger(&self, id: &str) -> Option<&Ledger> {
        self.ledgers.get(id)
    }

    pub fn ledgers(&self) -> impl Iterator<Item = &Ledger> {
        self.ledgers.values()
    }

    /// The workers whose uploads failed the coordinator's checks, in the order of the failures.
    pub fn offenders(&self) -> io::Result<Vec<Offender>> {
        lists::offenders(self.folder.path())
    }

    pub fn add_offender(&mut self, offender: &Offender) -> io::Result<()> {
        self.mend_format()?;
        lists::add_offender(self.folder.path(), offender)
    }

    /// Stores a job whose id is new.
    pub fn create(&mut self, stored: StoredJob) -> io::Result<()> {
        let id = stored.job.id.clone();
        if lists::deleted_jobs(self.folder.path())?.contains(&id) {
            self.flaws.catalog.get_or_insert(Flaw::Outdated);
        }
        self.mend_catalog()?;
        let change = Change {
            revision: 1,
            ..Change::of_job(stored)
        };
        let mut ledger = Ledger::default();
        ledger.apply(&change);
        if self.flaws.lost.contains(&id) {
            self.set_aside_lost(&id)?;
        }
        journal::create(&self.folder.job(&id), &ledger)?;
        self.ledgers.insert(id.clone(), ledger);
        self.update_catalog(|catalog| catalog.apply(&id, &change));
        Ok(())
    }

    /// Changes a job, which must be in the store, and returns once the change is on the device. After an
    /// error the ledger is as it was.
    pub fn write(&mut self, id: &str, mut change: Change) -> io::Result<()> {
        self.mend_journal(id)?;
        let folder = self.folder.job(id);
        let ledger = self.ledgers.get_mut(id).expect("the job is there");
        change.revision = ledger.revision + 1;
        let length = match journal::append(&folder, &change) {
            Ok(length) => length,
            Err(error) => {
                self.flaws.journals.insert(id.into(), Flaw::Outdated);
                return Err(error);
            }
        };
        ledger.apply(&change);
        if length > 2 * ledger.bytes() + JOURNAL_SLACK_BYTES {
            // If this fails, the long journal is still right.
            let _ = journal::replace(&folder, ledger);
        }
        self.update_catalog(|catalog| catalog.apply(id, &change));
        Ok(())
    }

    /// Changes a job as [`write`](Self::write) does, but a change that cannot be written to the disk still
    /// holds in memory, and is stored with the next one. The error is returned all the same.
    pub fn insist(&mut self, id: &str, mut change: Change) -> io::Result<()> {
        self.write(id, change.clone()).inspect_err(|_| {
            let ledger = self.ledgers.get_mut(id).expect("the job is there");
            change.revision = ledger.revision + 1;
            ledger.apply(&change);
            self.flaws
                .journals
                .entry(id.into())
                .or_insert(Flaw::Outdated);
            self.flaws.catalog.get_or_insert(Flaw::Outdated);
        })
    }

    /// Stores results for a job, which must be in the store, and gives the entry as it was stored. `replaced`
    /// is the index of the first sample of an older entry to remove. A chunk is synced to the device before
    /// the ledger names it.
    pub fn put(
        &mut self,
        id: &str,
        replaced: Option<u64>,
        mut entry: Entry,
        chunk: Option<&Chunk>,
    ) -> io::Result<Entry> {
        // Results are not taken while only one copy of the ledger could record them.
        self.mend_catalog()?;
        self.mend_journal(id)?;
        if let Some(chunk) = chunk {
            let folder = self.folder.job(id);
            entry.volume = self.volumes.put(&folder, &self.ledgers[id], chunk)?;
            entry.describe(chunk);
        }
        self.write(
            id,
            Change::of_entries(replaced.into_iter().collect(), vec![entry.clone()]),
        )?;
        Ok(entry)
    }

    /// Whether a job still has this very entry.
    pub fn holds(&self, id: &str, entry: &Entry) -> bool {
        let found = self
            .ledger(id)
            .and_then(|ledger| ledger.entry(entry.first_sample()));
        found.as_ref() == Some(entry)
    }

    /// Reads the chunk of an entry. Gives `None` if it is missing or damaged.
    pub fn chunk(&mut self, id: &str, entry: &Entry) -> io::Result<Option<Chunk>> {
        self.volumes.get(&self.folder.job(id), entry)
    }

    /// Deletes a job, even on a full disk, and gives its tombstone, which is its folder renamed to mark it as
    /// deleted. The caller empties that folder, which may take long, and then calls
    /// [`finish_deletion`](Self::finish_deletion).
    pub fn delete(&mut self, id: &str) -> io::Result<PathBuf> {
        self.folder.require_writable()?;
        self.volumes.close();
        let tombstone = self.folder.bury(id)?;
        self.flaws.journals.remove(id);
        if let Some(ledger) = self.ledgers.remove(id) {
            self.update_catalog(|catalog| catalog.remove(&ledger));
        }
        Ok(tombstone)
    }

    /// Applies a change to the catalog, unless that is already due to be rebuilt. The job's own
    /// files have the change, so a failure here only marks the catalog as outdated.
    fn update_catalog(&mut self, update: impl FnOnce(&mut Catalog) -> io::Result<()>) {
        if self.flaws.catalog.is_none()
            && let Err(error) = self.mend_format().and_then(|()| update(&mut self.catalog))
        {
            tracing::info!(%error, "the catalog is behind, and will be rebuilt");
            self.flaws.catalog = Some(Flaw::Outdated);
        }
    }
}
