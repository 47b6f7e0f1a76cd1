//! Machine arithmetic for the hot loop: many primes at once, in Montgomery form.

#[cfg(target_arch = "x86_64")]
mod clmul;
mod dispatch;
#[cfg(target_arch = "x86_64")]
mod ifma;
mod lanes;
mod natural;
mod polynomials;
mod portable;
mod primality;
mod roots;
#[cfg(test)]
pub(crate) mod tests;
mod trial_division;

pub(crate) use dispatch::{Dispatch, carryless_mul_add};
pub(crate) use natural::{Natural, compare_numerals, jacobi};
pub(crate) use primality::is_prime;
pub(crate) use roots::{PolynomialKind, RootFinder};
pub(crate) use trial_division::TrialDivision;

/// The most bits that a modulus, and so a prime or a candidate for one, may have.
pub(crate) const MAX_BITS: usize = 4096;
