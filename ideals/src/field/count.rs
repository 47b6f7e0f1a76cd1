//! Counts and lists ideals exactly, from the prime ideals up to the bound.

use super::extension::Extension;
use super::function::FunctionRing;
use super::global::Global;
use crate::field::{Factor, Sample};
use crate::{Error, Result};
use num_bigint::BigUint;

/// The largest norm up to which primes are split in order to count.
pub(super) const MAX_COUNTED_NORM: u32 = 1_000_000_000;
/// The largest q^degree up to which the primes of a function field are split in order to count.
const MAX_COUNTED_POLYNOMIALS: u32 = 1 << 27;
/// The limit on both the number of ideals in a list and their norm.
pub(super) const MAX_LISTED: u32 = 2_000_000;

/// Counts the ideals of norm at most `bound`, the unit ideal included. `norms` must hold the norm
/// of each prime ideal that may occur, in ascending order.
pub(super) fn count_products(norms: &[u32], bound: u32) -> u128 {
    let mut total = 1;
    let mut rest = &norms[..norms.partition_point(|&norm| norm <= bound)];
    while let Some(&norm) = rest.first().filter(|&&norm| norm <= bound / norm) {
        let alike = rest.iter().take_while(|&&other| other == norm).count();
        rest = &rest[alike..];
        let mut exponent = 1;
        let mut ways = alike as u128;
        let mut room = bound / norm;
        // There are `ways` products of `exponent` prime ideals of this norm, and each leaves a norm
        // of at most `room` for the larger primes.
        while room > 0 {
            total += ways * count_products(rest, room);
            (ways, exponent, room) = (
                ways * (alike as u128 + exponent) / (exponent + 1),
                exponent + 1,
                room / norm,
            );
        }
    }
    // The remaining primes are above the square root of the bound, so each can only occur alone.
    total + rest.len() as u128
}

impl<P: FunctionRing> Extension<P> {
    /// The norm up to which primes must be split, to count the ideals up to the degree `bound`.
    pub(super) fn norm_to_count(&self, bound: u32) -> Result<u32> {
        let plan = self.zeta_plan();
        plan.norm_within(bound, MAX_COUNTED_POLYNOMIALS)
            .ok_or_else(|| {
                Error::Limit(format!(
                    "counting would split the primes up to norm {}^{}; the limit is 2^27",
                    self.base.q(),
                    plan.depth(bound)
                ))
            })
    }

    /// Counts the ideals whose norm has degree at most `bound`. Those up to the `limit` that
    /// [`norm_to_count`](Self::norm_to_count) gives are counted from the prime ideals, and the rest
    /// follow from the zeta function.
    pub(super) fn count_to_degree(
        &self,
        bound: u32,
        limit: u32,
        progress: &dyn Fn(f64),
    ) -> Result<BigUint> {
        let norms = self.prime_norms(limit, progress)?.into_iter();
        Ok(self
            .zeta_plan()
            .zeta(bound, norms)
            .ideals()
            .into_iter()
            .sum())
    }
}

impl<B: Global> Extension<B> {
    /// Lists every ideal of norm at most `bound`, by ascending norm.
    pub(super) fn list(&self, bound: u32) -> Result<Vec<Sample>> {
        let mut primes = Vec::new();
        self.each_small_prime(bound, &|_| {}, |prime| primes.push(prime))?;
        primes.sort_unstable();
        // An ideal is held as its norm and the ascending positions of its prime factors in
        // `primes`.
        let mut ideals = vec![(1, Vec::new())];
        let mut next = 0;
        while let Some((norm, members)) = ideals.get(next).cloned() {
            let usable = primes
                .iter()
                .enumerate()
                .skip(members.last().copied().unwrap_or(0));
            for (position, prime) in usable.take_while(|(_, prime)| prime.norm <= bound / norm) {
                ideals.push((norm * prime.norm, [&members[..], &[position]].concat()));
            }
            next += 1;
        }
        ideals.sort_unstable();
        let mut spelled = Vec::new();
        for alike in primes.chunk_by(|a, b| (a.norm, a.below) == (b.norm, b.below)) {
            let p = self.base.numbered(alike[0].below.into());
            let f = u32::from(alike[0].residue_degree);
            let above = self.primes_above(&p, f as usize)?;
            let of_degree = above.iter().filter(|prime| prime.residue_degree == f);
            spelled.extend(of_degree.map(|prime| self.factor(&p, prime, 1)));
        }
        let sample = |(index, (_, mut members)): (u64, (u32, Vec<usize>))| {
            members.sort_by_key(|&position| (primes[position].below, position));
            let power = |run: &[usize]| Factor {
                exp: run.len() as u32,
                ..spelled[run[0]].clone()
            };
            let factors: Vec<_> = members.chunk_by(PartialEq::eq).map(power).collect();
            let below = |&position: &usize| {
                let prime = primes[position];
                Ok((
                    self.base.numbered(prime.below.into()),
                    prime.residue_degree.into(),
                    1,
                ))
            };
            let norm = self.multiply_norms(members.iter().map(below))?;
            let degree = (!B::ARCHIMEDEAN).then(|| self.base.size(&norm) as u32 - 1);
            Ok(Sample {
                index,
                norm: self.base.spell(&norm),
                degree,
                factors,
                ..Sample::default()
            })
        };
        (0..).zip(ideals).map(sample).collect()
    }
}
