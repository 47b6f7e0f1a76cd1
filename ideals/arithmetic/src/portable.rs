//! Montgomery arithmetic on 64-bit limbs, for any processor. Moduli of one limb are worked on
//! several at a time, so that the processor can overlap their multiplications.
//!
//! See P. Montgomery, "Modular multiplication without trial division" (1985).

use super::lanes::{Lanes, MAX_LANES, Mask, Numbers, Residues, SignedPower, Task, moduli};
use super::words::{add_assign, add_row, add_words, mul_words, sub_assign, word_inverse};
use std::array::from_fn;
use std::hint::select_unpredictable;
use std::ops::Range;

/// Runs as many of the first jobs as there are lanes, and says how many it ran. The jobs must be
/// sorted with the longest modulus first, and none may have more than `bits` bits.
pub(super) fn run_some<T: Task>(task: &mut T, jobs: &[usize], bits: usize) -> usize {
    let limbs = (bits + task.headroom()).div_ceil(64);
    let run = match limbs {
        1 => Portable::<1, 4>::run_some::<T>,
        2 => Portable::<2, 1>::run_some::<T>,
        3 => Portable::<3, 1>::run_some::<T>,
        4 => Portable::<4, 1>::run_some::<T>,
        5..=16 => Portable::<16, 1>::run_some::<T>,
        17..=64 => Portable::<64, 1>::run_some::<T>,
        _ => Portable::<257, 1>::run_some::<T>,
    };
    run(task, jobs, limbs)
}

/// Adds a b to `sum`, which is twice as long as each and must not overflow.
#[inline(always)]
fn add_product(sum: &mut [u64], a: &[u64], b: &[u64]) {
    let mut overflow = false;
    for (i, &digit) in b.iter().enumerate() {
        let carry = add_row(&mut sum[i..], a, digit);
        (sum[i + a.len()], overflow) = add_words(sum[i + a.len()], carry, overflow);
    }
    debug_assert!(!overflow);
}

/// Replaces `sum` by 2 `sum` + a^2, which must fit. Each product of two different limbs of `a` is
/// computed once, and doubled with the rest.
#[inline(always)]
fn double_and_add_square(sum: &mut [u64], a: &[u64]) {
    let mut overflow = false;
    // Row i ends at column 2 i - 1, so an overflow moves up by two columns.
    for i in 1..a.len() {
        let carry = add_row(&mut sum[i..], &a[..i], a[i]);
        (sum[2 * i], overflow) = add_words(sum[2 * i], carry, overflow);
        (sum[2 * i + 1], overflow) = sum[2 * i + 1].overflowing_add(overflow.into());
    }
    let mut shifted_out = 0;
    for (pair, &limb) in sum.chunks_exact_mut(2).zip(a) {
        let (low, high) = mul_words(limb, limb, 0, 0);
        let doubled = [pair[0] << 1 | shifted_out, pair[1] << 1 | pair[0] >> 63];
        shifted_out = pair[1] >> 63;
        (pair[0], overflow) = add_words(doubled[0], low, overflow);
        (pair[1], overflow) = add_words(doubled[1], high, overflow);
    }
}

/// Reduces a number below 2n modulo n. The number is `a`, with one more bit above the top limb if
/// `overflow` is set.
#[inline(always)]
fn settle<const ROOM: usize>(a: &[u64], overflow: bool, n: &[u64]) -> [u64; ROOM] {
    let mut result = [0; ROOM];
    result[..n.len()].copy_from_slice(a);
    let is_below = sub_assign(&mut result[..n.len()], n) & !overflow;
    for (limb, &before) in result.iter_mut().zip(a) {
        *limb = select_unpredictable(is_below, before, *limb);
    }
    result
}

/// Montgomery's reduction: gives `sum` / R modulo n, for `sum` below n R, and overwrites `sum`.
/// `inverse` is 1/n modulo 2^64.
#[inline(always)]
fn montgomery<const ROOM: usize>(sum: &mut [u64], n: &[u64], inverse: u64) -> [u64; ROOM] {
    if ROOM == 1 {
        let multiple = mul_words(sum[0].wrapping_mul(inverse), n[0], 0, 0).1;
        let (difference, borrow) = sum[1].overflowing_sub(multiple);
        return [difference.wrapping_add(select_unpredictable(borrow, n[0], 0)); ROOM];
    }
    let mut overflow = false;
    for i in 0..n.len() {
        let digit = sum[i].wrapping_mul(inverse.wrapping_neg());
        let carry = add_row(&mut sum[i..], n, digit);
        (sum[i + n.len()], overflow) = add_words(sum[i + n.len()], carry, overflow);
    }
    settle(&sum[n.len()..2 * n.len()], overflow, n)
}

