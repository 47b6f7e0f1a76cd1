//! Samples to verify or to summarize, from a file or from a job.

mod batch;
mod parquet;
mod scan;
mod summarize;
mod text;
mod verify;

use crate::output::{Run, manifest_path};
use crate::{Supply, bad_input, text_file};
use anyhow::Result;
use batch::Batches;
use ideals::{Manifest, Request, Spec};
use std::ops::Range;
use std::path::Path;

const FIELD_ADVICE: &str = "\nIf the samples are of another field, give --field";

/// Samples, with what they are said to be. `J` is the type of a job.
pub struct Source<J> {
    /// The recorded spec, with any flags in place of its entries.
    pub spec: Spec,
    /// The seed, if it is recorded.
    pub seed: Option<u64>,
    /// How many samples there should be, if that is known.
    pub samples: Option<u64>,
    /// Whether the field or the bound was neither recorded nor given, so that a default stands in.
    pub is_assumed: bool,
    /// Whether the field was neither recorded nor given, which may be why a sample fails a check.
    field_is_assumed: bool,
    /// The index that the first sample should have, if that is known.
    first_index: Option<u64>,
    origin: Origin<J>,
}

enum Origin<J> {
    File(Batches),
    /// A job, with the indices that are ready to be read.
    Job(J, Range<u64>),
}

impl<J: Supply> Source<J> {
    /// A file of JSON Lines, CSV or Parquet, or `-` for standard input. Its spec is in the file
    /// itself, in the manifest beside it, or in `flags`.
    pub fn of_file(path: &Path, flags: Request) -> Result<Self> {
        let (batches, embedded) = match parquet::is_parquet(path) {
            true => parquet::open(path)?,
            false => (text::open(path)?, None),
        };
        let manifest = manifest_beside(path)?;
        let indices = manifest.as_ref().map(|found| found.digests.range());
        let (recorded, seed) = embedded
            .or(manifest.map(|found| (found.spec, found.seed)))
            .unzip();
        let has_bound = flags.max_norm.is_some() || flags.max_degree.is_some();
        let field_is_assumed = recorded.is_none() && flags.field.is_none();
        Ok(Self {
            is_assumed: field_is_assumed || (recorded.is_none() && !has_bound),
            field_is_assumed,
            spec: Spec::new(&match &recorded {
                Some(recorded) => overlay(recorded, &flags)?,
                None => flags,
            })?,
            seed,
            samples: indices.as_ref().map(|indices| indices.end - indices.start),
            first_index: indices.map(|indices| indices.start),
            origin: Origin::File(batches),
        })
    }

    /// A job that holds `run`, of which the indices below `ready` can be read.
    pub fn of_job(job: J, run: Run, ready: u64, flags: Request) -> Result<Self> {
        let request = overlay(run.spec.request(), &flags)?;
        Ok(Self {
            spec: match request == *run.spec.request() {
                true => run.spec,
                false => Spec::new(&request)?,
            },
            seed: Some(run.seed),
            samples: Some(run.indices.end - run.indices.start),
            is_assumed: false,
            field_is_assumed: false,
            first_index: Some(run.indices.start),
            origin: Origin::Job(job, run.indices.start..ready),
        })
    }

    /// The job, unless the samples are in a file.
    pub fn job(&self) -> Option<&J> {
        match &self.origin {
            Origin::Job(job, _) => Some(job),
            Origin::File(_) => None,
        }
    }
}

fn manifest_beside(samples: &Path) -> Result<Option<Manifest>> {
    let path = manifest_path(samples);
    if !path.exists() {
        return Ok(None);
    }
    let manifest = serde_json::from_str(&text_file::read_text(&path)?);
    manifest.map_err(|why| bad_input(format!("{} is no manifest: {why}", path.display())))
}

/// The recorded spec, with each flag that was given in the place of its own entry.
fn overlay(recorded: &Request, flags: &Request) -> Result<Request> {
    type Entries = serde_json::Map<String, serde_json::Value>;
    let entries = |request: &Request| serde_json::from_value::<Entries>(serde_json::json!(request));
    let defaults = entries(&Request::default())?;
    let given = entries(flags)?.into_iter();
    let mut recorded = recorded.clone();
    if flags.law_flag().is_some() {
        // These say how the samples were drawn, which may not be how such a spec is.
        (recorded.stream_version, recorded.grid, recorded.table_bound) = (None, None, None);
        recorded.algorithm = Default::default();
    }
    let mut merged = entries(&recorded)?;
    merged.extend(given.filter(|(key, value)| defaults.get(key) != Some(value)));
    Ok(serde_json::from_value(merged.into())?)
}
