//! Counting samples, with the quick checks that keep wrong ones out.

use super::claims::law_of;
use super::part::Origin;
use super::scan::Visitor;
use super::{Part, Source};
use anyhow::{Result, bail};
use ideals::stats::{Summarizer, Summary};
use ideals::{Encoder, IdealReader, Sample, Spec, Verifier};
use num_bigint::BigUint;

/// The number of samples that are verified in full at the start of a file that no digests vouch for, and at
/// the start of each run in it. Each sample whose index is a power of two is verified too.
const SPOT_CHECKS: usize = 16;

impl<J> Source<J> {
    /// Fails if a flag claims a law of which a recorded run is no fair sample.
    pub(super) fn refuse_misleading_flags(&self) -> Result<()> {
        let spec = &self.spec;
        for (name, recorded) in self
            .parts
            .iter()
            .filter_map(|it| Some((&it.name, it.recorded.as_ref()?)))
        {
            if let Some(flag) = self
                .claims
                .misleading_flag(spec.request(), &recorded.request)
            {
                bail!(
                    "{name} is recorded with another {flag}, and its figures hold only for that; leave the flag out"
                );
            }
        }
        Ok(())
    }

    /// A counter for one thread and one part, with exact counts for the bounds in `smooth`.
    pub(super) fn counter<'a>(&'a self, part: &Part<J>, smooth: &'a [BigUint]) -> Counter<'a> {
        let spec = &self.spec;
        let is_vouched_for = !matches!(part.origin, Origin::File(_, None));
        let is_as_recorded = (part.recorded.as_ref())
            .is_some_and(|it| law_of(&it.request) == law_of(spec.request()));
        Counter {
            spec,
            smooth,
            summarizer: Summarizer::with_smooth_bounds(spec, smooth),
            reader: IdealReader::new(spec),
            // A sample need not give its class to be counted.
            verifier: Verifier::new(&spec.without_classes()),
            has_spot_checks: !is_vouched_for,
            is_as_recorded: is_vouched_for && is_as_recorded,
        }
    }
}

pub(super) struct Counter<'a> {
    spec: &'a Spec,
    smooth: &'a [BigUint],
    summarizer: Summarizer,
    reader: IdealReader,
    verifier: Verifier,
    has_spot_checks: bool,
    /// Whether the samples are known to be drawn under the spec's restrictions, so that none is tested.
    is_as_recorded: bool,
}

impl Counter<'_> {
    fn tests_restrictions(&self) -> bool {
        !self.is_as_recorded && self.spec.is_restricted()
    }

    /// Verifies a sample in full. Its elements are ignored unless the spec has them: the ideals of random
    /// elements are a fair sample of ideals, so they can be counted without `--elements`.
    fn verify(&mut self, sample: &Sample) -> ideals::Result<()> {
        let mut sample = sample.clone();
        if !self.spec.has_elements() {
            (sample.element, sample.unit) = (None, None);
            sample
                .factors
                .iter_mut()
                .for_each(|factor| factor.element = None);
        }
        self.verifier.check(&sample)
    }
}

impl Visitor for Counter<'_> {
    type Output = Summary;
    const IS_STRICT: bool = false;

    fn visit<'a>(
        &mut self,
        sample: &Sample,
        position: Option<usize>,
        encoder: &'a mut Encoder,
    ) -> ideals::Result<&'a [u8]> {
        let is_early =
            position.is_some_and(|it| it < SPOT_CHECKS) || sample.index < SPOT_CHECKS as u64;
        // No digest covers the classes, so samples that have them get spot checks even beside a manifest.
        let has_spot_checks = self.has_spot_checks || sample.class.is_some();
        if has_spot_checks && (is_early || sample.index.is_power_of_two()) {
            self.verify(sample)?;
        }
        self.summarizer.add(sample)?;
        Verifier::check_product(sample)?;
        let record = encoder.encode(sample)?;
        if self.tests_restrictions() {
            let quickly = self
                .reader
                .read(record)
                .and_then(|it| self.verifier.check_admitted(it));
            // A record cannot be read if the file spells a generator in another way than ours. So where the
            // quick check fails, the full one decides.
            quickly.or_else(|_| self.verify(sample))?;
        }
        Ok(record)
    }

    fn visit_record(&mut self, _: u64, record: &[u8]) -> ideals::Result<()> {
        let tests_restrictions = self.tests_restrictions();
        let ideal = self.reader.read(record)?;
        if tests_restrictions {
            self.verifier.check_admitted(ideal)?;
        }
        self.summarizer.add_ideal(ideal)
    }

    fn take(&mut self) -> Summary {
        let fresh = Summarizer::with_smooth_bounds(self.spec, self.smooth);
        std::mem::replace(&mut self.summarizer, fresh).finish()
    }

    fn take_counts(&mut self, summary: &Summary) -> Result<Summary> {
        if !self.is_as_recorded {
            bail!("the job keeps no samples, so they cannot be held to flags that change its spec");
        }
        if self.spec.has_classes() && !summary.has_classes() {
            bail!("the job keeps no samples, and was not submitted with --classes");
        }
        Ok(summary.clone())
    }
}
