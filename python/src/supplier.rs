//! The three origins of a run's samples, behind one type: a seed, a job, or files.

use crate::background::Watch;
use crate::per_process::PerProcess;
use anyhow::Result;
use idealctl_client::OpenJob;
use idealctl_runs::pipeline::map_in_order;
use idealctl_runs::source::{Listener, Loaded};
use idealctl_runs::{Drawing, Supply};
use ideals::{Records, Sampler};
use std::ops::Range;
use std::sync::Arc;

/// Where samples are. A *position* is a sample's index, except in files, where it counts from 0.
#[derive(Clone)]
pub enum Origin {
    Seed(Arc<Sampler>, u64),
    Job(Arc<PerProcess<OpenJob>>),
    Files(Arc<Loaded>),
}

/// An `Origin` that has been opened, and can supply samples.
pub enum Supplier {
    Drawing(Drawing),
    Job(Arc<PerProcess<OpenJob>>),
    Files(Arc<Loaded>),
}

impl Origin {
    /// The word that the line of progress shows while samples come from this origin.
    pub fn label(&self) -> &'static str {
        match self {
            Self::Seed(..) => "drawing",
            _ => "reading",
        }
    }

    /// Opens the origin to supply samples. If they are drawn, the drawing ends as soon as `watch` is stopped.
    pub fn open(self, watch: &Watch) -> Supplier {
        match self {
            Self::Seed(sampler, seed) => {
                Supplier::Drawing(Drawing::with_sampler(sampler, seed, watch.stop.clone()))
            }
            Self::Job(job) => Supplier::Job(job),
            Self::Files(loaded) => Supplier::Files(loaded),
        }
    }
}

impl Supply for Supplier {
    fn process<T: Send, P: FnMut(u64, Records) -> Result<T>>(
        &self,
        positions: Range<u64>,
        threads: usize,
        new_processor: impl Fn() -> P + Sync,
        consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        match self {
            Self::Drawing(drawing) => drawing.process(positions, threads, new_processor, consume),
            Self::Job(job) => job
                .get()?
                .process(positions, threads, new_processor, consume),
            Self::Files(loaded) => loaded.process(positions, threads, new_processor, consume),
        }
    }
}

/// Positions as a Python `range` has them.
#[derive(Clone, Copy)]
pub struct Selection {
    pub first: u64,
    pub step: i64,
    pub count: u64,
}

impl Selection {
    /// Removes the first samples, up to this many, and gives them.
    pub fn take(&mut self, count: u64) -> Self {
        let count = count.min(self.count);
        let taken = Self { count, ..*self };
        (self.first, self.count) = (self.position(count), self.count - count);
        taken
    }

    /// The position of one selected sample. `number` counts the selected samples from 0.
    fn position(self, number: u64) -> u64 {
        self.first
            .wrapping_add_signed(self.step.wrapping_mul(number as i64))
    }
}

/// Some of the selected samples, in the selection's order.
#[derive(Default)]
pub struct Piece {
    pub indices: Vec<u64>,
    pub records: Records,
}

impl Supplier {
    /// Has `make` turn the selected samples into values on many threads, and gives those to `consume` in
    /// order.
    pub fn pieces<T: Send>(
        &self,
        selection: Selection,
        threads: usize,
        watch: &Watch,
        make: impl Fn(Piece) -> Result<T> + Sync,
        mut consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let Selection { first, step, count } = selection;
        let make = |piece: Piece| Ok((piece.indices.len() as u64, make(piece)?));
        let mut consume = |(samples, value)| {
            watch.advance(samples);
            consume(value)
        };
        if step == 1 {
            let process = |first, records: Records| {
                let indices = (first..).take(records.len()).collect();
                make(Piece { indices, records })
            };
            return self.process(first..first + count, threads, || process, consume);
        }
        // Any other step is served in windows of `length` selected samples, each fetched with all that lies
        // between them. Samples that are passed over cost little to read, but much to draw.
        let length = match self {
            Self::Drawing(_) if step == -1 => 64,
            Self::Drawing(_) => 1,
            _ => (1u64 << 16).div_ceil(step.unsigned_abs()),
        };
        let windows = (0..count).step_by(length as usize).map(|start| Selection {
            first: selection.position(start),
            step,
            count: length.min(count - start),
        });
        let pick = |window| make(self.pick(window)?);
        map_in_order(windows, threads, || pick, |made| consume(made?))
    }

    /// The samples of a selection that spans few positions, and is not empty.
    fn pick(&self, window: Selection) -> Result<Piece> {
        let last = window.position(window.count - 1);
        let span = window.first.min(last)..window.first.max(last) + 1;
        let mut runs = Vec::new();
        let keep = |run| {
            runs.push(run);
            Ok(())
        };
        self.process(span, 1, || |first, records| Ok((first, records)), keep)?;
        let samples = runs
            .iter()
            .flat_map(|(first, records): &(u64, Records)| (*first..).zip(records.iter()));
        let mut picked = Vec::from_iter(samples.step_by(window.step.unsigned_abs() as usize));
        if window.step < 0 {
            picked.reverse();
        }
        let mut piece = Piece::default();
        for (index, record) in picked {
            piece.indices.push(index);
            piece.records.push(record);
        }
        Ok(piece)
    }
}
