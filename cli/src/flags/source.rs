//! The flags that name the samples which `stats` and `verify` read.

use super::{ServiceArgs, SpecArgs, ThreadArgs};
use crate::console::Remarks;
use anyhow::{Context, Result};
use idealctl_client::{OpenJob, Session};
use idealctl_runs::bad_input;
use idealctl_runs::source::{Claims, Part, Source};
use std::path::PathBuf;
use std::sync::Arc;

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
    service: ServiceArgs,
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
        let mut session = None;
        let parts = Part::of_paths(&self.sources, &Remarks::default(), |path| {
            let name = path.to_string_lossy();
            let job = self.open_job(&name, &mut session);
            job.with_context(|| format!("there is no file {name}"))?
                .into_part(&name)
        })?;
        Source::gather(parts, &claims, &Remarks::default())
    }

    /// Connects when the first job is asked for.
    fn open_job(&self, name: &str, session: &mut Option<Arc<Session>>) -> Result<OpenJob> {
        let session = match session {
            Some(session) => session,
            None if self.service.may_have_jobs() => session.insert(self.service.connect()?.into()),
            None => return Err(bad_input("there are no jobs")),
        };
        OpenJob::new(session.clone(), name)
    }
}
