//! The ring Z.

use crate::algebra::polynomials::kronecker;
use crate::algebra::{Euclidean, Ring};
use crate::arithmetic::Natural;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use smallvec::SmallVec;

/// The length in words up to which multiplying word by word is as quick as any other way. It is free to tune.
const SHORT_WORDS: usize = 24;

/// The words of a natural number, lowest first.
type Words = SmallVec<[u64; 2 * SHORT_WORDS]>;

/// The ring Z, whose elements are `BigInt`s.
#[derive(Clone, Copy, Debug)]
pub struct Integers;

/// Adds a times b to a sum of fewer than 2^64 such products.
#[inline]
fn add_product(sum: &mut Words, a: impl ExactSizeIterator<Item = u64>, b: &[u64]) {
    if sum.len() <= a.len() + b.len() {
        sum.resize(a.len() + b.len() + 1, 0);
    }
    for (shift, word) in a.enumerate() {
        let (low, high) = sum[shift..].split_at_mut(b.len());
        let mut carry = 0;
        for (target, &other) in low.iter_mut().zip(b) {
            let total =
                u128::from(word) * u128::from(other) + u128::from(*target) + u128::from(carry);
            (*target, carry) = (total as u64, (total >> 64) as u64);
        }
        for target in high {
            let overflows;
            (*target, overflows) = target.overflowing_add(carry);
            if !overflows {
                break;
            }
            carry = 1;
        }
    }
}

impl Ring for Integers {
    type Elem = BigInt;

    #[inline]
    fn integer(&self, n: u64) -> BigInt {
        n.into()
    }

    #[inline]
    fn add(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a + b
    }

    #[inline]
    fn sub(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a - b
    }

    #[inline]
    fn mul(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a * b
    }

    fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a BigInt, &'a BigInt)>) -> BigInt {
        // Short products are added up in place, since allocating each one would cost more than computing it.
        let (mut positive, mut negative, mut factor) = (Words::new(), Words::new(), Words::new());
        let mut long = BigInt::ZERO;
        for (a, b) in pairs.filter(|(a, b)| !a.is_zero() && !b.is_zero()) {
            if a.iter_u64_digits().len().min(b.iter_u64_digits().len()) > SHORT_WORDS {
                long += a * b;
                continue;
            }
            factor.clear();
            factor.extend(b.iter_u64_digits());
            let sum = if a.sign() == b.sign() {
                &mut positive
            } else {
                &mut negative
            };
            add_product(sum, a.iter_u64_digits(), &factor);
        }
        let value = |words: Words| match words.is_empty() {
            true => BigInt::ZERO,
            false => Natural::new(words[..].into()).to_big().into(),
        };
        long + value(positive) - value(negative)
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

    #[inline]
    fn rem(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a.mod_floor(b)
    }

    fn normalizer(&self, a: &BigInt) -> BigInt {
        a.signum()
    }

    #[inline]
    fn size(&self, a: &BigInt) -> usize {
        a.bits() as usize
    }
}

#[test]
fn a_dot_product_is_the_sum_of_its_products() {
    let mut scramble = crate::algebra::Scramble::default();
    for length in (0..200).map(|round| round % 9) {
        let mut number = |_| {
            let bits = scramble.word() as usize % 2000;
            let size = BigInt::from(crate::arithmetic::test_cases::in_runs(bits, &mut scramble));
            if scramble.word().is_multiple_of(2) {
                size
            } else {
                -size
            }
        };
        let [left, right] = [(); 2].map(|()| Vec::from_iter((0..length).map(&mut number)));
        let pairs = || left.iter().zip(&right);
        assert_eq!(Integers.dot(pairs()), pairs().map(|(a, b)| a * b).sum());
    }
}
