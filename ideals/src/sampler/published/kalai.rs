//! Kalai's algorithm: multiply the primes in a random descending list.
//!
//! Law: exactly uniform on the integers from 1 to N. A prime p is in the list e times with
//! probability p^-e (1 - 1/p), so a product r comes up in proportion to 1/r, and the coin r/N
//! evens that out.
//!
//! Cost: about 1.78 ln N rounds a sample, each with a list of about ln N numbers to test.
//!
//! Source: Algorithm 1 in Z. Charles, "Generating random factored ideals in number fields", which
//! restates A. Kalai's of 2003.

use super::draw::{Draw, Drawn, Rounds};
use super::integers::{is_prime, record};
use num_bigint::BigUint;
use num_traits::One;

/// Holds N.
pub(crate) struct Kalai(pub(crate) BigUint);

impl Rounds for Kalai {
    fn round(&self, draw: &mut Draw) -> Drawn<Option<Vec<u8>>> {
        let Self(bound) = self;
        let mut step = |s: &BigUint| Some(draw.stream.below_big(s) + 1u32).filter(|s| !s.is_one());
        let mut list: Vec<_> = std::iter::successors(step(bound), step).collect();

        let (mut r, mut primes) = (BigUint::one(), Vec::new());
        while let Some(s) = list.pop_if(|s| &r * &*s <= *bound) {
            if is_prime(&s, draw)? {
                r *= &s;
                primes.push(s);
            }
        }
        // A prime among the rest would take r past N. They cost most to test, so the coin goes first.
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
