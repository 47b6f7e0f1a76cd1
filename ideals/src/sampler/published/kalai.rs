//! Kalai's algorithm: multiply the primes in a random descending list.
//!
//! Law: exactly uniform on the integers from 1 to N. A prime p is in the list e times with
//! probability p^-e (1 - 1/p), so a product r comes up in proportion to 1/r, and the coin r/N
//! evens that out.
//!
//! Cost: about 1.78 ln N trials a sample, each with a list of about ln N numbers to test.
//!
//! Source: A. Kalai, "Generating random factored numbers, easily" (2003), as restated in
//! Algorithm 1 of Z. Charles, "Generating random factored ideals in number fields" (2018).

use super::draw::{Draw, Drawn, Trials};
use super::integers::{is_prime, record};
use num_bigint::BigUint;
use num_traits::One;

/// Kalai's algorithm for the bound N that it holds.
pub(crate) struct Kalai(pub(crate) BigUint);

impl Trials for Kalai {
    fn trial(&self, draw: &mut Draw) -> Drawn<Option<Vec<u8>>> {
        let Self(bound) = self;
        // Each member of the list is uniform from 1 to the one before, and the first 1 ends the
        // list.
        let mut step = |s: &BigUint| Some(draw.stream.below_big(s) + 1u32).filter(|s| !s.is_one());
        let mut list: Vec<_> = std::iter::successors(step(bound), step).collect();

        let mut r = BigUint::one();
        let mut primes = Vec::new();
        while let Some(s) = list.pop_if(|s| &r * &*s <= *bound) {
            if is_prime(&s, draw)? {
                r *= &s;
                primes.push(s);
            }
        }
        // A prime among the members that are left would take r past N and reject the trial. They
        // are the largest and cost most to test, so the coin is tossed first.
        if !draw.coin(&r, bound) {
            return Ok(None);
        }
        for s in list.iter().rev() {
            if is_prime(s, draw)? {
                return Ok(None);
            }
        }
        Ok(Some(record(primes)))
    }
}
