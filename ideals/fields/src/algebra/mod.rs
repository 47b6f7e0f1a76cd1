//! Rings, and the algorithms that are written once over all of them.

pub mod factoring;
pub(crate) mod matrices;
mod polynomials;
mod rings;
#[cfg(test)]
mod tests;
mod tuned;

pub use crate::arithmetic::Scramble;
pub(crate) use factoring::hensel::lift_factor;
pub use factoring::irreducibles::Irreducibles;
pub(crate) use factoring::prime_divisors::{easy_prime_divisors, prime_divisors};
pub(crate) use matrices::hermite::Lattice;
pub(crate) use polynomials::character::polynomial_jacobi;
pub use polynomials::cyclotomic::Cyclotomic;
pub use polynomials::dense::{Dense, Poly};
pub use polynomials::discriminant::discriminant;
pub use rings::base::Base;
pub(crate) use rings::base::ResidueField;
pub(crate) use rings::constants::Constants;
pub(crate) use rings::galois_field::GaloisField;
pub use rings::galois_field::digits;
pub use rings::integers::Integers;
pub(crate) use rings::prime_field::PrimeField;
pub(crate) use rings::residue::Residue;
pub(crate) use rings::traits::FiniteField;
pub use rings::traits::{Euclidean, PolyRing, Ring};
pub(crate) use tuned::binary::Binary;
pub(crate) use tuned::packed::Packed;
pub(crate) use tuned::traits::Quotient;
pub use tuned::traits::{SieveStage, Tuned};