/// Arithmetic modulo `LANES` odd numbers of at most `ROOM` words each. Residues are fully reduced,
/// and their words past the length are zero.
struct Portable<const ROOM: usize, const LANES: usize> {
    /// The number of words in use, which is all of them if there is room for 4 or fewer.
    length: usize,
    modulus: [[u64; ROOM]; LANES],
    /// The inverse of each modulus modulo 2^64.
    inverse: [u64; LANES],
    /// Whether the moduli are below R/2.
    has_spare_bit: bool,
}

impl<const ROOM: usize, const LANES: usize> Portable<ROOM, LANES> {
    #[inline(never)]
    fn run_some<T: Task>(task: &mut T, jobs: &[usize], length: usize) -> usize {
        let jobs = &jobs[..jobs.len().min(LANES)];
        let (moduli, least_bits) = moduli(task, jobs);
        assert!(length <= ROOM, "the modulus is too long");
        let modulus = Self::transpose(&moduli);
        let lanes = Self {
            length,
            modulus,
            inverse: modulus.map(|n| word_inverse(n[0])),
            has_spare_bit: moduli.bits < 64 * length,
        };
        task.run(&Residues::new(lanes, moduli, least_bits), jobs);
        jobs.len()
    }

    /// Runs an operation for each lane, with the number of limbs. That is inline for one or two
    /// limbs, and a call for more. Wide operations gain nothing from being inlined, and would take
    /// minutes to compile.
    #[inline(always)]
    fn each_lane<T: Copy>(&self, mut operation: impl FnMut(usize, usize) -> T) -> [T; LANES] {
        if ROOM > 2 {
            debug_assert_eq!(LANES, 1);
            return [self.shared(
                #[inline(always)]
                || operation(0, self.limbs()),
            ); LANES];
        }
        let mut results = [operation(0, ROOM); LANES];
        for (lane, result) in results.iter_mut().enumerate().skip(1) {
            *result = operation(lane, ROOM);
        }
        results
    }

    /// Regroups numbers that are stored limb by limb into one array of limbs for each lane.
    #[inline(never)]
    fn transpose(numbers: &Numbers) -> [[u64; ROOM]; LANES] {
        from_fn(|lane| from_fn(|i| numbers.limb(i)[lane]))
    }
}

impl<const ROOM: usize, const LANES: usize> Lanes for Portable<ROOM, LANES> {
    const COUNT: usize = LANES;
    type Elem = [[u64; ROOM]; LANES];
    type Sum = [[[u64; ROOM]; 2]; LANES];

    #[inline(never)]
    fn shared<T>(&self, operation: impl FnOnce() -> T) -> T {
        operation()
    }

    #[inline(always)]
    fn limbs(&self) -> usize {
        if ROOM <= 4 {
            ROOM
        } else {
            self.length.min(ROOM)
        }
    }

    #[inline(always)]
    fn radix_bits(&self) -> usize {
        64 * self.limbs()
    }

    fn raw(&self, numbers: &Numbers) -> Self::Elem {
        Self::transpose(numbers)
    }

    #[inline(never)]
    fn unraw(&self, a: &Self::Elem) -> Numbers {
        let limb = |i| from_fn::<_, MAX_LANES, _>(|lane| a[lane % LANES][i]);
        Numbers::from_limbs((0..self.limbs()).map(limb).collect())
    }

    #[inline(always)]
    fn zero(&self) -> Self::Elem {
        [[0; ROOM]; LANES]
    }

    #[inline(always)]
    fn add(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        self.each_lane(
            #[inline(always)]
            |lane, length| {
                let mut sum = a[lane];
                let carry = add_assign(&mut sum[..length], &b[lane][..length]);
                settle(&sum[..length], carry, &self.modulus[lane][..length])
            },
        )
    }

    #[inline(always)]
    fn sub(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        self.each_lane(
            #[inline(always)]
            |lane, length| {
                let mut difference = a[lane];
                let borrow = sub_assign(&mut difference[..length], &b[lane][..length]);
                let mut carry = false;
                for (limb, &n) in difference[..length].iter_mut().zip(&self.modulus[lane]) {
                    (*limb, carry) = add_words(*limb, select_unpredictable(borrow, n, 0), carry);
                }
                difference
            },
        )
    }

