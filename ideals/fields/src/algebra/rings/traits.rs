//! The traits that the generic algorithms are written over.

use crate::algebra::{Dense, Scramble};
use crate::control::checkpoint;
use num_bigint::BigUint;
use std::fmt::Debug;
use std::hash::Hash;

/// A commutative ring whose elements have one representation each.
pub trait Ring: Clone + Debug + Send + Sync + 'static {
    /// An element, whose `Default` must be zero. The order is arbitrary, but it must not change,
    /// because it numbers the slots above a prime.
    type Elem: Clone + Default + Ord + Hash + Debug + Send + Sync;

    /// The image of the integer `n` in the ring.
    fn integer(&self, n: u64) -> Self::Elem;
    /// The sum a + b.
    fn add(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    /// The difference a - b.
    fn sub(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    /// The product a b.
    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;

    /// The neutral element of addition.
    fn zero(&self) -> Self::Elem {
        Self::Elem::default()
    }

    /// The neutral element of multiplication.
    fn one(&self) -> Self::Elem {
        self.integer(1)
    }

    /// Whether `a` is zero.
    fn is_zero(&self, a: &Self::Elem) -> bool {
        *a == self.zero()
    }

    /// The negative -a.
    fn neg(&self, a: &Self::Elem) -> Self::Elem {
        self.sub(&self.zero(), a)
    }

    /// The sum of the products of the pairs. A ring may override it to reduce once, at the end.
    fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a Self::Elem, &'a Self::Elem)>) -> Self::Elem {
        pairs.fold(self.zero(), |sum, (a, b)| self.add(&sum, &self.mul(a, b)))
    }

    /// The coefficients of the product of two nonzero polynomials over this ring, by a method that is quicker
    /// than the schoolbook one. It is `None` if the ring has no such method for these factors, as when they
    /// are short.
    fn long_product(&self, _factors: [&[Self::Elem]; 2]) -> Option<Vec<Self::Elem>> {
        None
    }

    /// Raises `a` to a power.
    fn pow(&self, a: &Self::Elem, exponent: &BigUint) -> Self::Elem {
        let Some(top) = exponent.bits().checked_sub(1) else {
            return self.one();
        };
        (0..top).rev().fold(a.clone(), |power, bit| {
            if bit % 16 == 15 && top >= u64::BITS.into() {
                checkpoint();
            }
            let square = self.mul(&power, &power);
            if exponent.bit(bit) {
                self.mul(&square, a)
            } else {
                square
            }
        })
    }
}

/// A ring with division and a canonical remainder.
pub trait Euclidean: Ring {
    /// The quotient and remainder of `a` by a nonzero `b`. Congruent elements have equal
    /// remainders.
    fn div_rem(&self, a: &Self::Elem, b: &Self::Elem) -> (Self::Elem, Self::Elem);

    /// The unit that makes a nonzero `a` positive, or monic.
    fn normalizer(&self, a: &Self::Elem) -> Self::Elem;

    /// The number of bits in an integer, or of coefficients in a polynomial. Zero has size 0.
    fn size(&self, a: &Self::Elem) -> usize;

    /// The quotient of a division with remainder.
    fn div(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        self.div_rem(a, b).0
    }

    /// The remainder of `a` modulo `b`.
    fn rem(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        self.div_rem(a, b).1
    }

    /// Whether `a` is a multiple of `divisor`.
    fn divides(&self, divisor: &Self::Elem, a: &Self::Elem) -> bool {
        self.is_zero(&self.rem(a, divisor))
    }

    /// The positive or monic multiple of `a` by a unit. Zero stays zero.
    fn normalize(&self, a: &Self::Elem) -> Self::Elem {
        if self.is_zero(a) {
            self.zero()
        } else {
            self.mul(a, &self.normalizer(a))
        }
    }

    /// The positive or monic greatest common divisor, or zero if both elements are zero.
    fn gcd(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        let (mut a, mut b) = (a.clone(), b.clone());
        while !self.is_zero(&b) {
            a = self.rem(&a, &b);
            std::mem::swap(&mut a, &mut b);
        }
        self.normalize(&a)
    }

    /// The inverse of an `a` that is coprime to the modulus.
    fn inverse_mod(&self, a: &Self::Elem, modulus: &Self::Elem) -> Self::Elem {
        // This is the extended Euclidean algorithm. Modulo the modulus, `r0` is `s0` times `a`, and `r1` is
        // `s1` times `a`.
        let (mut r0, mut r1) = (modulus.clone(), self.rem(a, modulus));
        let (mut s0, mut s1) = (self.zero(), self.one());
        while !self.is_zero(&r1) {
            let (quotient, r2) = self.div_rem(&r0, &r1);
            let s2 = self.sub(&s0, &self.mul(&quotient, &s1));
            (r0, r1, s0, s1) = (r1, r2, s1, s2);
        }
        self.rem(&self.mul(&s0, &self.normalizer(&r0)), modulus)
    }

    /// How often `p` divides a nonzero `a`, and the cofactor that is left. `p` must not be zero or
    /// a unit. The recursion squares `p`, so a high power takes few divisions.
    fn remove(&self, a: &Self::Elem, p: &Self::Elem) -> (u32, Self::Elem) {
        debug_assert!(!self.is_zero(a), "every power divides zero");
        let (quotient, remainder) = self.div_rem(a, p);
        if !self.is_zero(&remainder) {
            return (0, a.clone());
        }
        let (pairs, rest) = self.remove(&quotient, &self.mul(p, p));
        match self.div_rem(&rest, p) {
            (last, remainder) if self.is_zero(&remainder) => (2 * pairs + 2, last),
            _ => (2 * pairs + 1, rest),
        }
    }
}

/// A finite field.
pub trait FiniteField: Ring {
    /// The number of elements.
    fn order(&self) -> BigUint;
    fn characteristic(&self) -> BigUint;
    /// The inverse of `a`, which must not be zero.
    fn inverse(&self, a: &Self::Elem) -> Self::Elem;
    /// A pseudorandom element, for searches. It need not be exactly uniform.
    fn random(&self, scramble: &mut Scramble) -> Self::Elem;

    /// Whether a nonzero `a` is a square. The characteristic must be odd.
    fn is_square(&self, a: &Self::Elem) -> bool {
        self.pow(a, &(self.order() >> 1)) == self.one()
    }
}

/// An element of the coefficient field of `P`.
pub(crate) type Coefficient<P> = <<P as PolyRing>::Field as Ring>::Elem;

/// Polynomials in one variable over a finite field.
pub trait PolyRing: Euclidean {
    /// The field of the coefficients.
    type Field: FiniteField;

    /// The field of coefficients.
    fn field(&self) -> &Self::Field;
    /// The polynomial with these coefficients, from the constant term up. Leading zeros are
    /// dropped.
    fn polynomial(&self, coefficients: Vec<Coefficient<Self>>) -> Self::Elem;
    /// The coefficients from the constant term up to the leading one. Zero has none.
    fn coefficients(&self, a: &Self::Elem) -> Vec<Coefficient<Self>>;

    /// The degree of `a`, taken to be 0 for the zero polynomial.
    fn degree(&self, a: &Self::Elem) -> usize {
        self.size(a).saturating_sub(1)
    }

    /// The formal derivative.
    fn derivative(&self, a: &Self::Elem) -> Self::Elem {
        let derivative = Dense(self.field().clone()).derivative(&self.coefficients(a));
        self.polynomial(derivative.to_vec())
    }

    /// The variable itself, as a polynomial.
    fn variable(&self) -> Self::Elem {
        self.polynomial(vec![self.field().zero(), self.field().one()])
    }
}
