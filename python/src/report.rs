//! Statistics of runs, jobs and files.

use crate::background;
use crate::keywords::Keywords;
use crate::sources::{Input, gather};
use anyhow::Result;
use idealctl_runs::report::{Document, Results};
use idealctl_runs::source::check_comparable;
use idealctl_runs::typed;
use num_bigint::BigUint;
use pyo3::prelude::*;

/// A report in every form.
#[pyclass(frozen, get_all, module = "idealctl._native")]
pub struct Report {
    json: String,
    text: String,
    page: String,
    fragment: String,
    /// The name, the SVG and the CSV of each.
    plots: Vec<(String, String, String)>,
}

impl Report {
    pub fn new(results: Vec<Results>) -> Result<Self> {
        let document = Document::new(results);
        let plots = document.plots().into_iter();
        Ok(Self {
            json: document.json()?,
            text: document.text(),
            page: document.html(),
            fragment: document.html_fragment(),
            plots: plots.map(|plot| (plot.name, plot.svg, plot.csv)).collect(),
        })
    }
}

pub fn smooth_bounds(texts: &[String]) -> Result<Vec<BigUint>> {
    texts.iter().map(|text| typed::smooth_bound(text)).collect()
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
        let bounds = smooth_bounds(&smooth)?;
        let sources = gather(inputs, keywords, "counting", watch)?;
        check_comparable(&sources)?;
        let results = sources
            .iter()
            .map(|source| source.summarize(&bounds, threads, watch));
        Report::new(results.collect::<Result<_>>()?)
    })
}
