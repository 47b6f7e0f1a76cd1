//! Visiting every sample of a source, on many threads.

use super::audit::{Audit, PartAudit, Trail};
use super::coverage::Coverage;
use super::diagnosis::Grounds;
use super::part::Origin;
use super::{Listener, Part, Source};
use crate::pipeline::map_in_order;
use crate::read::{self, Batch, Location};
use crate::{Fault, Supply};
use anyhow::{Result, anyhow, bail};
use ideals::stats::{Summary, ln_norm};
use ideals::{Encoder, Records, Sample};

/// What one thread does with the samples of one part.
pub trait Visitor {
    type Output: Send;
    /// Whether the source must hold all the recorded samples, in order. An error in a sample is then a
    /// `Fault::Failure`, and never `Fault::BadInput`.
    const IS_STRICT: bool;

    /// Visits a sample from a file, and gives its record, which it makes with `encoder`. `position` counts
    /// from the file's first sample, and is `None` after the first batch.
    fn visit<'a>(
        &mut self,
        sample: &Sample,
        position: Option<usize>,
        encoder: &'a mut Encoder,
    ) -> ideals::Result<&'a [u8]>;

    /// Visits a sample from a job, which comes as a record.
    fn visit_record(&mut self, index: u64, record: &[u8]) -> ideals::Result<()>;

    /// The outcome of the visits since the last call.
    fn take(&mut self) -> Self::Output;

    /// The outcome for a job that keeps only counts.
    fn take_counts(&mut self, summary: &Summary) -> Result<Self::Output>;
}

/// The result of visiting one batch.
struct Visited<T> {
    output: T,
    trail: Trail,
    /// The logarithm of the largest norm in the batch if that is from a file, and otherwise 0.
    ln_largest: f64,
    /// The error that ended the batch early, if any. It is reported only after the audit of the samples
    /// before it, which may show an earlier fault.
    outcome: Result<()>,
}

impl<J: Supply + Sync> Source<J> {
    /// Visits every sample, hands each batch's outcome to `consume` in order, and gives the number of
    /// samples. It stops at the first fault, and names its location.
    pub(super) fn scan<V: Visitor>(
        &self,
        threads: usize,
        listener: &dyn Listener,
        new_visitor: impl Fn(&Part<J>) -> V + Sync,
        mut consume: impl FnMut(V::Output) -> Result<()>,
    ) -> Result<u64> {
        Coverage::refuse_overlap(&self.parts)?;
        let mut audit = Audit::new(&self.parts, V::IS_STRICT);
        let mut coverage = Coverage::default();
        let (mut count, mut ln_largest) = (0, 0f64);
        for part in &self.parts {
            let mut audit = audit.begin(part)?;
            let new_visitor = || new_visitor(part);
            let scanned = self.scan_part(
                part,
                threads,
                listener,
                &mut audit,
                new_visitor,
                &mut consume,
            );
            ln_largest = ln_largest.max(scanned.map_err(|fault| {
                let is_named = !self.names_parts || fault.to_string().starts_with(&part.name);
                if is_named {
                    fault
                } else {
                    fault.context(part.name.clone())
                }
            })?);
            count += audit.count;
            coverage.add(part, audit.span.unwrap_or_default());
        }
        if let Some(objection) = audit
            .repeats
            .and_then(|it| it.objection(&self.spec, ln_largest))
        {
            bail!(objection);
        }
        for missing in coverage.missing() {
            match V::IS_STRICT && missing.is_certain {
                true => bail!(missing.message),
                false => listener.warn(&missing.message),
            }
        }
        Ok(count)
    }

