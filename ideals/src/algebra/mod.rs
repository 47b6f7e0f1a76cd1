//! Rings, and the algorithms that are written once over all of them.

mod base;
mod binary;
mod binary_quotient;
mod character;
mod constants;
mod cyclotomic;
mod dense;
mod discriminant;
pub(crate) mod factor;
mod galois_field;
mod hensel;
mod hermite;
mod integers;
mod irreducibles;
mod kronecker;
pub(crate) mod linear;
pub(crate) mod long;
mod packed;
mod prime_divisors;
mod prime_field;
mod residue;
mod ring;
pub(crate) mod roots;
#[cfg(test)]
mod tests;
mod tuned;

pub(crate) use base::{Base, Place};
pub(crate) use binary::Binary;
pub(crate) use character::polynomial_jacobi;
pub(crate) use constants::Constants;
pub(crate) use cyclotomic::Cyclotomic;
pub(crate) use dense::{Dense, Poly};
pub(crate) use discriminant::discriminant;
pub(crate) use galois_field::{GaloisField, digits};
pub(crate) use hensel::lift_factor;
pub(crate) use hermite::Lattice;
pub(crate) use integers::Integers;
pub(crate) use irreducibles::Irreducibles;
pub(crate) use packed::Packed;
pub(crate) use prime_divisors::{easy_prime_divisors, prime_divisors};
pub(crate) use prime_field::PrimeField;
pub(crate) use residue::Residue;
pub(crate) use ring::{Euclidean, FiniteField, PolyRing, Ring, Scramble};
pub(crate) use tuned::{Quotient, Stage, Tuned};
