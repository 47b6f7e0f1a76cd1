//! Montgomery arithmetic with AVX-512 IFMA on x86-64, which multiplies eight 52-bit limbs at once.
//!
//! See P. Montgomery, "Modular multiplication without trial division" (1985).
#![allow(unsafe_code)]

use super::lanes::{Lanes, MAX_LANES, Mask, Numbers, Residues, SignedPower, Task, Words, moduli};
use super::words::minus_inverses;
use std::arch::x86_64::*;

const LIMB_BITS: usize = 52;
const LIMB_MASK: i64 = (1 << LIMB_BITS) - 1;

/// A proof that the processor has AVX-512 IFMA, since only [`IfmaSupport::detect`] makes one.
#[derive(Clone, Copy)]
pub(super) struct IfmaSupport(());

impl IfmaSupport {
    /// The longest modulus that these lanes take.
    pub(super) const MAX_BITS: usize = 4096;

    pub(super) fn detect() -> Option<Self> {
        let is_there =
            is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512ifma");
        is_there.then_some(Self(()))
    }

    /// Runs up to eight of the first jobs, and says how many it ran. The jobs must be sorted with
    /// the longest modulus first, and none may have more than `bits` bits.
    pub(super) fn run_some<T: Task>(self, task: &mut T, jobs: &[usize], bits: usize) -> usize {
        let run = match (bits + task.headroom()).div_ceil(LIMB_BITS) {
            1 => Ifma::<1>::run::<T>,
            2 => Ifma::<2>::run::<T>,
            3 => Ifma::<3>::run::<T>,
            4 => Ifma::<4>::run::<T>,
            5 => Ifma::<5>::run::<T>,
            6..=7 => Ifma::<7>::run::<T>,
            8..=10 => Ifma::<10>::run::<T>,
            11..=14 => Ifma::<14>::run::<T>,
            15..=20 => Ifma::<20>::run::<T>,
            21..=28 => Ifma::<28>::run::<T>,
            29..=40 => Ifma::<40>::run::<T>,
            41..=56 => Ifma::<56>::run::<T>,
            _ => Ifma::<80>::run::<T>,
        };
        let jobs = &jobs[..jobs.len().min(MAX_LANES)];
        // SAFETY: `self` proves that the instructions were detected.
        unsafe { run(task, jobs) };
        jobs.len()
    }
}

/// Arithmetic modulo eight odd numbers of at most `LIMBS` 52-bit limbs. Vector i of a number holds
/// limb i of every lane.
///
/// Only [`Ifma::run`] makes one, so to hold one proves that the processor has the instructions.
struct Ifma<const LIMBS: usize> {
    modulus: [__m512i; LIMBS],
    /// For each modulus n, -1/n modulo 2^64. The multiplications read only its low 52 bits.
    minus_inverse: __m512i,
}

#[inline(always)]
fn vector(words: &Words) -> __m512i {
    // SAFETY: both types are 64 plain bytes.
    unsafe { std::mem::transmute::<Words, __m512i>(*words) }
}

#[inline(always)]
fn words(vector: __m512i) -> Words {
    // SAFETY: both types are 64 plain bytes.
    unsafe { std::mem::transmute::<__m512i, Words>(vector) }
}

impl<const LIMBS: usize> Ifma<LIMBS> {
    /// Sets up the lanes for one to eight jobs, and runs the task on them.
    #[target_feature(enable = "avx512f,avx512ifma")]
    fn run<T: Task>(task: &mut T, jobs: &[usize]) {
        let (moduli, least_bits) = moduli(task, jobs);
        let minus_inverse = minus_inverses(moduli.limb(0));
        let lanes = Self {
            modulus: Self::narrow(&moduli),
            minus_inverse: vector(&minus_inverse),
        };
        task.run(&Residues::new(lanes, moduli, least_bits), jobs);
    }

