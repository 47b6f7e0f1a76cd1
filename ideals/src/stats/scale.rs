//! The bins of the histograms. They are part of the stored form of a summary.
//!
//! The largest prime factor is binned twice, with bins that end at the bounds people ask about:
//! every number to 1,000, numbers of two significant digits, and powers of two.

use crate::field::Size;
use num_bigint::BigUint;
use num_traits::Pow;

/// Each number up to this has a decimal bin of its own. Past it, each power of ten has 90 bins.
const EXACT_TO: usize = 1000;
/// The most bins into which the range of norms is cut.
const NORM_BINS: u32 = 20;

/// The least k with size <= 2^k.
pub(super) fn binary_key(size: &Size) -> usize {
    match size {
        Size::Small(n) => (u64::BITS - n.saturating_sub(1).leading_zeros()) as usize,
        Size::Large(n) => (n - 1u8).bits() as usize,
    }
}

/// The least key with size <= `decimal_edge(key)`.
pub(super) fn decimal_key(size: &Size) -> usize {
    // Find how many digits size - 1 has, and the number that its first two digits make.
    let (length, leading) = match size {
        &Size::Small(n) if n <= EXACT_TO as u64 => return n as usize,
        Size::Small(n) => {
            let length = (n - 1).ilog10() + 1;
            (length as usize, ((n - 1) / 10u64.pow(length - 2)) as usize)
        }
        Size::Large(n) => {
            let digits = (n - 1u8).to_radix_be(10);
            (digits.len(), usize::from(10 * digits[0] + digits[1]))
        }
    };
    EXACT_TO + (length - 4) * 90 + (leading - 9)
}

/// The last number in a decimal bin.
pub fn decimal_edge(key: usize) -> BigUint {
    match key.checked_sub(EXACT_TO) {
        None => key.into(),
        Some(steps) => Pow::pow(BigUint::from(10u8), steps / 90 + 2) * (steps % 90 + 10),
    }
}

/// Cuts least..=most into nearly equal bins, where bin i is `(edges[i], edges[i + 1]]`. Both bounds
/// must be positive.
pub fn norm_edges(least: &BigUint, most: &BigUint) -> Vec<BigUint> {
    debug_assert!(least.bits() > 0 && most.bits() > 0);
    let start = least.min(most) - 1u8;
    let length = most - &start;
    let edges = (0..=NORM_BINS).map(|i| &start + &length * i / NORM_BINS);
    let mut edges: Vec<_> = edges.collect();
    edges.dedup();
    edges
}

#[test]
fn a_key_names_the_first_edge_that_is_not_below() {
    for key in 1..5000 {
        let edge = decimal_edge(key);
        assert_eq!(decimal_key(&Size::from(edge.clone())), key);
        assert_eq!(decimal_key(&Size::from(edge + 1u8)), key + 1);
    }
    for key in 0..200 {
        let edge: BigUint = BigUint::from(1u8) << key;
        assert_eq!(binary_key(&Size::from(edge.clone())), key);
        assert_eq!(binary_key(&Size::from(edge + 1u8)), key + 1);
    }
    assert_eq!(decimal_edge(1091), BigUint::from(11_000u32));
}
