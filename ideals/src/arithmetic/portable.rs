//! Montgomery arithmetic on 64-bit limbs, for any processor. Moduli of one limb are worked on
//! several at a time, so that the processor can overlap their multiplications.
//!
//! See P. Montgomery, "Modular multiplication without trial division" (1985).

use super::lanes::{Lanes, MAX_LANES, Mask, Numbers, Residues, Task, moduli};
use std::array::from_fn;
use std::hint::select_unpredictable;

/// The inverse of an odd number modulo 2^64, by Newton's iteration.
#[inline(always)]
pub(super) fn word_inverse(n: u64) -> u64 {
    debug_assert!(n % 2 == 1);
    let refine = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(n.wrapping_mul(x)));
    // The first guess is right in its lowest 5 bits, and each step doubles that number.
    (0..4).fold(n.wrapping_mul(3) ^ 2, refine)
}

/// The low and high words of a * b + c + d, which always fits two words.
#[inline(always)]
pub(super) fn mul_words(a: u64, b: u64, c: u64, d: u64) -> (u64, u64) {
    let wide = u128::from(a) * u128::from(b) + u128::from(c) + u128::from(d);
    (wide as u64, (wide >> 64) as u64)
}

/// The wrapping sum, and whether it carried out of the top limb.
#[inline(always)]
fn add_limbs<const LIMBS: usize>(a: &[u64; LIMBS], b: &[u64; LIMBS]) -> ([u64; LIMBS], bool) {
    let mut sum = *a;
    let mut carry = false;
    for i in 0..LIMBS {
        let (partial, first) = a[i].overflowing_add(b[i]);
        let (total, second) = partial.overflowing_add(carry.into());
        (sum[i], carry) = (total, first | second);
    }
    (sum, carry)
}

/// The wrapping difference, and whether `a` is less than `b`.
#[inline(always)]
fn sub_limbs<const LIMBS: usize>(a: &[u64; LIMBS], b: &[u64; LIMBS]) -> ([u64; LIMBS], bool) {
    let mut difference = *a;
    let mut borrow = false;
    for i in 0..LIMBS {
        let (partial, first) = a[i].overflowing_sub(b[i]);
        let (total, second) = partial.overflowing_sub(borrow.into());
        (difference[i], borrow) = (total, first | second);
    }
    (difference, borrow)
}

/// Gives `a` if `first` is set and `b` otherwise, in a way meant to compile without a branch.
#[inline(always)]
fn choose<const LIMBS: usize>(first: bool, a: &[u64; LIMBS], b: &[u64; LIMBS]) -> [u64; LIMBS] {
    from_fn(|i| select_unpredictable(first, a[i], b[i]))
}

/// Reduces a number below 2n modulo n. The number is `a`, with one more bit above the top limb if
/// `overflow` is set.
#[inline(always)]
fn settle<const LIMBS: usize>(a: &[u64; LIMBS], overflow: bool, n: &[u64; LIMBS]) -> [u64; LIMBS] {
    let (reduced, borrow) = sub_limbs(a, n);
    choose(borrow & !overflow, a, &reduced)
}

/// Montgomery's product a b / R modulo n, where R = 2^(64 LIMBS) and `inverse` is 1/n modulo 2^64.
/// One of the factors must be below n.
#[inline]
fn montgomery<const LIMBS: usize>(
    a: &[u64; LIMBS],
    b: &[u64; LIMBS],
    n: &[u64; LIMBS],
    inverse: u64,
) -> [u64; LIMBS] {
    if LIMBS == 1 {
        let (low, high) = mul_words(a[0], b[0], 0, 0);
        let (difference, borrow) =
            high.overflowing_sub(mul_words(low.wrapping_mul(inverse), n[0], 0, 0).1);
        return [difference.wrapping_add(select_unpredictable(borrow, n[0], 0)); LIMBS];
    }
    // The running total is `t` with one more word, `top`. Each round adds `a` times a digit, then
    // the multiple of n that clears the lowest word, and drops that word.
    let (mut t, mut top) = ([0; LIMBS], 0);
    for &digit in b {
        let (low, mut product_carry) = mul_words(a[0], digit, t[0], 0);
        let m = low.wrapping_mul(inverse).wrapping_neg();
        let mut modulus_carry = mul_words(m, n[0], low, 0).1;
        for j in 1..LIMBS {
            let partial;
            (partial, product_carry) = mul_words(a[j], digit, t[j], product_carry);
            (t[j - 1], modulus_carry) = mul_words(m, n[j], partial, modulus_carry);
        }
        (t[LIMBS - 1], top) = mul_words(1, top, product_carry, modulus_carry);
    }
    settle(&t, top != 0, n)
}

/// Arithmetic modulo `LANES` odd numbers of at most `LIMBS` words each.
pub(super) struct Portable<const LIMBS: usize, const LANES: usize> {
    modulus: [[u64; LIMBS]; LANES],
    /// The inverse of each modulus modulo 2^64.
    inverse: [u64; LANES],
}

