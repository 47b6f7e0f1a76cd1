//! Counts ideals exactly, from the prime ideals up to the bound.

use crate::control::checkpoint;
use crate::field::base_ring::function::FunctionRing;
use crate::field::extension::Extension;
use crate::{Error, Result};
use num_bigint::BigUint;

/// The largest norm up to which primes are split in order to count.
pub(crate) const MAX_COUNTED_NORM: u32 = 1_000_000_000;
/// The largest q^degree up to which the primes of a function field are split in order to count.
const MAX_COUNTED_POLYNOMIALS: u32 = 1 << 27;
/// The limit on both the number of ideals in a list and their norm.
pub(crate) const MAX_LISTED: u32 = 2_000_000;

/// Counts the ideals of norm at most `bound`, the unit ideal included. `norms` must hold the norm
/// of each prime ideal that may occur, in ascending order.
pub(crate) fn count_products(norms: &[u32], bound: u32) -> u128 {
    let mut total = 1;
    let mut rest = &norms[..norms.partition_point(|&norm| norm <= bound)];
    while let Some(&norm) = rest.first().filter(|&&norm| norm <= bound / norm) {
        checkpoint();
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
    pub(crate) fn norm_to_count(&self, bound: u32) -> Result<u32> {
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

    /// Counts the ideals whose norm has degree at most `bound`. The ideals up to the norm `limit`, which
    /// [`norm_to_count`](Self::norm_to_count) gives, are counted from the prime ideals, and the rest follow
    /// from the zeta function.
    pub(crate) fn count_to_degree(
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
