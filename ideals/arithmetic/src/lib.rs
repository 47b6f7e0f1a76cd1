//! Machine arithmetic for the hot loop: residues modulo many primes at once.
//!
//! This is an internal part of `idealctl-ideals`. Use that crate, and not this one.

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
mod scramble;
pub mod test_cases;
#[cfg(test)]
mod tests;
mod trial_division;
mod words;

pub use carryless::carryless_inverse;
pub use dispatch::instruction_set;
pub use dispatch::{Dispatch, carryless_montgomery, carryless_mul_add, vectorized};
pub use jacobi::jacobi;
pub use natural::{Natural, compare_numerals};
pub use numerals::Numerals;
pub use primality::is_prime;
pub use primality::strong_tests;
pub use roots::{PolynomialKind, RootFinder};
pub use scramble::Scramble;
pub use trial_division::TrialDivision;
pub use words::{Divisor, word_from_bytes, word_inverse};

/// The most bits that a modulus, and so a prime or a candidate for one, may have.
pub const MAX_BITS: usize = 16_384;

/// The least degree of a field of high degree. Stream version 1 does not draw in such fields, so they order
/// their slots and write their prime ideals differently from fields of lower degree. That order and that
/// notation are frozen just as those of the lower degrees are.
pub const HIGH_DEGREE: usize = 65;
