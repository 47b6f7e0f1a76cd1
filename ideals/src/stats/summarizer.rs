//! From samples to counts.

use super::classes::Bins;
use super::{Summary, scale};
use crate::check::{Outline, Plausibility, PrimeOutline};
use crate::field::{Bound, Ideal, PrimePower, Sample, Size};
use crate::spec::Spec;
use crate::{Error, Result};
use num_bigint::BigUint;
use std::ops::RangeInclusive;

/// Counts samples. It is cheap to make, and each thread or shard needs its own.
pub struct Summarizer {
    spec: Spec,
    plausibility: Plausibility,
    /// The norms, or their degrees, that the spec allows.
    sizes: RangeInclusive<Size>,
    /// The edges of the bins of norms. A function field has none, and a bin for each degree.
    norm_edges: Option<Vec<Size>>,
    /// Each smoothness bound, in two forms, with the number of samples that are smooth for it.
    smooth: Vec<(BigUint, Size, u64)>,
    /// The sample that is being counted. It is kept for its buffer.
    outline: Outline,
    summary: Summary,
}

impl Summarizer {
    /// A summarizer for samples of this spec.
    pub fn new(spec: &Spec) -> Self {
        Self::with_smooth_bounds(spec, &[])
    }

    /// Makes a summarizer that also counts the smooth samples exactly for these bounds, round or
    /// not. They bound the norm of each prime factor, or its degree in a function field.
    pub fn with_smooth_bounds(spec: &Spec, bounds: &[BigUint]) -> Self {
        let least = &spec.restrictions().least;
        let (most, norm_edges) = match spec.bound() {
            Bound::Norm(most) => (most.clone(), Some(scale::norm_edges(least, most))),
            &Bound::Degree(most) => (most.into(), None),
        };
        let uncounted = |bound: &BigUint| (bound.clone(), bound.clone().into(), 0);
        Self {
            spec: spec.clone(),
            plausibility: Plausibility::of(spec),
            sizes: least.clone().into()..=most.into(),
            norm_edges: norm_edges.map(|edges| edges.into_iter().map(Size::from).collect()),
            smooth: bounds.iter().map(uncounted).collect(),
            outline: Outline {
                size: Size::Small(0),
                primes: Vec::new(),
            },
            summary: Summary::default(),
        }
    }

    /// Counts a sample that comes as text, or refuses one that plainly does not belong to the spec. A class
    /// that it gives is counted as given. If it gives none and the spec has `classes`, its class is found.
    pub fn add(&mut self, sample: &Sample) -> Result<()> {
        self.plausibility.read(sample, &mut self.outline)?;
        if sample.class.is_some() || self.spec.request().classes {
            let group = self.spec.class_group()?;
            let label = match group.claimed_by(sample)? {
                Some(label) => label,
                None => group.class_of(&self.spec.field().read_ideal(&sample.factors)?)?,
            };
            self.summary
                .classes
                .add(Bins(group.cyclic_factors()).of(&label), 1);
        }
        self.count_outline();
        Ok(())
    }

    /// Counts an ideal of the spec's field, or refuses one whose norm is out of range.
    pub fn add_ideal(&mut self, ideal: &Ideal) -> Result<()> {
        self.outline.size = self.spec.field().size(ideal);
        if !self.sizes.contains(&self.outline.size) {
            return Err(Error::Invalid("the norm is outside the bounds".into()));
        }
        if self.spec.request().classes {
            let group = self.spec.class_group()?;
            self.summary
                .classes
                .add(Bins(group.cyclic_factors()).of(&group.class_of(ideal)?), 1);
        }
        let outline = |factor: &PrimePower| PrimeOutline {
            size: factor.prime_size(),
            f: factor.f,
            exp: factor.exp,
        };
        self.outline.primes.clear();
        self.outline
            .primes
            .extend(ideal.factors.iter().map(outline));
        self.count_outline();
        Ok(())
    }

    /// Adds the sample in `self.outline` to every count. Its size must be within the spec's bounds.
    fn count_outline(&mut self) {
        self.count_sizes();
        let summary = &mut self.summary;
        let primes = &mut self.outline.primes;
        let with_multiplicity: usize = primes.iter().map(|prime| prime.exp as usize).sum();
        summary.distinct.add(primes.len(), 1);
        summary.with_multiplicity.add(with_multiplicity, 1);
        let is_squarefree = with_multiplicity == primes.len();
        summary.squarefree.add(is_squarefree.into(), 1);

        primes.sort_unstable_by_key(|prime| prime.f);
        for same in primes.chunk_by(|a, b| a.f == b.f) {
            let k = same.len() as u64;
            let addends = [k, k * k, k * primes.len() as u64];
            for (sum, addend) in summary.residue_degrees.iter_mut().zip(addends) {
                sum.add(same[0].f as usize, addend);
            }
        }
    }

    /// Counts the size of the ideal, and that of its largest prime factor.
    fn count_sizes(&mut self) {
        let Outline { size, primes } = &self.outline;
        // The unit ideal has no prime factor, and its own size stands in for that of the largest.
        let of_unit_ideal = Size::Small(self.norm_edges.is_some().into());
        let largest = primes
            .iter()
            .map(|prime| &prime.size)
            .max()
            .unwrap_or(&of_unit_ideal);
        for (_, bound, count) in &mut self.smooth {
            *count += u64::from(largest <= bound);
        }
        let summary = &mut self.summary;
        match (&self.norm_edges, size, largest) {
            (Some(edges), ..) => {
                summary
                    .norms
                    .add(edges[1..].partition_point(|edge| edge < size), 1);
                summary.largest.add(scale::decimal_key(largest), 1);
                summary.largest_binary.add(scale::binary_key(largest), 1);
            }
            (None, &Size::Small(degree), &Size::Small(largest)) => {
                summary.norms.add(degree as usize, 1);
                summary.largest.add(largest as usize, 1);
            }
            (None, ..) => unreachable!("degrees are within the spec's bound"),
        }
    }

    /// Gives the summary of the samples that were counted.
    pub fn finish(mut self) -> Summary {
        let counts = self.smooth.into_iter();
        self.summary.smooth = counts.map(|(bound, _, count)| (bound, count)).collect();
        self.summary
    }
}
