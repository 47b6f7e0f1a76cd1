//! The flags that name the samples which `stats` and `verify` read.

use super::{JobFinder, OpenJob, SpecArgs, ThreadArgs};
use crate::console::Remarks;
use anyhow::Result;
use idealctl_runs::source::{Claims, Part, Source};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct SourceArgs {
    /// Jobs, folders of shards, or files of samples: JSON Lines or CSV, plain or compressed with gzip
    /// or zstd, or Parquet. - is standard input
    #[arg(value_name = "JOB|FILE", required = true)]
    sources: Vec<PathBuf>,
    #[command(flatten)]
    pub threads: ThreadArgs,
    #[command(flatten)]
    spec: SpecArgs,
    #[command(flatten)]
    jobs: JobFinder,
}

impl SourceArgs {
    /// Opens the file or folder of each name if there is one, and otherwise the job. It gives a source for
    /// each law among them.
    pub fn open(&self) -> Result<Vec<Source<OpenJob>>> {
        let claims = Claims {
            flags: self.spec.request()?,
            seed: self.spec.seed()?,
            samples: self.spec.samples()?,
        };
        let mut find_job = self.jobs.parts();
        let parts = Part::of_paths(&self.sources, &Remarks::default(), |path| {
            find_job(&path.to_string_lossy())
        })?;
        Source::gather(parts, &claims, &Remarks::default())
    }
}
