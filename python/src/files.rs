//! Reading, verifying, counting and replaying what was stored.

use crate::background;
use crate::consecutive::Consecutive;
use crate::keywords::Keywords;
use crate::report::Report;
use crate::samples::{Sampler, Samples};
use crate::sources::{Input, gather};
use crate::spec::Spec;
use crate::supplier::Origin;
use anyhow::Result;
use idealctl_runs::source::{Listener, check_comparable};
use idealctl_runs::{Drawing, bad_input, replay};
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::Arc;

/// The samples of some files, with their spec, their seed, their number and their digest.
#[pyfunction]
pub fn read(
    py: Python,
    inputs: Vec<Input>,
    keywords: Keywords,
    threads: usize,
) -> PyResult<(Samples, Spec, Option<u64>, u64, u64)> {
    background::run(py, "reading", move |watch| {
        let mut sources = gather(inputs, keywords, "reading", watch)?;
        if let [first, second, ..] = &sources[..] {
            return Err(bad_input(format!(
                "some files have {}, and others {}; read them one at a time",
                first.spec, second.spec
            )));
        }
        let source = &mut sources[0];
        let loaded = source.load(threads, watch)?;
        let seed = <[u64; 1]>::try_from(source.seeds()).ok().map(|[only]| only);
        let (count, digest) = (loaded.samples(), loaded.digest());
        let samples = Samples::new(
            source.spec.clone(),
            source.seeds(),
            Origin::Files(loaded.into()),
        );
        Ok((samples, source.spec.clone().into(), seed, count, digest))
    })
}

/// Verifies every sample of the inputs, and gives the number of samples.
#[pyfunction]
pub fn verify(py: Python, inputs: Vec<Input>, keywords: Keywords, threads: usize) -> PyResult<u64> {
    background::run(py, "verifying", move |watch| {
        let sources = gather(inputs, keywords, "verifying", watch)?;
        sources
            .iter()
            .map(|source| source.verify(threads, watch))
            .sum()
    })
}

#[pyfunction]
pub fn stats(
    py: Python,
    inputs: Vec<Input>,
    smooth: Vec<String>,
    keywords: Keywords,
    threads: usize,
) -> PyResult<Report> {
    background::run(py, "reading", move |watch| {
        let bounds = idealctl_runs::typed::smooth_bounds(&smooth)?;
        let sources = gather(inputs, keywords, "counting", watch)?;
        check_comparable(&sources)?;
        let results = sources
            .iter()
            .map(|source| source.summarize(&bounds, threads, watch));
        Report::new(results.collect::<Result<_>>()?)
    })
}

/// What a manifest claims: a run, and the digests of its samples.
#[pyclass(frozen, module = "idealctl._native")]
pub struct Claim(Arc<replay::Claim>);

#[pymethods]
impl Claim {
    #[staticmethod]
    fn read(py: Python, path: PathBuf) -> PyResult<Self> {
        background::run(py, "checking the spec", move |_| {
            Ok(Self(replay::Claim::read(&path)?.into()))
        })
    }

    #[staticmethod]
    fn parse(py: Python, text: String) -> PyResult<Self> {
        background::run(py, "checking the spec", move |_| {
            Ok(Self(replay::Claim::parse(&text, "this")?.into()))
        })
    }

    /// The spec, the seed, the first index and the one after the last.
    fn run(&self) -> (Spec, u64, u64, u64) {
        let indices = self.0.indices();
        (
            self.0.spec.clone().into(),
            self.0.seed,
            indices.start,
            indices.end,
        )
    }

    /// Draws the whole run with the sampler of its spec, and compares the digests with the manifest's.
    fn check(&self, py: Python, sampler: &Sampler, threads: usize) -> PyResult<()> {
        let (claim, tables) = (self.0.clone(), sampler.tables.clone());
        background::run(py, "replaying", move |watch| {
            let drawing = Drawing::with_sampler(tables, claim.seed, watch.stop.clone());
            let indices = claim.indices();
            watch.begin("replaying", Some(indices.end - indices.start));
            let advance = |samples| watch.advance(samples);
            claim.check(
                &drawing,
                None::<&Consecutive>,
                &indices,
                threads,
                None,
                &advance,
            )
        })
    }
}
