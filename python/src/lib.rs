//! `idealctl._native`: what the Python files beside this crate need of `runs` and `client`.
//!
//! Values arrive as the text that the command line would take, so both read them with one parser.
#![cfg(feature = "extension")]

mod arrow;
mod background;
mod batches;
mod consecutive;
mod embedded_worker;
mod errors;
mod fields;
mod files;
mod jobs;
mod keywords;
mod per_process;
mod report;
mod samples;
mod sources;
mod spec;
mod supplier;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        batches::Batches,
        errors::Error,
        fields::{count, invariants, split},
        files::{Claim, read, stats, verify},
        jobs::Session,
        keywords::{digits, indices, seed, threads},
        report::Report,
        samples::{Sampler, Samples},
        spec::Spec,
    };
    use pyo3::prelude::*;
    use std::ffi::OsString;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Removes the temporary files of work that is still winding down, for when the process ends.
    #[pyfunction]
    fn remove_unfinished_files() {
        idealctl_runs::output::remove_unfinished_files();
    }

    /// Runs a command line, and gives its exit status.
    #[pyfunction]
    fn command(py: Python, words: Vec<OsString>) -> PyResult<u8> {
        crate::errors::guarded(|| Ok(py.detach(|| idealctl::run(words))))
    }
}
