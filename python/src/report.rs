//! Statistics in the forms that Python shows and saves.

use anyhow::Result;
use idealctl_runs::report::{Document, Results};
use pyo3::prelude::*;

/// A report in every form.
#[pyclass(frozen, get_all, module = "idealctl._native")]
pub struct Report {
    json: String,
    text: String,
    page: String,
    fragment: String,
    /// The figures, each as its name, its SVG and its data as CSV.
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
