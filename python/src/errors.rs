//! From errors and panics to ordinary exceptions.

use anyhow::{Result, anyhow};
use idealctl_runs::Fault;
use idealctl_runs::words::printable;
use pyo3::exceptions::{PyBrokenPipeError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use std::panic::{AssertUnwindSafe, catch_unwind};

pyo3::create_exception!(
    idealctl,
    Error,
    PyRuntimeError,
    "Something failed, or a check found a mismatch. Bad input raises ValueError instead."
);

/// The exception with the message that the command line would print.
pub fn exception(error: anyhow::Error) -> PyErr {
    let error = match error.downcast::<PyErr>() {
        Ok(raised) => return raised,
        Err(error) => error,
    };
    let message = printable(&format!("{error:#}"), &['\n']);
    match Fault::of(&error) {
        Fault::BadInput => PyValueError::new_err(message),
        Fault::ClosedPipe => PyBrokenPipeError::new_err(message),
        _ => Error::new_err(message),
    }
}

/// Turns a panic into an error.
pub fn caught<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied());
        Err(anyhow!("internal error: {}", text.unwrap_or("a panic")))
    })
}

/// Runs quick work on this thread. Long work belongs in the [`background`](crate::background).
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> PyResult<T> {
    caught(work).map_err(exception)
}
