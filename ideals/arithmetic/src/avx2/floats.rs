//! Exact arithmetic modulo eight short numbers, in the registers for floating-point numbers.
//!
//! A residue modulo n is an integer strictly between -n and n. A product is held as a rounded part and
//! its error, which a fused multiply-add finds exactly. Only the quotient q by n is an estimate, and any
//! integer q leaves the residue class right.
//!
//! Let a sum S have at most 2^k products, with k at least 1, and let n be below 2^(51 - k). Then
//! |S/n| < 2^51 - 2. The estimate of S/n has two relative errors of 2^-53 at most, so it is off by less
//! than 1/2 before it is rounded to q, and |S - q n| < n.

use super::vector::{Vector, with_avx2};
use crate::lanes::{Lanes, Mask, Numbers, Residues, SignedPower, Task, moduli};

type Eight = Vector<2>;

/// The limit on the length of a modulus in bits plus k, where a sum has at most 2^k products.
const BITS: usize = 51;

/// A floating-point number whose last bit is worth 2^`exponent`. Adding it to a number of size up to 2^(51 +
/// `exponent`) rounds that number to a multiple of 2^`exponent`.
#[inline(always)]
fn rounder(exponent: usize) -> Eight {
    Eight::splat(((1023 + 52 + exponent as u64) << 52) | 1 << 51)
}

/// The least k from 1 on for which a task's sums have at most 2^k products. It is never 0, because a square
/// that is doubled counts as two products.
fn term_bits(task: &impl Task) -> usize {
    task.headroom().max(1)
}

/// Gives each word, which must be below 2^51, as a floating-point number.
#[inline(always)]
fn convert(numbers: &Numbers) -> Eight {
    debug_assert!(numbers.bits <= BITS);
    let words = Eight::load(numbers.limb(0));
    words.or(rounder(0)).float_minus(rounder(0))
}

/// Arithmetic modulo eight odd numbers. The Montgomery radix is 1, so a residue is its own Montgomery form.
pub(super) struct Floats {
    modulus: Eight,
    reciprocal: Eight,
    /// A constant that is added to the rounded part of every sum, where a sum has at most 2^k products. Its
    /// last bit is worth 2^(52 - k), so the rounding errors of those products add up to 2^51 at most, and
    /// lose no bit.
    offset: Eight,
}

impl Floats {
    /// Whether moduli of `bits` bits are short enough for the task's sums of products to be exact in floating
    /// point.
    pub(super) fn fit(task: &impl Task, bits: usize) -> bool {
        bits + term_bits(task) <= BITS
    }

    /// Runs up to eight of the first jobs, whose moduli must [`fit`](Self::fit), and says how many.
    pub(super) fn run_some<T: Task>(task: &mut T, jobs: &[usize]) -> usize {
        let jobs = &jobs[..jobs.len().min(Self::COUNT)];
        let (moduli, least_bits) = moduli(task, jobs);
        with_avx2(
            #[inline(always)]
            || {
                let modulus = convert(&moduli);
                let lanes = Self {
                    modulus,
                    reciprocal: Eight::splat(1f64.to_bits()).float_over(modulus),
                    offset: rounder(52 - term_bits(task)),
                };
                task.run(&Residues::new(lanes, moduli, least_bits), jobs);
            },
        );
        jobs.len()
    }

    /// Subtracts from `whole` the multiple of the modulus that is nearest to `estimate`, up to the rounding
    /// error of the quotient.
    #[inline(always)]
    fn less_multiple(&self, whole: Eight, estimate: Eight) -> Eight {
        let quotient = rounder(0).plus_product(estimate, self.reciprocal);
        whole.minus_product(quotient.float_minus(rounder(0)), self.modulus)
    }
}

impl Lanes for Floats {
    const COUNT: usize = 8;
    type Elem = Eight;
    /// A sum of products as two floating-point numbers: its rounded value plus the constant `offset`, and the
    /// exact error of that rounding.
    type Sum = [Eight; 2];

    #[inline(always)]
    fn shared<T>(&self, operation: impl FnOnce() -> T) -> T {
        with_avx2(operation)
    }

    #[inline(always)]
    fn limbs(&self) -> usize {
        1
    }

    #[inline(always)]
    fn radix_bits(&self) -> usize {
        0
    }

    #[inline(always)]
    fn load_bits(&self) -> usize {
        BITS - 1
    }

    #[inline(always)]
    fn raw(&self, numbers: &Numbers) -> Eight {
        convert(numbers)
    }

