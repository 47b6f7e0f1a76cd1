//! Inputs that the tests of this crate share with those of the crates above it.

use crate::dispatch::Level;
use crate::{Dispatch, Scramble};
use num_bigint::BigUint;

/// Dispatches that force each instruction set of this processor to each of a range of widths, up to
/// `bits` bits.
pub fn every_width(bits: usize) -> impl Iterator<Item = Dispatch> {
    let widths = [
        0, 65, 129, 200, 256, 330, 500, 700, 1024, 1400, 2048, 2900, 4096,
    ];
    let levels = |least_width| {
        let all = [Level::Portable, Level::Avx2, Level::Avx512].into_iter();
        all.filter(|&level| level <= Level::highest())
            .map(move |level| Dispatch { level, least_width })
    };
    widths
        .into_iter()
        .filter(move |&width| width <= bits)
        .flat_map(levels)
}

/// A number of exactly `bits` bits with long runs of ones and of zeros, which provoke carries.
pub fn in_runs(bits: usize, scramble: &mut Scramble) -> BigUint {
    let mut number = BigUint::ZERO;
    let mut end = bits as u64;
    while end > 0 {
        number ^= (BigUint::from(1u32) << end) - 1u32;
        end = end.saturating_sub(1 + scramble.word() % (1 << (scramble.word() % 8)));
    }
    number
}
