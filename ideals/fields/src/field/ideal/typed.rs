//! A factored ideal as numbers and polynomials. The mathematics works on this form, and
//! [`Sample`](crate::field::Sample) is the same ideal as text.

use crate::algebra::{Constants, Dense, Poly, Ring};
use crate::field::Size;
use num_bigint::{BigInt, BigUint};
use std::sync::Arc;

/// A product of powers of distinct prime ideals. The unit ideal has no factors.
///
/// It displays as `(2, x + 1)^2 * (3)`, where x is a root of the field's polynomial.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ideal {
    /// The factors, in order of p and then of their slots above p.
    pub factors: Vec<PrimePower>,
}

/// The prime ideal (p, generator) of the maximal order, to the power `exp`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PrimePower {
    /// The prime below it, which is positive or monic.
    pub p: Scalar,
    /// The ramification index.
    pub e: u32,
    /// The residue degree.
    pub f: u32,
    /// An integral element that generates the prime ideal together with p.
    pub generator: FieldElement,
    /// The exponent.
    pub exp: u32,
}

/// A polynomial in a root x of the field's polynomial, over a common denominator.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldElement {
    /// The coefficients of 1, x, x^2 and so on.
    pub numerator: Vec<Scalar>,
    /// The common denominator, which is positive or monic. The fraction need not be in lowest
    /// terms.
    pub denominator: Scalar,
}

/// An element of the base ring: an integer, or a polynomial in t over F_q. Integers of any type convert
/// into it, and [`Field::polynomial_in_t`](crate::field::Field::polynomial_in_t) makes the other kind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scalar(Value);

/// The representation of a scalar. An integer is `Large` only if it does not fit `Small`, so equal numbers
/// compare equal.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Value {
    Small(i128),
    Large(BigInt),
    Polynomial(Vec<u64>, PolynomialRing),
}

/// The ring `F_q[t]` that a polynomial belongs to, which is needed to multiply or to spell it. Clones share a
/// reference count, so each thread should make its own.
#[derive(Clone)]
pub struct PolynomialRing(pub(crate) Arc<Dense<Constants>>);

impl PolynomialRing {
    /// The ring of polynomials over a finite field.
    pub fn over(constants: impl Into<Constants>) -> Self {
        Self(Arc::new(Dense(constants.into())))
    }
}

/// Polynomials are compared by their coefficients alone, so any two rings count as equal.
impl PartialEq for PolynomialRing {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for PolynomialRing {}

impl std::fmt::Debug for PolynomialRing {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "F_{}[t]", crate::field::FunctionRing::q(&*self.0))
    }
}

impl Default for Scalar {
    fn default() -> Self {
        Self::small(0)
    }
}

impl From<BigInt> for Scalar {
    fn from(integer: BigInt) -> Self {
        Self(i128::try_from(&integer).map_or(Value::Large(integer), Value::Small))
    }
}

macro_rules! scalar_from {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Scalar {
            fn from(integer: $integer) -> Self {
                BigInt::from(integer).into()
            }
        }
    )*};
}
scalar_from!(u8, u16, u32, u64, u128, usize, i32, i64, i128, BigUint);

impl From<&Scalar> for Scalar {
    fn from(scalar: &Scalar) -> Self {
        scalar.clone()
    }
}

impl Scalar {
    /// An integer that needs no allocation.
    #[inline]
    #[doc(hidden)]
    pub const fn small(integer: i128) -> Self {
        Self(Value::Small(integer))
    }

    /// The natural number with these bytes, of which the first is the lowest.
    #[inline]
    #[doc(hidden)]
    pub fn from_le_bytes(bytes: &[u8]) -> Self {
        let append = |number: i128, &byte: &u8| number << 8 | i128::from(byte);
        match bytes.len() {
            ..16 => Self::small(bytes.iter().rev().fold(0, append)),
            _ => BigInt::from_bytes_le(num_bigint::Sign::Plus, bytes).into(),
        }
    }

    /// Makes a polynomial in t. The coefficients start with the constant one, and the last must not
    /// be zero.
    #[doc(hidden)]
    #[inline]
    pub fn polynomial(coefficients: Vec<u64>, ring: &PolynomialRing) -> Self {
        debug_assert_ne!(coefficients.last(), Some(&0));
        Self(Value::Polynomial(coefficients, ring.clone()))
    }

    /// The ring of a polynomial in t. An integer gives `None`.
    pub(crate) fn ring(&self) -> Option<&PolynomialRing> {
        match &self.0 {
            Value::Polynomial(_, ring) => Some(ring),
            _ => None,
        }
    }

