//! Machine arithmetic for the hot loop: many primes at once, in Montgomery form.

mod lanes;
mod natural;
mod polynomials;
mod portable;
mod primality;
mod roots;
#[cfg(test)]
pub(crate) mod tests;
mod trial_division;
#[cfg(target_arch = "x86_64")]
mod vector;

pub(crate) use lanes::Arithmetic;
pub(crate) use natural::Natural;
pub(crate) use primality::is_prime;
pub(crate) use roots::{RootFinder, Shape};
pub(crate) use trial_division::TrialDivision;

/// The most bits in a prime.
pub(crate) const MAX_BITS: usize = 4096;

/// Adds `a` times `b` to `sum`, as polynomials over F_2. `sum` must be longer than `a`.
#[inline]
pub(crate) fn carryless_mul_add(sum: &mut [u64], a: &[u64], b: u64) {
    #[cfg(target_arch = "x86_64")]
    if vector::carryless_mul_add(sum, a, b) {
        return;
    }
    portable::carryless_mul_add(sum, a, b);
}
