//! Compares the two copies of every ledger, and says which to believe and what to write again.

use super::catalog::{Catalog, Contents};
use super::folder::{Folder, Format};
use super::journal::{self, Ending};
use super::ledger::Ledger;
use super::{lists, volumes};
use idealctl_proto::v1::JobState;
use std::collections::{BTreeMap, BTreeSet};
use std::io;

/// Why a file must be written again.
#[derive(Clone, PartialEq)]
pub enum Flaw {
    /// The file is of an older format, or a crash or a failed write left it without the latest change.
    Outdated,
    /// The file is damaged or missing, and the text tells people how.
    Damaged(String),
}

/// All that is wrong with the files.
#[derive(Default)]
pub struct Flaws {
    pub format: Option<Flaw>,
    pub catalog: Option<Flaw>,
    pub journals: BTreeMap<String, Flaw>,
    /// The jobs that have a folder or rows in the catalog, but no intact record of their spec and seed.
    pub lost: BTreeSet<String>,
    /// The jobs that were found to be [in doubt](is_in_doubt) when the store was opened: their latest changes
    /// may be lost.
    pub doubtful: BTreeSet<String>,
}

/// The error of a job whose latest changes may be lost begins with these words.
const DOUBT: &str = "the store was damaged";

/// Whether a job's latest changes may have been lost, and it has not been resumed or cancelled since.
pub fn is_in_doubt(ledger: &Ledger) -> bool {
    ledger.stored.job.error.starts_with(DOUBT)
}

/// Notes in a job's error that its latest changes may be lost, and fails the job if samples are missing. The
/// job's chunks end at the index `stored_end`, so its total was once at least that.
fn cast_doubt(ledger: &mut Ledger, stored_end: u64) {
    let done = ledger.drop_contradictions();
    ledger.revision += 1;
    let job = &mut ledger.stored.job;
    let loss = match stored_end > job.samples {
        true => format!("it had been extended to at least {stored_end}"),
        false => "it may have had more".into(),
    };
    job.samples = job.samples.max(stored_end);
    job.error = format!("{DOUBT}, and {done} of its samples are left; {loss}");
    if done < job.samples {
        job.set_state(JobState::Failed);
    }
}

/// What a data folder's files say of its jobs: the format, both copies of each ledger, and the deletions.
pub struct Survey {
    format: Format,
    has_catalog: bool,
    catalog: Contents,
    /// For each folder of a job, its journal if there is one.
    journals: BTreeMap<String, Option<(Ledger, Ending)>>,
    deleted: BTreeSet<String>,
}

impl Survey {
    /// Reads the format, the catalog and every journal. It writes nothing.
    pub fn of(folder: &Folder, catalog: &Catalog) -> io::Result<Self> {
        let read = |id: String| journal::read(&folder.job(&id)).map(|journal| (id, journal));
        let mut deleted = lists::deleted_jobs(folder.path())?;
        deleted.extend(folder.tombstones()?.into_iter().map(|(id, _)| id));
        Ok(Self {
            format: folder.format(),
            has_catalog: catalog.path().exists(),
            catalog: catalog.read()?,
            journals: folder
                .job_ids()?
                .into_iter()
                .map(read)
                .collect::<io::Result<_>>()?,
            deleted,
        })
    }

    /// Gives the more recent of the two copies of each ledger, and how the files differ from those ledgers. A
    /// job whose latest changes may be lost is marked so.
    ///
    /// A copy that was cut between two records looks sound, and only chunks beyond the job's total then show
    /// that an `extend` is lost. Such chunks are looked for unless both copies are sound and equal. With
    /// `is_thorough`, they are looked for in every job.
    pub fn recover(
        &self,
        folder: &Folder,
        is_thorough: bool,
    ) -> io::Result<(BTreeMap<String, Ledger>, Flaws)> {
        let mut ledgers = BTreeMap::new();
        let mut doubtful = BTreeSet::new();
        for id in self.ids() {
            let Some((ledger, is_certain)) = self.later_copy(id) else {
                continue;
            };
            let mut ledger = ledger.clone();
            ledger.revision = ledger.revision.max(1);
            let stored_end = match is_thorough || !self.do_copies_agree(id) {
                true => volumes::end_of_chunks(&folder.job(id), &ledger)?,
                false => 0,
            };
            if !is_certain || stored_end > ledger.stored.job.samples {
                cast_doubt(&mut ledger, stored_end);
                doubtful.insert(id.clone());
            }
            ledgers.insert(id.clone(), ledger);
        }
        let flaws = Flaws {
            doubtful,
            ..self.compare(&ledgers)
        };
        Ok((ledgers, flaws))
    }