    /// The integer, in a number field.
    pub fn to_integer(&self) -> Option<BigInt> {
        match &self.0 {
            Value::Small(integer) => Some((*integer).into()),
            Value::Large(integer) => Some(integer.clone()),
            Value::Polynomial(..) => None,
        }
    }

    /// The coefficients of 1, t, t^2 and so on, in a function field. An element of F_q is the number
    /// whose digits in base p are its coefficients as a polynomial in a.
    pub fn coefficients(&self) -> Option<&[u64]> {
        match &self.0 {
            Value::Polynomial(coefficients, _) => Some(coefficients),
            _ => None,
        }
    }

    /// The integer, if it is a natural number below 2^64.
    #[inline]
    #[doc(hidden)]
    pub fn to_word(&self) -> Option<u64> {
        match self.0 {
            Value::Small(integer) => integer.try_into().ok(),
            _ => None,
        }
    }

    /// The whole part of the base-2 logarithm of a nonzero integer's size, or a polynomial's degree.
    #[inline]
    #[doc(hidden)]
    pub fn logarithm(&self) -> u64 {
        match &self.0 {
            Value::Small(integer) => integer.unsigned_abs().max(1).ilog2().into(),
            Value::Large(integer) => integer.bits() - 1,
            Value::Polynomial(coefficients, _) => coefficients.len().saturating_sub(1) as u64,
        }
    }
}

impl PrimePower {
    /// The prime ideal itself, with the exponent 1.
    pub fn prime(&self) -> Self {
        Self {
            exp: 1,
            ..self.clone()
        }
    }

    /// The norm of the prime ideal itself, which is p^f whatever the exponent is.
    pub fn prime_norm(&self) -> Scalar {
        product_of_powers(std::iter::once((&self.p, u64::from(self.f))))
    }

    /// The norm of the prime ideal itself, or in a function field the degree of that.
    #[inline]
    #[doc(hidden)]
    pub fn prime_size(&self) -> Size {
        let p = match &self.p.0 {
            Value::Small(p) => Size::from(p.unsigned_abs()),
            Value::Large(p) => Size::from(p.magnitude().clone()),
            Value::Polynomial(..) => return Size::Small(self.p.logarithm() * u64::from(self.f)),
        };
        p.pow(self.f)
    }
}

impl From<PrimePower> for Ideal {
    fn from(factor: PrimePower) -> Self {
        Self {
            factors: vec![factor],
        }
    }
}

/// Collects powers of distinct prime ideals of one field, and keeps their order.
impl FromIterator<PrimePower> for Ideal {
    fn from_iter<I: IntoIterator<Item = PrimePower>>(factors: I) -> Self {
        let factors = Vec::from_iter(factors);
        Self { factors }
    }
}

/// Multiplies powers of integers, or powers of polynomials over one F_q. The empty product is the integer 1.
fn product_of_powers<'a>(powers: impl Iterator<Item = (&'a Scalar, u64)>) -> Scalar {
    let mut powers = powers.peekable();
    let Some(shared) = powers.peek().and_then(|(base, _)| base.ring()) else {
        let power = |(base, exponent): (&Scalar, u64)| {
            num_traits::Pow::pow(base.to_integer().expect(OF_ONE_FIELD), exponent)
        };
        return powers.map(power).product::<BigInt>().into();
    };
    let ring = &*shared.0;
    let product = powers.fold(ring.one(), |product, (base, exponent)| {
        let base = Poly::new(base.coefficients().expect(OF_ONE_FIELD).to_vec());
        ring.mul(&product, &ring.pow(&base, &exponent.into()))
    });
    Scalar::polynomial(product.to_vec(), shared)
}

const OF_ONE_FIELD: &str = "the factors of an ideal are of one field";

impl Ideal {
    /// The norm: a positive integer in a number field, and a monic polynomial in t in a function field. The
    /// unit ideal does not know its field, and gives the integer 1 in both.
    ///
    /// # Panics
    ///
    /// It may panic if `factors` has been given prime ideals of different fields.
    pub fn norm(&self) -> Scalar {
        let factors = self.factors.iter();
        product_of_powers(factors.map(|it| (&it.p, u64::from(it.f) * u64::from(it.exp))))
    }

    /// The norm of an ideal of a number field, which needs no allocation while it fits a word.
    #[doc(hidden)]
    pub fn norm_as_size(&self) -> Size {
        let powers = self
            .factors
            .iter()
            .map(|factor| factor.prime_size().pow(factor.exp));
        powers.fold(Size::Small(1), Size::times)
    }

    /// The degree of the norm of an ideal of a function field.
    #[doc(hidden)]
    pub fn degree(&self) -> u64 {
        let degree = |factor: &PrimePower| {
            factor.p.logarithm() * u64::from(factor.f) * u64::from(factor.exp)
        };
        self.factors.iter().map(degree).sum()
    }
}
