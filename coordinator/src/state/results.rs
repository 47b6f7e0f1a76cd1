//! Stores the results that workers upload, and discards them again if their worker proves wrong.

use super::State;
use crate::queue::Timing;
use crate::ranges::Ranges;
use crate::roster::refusal;
use crate::store::{Change, Entry, Ledger, Offender};
use idealctl_proto::v1::{Chunk, Keep};
use std::collections::{HashMap, HashSet};
use std::io;
use std::time::SystemTime;
use tonic::Status;

/// A sum of statistics is rewritten at each upload, so a worker starts a new one after so many
/// separate ranges.
const RANGES_IN_A_SUM: usize = 256;

/// What a job's entries add up to.
#[derive(Default)]
pub struct Totals {
    pub drawn: Ranges,
    pub bytes: u64,
    pub trials: u64,
    /// In a job that keeps statistics: the first sample of the sum that each worker is adding to.
    /// Workers share no sum, so that one's samples can be discarded without another's.
    open_sums: HashMap<u64, u64>,
}

impl Totals {
    pub fn of(ledger: &Ledger) -> Self {
        let mut totals = Self::default();
        for entry in ledger.entries() {
            totals.count(&entry);
            totals.note_stored(&entry, None);
        }
        totals
    }

    /// Adds samples that are new to the job.
    fn count(&mut self, entry: &Entry) {
        entry.drawn().for_each(|range| self.drawn.insert(range));
        self.trials = self.trials.saturating_add(entry.trials);
    }

    /// Counts the bytes of an entry that was stored in place of `replaced`. If it is a sum, it
    /// stays open for its worker's next upload until it has too many ranges.
    fn note_stored(&mut self, entry: &Entry, replaced: Option<&Entry>) {
        self.bytes = self.bytes + entry.bytes() - replaced.map_or(0, Entry::bytes);
        if let (Some(_), &[worker]) = (&entry.summary, &entry.workers[..]) {
            match entry.drawn().count() < RANGES_IN_A_SUM {
                true => self.open_sums.insert(worker, entry.first_sample()),
                false => self.open_sums.remove(&worker),
            };
        }
    }
}

impl State {
    /// Stores a checked upload. Gives false if it came late or twice, or if the store failed.
    pub fn upload(&mut self, lease: u64, entry: &Entry, chunk: &Chunk, timing: Timing) -> bool {
        let Some(id) = self.queue.accept(lease, &entry.range(), timing) else {
            return false;
        };
        if let Err(error) = self.store_upload(&id, entry, chunk) {
            self.fail(&id, &format!("cannot write to the store: {error}"));
            return false;
        }
        if self.jobs[&id].totals.drawn.count() == self.stored(&id).job.samples {
            tracing::info!(job = id, "a job is done");
            self.requeue(&id);
        }
        self.samples_stored += entry.samples();
        self.trials_stored = self.trials_stored.saturating_add(entry.trials);
        true
    }

    /// Writes an upload to the store: as a chunk or, for statistics, added to its worker's open
    /// sum.
    fn store_upload(&mut self, id: &str, entry: &Entry, chunk: &Chunk) -> io::Result<()> {
        let totals = &mut self.jobs.get_mut(id).expect("the job is tracked").totals;
        let ledger = self.store.ledger(id).expect("the job is stored");
        let job = &ledger.stored.job;
        let sum = totals
            .open_sums
            .get(&entry.workers[0])
            .and_then(|&first| ledger.entry(first));
        let new = match &sum {
            Some(sum) => sum.merged(entry, job.samples).map_err(io::Error::other)?,
            None => entry.clone(),
        };
        let chunk = (job.keep() == Keep::Samples).then_some(chunk);
        let stored = self
            .store
            .put(id, sum.as_ref().map(Entry::first_sample), new, chunk)?;
        totals.count(entry);
        totals.note_stored(&stored, sum.as_ref());
        Ok(())
    }

    /// Refuses a worker from now on, and keeps what it has drawn. Gives the error to answer it with.
    pub(super) fn turn_away(&mut self, worker: u64, reason: &str) -> Status {
        tracing::warn!(
            worker = format!("{worker:016x}"),
            reason,
            "turning a worker away"
        );
        self.roster.refuse(worker, reason);
        self.queue.release_worker(worker);
        refusal(reason)
    }

    /// Turns away a worker that is wrong, and has all that it drew, in any job, drawn again.
    pub fn convict(&mut self, worker: u64, reason: &str) -> Status {
        if let Some(name) = self.roster.name_in_good_standing(worker) {
            let offender = Offender {
                worker,
                name: name.into(),
                time: SystemTime::now(),
            };
            self.roster.note_offence(&offender);
            if let Err(error) = self.store.add_offender(&offender) {
                tracing::warn!(%error, "cannot record a wrong worker");
            }
        }
        let status = self.turn_away(worker, reason);
        self.discard_all_from(&[worker].into());
        status
    }

    /// Restores the bans of earlier runs, and finishes any discarding of wrong workers' samples that a crash
    /// or a failed write cut short.
    pub(super) fn recall_offenders(&mut self) -> io::Result<()> {
        let offenders = self.store.offenders()?;
        offenders
            .iter()
            .for_each(|offender| self.roster.note_offence(offender));
        if !offenders.is_empty() {
            self.discard_all_from(&offenders.iter().map(|offender| offender.worker).collect());
        }
        Ok(())
    }

    fn discard_all_from(&mut self, workers: &HashSet<u64>) {
        for id in Vec::from_iter(self.jobs.keys().cloned()) {
            self.discard(&id, workers);
        }
    }

    /// Removes every entry of a job that one of these workers had a part in, so that its samples
    /// are drawn again.
    fn discard(&mut self, id: &str, workers: &HashSet<u64>) {
        let is_suspect =
            |entry: &Entry| entry.workers.iter().any(|worker| workers.contains(worker));
        let suspect = Vec::from_iter(self.ledger(id).entries().filter(is_suspect));
        if suspect.is_empty() {
            return;
        }
        let samples: u64 = suspect.iter().map(Entry::samples).sum();
        tracing::warn!(
            job = id,
            samples,
            "discarding the samples of a wrong worker"
        );
        let removed = suspect.iter().map(Entry::first_sample).collect();
        let written = self
            .store
            .insist(id, Change::of_entries(removed, Vec::new()));
        let totals = Totals::of(self.ledger(id));
        self.jobs.get_mut(id).expect("the job is tracked").totals = totals;
        if let Err(error) = written {
            self.fail(
                id,
                &format!("cannot discard the samples of a wrong worker: {error}"),
            );
        } else if !self
            .queue
            .add_samples(id, suspect.iter().flat_map(Entry::drawn))
        {
            self.requeue(id);
        }
    }
}
