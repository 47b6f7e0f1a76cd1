//! One file or job, and what is recorded of its samples.

use crate::compression::Compression;
use crate::output::{Run, manifest_path};
use crate::read::{is_parquet, parquet};
use crate::{bad_input, text_file};
use anyhow::{Result, ensure};
use ideals::stats::Summary;
use ideals::{Manifest, Request, Spec};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A file of samples or a job, which has not been read yet. `J` is the type of a job.
pub struct Part<J> {
    pub(super) name: String,
    pub(super) origin: Origin<J>,
    pub(super) recorded: Option<Recorded>,
    /// Whether the part was found in a folder. The folder should then hold the whole run.
    pub(super) is_from_folder: bool,
}

pub(super) enum Origin<J> {
    /// A file, and its manifest if it has one. Neither is kept open, since there may be thousands.
    File(PathBuf, Option<PathBuf>),
    /// A job, with its spec and the indices that are ready to be read.
    Job(J, Spec, Range<u64>),
    /// A job that keeps no samples, but only this summary of them.
    Counts(Box<Summary>, Spec),
}

/// What a manifest, a job or Parquet's metadata records about the samples of a part.
pub(super) struct Recorded {
    pub(super) request: Request,
    pub(super) seed: u64,
    /// The indices of the part's samples. Parquet's metadata does not record them.
    pub(super) indices: Option<Range<u64>>,
    pub(super) whole_run: Option<Range<u64>>,
}

impl Recorded {
    /// A key that identifies the run. Two parts with the same key have the same sample at each index.
    pub(super) fn run_key(&self) -> (Request, u64) {
        let mut request = self.request.clone();
        (request.force, request.classes) = (false, false);
        (request, self.seed)
    }
}

impl<J> Part<J> {
    /// A file of JSON, CSV or Parquet, or `-` for standard input. Its spec may be in the file itself, or
    /// in the manifest beside it.
    pub fn of_file(path: &Path) -> Result<Self> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin {
            "standard input".into()
        } else {
            path.display().to_string()
        };
        let manifest = find_manifest(path).filter(|_| !is_stdin);
        let embedded = is_parquet(path).then(|| parquet::recorded(path));
        let embedded = embedded
            .transpose()?
            .flatten()
            .map(|(request, seed)| Recorded {
                request,
                seed,
                indices: None,
                whole_run: None,
            });
        let beside = manifest.as_deref().map(read_manifest).transpose()?;
        let beside = beside.map(|manifest| Recorded {
            indices: Some(manifest.digests.range()),
            request: manifest.spec,
            seed: manifest.seed,
            whole_run: manifest.whole_run,
        });
        if let (Some(embedded), Some(beside)) = (&embedded, &beside) {
            ensure!(
                embedded.run_key() == beside.run_key(),
                "{name} is not the run of the manifest beside it: its own metadata has another spec or seed"
            );
        }
        Ok(Self {
            name,
            origin: Origin::File(path.into(), manifest),
            recorded: beside.or(embedded),
            is_from_folder: false,
        })
    }

    /// A job or another supply that holds `run`, of which the indices below `ready` can be read. Messages
    /// call it `name`.
    pub fn of_job(name: &str, job: J, run: Run, ready: u64) -> Self {
        let origin = Origin::Job(job, run.spec.clone(), run.indices.start..ready);
        Self::of_run(name, origin, run)
    }

    /// A job that keeps only a summary of `run`.
    pub fn of_counts(name: &str, summary: Summary, run: Run) -> Self {
        Self::of_run(name, Origin::Counts(summary.into(), run.spec.clone()), run)
    }

    fn of_run(name: &str, origin: Origin<J>, run: Run) -> Self {
        Self {
            name: name.into(),
            origin,
            recorded: Some(Recorded {
                request: run.spec.request().clone(),
                seed: run.seed,
                indices: Some(run.indices),
                whole_run: None,
            }),
            is_from_folder: false,
        }
    }

    /// The path of the part's file, or `None` for a job.
    pub(super) fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::File(path, _) => Some(path),
            _ => None,
        }
    }

    pub(super) fn indices(&self) -> Option<Range<u64>> {
        self.recorded.as_ref()?.indices.clone()
    }

    /// The recorded spec if it has been checked already, as a job's has and a file's has not.
    pub(super) fn checked_spec(&self) -> Option<&Spec> {
        match &self.origin {
            Origin::Job(_, spec, _) | Origin::Counts(_, spec) => Some(spec),
            Origin::File(..) => None,
        }
    }
}

/// The names that a file may have had when its manifest was written, the present one first. It may have
/// been compressed or unpacked since.
pub(super) fn former_names(path: &Path) -> Vec<PathBuf> {
    let (_, plain) = Compression::of_path(path);
    let compressed = Compression::EXTENSIONS.map(|(extension, _)| {
        let mut name = plain.clone().into_os_string();
        name.push(format!(".{extension}"));
        PathBuf::from(name)
    });
    [path.into(), plain].into_iter().chain(compressed).collect()
}

pub(super) fn find_manifest(samples: &Path) -> Option<PathBuf> {
    let names = former_names(samples).into_iter();
    names
        .map(|name| manifest_path(&name))
        .find(|path| path.exists())
}

pub(super) fn read_manifest(path: &Path) -> Result<Manifest> {
    let manifest = serde_json::from_str(&text_file::read_text(path)?);
    manifest.map_err(|why| bad_input(format!("{} is no manifest: {why}", path.display())))
}
