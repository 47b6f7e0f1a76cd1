//! Counting the samples of a source, for a report.

use super::claims::law_of;
use super::{Listener, Part, Source};
use crate::report::Results;
use crate::words::{counted, grouped};
use crate::{Supply, bad_input};
use anyhow::Result;
use ideals::stats::{Report, Summary};
use num_bigint::BigUint;

/// Refuses sources that a report cannot compare: those that differ in more than the ends of their range of
/// norms, and two that have the same upper bound.
pub fn check_comparable<J>(sources: &[Source<J>]) -> Result<()> {
    let but_the_range = |source: &Source<J>| {
        let mut law = law_of(source.spec.request());
        (law.max_norm, law.max_degree, law.min_norm, law.min_degree) = (None, None, None, None);
        law
    };
    for (position, second) in sources.iter().enumerate() {
        let clashes = |first: &&Source<J>| {
            but_the_range(first) != but_the_range(second)
                || first.spec.bound() == second.spec.bound()
        };
        if let Some(first) = sources[..position].iter().find(clashes) {
            return Err(bad_input(format!(
                "{} has {}, but {} has {}. Runs are pooled if they have one spec, and compared if they \
                 differ only in their bound",
                first.parts[0].name, first.spec, second.parts[0].name, second.spec
            )));
        }
    }
    Ok(())
}

impl<J: Supply + Sync> Source<J> {
    /// Counts the samples, with exact counts for the smoothness bounds in `smooth` wherever the samples
    /// are kept. It fails if they contradict the spec or their manifests.
    pub fn summarize(
        &self,
        smooth: &[BigUint],
        threads: usize,
        listener: &dyn Listener,
    ) -> Result<Results> {
        let spec = &self.spec;
        self.refuse_misleading_flags()?;
        let counter = |part: &Part<J>| self.counter(part, smooth);
        let mut summary = Summary::default();
        let count = self.scan(threads, listener, counter, |part| {
            summary.merge(&part);
            Ok(())
        })?;
        let report = Report::new(spec, &summary, smooth)?;
        // A file that falls short of its manifest has been warned of by name.
        let is_told =
            self.claims.samples.is_none() && self.parts.iter().all(|part| part.path().is_some());
        if let Some(promised) = self
            .samples()
            .filter(|&promised| promised != count && !is_told)
        {
            listener.warn(&format!(
                "found {}, but the run has {}",
                counted(count, "sample"),
                grouped(promised)
            ));
        }
        Ok(Results {
            spec: spec.clone(),
            seeds: self.seeds(),
            report,
        })
    }
}