    /// Converts 64-bit limbs to 52-bit ones. It relies on vector shifts by 64 or more giving zero.
    #[inline]
    #[target_feature(enable = "avx512f")]
    fn narrow(numbers: &Numbers) -> [__m512i; LIMBS] {
        let mut limbs = [_mm512_setzero_si512(); LIMBS];
        for (i, limb) in limbs.iter_mut().enumerate() {
            let (word, shift) = (LIMB_BITS * i / 64, (LIMB_BITS * i % 64) as i64);
            let low = _mm512_srlv_epi64(vector(numbers.limb(word)), _mm512_set1_epi64(shift));
            let high = _mm512_sllv_epi64(
                vector(numbers.limb(word + 1)),
                _mm512_set1_epi64(64 - shift),
            );
            *limb = _mm512_and_si512(_mm512_or_si512(low, high), _mm512_set1_epi64(LIMB_MASK));
        }
        limbs
    }

    /// Converts 52-bit limbs to 64-bit ones. A word overlaps at most three limbs. A negative shift
    /// counts as a huge one and gives zero, so each limb is simply shifted both ways.
    #[inline]
    #[target_feature(enable = "avx512f")]
    fn widen(limbs: &[__m512i; LIMBS]) -> Numbers {
        let mut wide = smallvec::SmallVec::new();
        for word in 0..(LIMB_BITS * LIMBS).div_ceil(64) {
            let first = 64 * word / LIMB_BITS;
            let mut total = _mm512_setzero_si512();
            for (i, &limb) in limbs.iter().enumerate().skip(first).take(3) {
                let shift = (LIMB_BITS * i) as i64 - 64 * word as i64;
                let left = _mm512_sllv_epi64(limb, _mm512_set1_epi64(shift));
                let right = _mm512_srlv_epi64(limb, _mm512_set1_epi64(-shift));
                total = _mm512_or_si512(total, _mm512_or_si512(left, right));
            }
            wide.push(words(total));
        }
        Numbers::from_limbs(wide)
    }

    /// Propagates carries and borrows, so that every limb but the top one fits 52 bits. The top
    /// limb keeps what is left over, and with it the sign.
    #[inline]
    #[target_feature(enable = "avx512f")]
    fn carry(limbs: &mut [__m512i]) {
        for i in 1..limbs.len() {
            limbs[i] = _mm512_add_epi64(limbs[i], _mm512_srai_epi64::<52>(limbs[i - 1]));
            limbs[i - 1] = _mm512_and_si512(limbs[i - 1], _mm512_set1_epi64(LIMB_MASK));
        }
    }

    /// Reduces a number from 0 to below 2n modulo n. Its limbs may be negative or exceed 52 bits.
    #[inline]
    #[target_feature(enable = "avx512f")]
    fn settle(&self, mut a: [__m512i; LIMBS]) -> [__m512i; LIMBS] {
        let mut less = a;
        for (limb, &modulus) in less.iter_mut().zip(&self.modulus) {
            *limb = _mm512_sub_epi64(*limb, modulus);
        }
        if LIMBS == 1 {
            return [_mm512_min_epu64(a[0], less[0]); LIMBS];
        }
        Self::carry(&mut a);
        Self::carry(&mut less);
        Self::blend(
            _mm512_cmplt_epi64_mask(less[LIMBS - 1], _mm512_setzero_si512()),
            &a,
            &less,
        )
    }

