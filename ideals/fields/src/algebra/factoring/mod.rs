//! Factoring polynomials over finite fields, and integers.

pub(crate) mod baby_giant;
pub mod factor;
pub(crate) mod hensel;
pub(crate) mod irreducibles;
pub(crate) mod prime_divisors;
pub(crate) mod roots;
