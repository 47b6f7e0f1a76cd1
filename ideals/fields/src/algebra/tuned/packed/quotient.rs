//! Packed polynomials modulo a monic one, by Barrett's reduction.

use super::division::Padded;
use super::rows::{Rows, Scratch};
use super::sieve::Residues;
use super::{Cell, Packed, extend_with_zeros, significant, trimmed};
use crate::algebra::{Euclidean, FiniteField, Poly, PolyRing, Quotient, ResidueField, Ring, Tuned};
use num_traits::ToPrimitive;
use std::sync::{Arc, OnceLock};

/// The number of digits above which the matrix of Frobenius counts as large. A large matrix is not built if q
/// is so small that the few products of a q-th power do as well. Any other matrix is built.
const LARGE_MATRIX: usize = 1 << 22;

#[derive(Clone, Debug)]
pub struct PackedQuotient<C: Cell>(Arc<Prepared<C>>);

#[derive(Debug)]
struct Prepared<C: Cell> {
    ring: Packed<C>,
    modulus: Poly<C>,
    /// The number of digits in a residue.
    length: usize,
    /// Minus the modulus, without its leading term.
    tail: Padded<C>,
    /// The quotient of t^(2 degree - 1) by the modulus.
    reciprocal: Padded<C>,
    /// The residue of t^q.
    image_of_variable: OnceLock<Poly<C>>,
    /// The matrix of Frobenius, whose row i is the residue of t^(q i). It is `None` if raising to the power q
    /// is quicker.
    frobenius: OnceLock<Option<Vec<C>>>,
}

impl<C: Cell> Tuned for Packed<C> {
    type Quotient = PackedQuotient<C>;
    type SieveStage = Residues<C>;

    fn quotient(&self, modulus: &Poly<C>) -> PackedQuotient<C> {
        let length = modulus.len() - 1;
        let mut power = vec![C::default(); 2 * length - self.0.width];
        power.push(C::from_word(1));
        let tail = self.signed_sum(&[], self.0.minus_one, &modulus[..length]);
        PackedQuotient(Arc::new(Prepared {
            ring: self.clone(),
            modulus: modulus.clone(),
            length,
            tail: Padded::new(&tail, 0),
            reciprocal: Padded::new(&self.div(&Poly::new(power), modulus), 0),
            image_of_variable: OnceLock::new(),
            frobenius: OnceLock::new(),
        }))
    }

    fn sieve(&self, top: usize) -> Vec<Residues<C>> {
        Residues::stages(self, top)
    }
}

impl<C: Cell> PackedQuotient<C> {
    /// The residue of a sum of products, which is overwritten.
    fn settle(&self, sum: &mut [C]) -> Poly<C> {
        let Prepared { ring, length, .. } = &*self.0;
        let digits = &ring.0;
        let end = significant(sum);
        if end <= *length {
            return trimmed(&sum[..end]);
        }
        let excess = digits.coefficients_in(end - length) * digits.width;
        let mut quotient = Scratch::new();
        extend_with_zeros(&mut quotient, excess.next_multiple_of(C::BLOCK));
        let shifts = self.0.reciprocal.rows(length - digits.width);
        digits.combine(&mut quotient, &sum[*length..end], shifts);
        let low = &mut sum[..length.next_multiple_of(C::BLOCK)];
        digits.combine(low, &quotient[..excess], self.0.tail.rows(0));
        trimmed(&sum[..*length])
    }

    fn frobenius_matrix(&self) -> Option<Vec<C>> {
        let stride = self.0.length.next_multiple_of(C::BLOCK);
        let size = stride * self.degree();
        let is_small = |q: u64| q <= 8;
        if size > LARGE_MATRIX && self.0.ring.field().order().to_u64().is_some_and(is_small) {
            return None;
        }
        let image = self.image_of_variable();
        let mut matrix = vec![C::default(); size];
        let mut power = self.one();
        for (i, row) in matrix.chunks_exact_mut(stride).enumerate() {
            if i > 0 {
                power = self.mul(&power, &image);
            }
            row[..power.len()].copy_from_slice(&power);
        }
        Some(matrix)
    }
}

impl<C: Cell> Ring for PackedQuotient<C> {
    type Elem = Poly<C>;

    fn integer(&self, n: u64) -> Poly<C> {
        self.0.ring.integer(n)
    }

    fn add(&self, a: &Poly<C>, b: &Poly<C>) -> Poly<C> {
        self.0.ring.add(a, b)
    }

    fn sub(&self, a: &Poly<C>, b: &Poly<C>) -> Poly<C> {
        self.0.ring.sub(a, b)
    }

    fn mul(&self, a: &Poly<C>, b: &Poly<C>) -> Poly<C> {
        self.dot([(a, b)].into_iter())
    }

    fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a Poly<C>, &'a Poly<C>)>) -> Poly<C> {
        let mut sum = Scratch::new();
        for (a, b) in pairs.filter(|(a, b)| !a.is_empty() && !b.is_empty()) {
            self.0.ring.add_product(&mut sum, a, b);
        }
        self.settle(&mut sum)
    }
}

impl<C: Cell> Quotient for PackedQuotient<C> {
    type Polynomials = Packed<C>;

    fn ring(&self) -> &Packed<C> {
        &self.0.ring
    }

    fn modulus(&self) -> &Poly<C> {
        &self.0.modulus
    }

    fn class(&self, a: &Poly<C>) -> Poly<C> {
        match a.len() <= self.0.length {
            true => a.clone(),
            false => self.0.ring.rem(a, &self.0.modulus),
        }
    }

    fn remainder(&self, a: &Poly<C>) -> Poly<C> {
        a.clone()
    }

    fn image_of_variable(&self) -> Poly<C> {
        let ring = &self.0.ring;
        let power = || self.pow(&self.reduce(&ring.variable()), &ring.field().order());
        self.0.image_of_variable.get_or_init(power).clone()
    }

    fn frobenius(&self, a: &Poly<C>) -> Poly<C> {
        let ring = &self.0.ring;
        if a.len() <= ring.0.width {
            return a.clone();
        }
        let Some(matrix) = self.0.frobenius.get_or_init(|| self.frobenius_matrix()) else {
            return self.pow(a, &ring.field().order());
        };
        let mut image = vec![C::default(); self.0.length.next_multiple_of(C::BLOCK)];
        ring.0.combine(&mut image, a, Rows::Matrix(matrix));
        Poly::new(image)
    }
}