    /// Takes `set` in the lanes whose bit of `mask` is set, and `clear` in the others.
    #[inline]
    #[target_feature(enable = "avx512f")]
    fn blend(mask: Mask, set: &[__m512i; LIMBS], clear: &[__m512i; LIMBS]) -> [__m512i; LIMBS] {
        let mut result = *clear;
        for i in 0..LIMBS {
            result[i] = _mm512_mask_blend_epi64(mask, clear[i], set[i]);
        }
        result
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    fn sum(&self, a: &[__m512i; LIMBS], b: &[__m512i; LIMBS]) -> [__m512i; LIMBS] {
        let mut sum = *a;
        for i in 0..LIMBS {
            sum[i] = _mm512_add_epi64(a[i], b[i]);
        }
        self.settle(sum)
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    fn difference(&self, a: &[__m512i; LIMBS], b: &[__m512i; LIMBS]) -> [__m512i; LIMBS] {
        let mut negated = self.modulus;
        for i in 0..LIMBS {
            negated[i] = _mm512_sub_epi64(negated[i], b[i]);
        }
        self.sum(a, &negated)
    }

    /// Adds `a` times `digit` to `sum` without carrying, as one row of a schoolbook product. `sum`
    /// must be longer than `a`.
    #[inline]
    #[target_feature(enable = "avx512f,avx512ifma")]
    fn add_row(sum: &mut [__m512i], a: &[__m512i], digit: __m512i) {
        let sum = &mut sum[..=a.len()];
        let mut column = sum[0];
        for j in 0..a.len() {
            sum[j] = _mm512_madd52lo_epu64(column, a[j], digit);
            column = _mm512_madd52hi_epu64(sum[j + 1], a[j], digit);
        }
        sum[a.len()] = column;
    }

    /// Adds a b to a sum of double length, without carrying.
    #[inline]
    #[target_feature(enable = "avx512f,avx512ifma")]
    fn add_rows(sum: &mut [[__m512i; LIMBS]; 2], a: &[__m512i; LIMBS], b: &[__m512i; LIMBS]) {
        for (i, &digit) in b.iter().enumerate() {
            Self::add_row(&mut sum.as_flattened_mut()[i..], a, digit);
        }
    }

    /// Doubles a sum of double length and adds the square of `a`, without carrying. Each product of
    /// two different limbs is computed once, and doubled with the rest.
    #[inline]
    #[target_feature(enable = "avx512f,avx512ifma")]
    fn add_square_to_double(wide: &mut [[__m512i; LIMBS]; 2], a: &[__m512i; LIMBS]) {
        let sum = wide.as_flattened_mut();
        for i in 1..LIMBS {
            Self::add_row(&mut sum[i..], &a[..i], a[i]);
        }
        for i in 0..LIMBS {
            sum[2 * i] = _mm512_madd52lo_epu64(_mm512_slli_epi64::<1>(sum[2 * i]), a[i], a[i]);
            sum[2 * i + 1] =
                _mm512_madd52hi_epu64(_mm512_slli_epi64::<1>(sum[2 * i + 1]), a[i], a[i]);
        }
    }

    /// Montgomery's reduction: gives `wide` / R modulo n, for `wide` below n R, and overwrites
    /// `wide`.
    #[inline]
    #[target_feature(enable = "avx512f,avx512ifma")]
    fn montgomery(&self, wide: &mut [[__m512i; LIMBS]; 2]) -> [__m512i; LIMBS] {
        let sum = wide.as_flattened_mut();
        for i in 0..LIMBS {
            let digit = _mm512_madd52lo_epu64(_mm512_setzero_si512(), sum[i], self.minus_inverse);
            Self::add_row(&mut sum[i..], &self.modulus, digit);
            sum[i + 1] = _mm512_add_epi64(sum[i + 1], _mm512_srai_epi64::<52>(sum[i]));
        }
        self.settle(wide[1])
    }
}

/// Runs intrinsics on behalf of an [`Ifma`]. Wide operations gain nothing from being inlined, and
/// would take minutes to compile.
macro_rules! intrinsics {
    ($body:expr) => {
        // SAFETY: the caller holds an `Ifma`, which proves the instructions.
        unsafe {
            if LIMBS > 2 {
                shared(
                    #[inline(always)]
                    || $body,
                )
            } else {
                $body
            }
        }
    };
}

/// Runs an operation out of line, with the vector instructions enabled.
#[inline(never)]
#[target_feature(enable = "avx512f,avx512ifma")]
fn shared<T>(operation: impl FnOnce() -> T) -> T {
    operation()
}

impl<const LIMBS: usize> Lanes for Ifma<LIMBS> {
    const COUNT: usize = MAX_LANES;
    type Elem = [__m512i; LIMBS];
    type Sum = [[__m512i; LIMBS]; 2];

    #[inline(always)]
    fn shared<T>(&self, operation: impl FnOnce() -> T) -> T {
        // SAFETY: `self` proves the instructions.
        unsafe { shared(operation) }
    }

    #[inline(always)]
    fn limbs(&self) -> usize {
        LIMBS
    }

    #[inline(always)]
    fn radix_bits(&self) -> usize {
        LIMB_BITS * LIMBS
    }

    #[inline(always)]
    fn raw(&self, numbers: &Numbers) -> Self::Elem {
        intrinsics!(Self::narrow(numbers))
    }

    #[inline(always)]
    fn unraw(&self, a: &Self::Elem) -> Numbers {
        intrinsics!(Self::widen(a))
    }

    #[inline(always)]
    fn zero(&self) -> Self::Elem {
        [vector(&[0; MAX_LANES]); LIMBS]
    }

    #[inline(always)]
    fn add(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        intrinsics!(self.sum(a, b))
    }

    #[inline(always)]
    fn sub(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        intrinsics!(self.difference(a, b))
    }

    #[inline(always)]
    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        intrinsics!({
            let mut sum = self.empty_sum();
            Self::add_rows(&mut sum, a, b);
            self.montgomery(&mut sum)
        })
    }

    #[inline(always)]
    fn square(&self, a: &Self::Elem) -> Self::Elem {
        intrinsics!({
            let mut sum = self.empty_sum();
            Self::add_square_to_double(&mut sum, a);
            self.montgomery(&mut sum)
        })
    }

    #[inline(always)]
    fn empty_sum(&self) -> Self::Sum {
        [self.zero(); 2]
    }

    #[inline(always)]
    fn add_product(&self, sum: &mut Self::Sum, a: &Self::Elem, b: &Self::Elem, _: usize) {
        intrinsics!({
            Self::add_rows(sum, a, b);
            // A signed 64-bit limb has room for 2^11 halves of products. Up to 2^7 products are
            // added here, and each adds up to 2 LIMBS halves to a limb, so wider numbers must carry as
            // they go.
            if LIMBS > 7 {
                Self::carry(sum.as_flattened_mut());
            }
        })
    }

    #[inline(always)]
    fn double_and_add_square(&self, sum: &mut Self::Sum, a: Option<&Self::Elem>, _: usize) {
        intrinsics!(match a {
            Some(a) => Self::add_square_to_double(sum, a),
            None => {
                for column in sum.as_flattened_mut() {
                    *column = _mm512_slli_epi64::<1>(*column);
                }
            }
        })
    }

    #[inline(always)]
    fn add_shifted(&self, sum: &mut Self::Sum, other: &Self::Sum, factor: SignedPower, _: usize) {
        intrinsics!({
            // Once it has carried, each limb of the other sum is as small as half a product.
            let mut other = *other;
            Self::carry(other.as_flattened_mut());
            let shift = _mm512_set1_epi64(factor.shift.into());
            for (limb, &other) in sum.as_flattened_mut().iter_mut().zip(other.as_flattened()) {
                *limb = match factor.is_negative {
                    true => _mm512_sub_epi64(*limb, _mm512_sllv_epi64(other, shift)),
                    false => _mm512_add_epi64(*limb, _mm512_sllv_epi64(other, shift)),
                };
            }
        })
    }

    #[inline(always)]
    fn cushion(&self) -> Self::Sum {
        let mut sum = self.empty_sum();
        self.mul_add(&mut sum, &self.modulus, &self.modulus);
        sum
    }

    #[inline(always)]
    fn select_sum(&self, sum: &mut Self::Sum, mask: Mask, [set, clear]: [&Self::Sum; 2], _: usize) {
        sum[0] = self.select(mask, &set[0], &clear[0]);
        sum[1] = self.select(mask, &set[1], &clear[1]);
    }

    #[inline(always)]
    fn reduce_into(&self, result: &mut Self::Elem, sum: &mut Self::Sum, _: usize) {
        *result = intrinsics!(self.montgomery(sum));
    }

    #[inline(always)]
    fn select(&self, mask: Mask, set: &Self::Elem, clear: &Self::Elem) -> Self::Elem {
        intrinsics!(Self::blend(mask, set, clear))
    }

    #[inline(always)]
    fn equal(&self, a: &Self::Elem, b: &Self::Elem) -> Mask {
        intrinsics!({
            let mut mask = Mask::MAX;
            for i in 0..LIMBS {
                mask &= _mm512_cmpeq_epi64_mask(a[i], b[i]);
            }
            mask
        })
    }

    #[inline(always)]
    fn bit(&self, numbers: &Numbers, position: usize) -> Mask {
        let bit = vector(&[1 << (position % 64); MAX_LANES]);
        // SAFETY: `self` proves the instructions.
        unsafe { _mm512_test_epi64_mask(vector(numbers.limb(position / 64)), bit) }
    }
}
