//! `F_q[t]` for the hot loop. A polynomial is the list of the digits of its coefficients, in the
//! narrowest words that suit the characteristic. [`Dense`](crate::algebra::Dense) is its plain counterpart.

mod cell;
mod division;
mod quotient;
mod rows;
mod sieve;

use crate::algebra::{Constants, Poly, PolyRing, Ring};
use cell::Cell;
use rows::{Digits, Rows, Scratch, WIDEST};
use std::sync::Arc;

/// The polynomials over F_q. They are ordered as those of [`Dense`](crate::algebra::Dense) are.
#[derive(Clone, Debug)]
pub struct Packed<C: Cell>(Arc<Digits<C>>);

impl<C: Cell> Packed<C> {
    /// The polynomials over `field`, with coefficients written as digits in this radix. The radix must be the
    /// characteristic, and suit the cell. With 64-bit cells it may also be the order of a field of
    /// characteristic 2.
    pub fn new(field: Constants, radix: u64) -> Self {
        Self(Arc::new(Digits::new(field, radix)))
    }

    /// Gives a + `sign` b, where `sign` is 1 or -1 in F_q, written as one digit.
    fn signed_sum(&self, a: &[C], sign: C, b: &[C]) -> Poly<C> {
        let mut sum = Vec::with_capacity(a.len().max(b.len()));
        sum.extend_from_slice(a);
        sum.resize(a.len().max(b.len()), C::default());
        self.0.add_scaled(&mut sum, sign, b);
        Poly::new(sum)
    }

    /// The number of digits that a sum needs in order to take the product of two nonzero polynomials.
    fn product_length(&self, a: &[C], b: &[C]) -> usize {
        let size = |a: &[C]| self.0.coefficients_in(a.len());
        ((size(a) + size(b) - 1) * self.0.width).next_multiple_of(C::BLOCK)
    }

    /// Adds the product of two nonzero polynomials to `sum`, which is lengthened if need be.
    fn add_product(&self, sum: &mut Scratch<C>, a: &[C], b: &[C]) {
        let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
        let length = self.product_length(a, b);
        extend_with_zeros(sum, length);
        let mut padded = Scratch::new();
        extend_with_zeros(&mut padded, long.len() + 2 * WIDEST);
        padded[WIDEST..][..long.len()].copy_from_slice(long);
        let rows = Rows::Shifts {
            padded: &padded,
            first: 0,
        };
        self.0.combine(&mut sum[..length], short, rows);
    }
}

/// Makes `digits` at least this long.
#[inline]
fn extend_with_zeros<C: Cell>(digits: &mut Scratch<C>, length: usize) {
    while digits.len() < length {
        digits.extend_from_slice(&C::ZEROS[..C::ZEROS.len().min(length - digits.len())]);
    }
}

/// The polynomial with these digits.
#[inline]
fn trimmed<C: Cell>(digits: &[C]) -> Poly<C> {
    Poly::new(digits[..significant(digits)].to_vec())
}

/// The number of digits up to the last that is not zero.
#[inline]
fn significant<C: Cell>(digits: &[C]) -> usize {
    let last = digits.iter().rposition(|&digit| digit != C::default());
    last.map_or(0, |last| last + 1)
}

impl<C: Cell> Ring for Packed<C> {
    type Elem = Poly<C>;

    fn integer(&self, n: u64) -> Poly<C> {
        Poly::new(vec![C::from_word(self.0.field.integer(n))])
    }

    fn add(&self, a: &Poly<C>, b: &Poly<C>) -> Poly<C> {
        self.signed_sum(a, C::from_word(1), b)
    }

    fn sub(&self, a: &Poly<C>, b: &Poly<C>) -> Poly<C> {
        self.signed_sum(a, self.0.minus_one, b)
    }

    fn mul(&self, a: &Poly<C>, b: &Poly<C>) -> Poly<C> {
        let mut product = Scratch::new();
        if !a.is_empty() && !b.is_empty() {
            self.add_product(&mut product, a, b);
        }
        trimmed(&product)
    }
}

impl<C: Cell> PolyRing for Packed<C> {
    type Field = Constants;

    fn field(&self) -> &Constants {
        &self.0.field
    }

    fn polynomial(&self, coefficients: Vec<u64>) -> Poly<C> {
        let width = self.0.width;
        if width == 1 {
            return Poly::new(coefficients.iter().map(|&c| C::from_word(c)).collect());
        }
        let mut digits = vec![C::default(); coefficients.len() * width];
        for (out, coefficient) in digits.chunks_exact_mut(width).zip(coefficients) {
            self.0.write(coefficient, out);
        }
        Poly::new(digits)
    }

    fn coefficients(&self, a: &Poly<C>) -> Vec<u64> {
        match self.0.width {
            1 => a.iter().map(|digit| digit.word()).collect(),
            width => a.chunks(width).map(|digits| self.0.read(digits)).collect(),
        }
    }
}