    /// How the files differ from these ledgers.
    pub fn compare(&self, ledgers: &BTreeMap<String, Ledger>) -> Flaws {
        let journal_flaw =
            |(id, ledger): (&String, _)| Some((id.clone(), self.journal_flaw(id, ledger)?));
        let is_lost = |id: &&String| !ledgers.contains_key(*id);
        Flaws {
            format: match self.format {
                Format::Current => None,
                Format::Older => Some(Flaw::Outdated),
                Format::Damaged => Some(Flaw::Damaged("the file format is damaged".into())),
            },
            catalog: self.catalog_flaw(ledgers),
            journals: ledgers.iter().filter_map(journal_flaw).collect(),
            lost: self.ids().into_iter().filter(is_lost).cloned().collect(),
            doubtful: BTreeSet::new(),
        }
    }

    /// Whether the catalog is still as store format 1 wrote it.
    pub fn is_of_format_1(&self) -> bool {
        let mut ledgers = self.catalog.ledgers.values().peekable();
        ledgers.peek().is_some() && ledgers.all(|ledger| ledger.revision == 0)
    }

    /// The id of every job that has a folder, or has rows in the catalog and is not deleted.
    fn ids(&self) -> BTreeSet<&String> {
        let listed = self
            .catalog
            .ledgers
            .keys()
            .filter(|id| !self.deleted.contains(*id));
        listed.chain(self.journals.keys()).collect()
    }

    fn journal(&self, id: &str) -> Option<&(Ledger, Ending)> {
        self.journals.get(id)?.as_ref()
    }

    /// The catalog's copy of a ledger, unless the job is deleted.
    fn catalog_copy(&self, id: &str) -> Option<&Ledger> {
        self.catalog
            .ledgers
            .get(id)
            .filter(|_| !self.deleted.contains(id))
    }

    /// Whether both copies of a ledger are sound and the same.
    fn do_copies_agree(&self, id: &str) -> bool {
        let listed = self.catalog_copy(id).filter(|_| !self.catalog.is_partial);
        matches!(self.journal(id), Some((own, Ending::Whole)) if Some(own) == listed)
    }

    /// The more recent of a ledger's two copies, and whether it is certain that no later change was lost. A
    /// change goes to the journal first, so the catalog is never ahead of a sound journal, and is at most one
    /// change behind.
    fn later_copy(&self, id: &str) -> Option<(&Ledger, bool)> {
        let is_described = |ledger: &Ledger| ledger.stored.job.id == id;
        let own = self.journal(id).filter(|(ledger, _)| is_described(ledger));
        let listed = self.catalog_copy(id).filter(|ledger| is_described(ledger));
        let is_listed_whole = listed.is_some() && !self.catalog.is_partial;
        match (own, listed) {
            (Some((own, ending)), listed)
                if listed.is_none_or(|listed| own.revision >= listed.revision.max(1)) =>
            {
                let is_confirmed = is_listed_whole && listed.is_some_and(|listed| listed == own);
                Some((own, *ending == Ending::Whole || is_confirmed))
            }
            (_, listed) => Some((listed?, is_listed_whole)),
        }
    }

    fn journal_flaw(&self, id: &str, ledger: &Ledger) -> Option<Flaw> {
        let fault = match self.journal(id) {
            Some((own, Ending::Whole)) if own == ledger => return None,
            Some((own, Ending::Torn)) if own == ledger => return Some(Flaw::Outdated),
            None if self
                .catalog_copy(id)
                .is_some_and(|listed| listed.revision == 0) =>
            {
                return Some(Flaw::Outdated);
            }
            None => "is missing",
            Some((_, Ending::Whole)) => "has gone backwards",
            Some(_) => "is damaged",
        };
        Some(Flaw::Damaged(format!("the journal of job {id} {fault}")))
    }

    fn catalog_flaw(&self, ledgers: &BTreeMap<String, Ledger>) -> Option<Flaw> {
        let differing = ledgers
            .iter()
            .filter(|(id, ledger)| self.catalog_copy(id) != Some(ledger));
        let is_a_step_behind = |(id, ledger): &(&String, &Ledger)| match self.catalog_copy(id) {
            Some(listed) => listed.revision == 0 || listed.revision + 1 == ledger.revision,
            None => ledger.revision == 1 && ledger.entries().next().is_none(),
        };
        let (expected, unexplained): (Vec<_>, Vec<_>) = differing.partition(is_a_step_behind);
        let has_strays = self
            .catalog
            .ledgers
            .keys()
            .any(|id| !ledgers.contains_key(id));
        let fault = match (&self.catalog.damage, &unexplained[..]) {
            (Some(damage), _) => format!("is damaged: {damage}"),
            (None, _) if !self.has_catalog && !ledgers.is_empty() => "is missing".into(),
            (None, []) => return (has_strays || !expected.is_empty()).then_some(Flaw::Outdated),
            (None, [(id, _)]) => format!("is damaged: job {id} is missing or has gone backwards"),
            (None, [(id, _), others @ ..]) => format!(
                "is damaged: job {id} and {} more are missing or have gone backwards",
                others.len()
            ),
        };
        let warning = match self.catalog.is_partial && self.format == Format::Older {
            true => ". Store format 1 has no second copy, so jobs may be lost without a trace",
            false => "",
        };
        Some(Flaw::Damaged(format!("the catalog {fault}{warning}")))
    }
}
