//! Polynomials over any ring, and what can be computed of them without factoring.

pub(crate) mod character;
pub(crate) mod cyclotomic;
pub(crate) mod dense;
pub(crate) mod discriminant;
pub(crate) mod kronecker;