    #[inline(always)]
    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        self.each_lane(
            #[inline(always)]
            |lane, length| {
                let mut sum = [[0; ROOM]; 2];
                let sum = &mut sum.as_flattened_mut()[..2 * length];
                add_product(sum, &a[lane][..length], &b[lane][..length]);
                montgomery(sum, &self.modulus[lane][..length], self.inverse[lane])
            },
        )
    }

    #[inline(always)]
    fn square(&self, a: &Self::Elem) -> Self::Elem {
        self.each_lane(
            #[inline(always)]
            |lane, length| {
                let mut sum = [[0; ROOM]; 2];
                let sum = &mut sum.as_flattened_mut()[..2 * length];
                double_and_add_square(sum, &a[lane][..length]);
                montgomery(sum, &self.modulus[lane][..length], self.inverse[lane])
            },
        )
    }

    #[inline(always)]
    fn raise_two(&self, a: &mut Self::Elem, numbers: &Numbers, positions: Range<usize>) {
        if ROOM > 1 || !self.has_spare_bit {
            return positions
                .rev()
                .for_each(|position| self.square_and_double(a, numbers, position));
        }
        // A word with a bit to spare can be doubled before the product, with no reduction of its own.
        let (mut power, words) = (*a, *numbers.limb(0));
        for position in positions.rev() {
            let mut doubled = power;
            for (limbs, word) in doubled.iter_mut().zip(words) {
                let is_set = word & 1 << position != 0;
                limbs[0] += select_unpredictable(is_set, limbs[0], 0);
            }
            power = self.mul(&power, &doubled);
        }
        *a = power;
    }

    #[inline(always)]
    fn empty_sum(&self) -> Self::Sum {
        [[[0; ROOM]; 2]; LANES]
    }

    #[inline(always)]
    fn add_product(&self, sum: &mut Self::Sum, a: &Self::Elem, b: &Self::Elem, _: usize) {
        self.each_lane(
            #[inline(always)]
            |lane, length| {
                let sum = &mut sum[lane].as_flattened_mut()[..2 * length];
                add_product(sum, &a[lane][..length], &b[lane][..length]);
            },
        );
    }

    #[inline(always)]
    fn double_and_add_square(&self, sum: &mut Self::Sum, a: Option<&Self::Elem>, _: usize) {
        self.each_lane(
            #[inline(always)]
            |lane, length| {
                let sum = &mut sum[lane].as_flattened_mut()[..2 * length];
                match a {
                    Some(a) => double_and_add_square(sum, &a[lane][..length]),
                    None => {
                        let mut shifted_out = 0;
                        for word in sum {
                            (*word, shifted_out) = (*word << 1 | shifted_out, *word >> 63);
                        }
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn add_shifted(&self, sum: &mut Self::Sum, other: &Self::Sum, factor: SignedPower, _: usize) {
        // Sums wrap around, so -x is the bitwise complement of x plus 1. A multiple of x is therefore
        // subtracted by adding that multiple of the complement, and the factor once more.
        let flip = u64::from(factor.is_negative).wrapping_neg();
        let factor = 1 << factor.shift;
        self.each_lane(
            #[inline(always)]
            |lane, length| {
                let sum = &mut sum[lane].as_flattened_mut()[..2 * length];
                let mut carry = factor & flip;
                for (total, &word) in sum.iter_mut().zip(other[lane].as_flattened()) {
                    (*total, carry) = mul_words(word ^ flip, factor, *total, carry);
                }
            },
        );
    }

    #[inline(always)]
    fn cushion(&self) -> Self::Sum {
        let mut sum = self.empty_sum();
        self.mul_add(&mut sum, &self.modulus, &self.modulus);
        sum
    }

    #[inline(always)]
    fn select_sum(
        &self,
        sum: &mut Self::Sum,
        mask: Mask,
        [set, clear]: [&Self::Sum; 2],
        length: usize,
    ) {
        for lane in 0..LANES {
            let chosen = select_unpredictable(mask >> lane & 1 == 1, &set[lane], &clear[lane]);
            sum[lane].as_flattened_mut()[..2 * length]
                .copy_from_slice(&chosen.as_flattened()[..2 * length]);
        }
    }

    #[inline(always)]
    fn copy_sum(&self, sum: &mut Self::Sum, other: &Self::Sum, length: usize) {
        self.select_sum(sum, 0, [other; 2], length);
    }

    #[inline(always)]
    fn reduce_into(&self, result: &mut Self::Elem, sum: &mut Self::Sum, _: usize) {
        *result = self.each_lane(
            #[inline(always)]
            |lane, length| {
                let sum = &mut sum[lane].as_flattened_mut()[..2 * length];
                montgomery(sum, &self.modulus[lane][..length], self.inverse[lane])
            },
        )
    }

    #[inline(always)]
    fn select(&self, mask: Mask, set: &Self::Elem, clear: &Self::Elem) -> Self::Elem {
        self.each_lane(
            #[inline(always)]
            |lane, _| {
                let is_set = mask >> lane & 1 == 1;
                match ROOM {
                    ..=2 => from_fn(|i| select_unpredictable(is_set, set[lane][i], clear[lane][i])),
                    _ => *select_unpredictable(is_set, &set[lane], &clear[lane]),
                }
            },
        )
    }

    #[inline(always)]
    fn equal(&self, a: &Self::Elem, b: &Self::Elem) -> Mask {
        let lanes = self.each_lane(
            #[inline(always)]
            |lane, length| Mask::from(a[lane][..length] == b[lane][..length]) << lane,
        );
        lanes.into_iter().sum()
    }

    #[inline(always)]
    fn bit(&self, numbers: &Numbers, position: usize) -> Mask {
        let words = numbers.limb(position / 64);
        (0..LANES).fold(0, |mask, lane| {
            mask | ((words[lane] >> (position % 64) & 1) as Mask) << lane
        })
    }
}
