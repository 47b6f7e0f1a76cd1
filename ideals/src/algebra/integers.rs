//! The ring Z.

use super::{Euclidean, Ring, kronecker};
use crate::arithmetic::Natural;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Integers;

impl Ring for Integers {
    type Elem = BigInt;

    fn integer(&self, n: u64) -> BigInt {
        n.into()
    }

    fn add(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a + b
    }

    fn sub(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a - b
    }

    fn mul(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a * b
    }

    fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a BigInt, &'a BigInt)>) -> BigInt {
        let nonzero = pairs.filter(|(a, b)| !a.is_zero() && !b.is_zero());
        nonzero.fold(BigInt::ZERO, |sum, (a, b)| sum + a * b)
    }

    fn long_product(&self, factors: [&[BigInt]; 2]) -> Option<Vec<BigInt>> {
        let all = || factors.into_iter().flatten();
        // The length from which this pays is free to tune.
        if factors.iter().any(|factor| factor.len() < 16) || all().any(Signed::is_negative) {
            return None;
        }
        let bits = all().map(BigInt::bits).max()? as usize;
        let read = |words: &[u64]| Natural::new(words.into()).to_big().into();
        let words = BigInt::iter_u64_digits;
        Some(kronecker::over_integers(factors, bits, words, read))
    }
}

impl Euclidean for Integers {
    fn div_rem(&self, a: &BigInt, b: &BigInt) -> (BigInt, BigInt) {
        a.div_mod_floor(b)
    }

    fn rem(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a.mod_floor(b)
    }

    fn normalizer(&self, a: &BigInt) -> BigInt {
        a.signum()
    }

    fn size(&self, a: &BigInt) -> usize {
        a.bits() as usize
    }
}
