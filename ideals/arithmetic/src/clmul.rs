//! Carry-less multiplication on x86-64, which multiplies polynomials over F_2 a word at a time.
#![allow(unsafe_code)]

use super::{Natural, carryless};
use std::arch::x86_64::*;

/// A proof that the processor has PCLMULQDQ, since only [`Clmul::detect`] makes one.
#[derive(Clone, Copy)]
pub(super) struct Clmul(());

impl Clmul {
    pub(super) fn detect() -> Option<Self> {
        is_x86_feature_detected!("pclmulqdq").then_some(Self(()))
    }

    /// Adds `a` times `b` to `sum`, which must be longer than `a`.
    #[inline]
    pub(super) fn mul_add(self, sum: &mut [u64], a: &[u64], b: u64) {
        // SAFETY: `self` proves that the instruction was detected.
        unsafe { mul_add(sum, a, b) }
    }

    /// Montgomery's product of polynomials over F_2, as [`carryless::montgomery`] defines it, with PCLMULQDQ.
    #[inline]
    pub(super) fn montgomery(
        self,
        a: &[u64],
        b: Option<&[u64]>,
        modulus: &[u64],
        inverse: u64,
    ) -> Natural {
        // SAFETY: `self` proves that the instruction was detected.
        unsafe { montgomery(a, b, modulus, inverse) }
    }
}

#[target_feature(enable = "pclmulqdq")]
fn montgomery(a: &[u64], b: Option<&[u64]>, modulus: &[u64], inverse: u64) -> Natural {
    let mul_add = |sum: &mut [u64], a: &[u64], b| mul_add(sum, a, b);
    // The loops are unrolled for the shortest moduli.
    match *modulus {
        [only] => carryless::montgomery(a, b, &[only], inverse, mul_add),
        [low, high] => carryless::montgomery(a, b, &[low, high], inverse, mul_add),
        _ => carryless::montgomery(a, b, modulus, inverse, mul_add),
    }
}

#[inline]
#[target_feature(enable = "pclmulqdq")]
fn mul_add(sum: &mut [u64], a: &[u64], b: u64) {
    let b = _mm_cvtsi64_si128(b as i64);
    let mut carry = 0;
    for (total, &word) in sum.iter_mut().zip(a) {
        let product = _mm_clmulepi64_si128::<0>(_mm_cvtsi64_si128(word as i64), b);
        *total ^= _mm_cvtsi128_si64(product) as u64 ^ carry;
        carry = _mm_cvtsi128_si64(_mm_srli_si128::<8>(product)) as u64;
    }
    sum[a.len()] ^= carry;
}
