//! The one loop behind packed arithmetic: a sum of rows, each times a coefficient. Products,
//! reductions, Frobenius and the sieve differ only in their rows.

use super::Cell;
use crate::algebra::{Constants, FiniteField, Ring, digits};
use crate::arithmetic::{Divisor, vectorized};
use num_traits::ToPrimitive;
use smallvec::SmallVec;

/// The most digits that are worked on at once, and so the zeros that a row needs on each side.
pub(super) const WIDEST: usize = 64;

/// Room for digits that needs no allocation in small fields.
pub(super) type Scratch<C> = SmallVec<[C; 256]>;

#[derive(Clone, Copy)]
pub(super) enum Rows<'a, C> {
    /// Rows one after another, each as long as the sum.
    Matrix(&'a [C]),
    /// Row i is t^i times a polynomial, from the digit at `first` on. The polynomial has [`WIDEST`]
    /// zeros on each side.
    Shifts { padded: &'a [C], first: usize },
}

/// How the coefficients of F_q are held as digits, and how digits are multiplied.
#[derive(Debug)]
pub(super) struct Digits<C: Cell> {
    pub(super) field: Constants,
    /// The base in which a coefficient is split into digits. What is split is the integer below q that
    /// numbers the coefficient.
    radix: Divisor,
    /// The number of digits in a coefficient. Digit i is the coefficient's coordinate on a^i, where a
    /// generates F_q over the field of the digits.
    pub(super) width: usize,
    /// The digits of a^width, where a generates F_q over the field of the digits. They replace the top digit
    /// that a multiplication by a shifts out.
    overflow: Vec<C>,
    pub(super) minus_one: C,
    modulus: C::Modulus,
    /// How many products of two digits can be added to a reduced sum before it must be reduced again, to
    /// avoid overflow.
    terms: usize,
}

impl<C: Cell> Digits<C> {
    /// The radix must be the field's characteristic, or in characteristic 2 its order.
    pub(super) fn new(field: Constants, radix: u64) -> Self {
        let order = field.order().to_u64().expect("q is below 2^64");
        let width = order.ilog(radix) as usize;
        let mut overflow = Vec::new();
        if width > 1 {
            overflow = digits(field.pow(&radix, &width.into()), radix);
            overflow.resize(width, 0);
        }
        let (modulus, terms) = C::modulus(&field, radix);
        Self {
            radix: Divisor::new(radix),
            width,
            overflow: overflow.into_iter().map(C::from_word).collect(),
            minus_one: C::from_word(field.neg(&1)),
            modulus,
            terms,
            field,
        }
    }

    /// Writes the digits of a coefficient, which fill `out`.
    #[inline]
    pub(super) fn write(&self, mut coefficient: u64, out: &mut [C]) {
        let (last, lower) = out.split_last_mut().expect("a coefficient has a digit");
        for digit in lower {
            let rest;
            (coefficient, rest) = self.radix.div_rem(0, coefficient);
            *digit = C::from_word(rest);
        }
        *last = C::from_word(coefficient);
    }

    /// The coefficient with these digits.
    #[inline]
    pub(super) fn read(&self, digits: &[C]) -> u64 {
        let append = |number, digit: &C| number * self.radix.get() + digit.word();
        digits.iter().rev().fold(0, append)
    }

    /// The number of coefficients that hold this many digits.
    #[inline]
    pub(super) fn coefficients_in(&self, digits: usize) -> usize {
        match self.width {
            1 => digits,
            width => (digits as u32).div_ceil(width as u32) as usize,
        }
    }

    /// Adds `factor` times each digit of `row` to that of `sum`.
    pub(super) fn add_scaled(&self, sum: &mut [C], factor: C, row: &[C]) {
        let modulus = &self.modulus;
        vectorized(
            #[inline(always)]
            || {
                for (total, &digit) in sum.iter_mut().zip(row) {
                    *total = C::reduce(modulus, C::mul_add(modulus, total.widen(), factor, digit));
                }
            },
        );
    }

    /// Adds row i times coefficient i of `factors` to `sum`, for every i. The length of `sum` must be a
    /// multiple of `Cell::BLOCK`. If `sum` ends in the middle of a coefficient, that coefficient comes out
    /// wrong unless it is zero.
    #[inline]
    pub(super) fn combine(&self, sum: &mut [C], factors: &[C], rows: Rows<C>) {
        if self.width == 1 {
            return self.combine_digits(sum, factors, rows);
        }
        // Each factor is a polynomial in the generator a of F_q, with its digits as coefficients. So the sum
        // is computed by Horner's rule in a.
        let mut total = Scratch::from_elem(C::default(), sum.len());
        for position in (0..self.width.min(factors.len())).rev() {
            self.combine_digits(&mut total, &factors[position..], rows);
            if position > 0 {
                self.times_generator(&mut total);
            }
        }
        self.add_scaled(sum, C::from_word(1), &total);
    }

    #[inline(never)]
    fn times_generator(&self, digits: &mut [C]) {
        #[inline(always)]
        fn shift<C: Cell>(modulus: &C::Modulus, digits: &mut [C], overflow: &[C]) {
            for coefficient in digits.chunks_exact_mut(overflow.len()) {
                let top = coefficient[overflow.len() - 1];
                let mut lower = C::default();
                for (digit, &term) in coefficient.iter_mut().zip(overflow) {
                    let sum = C::mul_add(modulus, lower.widen(), top, term);
                    lower = std::mem::replace(digit, C::reduce(modulus, sum));
                }
            }
        }
        let modulus = self.modulus.clone();
        // The compiler can use vectors only if it knows the width.
        vectorized(
            #[inline(always)]
            || match self.overflow[..] {
                [a, b] => shift(&modulus, digits, &[a, b]),
                [a, b, c, d] => shift(&modulus, digits, &[a, b, c, d]),
                _ => shift(&modulus, digits, &self.overflow),
            },
        );
    }

    /// Adds multiples of the rows to `sum` as [`combine`](Self::combine) does, but takes only the first digit
    /// of each coefficient of `factors`.
    #[inline(never)]
    fn combine_digits(&self, sum: &mut [C], factors: &[C], rows: Rows<C>) {
        debug_assert!(sum.len().is_multiple_of(C::BLOCK));
        vectorized(
            #[inline(always)]
            || match C::BLOCK {
                16 => self.in_blocks::<16, 32, 64>(sum, factors, rows),
                4 => self.in_blocks::<4, 8, 16>(sum, factors, rows),
                _ => self.in_blocks::<1, 2, 4>(sum, factors, rows),
            },
        );
    }

    #[inline(always)]
    fn in_blocks<const ONE: usize, const TWO: usize, const FOUR: usize>(
        &self,
        sum: &mut [C],
        factors: &[C],
        rows: Rows<C>,
    ) {
        let mut done = 0;
        while done < sum.len() {
            done += match (sum.len() - done) / ONE {
                1 => self.block::<ONE>(sum, done, factors, rows),
                2 | 3 => self.block::<TWO>(sum, done, factors, rows),
                _ => self.block::<FOUR>(sum, done, factors, rows),
            };
        }
    }

    /// Does the work of `combine_digits` on the `SIZE` digits of `sum` from `start` on, and gives `SIZE`.
    #[inline(always)]
    fn block<const SIZE: usize>(
        &self,
        sum: &mut [C],
        start: usize,
        factors: &[C],
        rows: Rows<C>,
    ) -> usize {
        // `position` is that of the next factor's digit, and `at` is where its row meets the block.
        let (cells, mut position, end, mut at, stride) = match rows {
            Rows::Matrix(cells) => (cells, 0, factors.len(), start, sum.len() as isize),
            Rows::Shifts { padded, first } => {
                // Only the rows from `position` up to `end` are added, since the others have only zeros in
                // this block.
                let column = first + start;
                let passed = (column + 2 * WIDEST + 1).saturating_sub(padded.len());
                let position = self.coefficients_in(passed) * self.width;
                let end = factors.len().min(column + SIZE);
                let at = (WIDEST + column).wrapping_sub(position);
                (padded, position, end, at, -(self.width as isize))
            }
        };
        let block: &mut [C; SIZE] = sum[start..].first_chunk_mut().expect("the block fits");
        let modulus = &self.modulus;
        while position < end {
            let mut sums = [C::default().widen(); SIZE];
            for i in 0..SIZE {
                sums[i] = block[i].widen();
            }
            let due = end.min(position + self.terms * self.width);
            while position < due {
                let factor = factors[position];
                let row: &[C; SIZE] = cells[at..].first_chunk().expect("rows are padded");
                for i in 0..SIZE {
                    sums[i] = C::mul_add(modulus, sums[i], factor, row[i]);
                }
                position += self.width;
                at = at.wrapping_add_signed(stride);
            }
            let mut reduced = *block;
            for i in 0..SIZE {
                reduced[i] = C::reduce(modulus, sums[i]);
            }
            *block = reduced;
        }
        SIZE
    }
}
