//! Any F_q as one type, so that code over `F_q[t]` need not be compiled for each kind.

use crate::algebra::{FiniteField, GaloisField, PrimeField, Ring, Scramble};
use num_bigint::BigUint;

/// A field whose elements are the numbers below its order.
#[derive(Clone, Debug)]
pub enum Constants {
    Prime(PrimeField),
    Power(GaloisField),
}

macro_rules! either {
    ($self:ident, |$field:ident| $body:expr) => {
        match $self {
            Self::Prime($field) => $body,
            Self::Power($field) => $body,
        }
    };
}

impl From<PrimeField> for Constants {
    fn from(field: PrimeField) -> Self {
        Self::Prime(field)
    }
}

impl From<GaloisField> for Constants {
    fn from(field: GaloisField) -> Self {
        Self::Power(field)
    }
}

impl Ring for Constants {
    type Elem = u64;

    #[inline]
    fn integer(&self, n: u64) -> u64 {
        either!(self, |field| field.integer(n))
    }

    #[inline]
    fn add(&self, a: &u64, b: &u64) -> u64 {
        either!(self, |field| field.add(a, b))
    }

    #[inline]
    fn sub(&self, a: &u64, b: &u64) -> u64 {
        either!(self, |field| field.sub(a, b))
    }

    #[inline]
    fn mul(&self, a: &u64, b: &u64) -> u64 {
        either!(self, |field| field.mul(a, b))
    }

    #[inline]
    fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a u64, &'a u64)>) -> u64 {
        either!(self, |field| field.dot(pairs))
    }
}

impl FiniteField for Constants {
    fn order(&self) -> BigUint {
        either!(self, |field| field.order())
    }

    fn characteristic(&self) -> BigUint {
        either!(self, |field| field.characteristic())
    }

    fn inverse(&self, a: &u64) -> u64 {
        either!(self, |field| field.inverse(a))
    }

    fn random(&self, scramble: &mut Scramble) -> u64 {
        either!(self, |field| field.random(scramble))
    }

    fn is_square(&self, a: &u64) -> bool {
        either!(self, |field| field.is_square(a))
    }
}
