//! Visiting every sample of a source, on many threads.

use super::batch::Batch;
use super::{Origin, Source, text};
use crate::Supply;
use crate::pipeline::map_in_order;
use anyhow::{Context, Result, anyhow};
use ideals::{Records, Sample};

/// Where a sample stands in its source, such as line 7.
#[derive(Clone, Copy)]
pub struct Place {
    unit: &'static str,
    number: u64,
}

impl std::fmt::Display for Place {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{} {}", self.unit, self.number)
    }
}

/// What one thread does with samples.
pub trait Visitor {
    type Output: Send;

    /// Takes a sample from a file.
    fn visit(&mut self, place: Place, sample: &Sample) -> ideals::Result<()>;

    /// Takes a sample from a job, in its compact form.
    fn visit_record(&mut self, place: Place, index: u64, record: &[u8]) -> ideals::Result<()>;

    /// The outcome of the visits since the last call.
    fn take(&mut self) -> Self::Output;
}

impl<J: Supply> Source<J> {
    /// Visits every sample, hands each batch's outcome to `consume` in order, and tells `progress` its
    /// size. It stops at the first fault, and names its place.
    pub(super) fn scan<V: Visitor>(
        self,
        threads: usize,
        progress: &dyn Fn(u64),
        new_visitor: impl Fn() -> V + Sync,
        mut consume: impl FnMut(V::Output) -> Result<()>,
    ) -> Result<()> {
        // The samples before a fault are consumed too, since they may show an earlier one.
        let take = |(output, visited): (V::Output, Result<u64>)| {
            consume(output)?;
            visited.map(progress)
        };
        match self.origin {
            Origin::File(batches) => {
                let new_worker = || {
                    let mut visitor = new_visitor();
                    move |batch: Result<Batch>| {
                        let visited = batch.and_then(|batch| visit_batch(&mut visitor, batch));
                        (visitor.take(), visited)
                    }
                };
                map_in_order(batches, threads, new_worker, take)
            }
            Origin::Job(job, ready) => {
                let new_processor = || {
                    let mut visitor = new_visitor();
                    move |first, records| {
                        let visited = visit_records(&mut visitor, first, &records);
                        Ok((visitor.take(), visited))
                    }
                };
                job.process(ready, threads, new_processor, take)
            }
        }
    }
}

/// Visits the records of a job, of which the first has the index `first`, and gives their number.
fn visit_records(visitor: &mut impl Visitor, first: u64, records: &Records) -> Result<u64> {
    for (index, record) in (first..).zip(records.iter()) {
        let place = Place {
            unit: "sample",
            number: index,
        };
        visitor
            .visit_record(place, index, record)
            .map_err(|why| anyhow!("{place}: {why}"))?;
    }
    Ok(records.len() as u64)
}

/// Visits the samples of one batch of a file, and gives their number.
fn visit_batch(visitor: &mut impl Visitor, batch: Batch) -> Result<u64> {
    let mut count = 0;
    let mut visit = |place: Place, sample: &Sample| {
        count += 1;
        let fault = |why| anyhow!("{place} (sample {}): {why}", sample.index);
        visitor.visit(place, sample).map_err(fault)
    };
    match batch {
        Batch::JsonLines(lines) => {
            for (number, line) in lines {
                let place = Place {
                    unit: "line",
                    number,
                };
                visit(place, &text::parse_json(&line).context(place)?)?;
            }
        }
        Batch::Parsed(unit, samples) => {
            for (number, sample) in samples {
                visit(Place { unit, number }, &sample)?;
            }
        }
    }
    Ok(count)
}