impl<const LIMBS: usize, const LANES: usize> Portable<LIMBS, LANES> {
    /// Runs as many of the first jobs as there are lanes, and says how many it ran. The jobs must
    /// be sorted with the longest modulus first.
    #[inline(never)]
    pub(super) fn run_some(task: &mut impl Task, jobs: &[usize]) -> usize {
        let jobs = &jobs[..jobs.len().min(LANES)];
        let (moduli, least_bits) = moduli(task, jobs);
        debug_assert!(moduli.bits <= Self::BITS);
        let modulus = Self::transpose(&moduli);
        let lanes = Self {
            modulus,
            inverse: modulus.map(|n| word_inverse(n[0])),
        };
        task.run(&Residues::new(lanes, moduli, least_bits), jobs);
        jobs.len()
    }

    /// Runs an operation inline for one or two limbs, and through a call for more. Wide operations
    /// gain nothing from being inlined, and would take minutes to compile.
    #[inline(always)]
    fn shared_if_wide<T>(operation: impl FnOnce() -> T) -> T {
        #[inline(never)]
        fn shared<T>(operation: impl FnOnce() -> T) -> T {
            operation()
        }
        if LIMBS > 2 {
            shared(operation)
        } else {
            operation()
        }
    }

    /// Regroups numbers that are stored limb by limb into one array of limbs for each lane.
    #[inline(never)]
    fn transpose(numbers: &Numbers) -> [[u64; LIMBS]; LANES] {
        from_fn(|lane| from_fn(|i| numbers.limb(i)[lane]))
    }
}

impl<const LIMBS: usize, const LANES: usize> Lanes for Portable<LIMBS, LANES> {
    const BITS: usize = 64 * LIMBS;
    type Elem = [[u64; LIMBS]; LANES];
    type Sum = Self::Elem;

    fn raw(&self, numbers: &Numbers) -> Self::Elem {
        Self::transpose(numbers)
    }

    #[inline(never)]
    fn unraw(&self, a: &Self::Elem) -> Numbers {
        let limb = |i| from_fn::<_, MAX_LANES, _>(|lane| a[lane % LANES][i]);
        Numbers::from_limbs((0..LIMBS).map(limb).collect())
    }

    #[inline]
    fn zero(&self) -> Self::Elem {
        [[0; LIMBS]; LANES]
    }

    #[inline]
    fn add(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        Self::shared_if_wide(|| {
            let mut result = *a;
            for lane in 0..LANES {
                let (sum, carry) = add_limbs(&a[lane], &b[lane]);
                result[lane] = settle(&sum, carry, &self.modulus[lane]);
            }
            result
        })
    }

    #[inline]
    fn sub(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        Self::shared_if_wide(|| {
            let mut result = *a;
            for lane in 0..LANES {
                let (difference, borrow) = sub_limbs(&a[lane], &b[lane]);
                result[lane] = add_limbs(
                    &difference,
                    &choose(borrow, &self.modulus[lane], &[0; LIMBS]),
                )
                .0;
            }
            result
        })
    }

    #[inline]
    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem {
        Self::shared_if_wide(|| {
            let mut result = *a;
            for lane in 0..LANES {
                result[lane] =
                    montgomery(&a[lane], &b[lane], &self.modulus[lane], self.inverse[lane]);
            }
            result
        })
    }

    #[inline]
    fn square(&self, a: &Self::Elem) -> Self::Elem {
        self.mul(a, a)
    }

    #[inline]
    fn empty_sum(&self) -> Self::Sum {
        self.zero()
    }

    #[inline]
    fn mul_add(&self, sum: &mut Self::Sum, a: &Self::Elem, b: &Self::Elem) {
        *sum = self.add(sum, &self.mul(a, b));
    }

    #[inline]
    fn reduce(&self, sum: Self::Sum) -> Self::Elem {
        sum
    }

    #[inline]
    fn select(&self, mask: Mask, set: &Self::Elem, clear: &Self::Elem) -> Self::Elem {
        Self::shared_if_wide(|| {
            from_fn(|lane| choose(mask >> lane & 1 == 1, &set[lane], &clear[lane]))
        })
    }

    #[inline]
    fn equal(&self, a: &Self::Elem, b: &Self::Elem) -> Mask {
        Self::shared_if_wide(|| {
            (0..LANES).fold(0, |mask, lane| {
                mask | Mask::from(a[lane] == b[lane]) << lane
            })
        })
    }

    #[inline]
    fn bit(&self, numbers: &Numbers, position: usize) -> Mask {
        let words = numbers.limb(position / 64);
        (0..LANES).fold(0, |mask, lane| {
            mask | ((words[lane] >> (position % 64) & 1) as Mask) << lane
        })
    }
}

/// Adds `a` times `b` to `sum` as polynomials over F_2, where `sum` is longer than `a`. It takes
/// four bits of `a` at a time, from a table of the multiples of `b`.
pub(super) fn carryless_mul_add(sum: &mut [u64], a: &[u64], b: u64) {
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
