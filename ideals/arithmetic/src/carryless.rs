//! Polynomials over F_2 as words, on top of any carry-less multiplication.

use super::{Natural, carryless_mul_add};
use smallvec::SmallVec;

/// Adds `a` times `b` to `sum` as polynomials over F_2, where `sum` is longer than `a`. It takes
/// four bits of `a` at a time, from a table of the multiples of `b`.
pub(super) fn mul_add(sum: &mut [u64], a: &[u64], b: u64) {
    let mut multiples = [0u128; 16];
    for i in 1..16 {
        multiples[i] = multiples[i / 2] << 1 ^ if i % 2 == 1 { b.into() } else { 0 };
    }
    for (i, word) in a.iter().enumerate() {
        let nibbles = (0..16).rev().map(|k| (word >> (4 * k) & 15) as usize);
        let product = nibbles.fold(0, |product, nibble| product << 4 ^ multiples[nibble]);
        sum[i] ^= product as u64;
        sum[i + 1] ^= (product >> 64) as u64;
    }
}

/// The inverse modulo t^64 of a polynomial that has a constant term.
pub fn carryless_inverse(a: u64) -> u64 {
    let low_product = |a, b| {
        let mut product = [0; 2];
        carryless_mul_add(&mut product, &[a], b);
        product[0]
    };
    // In characteristic 2, Newton's step for 1/a takes x to x^2 a. Six steps give 64 coefficients.
    (0..6).fold(1, |x, _| low_product(low_product(x, x), a))
}

/// Montgomery's product a b / t^(64 n) modulo a polynomial of n words, whose inverse modulo t^64 is
/// given. Without `b` it is the square of `a`. `mul_add` must do as [`mul_add`] does.
#[inline(always)]
pub(super) fn montgomery(
    a: &[u64],
    b: Option<&[u64]>,
    modulus: &[u64],
    inverse: u64,
    mul_add: impl Fn(&mut [u64], &[u64], u64),
) -> Natural {
    let mut short = [0; 8];
    let mut long = Vec::new();
    if 2 * modulus.len() > short.len() {
        long.resize(2 * modulus.len(), 0);
    }
    let sum = if long.is_empty() {
        &mut short[..]
    } else {
        &mut long
    };
    for (i, &word) in a.iter().enumerate() {
        match b {
            Some(b) => mul_add(&mut sum[i..], b, word),
            // In a square the products of different words cancel.
            None => mul_add(&mut sum[2 * i..], &[word], word),
        }
    }
    for i in 0..modulus.len() {
        let mut digit = [0; 2];
        mul_add(&mut digit, &[sum[i]], inverse);
        mul_add(&mut sum[i..], modulus, digit[0]);
    }
    let high = &sum[modulus.len()..];
    Natural::new(match high.first_chunk() {
        Some(&words) if modulus.len() <= 4 => SmallVec::from_buf_and_len(words, modulus.len()),
        _ => SmallVec::from_slice(high),
    })
}
