//! A factored ideal as numbers and polynomials. The mathematics works on this form, and
//! [`Sample`](super::Sample) is the same ideal as text.

use super::Size;
use num_bigint::BigInt;

/// A product of powers of distinct prime ideals. The unit ideal has no factors.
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

/// An element of the base ring: an integer, or a polynomial in t over F_q.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scalar(Value);

/// An integer is `Large` only if it does not fit `Small`, so equal numbers compare equal.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Value {
    Small(i128),
    Large(BigInt),
    Polynomial(Vec<u64>),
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

impl Scalar {
    #[inline]
    pub(crate) const fn small(integer: i128) -> Self {
        Self(Value::Small(integer))
    }

    /// The natural number with these bytes, of which the first is the lowest.
    #[inline]
    pub(crate) fn from_le_bytes(bytes: &[u8]) -> Self {
        let append = |number: i128, &byte: &u8| number << 8 | i128::from(byte);
        match bytes.len() {
            ..16 => Self::small(bytes.iter().rev().fold(0, append)),
            _ => BigInt::from_bytes_le(num_bigint::Sign::Plus, bytes).into(),
        }
    }

    /// Makes a polynomial in t. The coefficients start with the constant one, and the last must not
    /// be zero.
    pub(crate) fn polynomial(coefficients: Vec<u64>) -> Self {
        debug_assert_ne!(coefficients.last(), Some(&0));
        Self(Value::Polynomial(coefficients))
    }

    /// The integer, in a number field.
    pub fn to_integer(&self) -> Option<BigInt> {
        match &self.0 {
            Value::Small(integer) => Some((*integer).into()),
            Value::Large(integer) => Some(integer.clone()),
            Value::Polynomial(_) => None,
        }
    }

    /// The coefficients of 1, t, t^2 and so on, in a function field. An element of F_q is the number
    /// whose digits in base p are its coefficients as a polynomial in a.
    pub fn coefficients(&self) -> Option<&[u64]> {
        match &self.0 {
            Value::Polynomial(coefficients) => Some(coefficients),
            _ => None,
        }
    }

    /// The integer, if it is a natural number below 2^64.
    #[inline]
    pub(crate) fn to_word(&self) -> Option<u64> {
        match self.0 {
            Value::Small(integer) => integer.try_into().ok(),
            _ => None,
        }
    }

    /// The whole part of the base-2 logarithm of a nonzero integer's size, or a polynomial's degree.
    #[inline]
    pub(crate) fn logarithm(&self) -> u64 {
        match &self.0 {
            Value::Small(integer) => integer.unsigned_abs().max(1).ilog2().into(),
            Value::Large(integer) => integer.bits() - 1,
            Value::Polynomial(coefficients) => coefficients.len().saturating_sub(1) as u64,
        }
    }
}

impl PrimePower {
    /// The norm of the prime ideal itself, or in a function field the degree of that.
    #[inline]
    pub(crate) fn prime_size(&self) -> Size {
        let p = match &self.p.0 {
            Value::Small(p) => Size::from(p.unsigned_abs()),
            Value::Large(p) => Size::from(p.magnitude().clone()),
            Value::Polynomial(_) => return Size::Small(self.p.logarithm() * u64::from(self.f)),
        };
        p.pow(self.f)
    }
}

impl Ideal {
    /// The norm of an ideal of a number field.
    pub(crate) fn norm(&self) -> Size {
        let powers = self
            .factors
            .iter()
            .map(|factor| factor.prime_size().pow(factor.exp));
        powers.fold(Size::Small(1), Size::times)
    }

    /// The degree of the norm of an ideal of a function field.
    pub(crate) fn degree(&self) -> u64 {
        let degree = |factor: &PrimePower| {
            factor.p.logarithm() * u64::from(factor.f) * u64::from(factor.exp)
        };
        self.factors.iter().map(degree).sum()
    }
}
