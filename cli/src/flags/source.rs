//! The flags that name the samples which `stats` and `verify` read.

use super::{ServiceArgs, SpecArgs, ThreadArgs};
use crate::console::Remarks;
use anyhow::{Context, Result};
use idealctl_client::{OpenJob, Session};
use idealctl_runs::bad_input;
use idealctl_runs::output::MANIFEST_SUFFIX;
use idealctl_runs::source::{Claims, Part, Source};
use std::path::{Path, PathBuf};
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
        let is_stdin = |path: &Path| path == Path::new("-");
        if self.sources.iter().filter(|path| is_stdin(path)).count() > 1 {
            return Err(bad_input("standard input can be read only once"));
        }
        // A pattern such as shards/* brings the manifests along.
        let is_manifest = |path: &Path| path.to_string_lossy().ends_with(MANIFEST_SUFFIX);
        let has_samples = !self.sources.iter().all(|path| is_manifest(path));
        let mut session = None;
        let mut parts = Vec::new();
        for path in self
            .sources
            .iter()
            .filter(|path| !(has_samples && is_manifest(path)))
        {
            if path.is_dir() {
                parts.extend(Part::of_folder(path, &Remarks::default())?);
            } else if path.exists() || is_stdin(path) {
                parts.push(Part::of_file(path)?);
            } else {
                let name = path.to_string_lossy();
                let job = self.open_job(&name, &mut session);
                parts.push(
                    job.with_context(|| format!("there is no file {name}"))?
                        .into_part(&name)?,
                );
            }
        }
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
