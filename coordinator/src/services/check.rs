//! Reads every file of the data folder, for `idealctl check`.

use crate::Coordinator;
use crate::store::{Entry, finding};
use idealctl_proto::v1::{Finding, Job, Keep};
use std::io;

impl Coordinator {
    /// Reports all the damage in the data folder. With `repair` it also rebuilds what it can.
    pub(crate) fn check(&self, repair: bool) -> io::Result<Vec<Finding>> {
        let mut findings = self.state().store.check(repair)?;
        findings.extend(self.check_tables(repair)?);
        let jobs = self.state().jobs();
        for job in jobs.iter().filter(|job| job.keep() == Keep::Samples) {
            findings.extend(self.check_chunks(job, repair)?);
        }
        Ok(findings)
    }

    fn check_tables(&self, repair: bool) -> io::Result<Vec<Finding>> {
        let mut stored = self.0.tables.stored.lock();
        let damaged = stored.damaged()?.into_iter().map(|(database, fault)| {
            let text = format!(
                "the cached table in {} is damaged: {fault}",
                database.display()
            );
            finding(text, repair.then(|| stored.discard(&database)))
        });
        Ok(damaged.collect())
    }

    /// Reads every chunk of a job, and gives one finding for all that are damaged. The lock is
    /// taken for one chunk at a time, so that jobs go on meanwhile.
    fn check_chunks(&self, job: &Job, repair: bool) -> io::Result<Option<Finding>> {
        let mut entries: Vec<Entry> = match self.state().store.ledger(&job.id) {
            Some(ledger) => ledger.entries().collect(),
            None => return Ok(None),
        };
        entries.sort_by_key(Entry::volume);
        let mut damaged = Vec::new();
        for entry in entries {
            let store = &mut self.state().store;
            if store.holds(&job.id, &entry) && store.chunk(&job.id, &entry)?.is_none() {
                damaged.push(entry);
            }
        }
        let Some(first) = damaged.iter().map(Entry::first_sample).min() else {
            return Ok(None);
        };
        let text = format!(
            "job {} has damaged or missing chunks: {} samples, the first of which is {first}",
            job.id,
            damaged.iter().map(Entry::samples).sum::<u64>()
        );
        let redraw = |entry| {
            let chunk = self.redraw(job, &entry);
            let chunk = chunk.map_err(|status| io::Error::other(status.message()))?;
            self.restore(job, entry, &chunk)
        };
        let outcome = repair.then(|| damaged.into_iter().try_for_each(redraw));
        Ok(Some(finding(text, outcome)))
    }
}
