//! Samples as an Arrow C stream.

mod columns;

pub use columns::Columns;

use crate::background::Task;
use crate::errors::caught;
use anyhow::{Result, anyhow, bail};
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{RecordBatch, RecordBatchIterator};
use arrow_schema::{ArrowError, SchemaRef};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

/// The capsule that `__arrow_c_stream__` returns. `start` is called when the first batch is asked for, since
/// some readers open a stream for its schema alone.
pub fn stream<'py>(
    py: Python<'py>,
    schema: SchemaRef,
    start: impl FnOnce() -> Result<Task<RecordBatch>> + Send + 'static,
) -> PyResult<Bound<'py, PyCapsule>> {
    let opener = std::thread::current().id();
    let (mut start, mut task) = (Some(start), None);
    let mut next = move || {
        if let Some(start) = start.take() {
            task = Some(start()?);
        }
        let mut running = task
            .take()
            .ok_or_else(|| anyhow!("the stream has failed before"))?;
        // Only the thread that opened the stream asks for the GIL. A reader's own thread could wait for it
        // for ever, since the opener may hold it.
        let batch = match std::thread::current().id() == opener {
            true => Python::attach(|py| attended(py, &mut running))?,
            false => running.next_unattended()?,
        };
        task = Some(running);
        Ok(batch)
    };
    let batches = std::iter::from_fn(move || {
        let failure =
            |error| ArrowError::ExternalError(format!("{error:#}").replace('\0', "").into());
        caught(&mut next).map_err(failure).transpose()
    });
    let stream = FFI_ArrowArrayStream::new(Box::new(RecordBatchIterator::new(batches, schema)));
    PyCapsule::new_with_value(py, stream, c"arrow_array_stream")
}

fn attended(py: Python, task: &mut Task<RecordBatch>) -> Result<Option<RecordBatch>> {
    match task.next(py) {
        // A stream can return only a message, so Ctrl-C is raised again for when the reader has returned.
        // No Python code may run here after that, or it would take the signal.
        Err(error) if error.is_instance_of::<PyKeyboardInterrupt>(py) => {
            drop(error);
            py.import("_thread")?.call_method0("interrupt_main")?;
            bail!("interrupted")
        }
        Ok(None) => Ok(task.close(py).map(|()| None)?),
        next => Ok(next?),
    }
}
