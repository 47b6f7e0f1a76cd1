//! Stream version 1. **Nothing in this file may change**: stored seeds depend on every value.

use super::{Method, PrimeRules, Proposals, Version, Wheels};
use crate::field::{Bound, Field};
use crate::input::Algorithm;
use num_bigint::BigUint;

pub(super) const VERSION: Version = Version {
    number: 1,
    method,
    default_table_bound,
    default_grid,
    // The percentages are where the two proposals took equal time, on a Xeon with AVX-512 IFMA.
    proposals: Proposals {
        most_direct_weight: 4096,
        number_field_break_even: 60,
        function_field_break_even: 160,
    },
    wheels: Wheels {
        primes: &[2, 3, 5, 7, 11, 13],
        essential_modulus: 30,
        max_modulus: 1 << 18,
        max_slots: 5 << 15,
        max_discriminant_degree: 16,
        max_discriminant_bits: 4096,
        max_trial_divisor: 1 << 16,
    },
};

fn method(
    algorithm: Algorithm,
    field: &Field,
    _: &Bound,
    _: u32,
    _: Option<&PrimeRules>,
) -> Method {
    match algorithm {
        Algorithm::Table if field.q().is_some() && field.degree() == 1 => Method::Factoring,
        Algorithm::Table => Method::Weighted,
        Algorithm::Charles => Method::Charles,
        Algorithm::Kalai => Method::Kalai,
        Algorithm::Bach => Method::Bach,
        _ => unreachable!("a request for any later algorithm names a later stream version"),
    }
}

/// Splitting a prime costs more in a field of higher degree, so its table is smaller.
fn default_table_bound(field: &Field, _: &Bound, _: Option<&PrimeRules>) -> u32 {
    match (field.q(), field.degree()) {
        (None, ..=2) => 1 << 22,
        (None, ..=8) => 1 << 21,
        (None, ..=24) => 1 << 20,
        (None, _) => 1 << 16,
        (Some(_), ..=2) => 1 << 16,
        (Some(_), ..=16) => 1 << 12,
        (Some(_), _) => 1 << 8,
    }
}

/// A finer grid rejects fewer trials, but its tables fall out of the processor's cache.
fn default_grid(bits: u64, _: Option<&PrimeRules>) -> u32 {
    match bits {
        ..=160 => 7,
        161..=1025 => 14,
        _ => 10,
    }
}

/// No bound on norms is above 2 to this power.
pub(crate) const MAX_NORM_BITS: usize = 4096;

pub(crate) fn allows(max_norm: &BigUint) -> bool {
    *max_norm <= BigUint::from(1u32) << MAX_NORM_BITS
}

// The rest are compiled into the sampler's building blocks. A later version that reuses a block
// inherits its constants.

/// BLAKE3 derives the key of a run from the seed and the spec under this context.
pub(crate) const KEY_CONTEXT: &str = "idealctl sample stream";
/// The label of the stream from which an element's unit is drawn.
pub(crate) const UNIT_LABEL: &[u8] = b"unit";
/// Each scattered trial has a stretch of 2^32 words of its sample's stream.
pub(crate) const TRIAL_STRIDE_BITS: u32 = 32;
/// A uniform number below this is made from 32 random bits at a time, and any other from 64.
pub(crate) const HALF_WORD_RANGES: u64 = 1 << 28;
/// A lottery has 2^32 tickets.
pub(crate) const LOTTERY_BITS: u32 = 32;
/// The chances of a lottery leave a share of 2^-12 to the tickets that stand for fractions.
pub(crate) const HEADROOM_BITS: u32 = 12;
/// The bits of the number that accepts or rejects a scattered trial.
pub(crate) const COIN_BITS: u32 = 63;
/// Upper bounds on the numbers of multisets are rounded to this many bits.
pub(crate) const COUNT_BITS: i32 = 31;
/// When such bounds are multiplied and added up, each product first loses this many bits or more.
pub(crate) const COUNT_SUM_SHIFT: i32 = 20;
/// Such a sum gains this many bits before it is divided.
pub(crate) const COUNT_QUOTIENT_BITS: i32 = 32;
/// All counts are scaled by 2^32, which is the count of the empty multiset.
pub(crate) const COUNT_SCALE_BITS: i32 = 32;
/// A scattered trial is estimated to cost as much as this many points, besides its own.
pub(crate) const SCATTER_OVERHEAD: u64 = 2;
/// The bits of precision that Bach's logarithms gain each time they fail to decide a coin.
pub(crate) const LOGARITHM_STEP_BITS: usize = 8;
/// The bits that such a logarithm keeps beyond its precision, since each squaring doubles an error.
pub(crate) const LOGARITHM_GUARD_BITS: u64 = 4;
