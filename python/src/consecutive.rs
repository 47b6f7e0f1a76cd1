//! Consecutive samples of a run with a known seed, which is what a manifest can describe.

use crate::background::Watch;
use crate::per_process::PerProcess;
use crate::supplier::Supplier;
use anyhow::Result;
use idealctl_runs::Supply;
use idealctl_runs::output::{Format, Output, Run};
use idealctl_runs::source::Listener;
use ideals::{Digests, Manifest, Records};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A `Supplier` that is asked for samples by their index in the run, and not by their position. It fails once
/// `stop` is set.
pub struct Consecutive {
    pub supplier: Supplier,
    /// The index of the sample at position 0.
    pub offset: u64,
    pub stop: Arc<AtomicBool>,
}

impl From<idealctl_client::OpenJob> for Consecutive {
    fn from(job: idealctl_client::OpenJob) -> Self {
        Self {
            supplier: Supplier::Job(PerProcess::new(job).into()),
            offset: 0,
            stop: Arc::default(),
        }
    }
}

impl Supply for Consecutive {
    fn process<T: Send, P: FnMut(u64, Records) -> Result<T>>(
        &self,
        indices: Range<u64>,
        threads: usize,
        new_processor: impl Fn() -> P + Sync,
        mut consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let positions = indices.start - self.offset..indices.end - self.offset;
        self.supplier
            .process(positions, threads, new_processor, |processed| {
                anyhow::ensure!(!self.stop.load(Relaxed), "stopped");
                consume(processed)
            })
    }
}

impl Consecutive {
    pub fn write(
        &self,
        run: Run,
        path: &Path,
        format: Option<Format>,
        threads: usize,
        watch: &Watch,
    ) -> Result<()> {
        watch.begin("writing", Some(run.indices.end - run.indices.start));
        let mut output = Output::open(Some(path), format, run)?;
        let warned = watch.clone();
        output.on_warning(move |text| warned.warn(text));
        output.write_all(self, threads, &|samples| watch.advance(samples))?;
        output.finish()
    }

    /// The manifest as JSON.
    pub fn manifest(&self, run: Run, threads: usize, watch: &Watch) -> Result<String> {
        let mut digests = Digests::new(run.indices.clone());
        let add = |(first, records): (u64, Records)| {
            digests.add(first, &records);
            watch.advance(records.len() as u64);
            Ok(())
        };
        self.process(
            run.indices,
            threads,
            || |first, records| Ok((first, records)),
            add,
        )?;
        let manifest = Manifest::new(run.spec.request().clone(), run.seed, digests);
        Ok(serde_json::to_string(&manifest)?)
    }
}
