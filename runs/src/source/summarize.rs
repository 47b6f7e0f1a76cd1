//! Counting the samples of a source, for a report.

use super::scan::{Place, Visitor};
use super::{FIELD_ADVICE, Source};
use crate::{Supply, bad_input};
use anyhow::Result;
use ideals::stats::{Summarizer, Summary};
use ideals::{IdealReader, Sample, Spec, Verifier};
use num_bigint::BigUint;

/// When the field is only assumed, each thread checks this many samples against it.
const SPOT_CHECKS: u32 = 16;

impl<J: Supply> Source<J> {
    /// Counts the samples into a summary, which has exact counts for the smoothness bounds in
    /// `smooth`. `progress` is called with the size of each batch.
    pub fn summarize(
        self,
        smooth: &[BigUint],
        threads: usize,
        progress: &dyn Fn(u64),
    ) -> Result<Summary> {
        let spec = self.spec.clone();
        let field_is_assumed = self.field_is_assumed;
        let counter = || Counter {
            spec: &spec,
            smooth,
            summarizer: Summarizer::with_smooth_bounds(&spec, smooth),
            reader: IdealReader::new(&spec),
            verifier: Verifier::new(&spec),
            spot_checks: if field_is_assumed { SPOT_CHECKS } else { 0 },
        };
        let mut summary = Summary::default();
        let scanned = self.scan(threads, progress, counter, |part| {
            summary.merge(&part);
            Ok(())
        });
        match scanned {
            Err(fault) if field_is_assumed => Err(bad_input(format!("{fault:#}{FIELD_ADVICE}"))),
            scanned => scanned.map(|()| summary),
        }
    }
}

struct Counter<'a> {
    spec: &'a Spec,
    smooth: &'a [BigUint],
    summarizer: Summarizer,
    reader: IdealReader,
    verifier: Verifier,
    /// How many more samples are to be verified.
    spot_checks: u32,
}

impl Visitor for Counter<'_> {
    type Output = Summary;

    fn visit(&mut self, _: Place, sample: &Sample) -> ideals::Result<()> {
        if self.spot_checks > 0 {
            self.spot_checks -= 1;
            self.verifier.check(sample)?;
        }
        self.summarizer.add(sample)
    }

    fn visit_record(&mut self, _: Place, _: u64, record: &[u8]) -> ideals::Result<()> {
        self.summarizer.add_ideal(self.reader.read(record)?)
    }

    fn take(&mut self) -> Summary {
        let fresh = Summarizer::with_smooth_bounds(self.spec, self.smooth);
        std::mem::replace(&mut self.summarizer, fresh).finish()
    }
}
