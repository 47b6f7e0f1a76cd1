//! The primality tests and the records that the published algorithms use over Q.

use super::draw::{Draw, Drawn};
use crate::algebra::Integers;
use crate::arithmetic::{Natural, TrialDivision};
use crate::control::Lazy;
use crate::record::Fragment;
use crate::spec::version::v1::MAX_NORM_BITS;
use num_bigint::BigUint;

static TRIAL_DIVISION: Lazy<TrialDivision> = Lazy::new(|| TrialDivision::new(MAX_NORM_BITS, 2));

/// Tries small divisors of an n above 1, and is false only if n is composite. As in the default
/// sampler, this does not count as a primality test.
pub(super) fn may_be_prime(n: &Natural) -> bool {
    n.to_u64() == Some(2) || n.low_word() % 2 == 1 && !TRIAL_DIVISION.finds_factor(n)
}

/// Tests n for primality. The test is counted only if trial division does not reject n first.
pub(super) fn is_prime(n: &BigUint, draw: &mut Draw) -> Drawn<bool> {
    Ok(may_be_prime(&n.into()) && draw.is_prime(&Integers, &n.clone().into())?)
}

/// Gives the record of the product of these primes, which may repeat and come in any order.
pub(super) fn record(mut primes: Vec<BigUint>) -> Vec<u8> {
    primes.sort_unstable();
    let mut record = Vec::new();
    for copies in primes.chunk_by(PartialEq::eq) {
        Fragment::inert(&copies[0].to_bytes_le()).write(&mut record, copies.len() as u32);
    }
    record
}
