//! What `stats`, `verify` and `read` take, as the sources of `runs`.

use crate::background::Watch;
use crate::consecutive::Consecutive;
use crate::jobs::Session;
use crate::keywords::Keywords;
use crate::samples::Samples;
use anyhow::Result;
use idealctl_client::OpenJob;
use idealctl_runs::bad_input;
use idealctl_runs::source::{Part, Source};
use pyo3::prelude::*;
use std::path::{Path, PathBuf};

#[derive(FromPyObject)]
pub enum Input {
    Path(PathBuf),
    Samples(Py<Samples>),
    /// A job, by its id.
    Job(Py<Session>, String),
}

/// Groups the inputs into sources, one for each law. Then it begins the stage of progress named `label`, with
/// their total number of samples.
pub fn gather(
    inputs: Vec<Input>,
    keywords: Keywords,
    label: &str,
    watch: &Watch,
) -> Result<Vec<Source<Consecutive>>> {
    let claims = keywords.claims(watch)?;
    let (mut paths, mut parts) = (Vec::new(), Vec::new());
    for (number, input) in (1..).zip(inputs) {
        match input {
            Input::Path(path) => paths.push(path),
            Input::Samples(samples) => {
                let (run, consecutive) = samples.get().consecutive(watch)?;
                let end = run.indices.end;
                parts.push(Part::of_job(
                    &format!("run {number}"),
                    consecutive,
                    run,
                    end,
                ));
            }
            Input::Job(session, id) => {
                parts.push(OpenJob::new(session.get().shared()?, &id)?.into_part(&id)?);
            }
        }
    }
    let missing = |path: &Path| Err(bad_input(format!("there is no file {}", path.display())));
    parts.extend(Part::of_paths(&paths, watch, missing)?);
    if parts.is_empty() {
        return Err(bad_input("no file, run or job is given"));
    }
    let sources = Source::gather(parts, &claims, watch)?;
    watch.begin(label, Source::total(&sources));
    Ok(sources)
}
