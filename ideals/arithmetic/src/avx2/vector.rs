//! Four or eight 64-bit lanes in AVX2 registers.
//!
//! Every function here needs AVX2 or FMA. They are visible only inside `avx2`, whose one entrance is an
//! [`Avx2Support`](super::Avx2Support), and that is the reason for each `unsafe` block on intrinsics.
#![allow(unsafe_code)]

use crate::lanes::{MAX_LANES, Mask, Words};
use std::arch::x86_64::*;
use std::mem::MaybeUninit;

/// `N` registers of four lanes. Two of them give the processor independent work to overlap.
#[derive(Clone, Copy)]
pub(super) struct Vector<const N: usize>([__m256i; N]);

/// The products of the low 32 bits of each lane. The intrinsic for this is written as masks and a full
/// product, and takes three multiplications once the compiler has moved a mask out of a loop.
#[inline]
#[target_feature(enable = "avx2")]
fn multiply(a: __m256i, b: __m256i) -> __m256i {
    let product;
    // SAFETY: the instruction is enabled, and touches only these registers.
    unsafe {
        std::arch::asm!(
            "vpmuludq {}, {}, {}",
            lateout(ymm_reg) product,
            in(ymm_reg) a,
            in(ymm_reg) b,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    product
}

/// Defines methods that apply an intrinsic to each pair of registers.
macro_rules! lanewise {
    ($($(#[$doc:meta])* $name:ident = $intrinsic:ident;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub(super) fn $name(mut self, other: Self) -> Self {
            for i in 0..N {
                // SAFETY: AVX2 was detected.
                self.0[i] = unsafe { $intrinsic(self.0[i], other.0[i]) };
            }
            self
        }
    )*};
}

/// Defines methods that apply a floating-point intrinsic to each register in turn, as [`lanewise`] does for
/// integers.
macro_rules! floating {
    ($($(#[$doc:meta])* $name:ident($self:ident, $($other:ident),*) = $intrinsic:ident($($operand:ident),*);)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub(super) fn $name(mut $self, $($other: Self),*) -> Self {
            for i in 0..N {
                // SAFETY: AVX2 and FMA were detected.
                $self.0[i] = unsafe {
                    _mm256_castpd_si256($intrinsic($(_mm256_castsi256_pd($operand.0[i])),*))
                };
            }
            $self
        }
    )*};
}

impl<const N: usize> Vector<N> {
    floating! {
        float_plus(self, a) = _mm256_add_pd(self, a);
        float_minus(self, a) = _mm256_sub_pd(self, a);
        float_times(self, a) = _mm256_mul_pd(self, a);
        float_over(self, a) = _mm256_div_pd(self, a);
        /// Gives `self` + a b, with a single rounding.
        plus_product(self, a, b) = _mm256_fmadd_pd(a, b, self);
        /// Gives `self` - a b, with a single rounding.
        minus_product(self, a, b) = _mm256_fnmadd_pd(a, b, self);
        /// Takes `set` in the lanes whose top bit is set, and `clear` in the others.
        choose(self, set, clear) = _mm256_blendv_pd(clear, set, self);
    }

    lanewise! {
        plus = _mm256_add_epi64;
        minus = _mm256_sub_epi64;
        /// The product of the low 32 bits of each.
        times = multiply;
        and = _mm256_and_si256;
        or = _mm256_or_si256;
        xor = _mm256_xor_si256;
        /// Shifts each lane left by the same lane of `other`. A shift by 64 or more gives zero.
        shifted_up = _mm256_sllv_epi64;
        /// Shifts each lane right by the same lane of `other`. A shift by 64 or more gives zero.
        shifted_down = _mm256_srlv_epi64;
        /// All ones in the lanes that are equal, and zero in the others.
        equals = _mm256_cmpeq_epi64;
    }

    #[inline(always)]
    pub(super) fn splat(word: u64) -> Self {
        // SAFETY: AVX2 was detected.
        Self([unsafe { _mm256_set1_epi64x(word as i64) }; N])
    }

    #[inline(always)]
    pub(super) fn load(words: &Words) -> Self {
        const { assert!(4 * N <= MAX_LANES) };
        // SAFETY: `words` is long enough, and any bits are a valid register.
        Self(unsafe { words.as_ptr().cast::<[__m256i; N]>().read_unaligned() })
    }

    /// The lanes as words. If there are only four lanes, they are repeated to fill all eight words.
    #[inline(always)]
    pub(super) fn words(self) -> Words {
        // SAFETY: both types are 64 plain bytes.
        unsafe { std::mem::transmute::<[__m256i; 2], Words>([self.0[0], self.0[N - 1]]) }
    }

    /// Puts each lane's bit of the mask in that lane's top bit.
    #[inline(always)]
    pub(super) fn from_mask(mask: Mask) -> Self {
        Self::splat(mask.into()).shifted_up(Self::load(&[63, 62, 61, 60, 59, 58, 57, 56]))
    }

    /// The lanes whose top bit is set.
    #[inline(always)]
    pub(super) fn mask(self) -> Mask {
        let mut mask = 0;
        for i in 0..N {
            // SAFETY: AVX2 was detected.
            mask |= unsafe { _mm256_movemask_pd(_mm256_castsi256_pd(self.0[i])) } << (4 * i);
        }
        mask as Mask
    }

    /// The lanes that have the bit at this position set.
    #[inline(always)]
    pub(super) fn bits_at(self, position: usize) -> Mask {
        self.shifted_up(Self::splat(63 - position as u64)).mask()
    }

    /// Sets the first `length` entries of `space` to zero and gives them. The others cost nothing.
    #[inline(always)]
    pub(super) fn zeros(space: &mut [MaybeUninit<Self>], length: usize) -> &mut [Self] {
        let space = &mut space[..length];
        space.fill(MaybeUninit::new(Self::splat(0)));
        // SAFETY: all of `space` has just been written.
        unsafe { std::slice::from_raw_parts_mut(space.as_mut_ptr().cast(), length) }
    }
}

/// Runs an operation out of line. What is inlined into it is compiled with AVX2.
#[inline(always)]
pub(super) fn with_avx2<T>(operation: impl FnOnce() -> T) -> T {
    #[inline(never)]
    #[target_feature(enable = "avx2,bmi1,bmi2,fma")]
    fn enabled<T>(operation: impl FnOnce() -> T) -> T {
        operation()
    }
    // SAFETY: these instructions were detected.
    unsafe { enabled(operation) }
}
