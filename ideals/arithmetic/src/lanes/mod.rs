//! Arithmetic modulo several odd numbers at once, one to a lane.
//!
//! Code that is generic over [`Lanes`] is `inline(always)` and avoids closures in its loops, so
//! that it is compiled with the vector instructions of the caller that chose the width. A longer
//! function puts its body in [`shared!`], and is then compiled once for each width.

mod numbers;
mod residues;

pub(super) use numbers::Numbers;
pub(super) use residues::{Loader, Residues, additions};

use super::Natural;
use std::ops::Range;

/// Evaluates a body through [`Lanes::shared`].
macro_rules! shared {
    ($lanes:expr, $body:expr) => {
        $lanes.shared(
            #[inline(always)]
            || $body,
        )
    };
}
pub(super) use shared;

/// The most moduli that any implementation of [`Lanes`] works on at once.
pub(super) const MAX_LANES: usize = 8;

/// The most products of two residues that may be added up before one reduction modulo the lanes' moduli.
pub(super) const MOST_TERMS: usize = 512;

/// The number 2^`shift`, or its negative.
#[derive(Clone, Copy)]
pub(super) struct SignedPower {
    pub(super) shift: u32,
    pub(super) is_negative: bool,
}

/// One bit for each lane. Bits past the last lane in use mean nothing.
pub(super) type Mask = u8;

/// One word for each lane.
pub(super) type Words = [u64; MAX_LANES];

/// Arithmetic modulo one odd number in each lane. A residue a is held in Montgomery form, as a R
/// modulo the modulus. It need not be the least such number.
pub(super) trait Lanes: Sized {
    /// The number of lanes.
    const COUNT: usize;
    /// One residue for each lane.
    type Elem: Copy;
    /// A sum of products on its way to one reduction.
    type Sum: Copy;

