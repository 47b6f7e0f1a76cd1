//! Rings, and the algorithms that are written once over all of them.

mod base;
mod binary;
mod dense;
pub(crate) mod factor;
mod galois_field;
mod integers;
pub(crate) mod linear;
mod prime_field;
mod residue;
mod ring;
#[cfg(test)]
mod tests;

pub(crate) use base::{Base, Place};
pub(crate) use binary::Binary;
pub(crate) use dense::{Dense, Poly};
pub(crate) use galois_field::{GaloisField, digits};
pub(crate) use integers::Integers;
pub(crate) use prime_field::PrimeField;
pub(crate) use residue::Residue;
pub(crate) use ring::{Euclidean, FiniteField, PolyRing, Ring, Scramble};
