//! An exact coin whose probability is a ratio of logarithms.

use crate::sampler::Stream;
use crate::spec::version::v1::{LOGARITHM_GUARD_BITS, LOGARITHM_STEP_BITS};
use num_bigint::BigUint;
use std::ops::Range;

/// Returns true with probability log a / log b, for 1 <= a <= b and b >= 2. A uniform real number
/// is drawn digit by digit, and the logarithms are narrowed, until it lies clearly on one side of
/// the ratio.
pub(super) fn log_ratio_coin(a: &BigUint, b: &BigUint, stream: &mut Stream) -> bool {
    debug_assert!(a.bits() >= 1 && a <= b && b.bits() >= 2);
    let mut uniform = BigUint::ZERO;
    let mut precision = 0;
    loop {
        uniform = (uniform << LOGARITHM_STEP_BITS) + stream.below(1 << LOGARITHM_STEP_BITS);
        precision += LOGARITHM_STEP_BITS;
        let (log_a, log_b) = (log2_bounds(a, precision), log2_bounds(b, precision));
        if (&uniform + 1u32) * log_b.end <= log_a.start << precision {
            return true;
        }
        if &uniform * log_b.start >= log_a.end << precision {
            return false;
        }
    }
}

/// Gives a range that holds 2^precision log_2 n, for a positive n. It bounds the number of bits in
/// n^(2^precision) by squaring only the leading bits, rounded once down and once up.
fn log2_bounds(n: &BigUint, precision: usize) -> Range<BigUint> {
    let length = |round_up: u32| {
        // The power so far is about leading * 2^dropped.
        let (mut leading, mut dropped) = (n.clone(), BigUint::ZERO);
        for _ in 0..precision {
            // Each later squaring doubles the error of this cut, so it keeps a few bits more than
            // the precision.
            let excess = leading
                .bits()
                .saturating_sub(precision as u64 + LOGARITHM_GUARD_BITS);
            if excess > 0 {
                leading = (leading >> excess) + round_up;
            }
            (leading, dropped) = (&leading * &leading, (dropped + excess) << 1);
        }
        dropped + leading.bits()
    };
    length(0) - 1u32..length(1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sampler::tests::assert_frequencies;

    #[test]
    fn bounds_are_tight_around_the_length_of_the_whole_power() {
        let near_a_power = [(1u128 << 90) - 1, 1 << 90, (1 << 90) + 1];
        for n in (1..3000).chain(near_a_power).map(BigUint::from) {
            let bounds = log2_bounds(&n, 8);
            let length = n.pow(1 << 8).bits();
            assert!(bounds.start < length.into() && bounds.end >= length.into());
            assert!(bounds.end - bounds.start <= 2u32.into(), "{n}");
        }
    }

    /// The second ratio is 1/2, which no bounds separate from a digit boundary. The third differs
    /// from 1 by less than the first bounds can tell.
    #[test]
    fn the_coin_has_its_probability() {
        let mut stream = Stream::for_test();
        for (a, b) in [(2u32, 3u32), (3, 9), (100, 101)] {
            let mut seen = [0; 2];
            for _ in 0..100_000 {
                seen[usize::from(log_ratio_coin(&a.into(), &b.into(), &mut stream))] += 1;
            }
            let heads = f64::from(a).log(b.into());
            assert_frequencies(&seen, &[1.0 - heads, heads]);
        }
    }
}
