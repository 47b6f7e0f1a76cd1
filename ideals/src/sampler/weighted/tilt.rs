//! Chooses the ratio of the scatter for smooth ideals. Any ratio gives the same law, but with the ratio r
//! that defines the weights, smooth ideals of nearly the top weight would be proposed far too rarely.
//!
//! With z the inverse of the ratio, the scatter and the small part together have the mean weight
//! Σ Lambda(k) z^k, where Lambda counts prime ideals. The best z makes that the top weight. Everything
//! here is in integers, and is part of the stream version.

use super::bounds::UpperBound;
use super::multisets::Multisets;
use crate::sampler::slots::{Grading, Shelf, Universe};
use crate::spec::Spec;
use crate::spec::version::v2::TILT_BITS;
use num_bigint::BigUint;

/// How many prime ideals there are by weight, as far as that is known without testing a slot. Lambda(k) is
/// the sum of the weights that divide k, one for each prime ideal.
pub(super) struct Tilt {
    /// Entry k bounds Lambda(k) for the listed prime ideals and the blank item.
    small: Vec<UpperBound>,
    /// Entry k estimates Lambda(k) for the slots that are filled.
    large: Vec<UpperBound>,
}

impl Tilt {
    pub(super) fn new(
        universe: &impl Universe,
        spec: &Spec,
        small: &Multisets,
        top: usize,
    ) -> Self {
        // On average there is one prime ideal for each prime. If the constants of a function field have
        // degree m over F_q, the prime ideals crowd into the weights that m divides, which then have m times
        // as many.
        let scale = u64::from(spec.field().constant_degree()) << TILT_BITS;
        let filled = |(position, shelf): (usize, Shelf)| Shelf {
            weight: shelf.weight,
            size: shelf.size * scale / universe.slots_per_prime(position),
        };
        let filled = universe.shelves().into_iter().enumerate().map(filled);
        let filled = &Multisets::new(filled.collect(), top);
        let bounds = |multisets: &Multisets, scale: i32| {
            let bound = |k| UpperBound::new(multisets.lambda(k), scale);
            (0..=top).map(bound).collect()
        };
        Self {
            small: bounds(small, 0),
            large: bounds(filled, -(TILT_BITS as i32)),
        }
    }

    /// Gives an upper bound on `terms[k]` times z^k for each k, where z is the inverse of `ratio`.
    fn times_powers(terms: &[UpperBound], ratio: (u64, u64)) -> impl Iterator<Item = UpperBound> {
        let z = UpperBound::new(&((BigUint::from(ratio.1) << 128) / ratio.0), -128);
        let one = UpperBound::new(&1u32.into(), 0);
        let powers = std::iter::successors(Some(one), move |power| Some(power.times(z)));
        terms
            .iter()
            .zip(powers)
            .map(|(term, power)| term.times(power))
    }

    /// Gives `terms[k]` times z^k, paired with k, where z is the inverse of `ratio`. The products are
    /// fixed-point numbers with [`TILT_BITS`] bits after the point, and their values are capped at about
    /// 2^40.
    fn tilted(terms: &[UpperBound], ratio: (u64, u64)) -> impl Iterator<Item = (u64, u64)> {
        let terms = Self::times_powers(terms, ratio);
        terms.map(|term| term.fixed(TILT_BITS, 40)).zip(0..)
    }

    /// Gives the constant C of a tilted scatter: a whole number just above cum(n) z^n for every n. The least
    /// such number has too many digits to find quickly.
    pub(super) fn peak(small: &Multisets, ratio: (u64, u64)) -> BigUint {
        let heights = Self::times_powers(small.counts(), ratio);
        // The mantissas of all products have the same length, so comparing the exponent and then the mantissa
        // compares their values.
        let highest = heights.max_by_key(|height| (height.exponent, height.mantissa));
        let highest = highest.expect("0 is a weight");
        (BigUint::from(highest.mantissa) << highest.exponent) + 1u32
    }

    /// Chooses the ratio of the scatter: the least one whose mean weight is at most the top weight, or the
    /// ratio r of the weights if that is less.
    pub(super) fn ratio(&self, grading: &Grading) -> (u64, u64) {
        let is_light = |ratio| {
            let terms = Self::tilted(&self.small, ratio).chain(Self::tilted(&self.large, ratio));
            let mean: u128 = terms.map(|(term, _)| u128::from(term)).sum();
            mean >> TILT_BITS <= grading.top as u128
        };
        // For the binary search, the ratios from 1 up are numbered like floating-point numbers: the high bits
        // of a number are the exponent, and the low bits are the fraction.
        let numbered = |number: u64| {
            let (exponent, fraction) = (number >> TILT_BITS, number % (1 << TILT_BITS));
            let mantissa = (1 << TILT_BITS) + fraction;
            match exponent.checked_sub(TILT_BITS.into()) {
                Some(shift) => (mantissa << shift, 1),
                None => (mantissa, 1 << (u64::from(TILT_BITS) - exponent)),
            }
        };
        let (numerator, denominator) = grading.ratio;
        let is_past = |(above, below): (u64, u64)| {
            u128::from(above) * u128::from(denominator) >= u128::from(numerator) * u128::from(below)
        };
        let (mut low, mut high) = (0, (64 << TILT_BITS) - 1);
        while low < high {
            let middle = (low + high) / 2;
            match is_past(numbered(middle)) || is_light(numbered(middle)) {
                true => high = middle,
                false => low = middle + 1,
            }
        }
        Some(numbered(low))
            .filter(|&ratio| !is_past(ratio))
            .unwrap_or(grading.ratio)
    }

    /// Estimates the inverse of the chance that a scatter finds no prime ideal. That is e to the power of the
    /// mean number of its points that are filled.
    pub(super) fn odds_against_none(&self, ratio: (u64, u64)) -> BigUint {
        let points = Self::tilted(&self.large, ratio).map(|(term, k)| u128::from(term / k.max(1)));
        let bits = (points.sum::<u128>() * 13 / 9) >> TILT_BITS;
        BigUint::from(1u32) << bits.min(self.large.len() as u128)
    }
}
