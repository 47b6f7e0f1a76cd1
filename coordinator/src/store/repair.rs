//! Writes damaged or outdated files again from the ledgers in memory, and says what was wrong.

use super::folder::empty_tombstone;
use super::survey::{Flaw, Survey, is_in_doubt};
use super::{Store, disk, journal, lists};
use idealctl_proto::v1::Finding;
use std::io;
use std::path::Path;

/// Makes a finding that reports `fault`, with the outcome of its repair if one was tried.
pub fn finding(fault: impl Into<String>, repair: Option<io::Result<()>>) -> Finding {
    let fault = fault.into();
    let repaired = matches!(repair, Some(Ok(())));
    let text = match repair {
        Some(Err(error)) => format!("{fault} (it cannot be repaired now: {error})"),
        _ => fault,
    };
    Finding { text, repaired }
}

impl Store {
    /// Mends the damaged or outdated files that were found when the store was opened, as far as the disk
    /// allows, and logs the damage.
    pub fn recover(&mut self) {
        if self.folder.require_writable().is_ok() {
            // A deletion that was cut short leaves the job's renamed folder (its tombstone) or, in store
            // format 1, the folder `trash`.
            let _ = disk::remove(&self.folder.path().join("trash"));
            for (_, tombstone) in self.folder.tombstones().unwrap_or_default() {
                let _ = empty_tombstone(&tombstone);
            }
        }
        for Finding { text, repaired } in self.settle(true) {
            match repaired {
                true => tracing::warn!(
                    "{text}; it is rebuilt, and what was left of it is kept in {}",
                    self.folder.path().join("damaged").display()
                ),
                false => tracing::warn!("{text}; the intact copies are read in its place"),
            }
        }
        for (id, tombstone) in self.folder.tombstones().unwrap_or_default() {
            self.finish_deletion(&id, &tombstone);
        }
        for id in std::mem::take(&mut self.flaws.doubtful) {
            tracing::warn!("{}", self.doubt_message(&id));
        }
        for id in &self.flaws.lost {
            tracing::warn!(
                "{}; `idealctl check --repair` sets them aside",
                loss_message(id)
            );
        }
    }

    /// Compares the files with the ledgers in memory, and with `repair` mends them.
    pub fn check(&mut self, repair: bool) -> io::Result<Vec<Finding>> {
        self.volumes.close();
        let was_outdated = self.flaws.catalog.is_some();
        self.flaws = Survey::of(&self.folder, &self.catalog)?.compare(&self.ledgers);
        // A catalog whose writer has failed must be rebuilt, even if nothing is missing from it.
        if was_outdated {
            self.flaws.catalog.get_or_insert(Flaw::Outdated);
        }
        let mut findings = self.settle(repair);
        let doubtful = self
            .ledgers
            .iter()
            .filter(|(_, ledger)| is_in_doubt(ledger));
        findings.extend(doubtful.map(|(id, _)| finding(self.doubt_message(id), None)));
        for id in self.flaws.lost.clone() {
            let outcome = repair.then(|| self.set_aside_lost(&id));
            findings.push(finding(loss_message(&id), outcome));
        }
        Ok(findings)
    }

    /// Gives a report for each damaged file. With `repair` it mends those files, and also the ones that are
    /// merely outdated.
    fn settle(&mut self, repair: bool) -> Vec<Finding> {
        let mut findings = Vec::new();
        let mut note = |flaw: Option<Flaw>, outcome| {
            if let Some(Flaw::Damaged(fault)) = flaw {
                findings.push(finding(fault, outcome));
            }
        };
        note(
            self.flaws.format.clone(),
            repair.then(|| self.mend_format()),
        );
        for (id, flaw) in self.flaws.journals.clone() {
            note(Some(flaw), repair.then(|| self.mend_journal(&id)));
        }
        note(
            self.flaws.catalog.clone(),
            repair.then(|| self.mend_catalog()),
        );
        findings
    }

