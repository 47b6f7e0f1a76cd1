//! The flags that name the samples which `stats` and `verify` read.

use super::{ServiceArgs, SpecArgs, ThreadArgs};
use crate::console;
use anyhow::{Context, Result};
use idealctl_client::OpenJob;
use idealctl_runs::bad_input;
use idealctl_runs::source::Source;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct SourceArgs {
    /// A job, or a file of samples as JSON Lines, CSV or Parquet; - is standard input
    #[arg(value_name = "JOB|FILE")]
    source: PathBuf,
    #[command(flatten)]
    pub threads: ThreadArgs,
    #[command(flatten)]
    spec: SpecArgs,
    #[command(flatten)]
    service: ServiceArgs,
}

impl SourceArgs {
    /// Opens the file of this name if there is one, and otherwise the job.
    pub fn open(&self) -> Result<Source<OpenJob>> {
        let flags = self.spec.request()?;
        let mut source = if self.source.exists() || self.source == Path::new("-") {
            Source::of_file(&self.source, flags)?
        } else {
            self.open_job()?.into_source(flags)?
        };
        if source.is_assumed {
            console::note(format!(
                "no manifest, so taking these to be {}",
                source.spec
            ));
        }
        source.seed = self.spec.seed()?.or(source.seed);
        source.samples = self.spec.samples()?.or(source.samples);
        Ok(source)
    }

    fn open_job(&self) -> Result<OpenJob> {
        let name = self.source.to_string_lossy();
        let found = match self.service.may_have_jobs() {
            true => self.service.open_job(&name),
            false => Err(bad_input("there are no jobs")),
        };
        found.with_context(|| format!("there is no file {name}"))
    }
}
