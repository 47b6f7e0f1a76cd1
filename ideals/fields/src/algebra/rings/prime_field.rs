//! F_p for p below 2^64. An element is its least nonnegative residue, and a sum of products is
//! reduced only at the end.
//!
//! Words are reduced as in P. Barrett, "Implementing the Rivest Shamir and Adleman public key
//! encryption algorithm on a standard digital signal processor" (1986).

use crate::algebra::polynomials::kronecker;
use crate::algebra::{FiniteField, Ring, Scramble};
use crate::arithmetic::{Divisor, jacobi};
use num_bigint::BigUint;

/// For p below this bound, a sum of up to 2^24 products fits one word.
const NARROW: u64 = 1 << 20;

#[derive(Clone, Copy, Debug)]
pub struct PrimeField {
    p: u64,
    /// `u64::MAX / p`, which turns a division by p into a multiplication.
    reciprocal: u64,
    divisor: Divisor,
}

impl PrimeField {
    pub(crate) const TWO: Self = Self::new(2);

    /// The field of `p` elements. The caller must know that `p` is prime.
    pub const fn new(p: u64) -> Self {
        Self {
            p,
            reciprocal: u64::MAX / p,
            divisor: Divisor::new(p),
        }
    }

    #[inline]
    pub(crate) fn wide_integer(&self, n: u128) -> u64 {
        self.divisor.wide_remainder(n)
    }
}

impl Ring for PrimeField {
    type Elem = u64;

    /// Reduces `n` by Barrett's method. The estimated quotient is at most 1 too small, so one
    /// conditional subtraction finishes the work.
    #[inline]
    fn integer(&self, n: u64) -> u64 {
        let quotient = ((u128::from(n) * u128::from(self.reciprocal)) >> 64) as u64;
        let remainder = n - quotient * self.p;
        remainder.min(remainder.wrapping_sub(self.p))
    }

    #[inline]
    fn add(&self, a: &u64, b: &u64) -> u64 {
        self.sub(a, &(self.p - b))
    }

    #[inline]
    fn sub(&self, a: &u64, b: &u64) -> u64 {
        let (difference, borrow) = a.overflowing_sub(*b);
        difference.wrapping_add(std::hint::select_unpredictable(borrow, self.p, 0))
    }

    #[inline]
    fn mul(&self, a: &u64, b: &u64) -> u64 {
        self.dot([(a, b)].into_iter())
    }

    #[inline]
    fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a u64, &'a u64)>) -> u64 {
        if self.p < NARROW {
            // The casts let the compiler use 32-bit vector multiplies.
            let narrow = |n: &u64| u64::from(*n as u32);
            return self
                .integer(pairs.fold(0, |sum, (a, b)| sum.wrapping_add(narrow(a) * narrow(b))));
        }
        let (low, carries) = pairs.fold((0u128, 0u64), |(sum, carries), (a, b)| {
            let (sum, carry) = sum.overflowing_add(u128::from(*a) * u128::from(*b));
            (sum, carries + u64::from(carry))
        });
        // The sum is carries 2^128 + low.
        match carries {
            0 => self.wide_integer(low),
            _ => self
                .divisor
                .remainder(&[low as u64, (low >> 64) as u64, carries]),
        }
    }

    #[inline]
    fn long_product(&self, factors: [&[u64]; 2]) -> Option<Vec<u64>> {
        // The length from which this pays is free to tune.
        factors.iter().all(|factor| factor.len() >= 64).then(|| {
            let bits = (self.p - 1).ilog2() as usize + 1;
            let read = |words: &[u64]| self.divisor.remainder(words);
            kronecker::over_integers(factors, bits, |&c| std::iter::once(c), read)
        })
    }
}

impl FiniteField for PrimeField {
    fn order(&self) -> BigUint {
        self.p.into()
    }

    fn characteristic(&self) -> BigUint {
        self.order()
    }

    fn inverse(&self, a: &u64) -> u64 {
        // This is the extended Euclidean algorithm. The cofactors of `a` alternate in sign, so it
        // keeps their absolute values and the sign of `s1`.
        let (mut r0, mut r1) = (self.p, *a);
        let (mut s0, mut s1) = (0, 1);
        let mut negative = false;
        while r1 > 1 {
            (r0, r1, s0, s1) = (r1, r0 % r1, s1, s0 + r0 / r1 * s1);
            negative = !negative;
        }
        if negative { self.p - s1 } else { s1 }
    }

    fn random(&self, scramble: &mut Scramble) -> u64 {
        self.integer(scramble.word())
    }

    fn is_square(&self, a: &u64) -> bool {
        jacobi(*a, self.p) == 1
    }
}
