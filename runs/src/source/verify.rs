//! Checking what every sample of a source claims.

use super::scan::{Place, Visitor};
use super::{FIELD_ADVICE, Source};
use crate::Supply;
use crate::words::counted;
use anyhow::{Result, anyhow, ensure};
use ideals::{Decoder, Sample, Verifier};

impl<J: Supply> Source<J> {
    /// Checks each sample, and that the indices are those promised, and gives their number. A sample
    /// that fails is a failure, never bad input. `progress` hears the size of each batch.
    pub fn verify(self, threads: usize, progress: &dyn Fn(u64)) -> Result<u64> {
        let spec = self.spec.clone();
        let promised = self.samples;
        let first_index = self.first_index;
        let advice = if self.field_is_assumed {
            FIELD_ADVICE
        } else {
            ""
        };
        let checker = || Checker {
            verifier: Verifier::new(&spec),
            decoder: Decoder::new(&spec),
            passed: Vec::new(),
        };
        let mut count = 0;
        let scanned = self.scan(threads, progress, checker, |passed| {
            for (place, index) in passed {
                let due = first_index.map_or(index, |first| first + count);
                ensure!(
                    index == due,
                    "{place}: sample {index} stands where the manifest has {due}"
                );
                count += 1;
            }
            Ok(())
        });
        scanned.map_err(|fault| anyhow!("{fault:#}{advice}"))?;
        let found = counted(count, "sample");
        match promised {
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
    /// The samples that passed, each with its index. Only one thread can check their order.
    passed: Vec<(Place, u64)>,
}

impl Visitor for Checker {
    type Output = Vec<(Place, u64)>;

    fn visit(&mut self, place: Place, sample: &Sample) -> ideals::Result<()> {
        self.verifier.check(sample)?;
        self.passed.push((place, sample.index));
        Ok(())
    }

    fn visit_record(&mut self, place: Place, index: u64, record: &[u8]) -> ideals::Result<()> {
        self.verifier.check(self.decoder.decode(index, record)?)?;
        self.passed.push((place, index));
        Ok(())
    }

    fn take(&mut self) -> Self::Output {
        std::mem::take(&mut self.passed)
    }
}