    /// Writes the file `format` if it is damaged or outdated, and fails in a read-only folder. This comes
    /// before other writes, so that an older release refuses the folder from then on.
    pub(super) fn mend_format(&mut self) -> io::Result<()> {
        self.folder.require_writable()?;
        if self.flaws.format.is_some() {
            self.folder.write_format()?;
            self.flaws.format = None;
        }
        Ok(())
    }

    /// Writes a job's journal afresh if it is damaged or outdated. A damaged one is first moved into
    /// `damaged/`.
    pub(super) fn mend_journal(&mut self, id: &str) -> io::Result<()> {
        self.mend_format()?;
        let Some(flaw) = self.flaws.journals.get(id) else {
            return Ok(());
        };
        let folder = self.folder.job(id);
        let ledger = &self.ledgers[id];
        if *flaw != Flaw::Outdated {
            disk::require_room(self.folder.path(), ledger.bytes())?;
            self.folder
                .set_aside(&folder.join(journal::NAME), &format!("journal-{id}"))?;
        }
        match folder.exists() {
            true => journal::replace(&folder, ledger)?,
            false => journal::create(&folder, ledger)?,
        }
        self.flaws.journals.remove(id);
        Ok(())
    }

    /// Rebuilds the catalog from the ledgers in memory if it is damaged or outdated.
    pub(super) fn mend_catalog(&mut self) -> io::Result<()> {
        self.mend_format()?;
        let Some(flaw) = self.flaws.catalog.clone() else {
            return Ok(());
        };
        // The journals are mended first where possible, or the new catalog would hold changes that they lack.
        for id in Vec::from_iter(self.flaws.journals.keys().cloned()) {
            let _ = self.mend_journal(&id);
        }
        let retire = |old: &Path| match flaw {
            Flaw::Damaged(_) => self.folder.set_aside(old, "catalog"),
            Flaw::Outdated if self.is_migrating => {
                let kept = old.with_file_name("catalog-1");
                disk::remove(&kept).and_then(|()| std::fs::rename(old, kept))
            }
            Flaw::Outdated => disk::remove(old),
        };
        self.catalog.rebuild(&self.ledgers, retire)?;
        lists::forget_deleted_jobs(self.folder.path())?;
        (self.flaws.catalog, self.is_migrating) = (None, false);
        Ok(())
    }

    /// Ends the deletion of a job, if the disk allows: adds its id to the list of deleted jobs, and removes
    /// `tombstone`, the emptied folder that has marked it as deleted so far.
    pub fn finish_deletion(&mut self, id: &str, tombstone: &Path) {
        // The id may have been submitted again meanwhile, and must then not be listed.
        let list = |store: &Self| match store.ledgers.contains_key(id) {
            true => Ok(()),
            false => lists::add_deleted_job(store.folder.path(), id),
        };
        if self.mend_catalog().and_then(|()| list(self)).is_ok() {
            let _ = disk::remove(tombstone);
        }
    }

    pub(super) fn set_aside_lost(&mut self, id: &str) -> io::Result<()> {
        self.mend_catalog()?;
        self.folder
            .set_aside(&self.folder.job(id), &format!("job-{id}"))?;
        self.flaws.lost.remove(id);
        Ok(())
    }

    /// The message for a job that is lost: the store has files or catalog rows of it, but no intact record of
    /// its spec and seed. It is `None` for any other job.
    pub fn loss_of(&self, id: &str) -> Option<String> {
        self.flaws.lost.contains(id).then(|| loss_message(id))
    }

    /// What to say of a job whose latest changes may be lost.
    fn doubt_message(&self, id: &str) -> String {
        let error = self
            .ledger(id)
            .map_or("", |ledger| &ledger.stored.job.error);
        format!(
            "job {id} may have lost samples: {error}. `idealctl resume {id}` draws the rest, and ends this warning"
        )
    }
}

fn loss_message(id: &str) -> String {
    format!(
        "job {id} is lost, because every record of its spec and seed is damaged or missing; a \
         manifest of it still replays. Its files, if it had any, are in results/{id}"
    )
}
