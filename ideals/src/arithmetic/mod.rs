//! Machine arithmetic for the hot loop: residues modulo many primes at once.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod carryless;
#[cfg(target_arch = "x86_64")]
mod clmul;
mod dispatch;
mod folding;
#[cfg(target_arch = "x86_64")]
mod ifma;
mod jacobi;
mod lanes;
mod natural;
mod numerals;
mod polynomials;
mod portable;
mod primality;
mod roots;
#[cfg(test)]
pub(crate) mod tests;
mod trial_division;
mod words;

pub(crate) use carryless::carryless_inverse;
pub use dispatch::instruction_set;
pub(crate) use dispatch::{Dispatch, carryless_montgomery, carryless_mul_add, vectorized};
pub(crate) use jacobi::jacobi;
pub(crate) use natural::{Natural, compare_numerals};
pub(crate) use numerals::Numerals;
pub(crate) use primality::is_prime;
pub use primality::strong_tests;
pub(crate) use roots::{PolynomialKind, RootFinder};
pub(crate) use trial_division::TrialDivision;
pub(crate) use words::{Divisor, word_from_bytes, word_inverse};

/// The most bits that a modulus, and so a prime or a candidate for one, may have.
pub(crate) const MAX_BITS: usize = 16_384;

/// From this degree on, a field is of high degree. Stream version 1 draws in none, so the order of its
/// slots and the spelling of its prime ideals are not those of the lower degrees, but are as frozen.
pub(crate) const HIGH_DEGREE: usize = 65;