    /// Runs an operation out of line, with the instruction set enabled.
    fn shared<T>(&self, operation: impl FnOnce() -> T) -> T;
    /// The number of limbs in a residue. With k limbs, a product costs about as much as k/3 additions.
    fn limbs(&self) -> usize;
    /// The Montgomery radix R is 2 to this power.
    fn radix_bits(&self) -> usize;
    /// Copies numbers into the lanes as they are, without reducing them or taking them into Montgomery
    /// form. They must be below the moduli, or at most 2 to the power [`load_bits`](Self::load_bits).
    fn raw(&self, numbers: &Numbers) -> Self::Elem;
    /// Copies the least residues out of the lanes, without taking them out of Montgomery form.
    fn unraw(&self, a: &Self::Elem) -> Numbers;
    fn zero(&self) -> Self::Elem;
    fn add(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    fn sub(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    fn square(&self, a: &Self::Elem) -> Self::Elem;
    fn empty_sum(&self) -> Self::Sum;
    /// A sum that is zero modulo the moduli, and is added to other sums to keep them from being negative. It
    /// counts as two products. Before a sum is reduced, it must have been given one cushion for each product
    /// that was subtracted from it.
    fn cushion(&self) -> Self::Sum;

    // The next five methods take the number of limbs as `length`, which `sized` provides.

    /// Adds a b to `sum`, which may take at most [`Task::terms`] products in all. No more than 128 may come
    /// from here and from doubling, since lanes need not carry between them.
    fn add_product(&self, sum: &mut Self::Sum, a: &Self::Elem, b: &Self::Elem, length: usize);
    /// Doubles `sum`, and with it the number of its terms. Then adds the square of `a`, if given.
    fn double_and_add_square(&self, sum: &mut Self::Sum, a: Option<&Self::Elem>, length: usize);
    /// Adds `factor` times `other` to `sum`. Towards the limit on terms, each product in `other` counts as
    /// many times as the absolute value of the factor.
    fn add_shifted(
        &self,
        sum: &mut Self::Sum,
        other: &Self::Sum,
        factor: SignedPower,
        length: usize,
    );
    /// Sets `sum` to the first of `choices` in the lanes whose bit of `mask` is set, and to the second in the
    /// others, as [`select`](Self::select) does for residues.
    fn select_sum(&self, sum: &mut Self::Sum, mask: Mask, choices: [&Self::Sum; 2], length: usize);
    /// Writes the residue that a sum of products comes to. The sum is overwritten.
    fn reduce_into(&self, result: &mut Self::Elem, sum: &mut Self::Sum, length: usize);

    /// Takes `set` in the lanes whose bit of `mask` is set, and `clear` in the others.
    fn select(&self, mask: Mask, set: &Self::Elem, clear: &Self::Elem) -> Self::Elem;
    /// The lanes in which `a` equals `b`.
    fn equal(&self, a: &Self::Elem, b: &Self::Elem) -> Mask;
    /// The lanes whose number has the bit at `position` set.
    fn bit(&self, numbers: &Numbers, position: usize) -> Mask;

    /// Runs operations on sums, and gives them the number of limbs. Each such closure may be compiled for
    /// several numbers of limbs, so that its loops are unrolled.
    #[inline(always)]
    fn sized<T>(&self, operations: impl FnOnce(usize) -> T) -> T {
        operations(self.limbs())
    }

    /// Copies `other` to `sum`. Lanes whose sums have room for many more limbs than are in use override this,
    /// and copy only the limbs in use.
    #[inline(always)]
    fn copy_sum(&self, sum: &mut Self::Sum, other: &Self::Sum, _length: usize) {
        *sum = *other;
    }

    /// Adds a b to `sum`, by a call of [`add_product`](Self::add_product) whose compiled code all callers
    /// share.
    #[inline(always)]
    fn mul_add(&self, sum: &mut Self::Sum, a: &Self::Elem, b: &Self::Elem) {
        self.sized(
            #[inline(always)]
            |length| self.add_product(sum, a, b, length),
        );
    }

    /// Gives the residue of a sum of products, by a call of [`reduce_into`](Self::reduce_into) whose compiled
    /// code all callers share.
    #[inline(always)]
    fn reduce(&self, sum: &mut Self::Sum) -> Self::Elem {
        self.sized(
            #[inline(always)]
            |length| {
                let mut result = self.zero();
                self.reduce_into(&mut result, sum, length);
                result
            },
        )
    }

    /// The most bits that a number copied in by `raw`, and so not reduced, may have and still be multiplied
    /// by a residue, whatever the moduli are.
    #[inline(always)]
    fn load_bits(&self) -> usize {
        self.radix_bits() - 4
    }

    #[inline(always)]
    fn is_zero(&self, a: &Self::Elem) -> Mask {
        self.equal(a, &self.zero())
    }

    /// Squares `a`, and doubles it in the lanes whose number has the bit at `position` set.
    #[inline(always)]
    fn square_and_double(&self, a: &mut Self::Elem, numbers: &Numbers, position: usize) {
        let square = self.square(a);
        let doubled = self.add(&square, &square);
        *a = self.select(self.bit(numbers, position), &doubled, &square);
    }

    /// Does [`square_and_double`](Self::square_and_double) at each of these positions, from the top down.
    #[inline(always)]
    fn raise_two(&self, a: &mut Self::Elem, numbers: &Numbers, positions: Range<usize>) {
        for position in positions.rev() {
            self.square_and_double(a, numbers, position);
        }
    }
}

/// Work on a list of jobs that each have an odd modulus above 2.
pub(super) trait Task {
    /// The modulus that a job is computed in.
    fn modulus(&self, job: usize) -> &Natural;

    /// The most products that [`run`](Self::run) adds to one [`Lanes::Sum`], up to [`MOST_TERMS`]. The
    /// width of the lanes is chosen to leave room for them.
    fn terms(&self) -> usize {
        1
    }

    /// The number of bits that the radix R must have to spare above a modulus n. Montgomery reduction brings
    /// a sum of k products of least residues below 2n only if k n is at most R.
    fn headroom(&self) -> usize {
        self.terms().next_power_of_two().ilog2() as usize
    }

    /// Does one batch of jobs and stores their results in the task. Lane i of `ring` works modulo
    /// the modulus of `jobs[i]`.
    fn run<L: Lanes>(&mut self, ring: &Residues<L>, jobs: &[usize]);
}

/// The moduli of some jobs, and the length in bits of the shortest. The jobs must be sorted with
/// the longest modulus first.
#[inline(never)]
pub(super) fn moduli(task: &impl Task, jobs: &[usize]) -> (Numbers, usize) {
    let modulus = |lane: usize| task.modulus(jobs[lane.min(jobs.len() - 1)]);
    let moduli = match modulus(0).len() {
        1 => Numbers::words(std::array::from_fn(|lane| modulus(lane).low_word())),
        _ => Numbers::borrowed(jobs.len(), modulus),
    };
    (moduli, modulus(MAX_LANES).bits())
}