    /// Visits and audits the samples of one part. Gives the logarithm of the largest norm if the part is a
    /// file, and otherwise 0.
    fn scan_part<V: Visitor>(
        &self,
        part: &Part<J>,
        threads: usize,
        listener: &dyn Listener,
        audit: &mut PartAudit,
        new_visitor: impl Fn() -> V + Sync,
        consume: &mut impl FnMut(V::Output) -> Result<()>,
    ) -> Result<f64> {
        let grounds = self.grounds(part);
        let mut ln_largest = 0f64;
        let mut take = |visited: Visited<V::Output>| {
            consume(visited.output)?;
            audit.add(&visited.trail)?;
            ln_largest = ln_largest.max(visited.ln_largest);
            listener.advance(visited.trail.samples.len() as u64);
            visited.outcome.and_then(|()| listener.check_stop())
        };
        let scanned = match &part.origin {
            Origin::File(path, _) => {
                let new_worker = || {
                    let (mut visitor, mut encoder) = (new_visitor(), Encoder::new(grounds.spec));
                    move |(number, batch)| {
                        visit_batch(&mut visitor, &mut encoder, &grounds, number == 0, batch)
                    }
                };
                map_in_order(read::open(path)?.enumerate(), threads, new_worker, take)
            }
            Origin::Job(job, _, ready) => {
                let new_processor = || {
                    let mut visitor = new_visitor();
                    move |first, records| Ok(visit_records(&mut visitor, first, records))
                };
                job.process(ready.clone(), threads, new_processor, &mut take)
            }
            Origin::Counts(summary, _) => {
                consume(new_visitor().take_counts(summary)?)?;
                audit.count = summary.samples();
                Ok(())
            }
        };
        scanned.map_err(
            |fault| match V::IS_STRICT && Fault::of(&fault) == Fault::BadInput {
                true => anyhow!("{fault:#}"),
                false => fault,
            },
        )?;
        audit.finish(listener)?;
        // Norms that stop far below the bound suggest that the run had another bound. A strict scan does not
        // warn of that: verifying says only that the samples are ideals within this bound, which holds either
        // way.
        if part.recorded.is_none()
            && !V::IS_STRICT
            && let Some(warning) = grounds.shortfall(audit.count, ln_largest)
        {
            listener.warn(&format!("{}: {warning}", part.name));
        }
        Ok(ln_largest)
    }

    fn grounds<'a>(&'a self, part: &'a Part<J>) -> Grounds<'a> {
        let is_unrecorded = self.parts[0].recorded.is_none();
        Grounds {
            spec: &self.spec,
            manifest: match &part.origin {
                Origin::File(_, manifest) => manifest.as_deref(),
                _ => None,
            },
            is_field_assumed: is_unrecorded && self.claims.flags.field.is_none(),
            is_bound_assumed: is_unrecorded && !self.claims.has_bound(),
        }
    }
}

/// Visits the records of a job, of which the first has the index `first`.
fn visit_records<V: Visitor>(visitor: &mut V, first: u64, records: Records) -> Visited<V::Output> {
    let mut samples = Vec::with_capacity(records.len());
    let outcome = (first..)
        .zip(records.iter())
        .try_for_each(|(index, record)| {
            let location = Location {
                unit: "sample",
                number: index,
            };
            (visitor.visit_record(index, record)).map_err(|why| anyhow!("{location}: {why}"))?;
            samples.push((location, index));
            Ok(())
        });
    Visited {
        output: visitor.take(),
        trail: Trail { samples, records },
        ln_largest: 0.0,
        outcome,
    }
}

fn visit_batch<V: Visitor>(
    visitor: &mut V,
    encoder: &mut Encoder,
    grounds: &Grounds,
    is_first: bool,
    batch: Result<Batch>,
) -> Visited<V::Output> {
    let mut trail = Trail::default();
    let mut ln_largest = 0f64;
    let outcome = batch.and_then(|batch| {
        for (position, sample) in batch.samples().enumerate() {
            let (location, sample) = sample?;
            let record = visitor
                .visit(&sample, is_first.then_some(position), encoder)
                .map_err(|why| {
                    grounds.explain(
                        format!("{location} (sample {}): {why}", sample.index),
                        &sample,
                        &batch,
                    )
                })?;
            trail.records.push(record);
            trail.samples.push((location, sample.index));
            ln_largest = ln_largest.max(ln_norm(grounds.spec, &sample));
        }
        Ok(())
    });
    Visited {
        output: visitor.take(),
        trail,
        ln_largest,
        outcome,
    }
}
