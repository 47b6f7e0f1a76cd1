//! A selection of a run's samples, and all that can be done with it.

use crate::arrow;
use crate::background::{self, Task, Watch};
use crate::batches::Batches;
use crate::consecutive::Consecutive;
use crate::errors::{exception, guarded};
use crate::report::Report;
use crate::spec::Spec;
use crate::supplier::{Origin, Piece, Selection};
use anyhow::Result;
use idealctl_runs::bad_input;
use idealctl_runs::output::{Format, Run};
use idealctl_runs::report::Results;
use idealctl_runs::source::Listener;
use ideals::stats::{self, Summarizer, Summary};
use ideals::{IdealReader, Table};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use std::path::PathBuf;
use std::sync::Arc;

/// The tables of one spec, which serve any seed.
#[pyclass(frozen, module = "idealctl._native")]
pub struct Sampler {
    pub tables: Arc<ideals::Sampler>,
    spec: ideals::Spec,
}

#[pymethods]
impl Sampler {
    #[new]
    fn new(py: Python, spec: &Spec) -> PyResult<Self> {
        let spec = spec.checked.clone();
        background::run(py, "preparing the table", move |_| {
            let tables = ideals::Sampler::new(&spec, &Table::build(&spec))?.into();
            Ok(Self { tables, spec })
        })
    }

    fn samples(&self, seed: u64) -> Samples {
        Samples::new(
            self.spec.clone(),
            vec![seed],
            Origin::Seed(self.tables.clone(), seed),
        )
    }
}

#[pyclass(frozen, module = "idealctl._native")]
#[derive(Clone)]
pub struct Samples {
    spec: ideals::Spec,
    /// The seeds of the samples. This is a list because files may record no seed, or several.
    seeds: Vec<u64>,
    origin: Origin,
    selection: Selection,
    threads: usize,
}

impl Samples {
    /// The samples of an origin, with none of them selected yet.
    pub fn new(spec: ideals::Spec, seeds: Vec<u64>, origin: Origin) -> Self {
        Self {
            spec,
            seeds,
            origin,
            selection: Selection {
                first: 0,
                step: 1,
                count: 0,
            },
            threads: 1,
        }
    }

    /// The selection as a `Run`, with the supply of its samples. It fails unless the samples have exactly one
    /// seed, and indices that are consecutive and ascending.
    pub fn consecutive(&self, watch: &Watch) -> Result<(Run, Consecutive)> {
        let Selection { first, step, count } = self.selection;
        let origin = self.origin.clone();
        let offset = match &origin {
            Origin::Files(loaded) => loaded.indices().map(|indices| indices.start),
            _ => Some(0),
        };
        let [seed] = self.seeds[..] else {
            return Err(bad_input(
                "this needs samples of one run, and these have no recorded seed, or several",
            ));
        };
        let Some(offset) = offset.filter(|_| step == 1) else {
            return Err(bad_input(
                "this needs samples whose indices are consecutive and ascending",
            ));
        };
        let start = offset + first;
        let consecutive = Consecutive {
            supplier: origin.open(watch),
            offset,
            stop: watch.stop.clone(),
        };
        Ok((
            Run::new(self.spec.clone(), seed, start..start + count),
            consecutive,
        ))
    }

    /// Starts a task in which `make` turns each piece of the selected samples into a value.
    fn start<T: Send + 'static>(
        &self,
        make: impl Fn(Piece) -> Result<T> + Send + Sync + 'static,
    ) -> Result<Task<T>> {
        let (origin, selection, threads) = (self.origin.clone(), self.selection, self.threads);
        let task = Task::new(origin.label(), Some(selection.count));
        task.start_in_step(move |watch, hand_over| {
            origin
                .open(watch)
                .pieces(selection, threads, watch, make, hand_over)
        })?;
        Ok(task)
    }
}

#[pymethods]
impl Samples {
    /// Selects the positions of a Python `range`, which must lie within the run. At most `threads` threads
    /// will draw or read them.
    fn select(&self, first: u64, step: i64, count: u64, threads: usize) -> Self {
        Self {
            selection: Selection { first, step, count },
            threads: threads.min(count as usize).max(1),
            ..self.clone()
        }
    }

    fn batches(&self) -> Batches {
        Batches::new(self.origin.clone(), self.selection, self.threads)
    }

    fn arrow_stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let (samples, columns) = (self.clone(), arrow::Columns::of(&self.spec));
        let schema = guarded(|| Ok(columns.batch(Piece::default())?.schema()))?;
        arrow::stream(py, schema, move || {
            samples.start(move |piece| columns.batch(piece))
        })
    }

    fn write(&self, py: Python, path: PathBuf, format: Option<&str>) -> PyResult<()> {
        let named = |name| {
            let names = Vec::from_iter(Format::ALL.iter().map(|format| format.names()[0]));
            let unknown = || bad_input(format!("--format is one of {}", names.join(", ")));
            Format::named(name).ok_or_else(unknown)
        };
        let format = format.map(named).transpose().map_err(exception)?;
        let samples = self.clone();
        background::run(py, "writing", move |watch| {
            let (run, consecutive) = samples.consecutive(watch)?;
            consecutive.write(run, &path, format, samples.threads, watch)
        })
    }

    fn stats(&self, py: Python, smooth: Vec<String>) -> PyResult<Report> {
        let Self {
            spec,
            seeds,
            origin,
            selection,
            threads,
        } = self.clone();
        background::run(py, "counting", move |watch| {
            let bounds = idealctl_runs::typed::smooth_bounds(&smooth)?;
            let count = |piece: Piece| {
                let mut reader = IdealReader::new(&spec);
                let mut summarizer = Summarizer::with_smooth_bounds(&spec, &bounds);
                for record in piece.records.iter() {
                    summarizer.add_ideal(reader.read(record)?)?;
                }
                Ok(summarizer.finish())
            };
            let mut summary = Summary::default();
            watch.begin(origin.label(), Some(selection.count));
            origin
                .open(watch)
                .pieces(selection, threads, watch, count, |part| {
                    summary.merge(&part);
                    watch.check_stop()
                })?;
            let report = stats::Report::new(&spec, &summary, &bounds)?;
            Report::new(vec![Results {
                spec,
                seeds,
                report,
            }])
        })
    }

    fn manifest(&self, py: Python) -> PyResult<String> {
        let samples = self.clone();
        background::run(py, "drawing", move |watch| {
            let (run, consecutive) = samples.consecutive(watch)?;
            watch.begin(samples.origin.label(), Some(samples.selection.count));
            consecutive.manifest(run, samples.threads, watch)
        })
    }
}
