//! Long division and Euclid's algorithm on packed polynomials, in place.

use super::rows::{Rows, WIDEST};
use super::{Cell, Packed, significant, trimmed};
use crate::algebra::{Euclidean, FiniteField, Poly, PolyRing, Ring};

/// A polynomial with zeros on both sides of its digits, so that `Digits::combine` can read shifted copies of
/// it, or add to it, in whole blocks without running past its ends.
#[derive(Debug)]
pub(super) struct Padded<C> {
    cells: Vec<C>,
    /// The number of digits, of which the last is not zero.
    length: usize,
}

impl<C: Cell> Padded<C> {
    /// Copies a polynomial, and leaves it room to grow to `most` digits.
    pub(super) fn new(a: &[C], most: usize) -> Self {
        let mut cells = vec![C::default(); most.max(a.len()) + 3 * WIDEST];
        cells[WIDEST..][..a.len()].copy_from_slice(a);
        let length = significant(a);
        Self { cells, length }
    }

    fn digits(&self) -> &[C] {
        &self.cells[WIDEST..][..self.length]
    }

    /// The rows whose row i is t^i times this polynomial, from the digit at `first` on.
    pub(super) fn rows(&self, first: usize) -> Rows<'_, C> {
        let padded = &self.cells[..self.length + 2 * WIDEST];
        Rows::Shifts { padded, first }
    }
}

impl<C: Cell> Packed<C> {
    /// The degree and the leading coefficient of a nonzero polynomial.
    #[inline]
    fn leading_term(&self, a: &[C]) -> (usize, u64) {
        let degree = self.0.coefficients_in(a.len()) - 1;
        (degree, self.0.read(&a[degree * self.0.width..]))
    }

    /// Adds `factor` t^shift b to `a`, where the factor is the digits of one coefficient.
    #[inline]
    fn add_multiple(&self, a: &mut Padded<C>, factor: &[C], shift: usize, b: &Padded<C>) {
        let start = shift * self.0.width;
        let length = self.0.coefficients_in(b.length) * self.0.width;
        let sum = &mut a.cells[WIDEST + start..][..length.next_multiple_of(C::BLOCK)];
        self.0.combine(sum, factor, b.rows(0));
        a.length = significant(&a.cells[WIDEST..][..a.length.max(start + length)]);
    }

    /// Replaces `a` by its remainder modulo a nonzero `b`. For each term of minus the quotient, it
    /// calls `note` with the digits of the coefficient and the exponent.
    fn divide(&self, a: &mut Padded<C>, b: &Padded<C>, mut note: impl FnMut(&[C], usize)) {
        let field = self.field();
        let (degree, lead) = self.leading_term(b.digits());
        let mut scale = None;
        let mut factor = [C::default(); u64::BITS as usize];
        let factor = &mut factor[..self.0.width];
        while a.length > degree * self.0.width {
            let (top, coefficient) = self.leading_term(a.digits());
            let scale = scale.get_or_insert_with(|| field.neg(&field.inverse(&lead)));
            self.0.write(field.mul(&coefficient, scale), factor);
            self.add_multiple(a, factor, top - degree, b);
            note(factor, top - degree);
        }
    }
}

impl<C: Cell> Euclidean for Packed<C> {
    fn div_rem(&self, a: &Poly<C>, b: &Poly<C>) -> (Poly<C>, Poly<C>) {
        let width = self.0.width;
        let mut remainder = Padded::new(a, 0);
        let mut negated =
            vec![C::default(); (self.size(a) + 1).saturating_sub(self.size(b)) * width];
        self.divide(&mut remainder, &Padded::new(b, 0), |factor, exponent| {
            negated[exponent * width..][..width].copy_from_slice(factor);
        });
        (self.neg(&Poly::new(negated)), trimmed(remainder.digits()))
    }

    fn normalizer(&self, a: &Poly<C>) -> Poly<C> {
        self.polynomial(vec![self.field().inverse(&self.leading_term(a).1)])
    }

    fn size(&self, a: &Poly<C>) -> usize {
        self.0.coefficients_in(a.len())
    }

    fn gcd(&self, a: &Poly<C>, b: &Poly<C>) -> Poly<C> {
        let (mut a, mut b) = (Padded::new(a, 0), Padded::new(b, 0));
        while b.length > 0 {
            self.divide(&mut a, &b, |_, _| ());
            std::mem::swap(&mut a, &mut b);
        }
        self.normalize(&trimmed(a.digits()))
    }

    fn inverse_mod(&self, a: &Poly<C>, modulus: &Poly<C>) -> Poly<C> {
        // This is the extended Euclidean algorithm. Modulo the modulus, `r0` is `s0` times `a`, and `r1` is
        // `s1` times `a`.
        let (mut r0, mut r1) = (Padded::new(modulus, 0), Padded::new(a, 0));
        let most = a.len().max(modulus.len());
        let (mut s0, mut s1) = (Padded::new(&[], most), Padded::new(&self.one(), most));
        while r1.length > 0 {
            self.divide(&mut r0, &r1, |factor, exponent| {
                if s1.length > 0 {
                    self.add_multiple(&mut s0, factor, exponent, &s1);
                }
            });
            (r0, r1, s0, s1) = (r1, r0, s1, s0);
        }
        let unit = self.normalizer(&trimmed(r0.digits()));
        self.mul(&trimmed(s0.digits()), &unit)
    }
}
