//! The samples of an iteration, which are drawn or read one *window* at a time.
//!
//! The first window is short, and each is four times as long as the last. So an iteration that is left
//! standing has drawn only a few times what it has yielded, and soon holds no thread.

use crate::background::Task;
use crate::errors::exception;
use crate::supplier::{Origin, Piece, Selection};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

const GROWTH: u64 = 4;
/// The number of positions that the first window spans if the samples are stored. Reading this many costs
/// little more than reading one.
const FIRST_STORED_WINDOW: u64 = 4096;
/// Once windows grow past this length, the next is begun while the present one is still being yielded.
const LONG_WINDOW: u64 = 256;
/// A window holds about this much memory at most.
const WINDOW_BYTES: u64 = 4 << 20;

/// The selected samples in batches.
#[pyclass(module = "idealctl._native")]
pub struct Batches {
    origin: Origin,
    threads: usize,
    /// The samples that are in no window yet.
    rest: Selection,
    /// The length of the next window.
    window: u64,
    /// The memory that a sample of the latest batch took.
    bytes_per_sample: u64,
    /// The work that draws or reads the samples. It has one part for each window.
    task: Task<Piece>,
}

impl Batches {
    pub fn new(origin: Origin, selection: Selection, threads: usize) -> Self {
        Self {
            task: Task::new(origin.label(), Some(selection.count)),
            window: match origin {
                Origin::Seed(..) => 1,
                _ => FIRST_STORED_WINDOW.div_ceil(selection.step.unsigned_abs()),
            },
            origin,
            threads,
            rest: selection,
            bytes_per_sample: 1,
        }
    }

    /// Starts the next window if it is due, and says whether any is left to be read.
    fn keep_busy(&mut self) -> anyhow::Result<bool> {
        let (windows, is_busy) = self.task.backlog()?;
        let is_due = windows == 0 || windows == 1 && !is_busy && self.window > LONG_WINDOW;
        if !is_due || self.rest.count == 0 {
            return Ok(windows > 0);
        }
        let length = self
            .window
            .min(WINDOW_BYTES.div_ceil(self.bytes_per_sample));
        let window = self.rest.take(length);
        self.window = (GROWTH * length).max(self.threads as u64);
        let (origin, threads) = (self.origin.clone(), self.threads.min(window.count as usize));
        self.task.start_ahead(move |watch, hand_over| {
            origin
                .open(watch)
                .pieces(window, threads, watch, Ok, hand_over)
        })?;
        Ok(true)
    }
}

type Batch<'py> = (Vec<u64>, Vec<Bound<'py, PyBytes>>);

#[pymethods]
impl Batches {
    /// The indices and the records of the next batch, or `None` after the last.
    fn next<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Batch<'py>>> {
        while self.keep_busy().map_err(exception)? {
            if let Some(Piece { indices, records }) = self.task.next(py)? {
                let bytes = records.as_bytes().len() + size_of_val(&indices[..]);
                self.bytes_per_sample = (bytes / indices.len().max(1)).max(1) as u64;
                let records = records.iter().map(|record| PyBytes::new(py, record));
                return Ok(Some((indices, records.collect())));
            }
        }
        Ok(None)
    }

    /// Takes the progress off the screen.
    fn close(&mut self, py: Python) -> PyResult<()> {
        self.task.close(py)
    }
}