    #[inline(always)]
    fn unraw(&self, a: &Eight) -> Numbers {
        // Adding zero turns -0 into 0, so that the sign tells which residues are negative.
        let a = a.float_plus(self.zero());
        let least = a.choose(a.float_plus(self.modulus), a);
        Numbers::words(least.float_plus(rounder(0)).xor(rounder(0)).words())
    }

    #[inline(always)]
    fn zero(&self) -> Eight {
        Eight::splat(0)
    }

    #[inline(always)]
    fn add(&self, a: &Eight, b: &Eight) -> Eight {
        let sum = a.float_plus(*b);
        self.less_multiple(sum, sum)
    }

    #[inline(always)]
    fn sub(&self, a: &Eight, b: &Eight) -> Eight {
        let difference = a.float_minus(*b);
        self.less_multiple(difference, difference)
    }

    #[inline(always)]
    fn mul(&self, a: &Eight, b: &Eight) -> Eight {
        let rounded = a.float_times(*b);
        let excess = rounded.minus_product(*a, *b);
        self.less_multiple(rounded, rounded).float_minus(excess)
    }

    #[inline(always)]
    fn square(&self, a: &Eight) -> Eight {
        self.mul(a, a)
    }

    #[inline(always)]
    fn square_and_double(&self, a: &mut Eight, numbers: &Numbers, position: usize) {
        let bits = Eight::load(numbers.limb(0)).shifted_up(Eight::splat(63 - position as u64));
        let [one, two] = [1f64.to_bits(), 2f64.to_bits()];
        let factor = bits.choose(Eight::splat(two), Eight::splat(one));
        *a = self.mul(a, &a.float_times(factor));
    }

    #[inline(always)]
    fn empty_sum(&self) -> Self::Sum {
        [self.offset, self.zero()]
    }

    #[inline(always)]
    fn add_product(&self, [rounded, error]: &mut Self::Sum, a: &Eight, b: &Eight, _: usize) {
        let next = rounded.plus_product(*a, *b);
        *error = error.float_plus(rounded.float_minus(next).plus_product(*a, *b));
        *rounded = next;
    }

    #[inline(always)]
    fn double_and_add_square(&self, sum: &mut Self::Sum, a: Option<&Eight>, _: usize) {
        let [rounded, error] = *sum;
        *sum = [
            rounded.float_minus(self.offset).float_plus(rounded),
            error.float_plus(error),
        ];
        if let Some(a) = a {
            self.mul_add(sum, a, a);
        }
    }

    #[inline(always)]
    fn add_shifted(&self, sum: &mut Self::Sum, other: &Self::Sum, factor: SignedPower, _: usize) {
        let sign = u64::from(factor.is_negative) << 63;
        let factor = Eight::splat(sign | (1023 + u64::from(factor.shift)) << 52);
        sum[0] = sum[0].plus_product(other[0].float_minus(self.offset), factor);
        sum[1] = sum[1].plus_product(other[1], factor);
    }

    #[inline(always)]
    fn cushion(&self) -> Self::Sum {
        self.empty_sum()
    }

    #[inline(always)]
    fn select_sum(&self, sum: &mut Self::Sum, mask: Mask, [set, clear]: [&Self::Sum; 2], _: usize) {
        sum[0] = self.select(mask, &set[0], &clear[0]);
        sum[1] = self.select(mask, &set[1], &clear[1]);
    }

    #[inline(always)]
    fn reduce_into(&self, result: &mut Eight, [rounded, error]: &mut Self::Sum, _: usize) {
        let rounded = rounded.float_minus(self.offset);
        *result = self
            .less_multiple(rounded, rounded.float_plus(*error))
            .float_plus(*error);
    }

    #[inline(always)]
    fn select(&self, mask: Mask, set: &Eight, clear: &Eight) -> Eight {
        Eight::from_mask(mask).choose(*set, *clear)
    }

    #[inline(always)]
    fn equal(&self, a: &Eight, b: &Eight) -> Mask {
        self.is_zero(&self.sub(a, b))
    }

    #[inline(always)]
    fn is_zero(&self, a: &Eight) -> Mask {
        // Doubling the bits drops the sign, which a zero may have.
        a.plus(*a).equals(self.zero()).mask()
    }

    #[inline(always)]
    fn bit(&self, numbers: &Numbers, position: usize) -> Mask {
        Eight::load(numbers.limb(0)).bits_at(position)
    }
}
