//! Checking what every sample of a source claims.

use super::scan::Visitor;
use super::{Listener, Part, Source};
use crate::words::counted;
use crate::{Supply, bad_input};
use anyhow::{Result, ensure};
use ideals::stats::Summary;
use ideals::{Decoder, Encoder, Sample, Verifier};

impl<J: Supply + Sync> Source<J> {
    /// Verifies each sample, checks that the samples are the recorded ones, and gives their number. A sample
    /// that fails is reported as `Fault::Failure`, never as `Fault::BadInput`.
    pub fn verify(&self, threads: usize, listener: &dyn Listener) -> Result<u64> {
        let spec = &self.spec;
        let checker = |_: &Part<J>| Checker {
            verifier: Verifier::new(spec),
            decoder: Decoder::new(spec),
        };
        let count = self.scan(threads, listener, checker, Ok)?;
        let found = counted(count, "sample");
        match self.samples() {
            Some(promised) => ensure!(
                count == promised,
                "found {found}, but the run has {promised}"
            ),
            None => ensure!(count > 0, "there are no samples"),
        }
        Ok(count)
    }
}

struct Checker {
    verifier: Verifier,
    decoder: Decoder,
}

impl Visitor for Checker {
    type Output = ();
    const IS_STRICT: bool = true;

    fn visit<'a>(
        &mut self,
        sample: &Sample,
        _: Option<usize>,
        encoder: &'a mut Encoder,
    ) -> ideals::Result<&'a [u8]> {
        self.verifier.check(sample)?;
        encoder.encode(sample)
    }

    fn visit_record(&mut self, index: u64, record: &[u8]) -> ideals::Result<()> {
        self.verifier.check(self.decoder.decode(index, record)?)
    }

    fn take(&mut self) {}

    fn take_counts(&mut self, _: &Summary) -> Result<()> {
        Err(bad_input(
            "the job keeps no samples; export a --range of it, and verify that",
        ))
    }
}
