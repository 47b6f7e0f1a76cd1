//! The base ring modulo a power of p, with just the operations that a round needs.

use crate::algebra::{Base, ResidueField, Ring};
use num_traits::ToPrimitive;
use std::cmp::Ordering;

/// The least precision, as an exponent of p, that a machine word must hold for the table to be kept in words.
/// With less, the table is made afresh too often. It is free to tune.
const LEAST_PRECISION_IN_WORDS: u32 = 6;

/// Arithmetic modulo p^`precision`, over the residue field K at p. A *settled* number may be multiplied
/// by a weight, and a sum of such products, one for each basis element, must then be settled again.
pub(super) trait Truncation<K: ResidueField> {
    /// A number, whose `Default` is zero.
    type Elem: Clone + Default;

    fn precision(&self) -> u32;
    /// Takes over a canonical remainder modulo p^`precision`, as a settled number.
    fn adopt(&self, a: <K::Base as Ring>::Elem) -> Self::Elem;
    /// The canonical lift of a residue, and its negative.
    fn weights(&self, c: &K::Elem) -> [Self::Elem; 2];
    fn add_product(&self, sum: &mut Self::Elem, weight: &Self::Elem, a: &Self::Elem);
    /// Settles a sum, and multiplies it by p^`exponent`, for an exponent from -2 to 1. A division must be
    /// exact, and a division by p^k leaves the highest k digits in base p meaningless.
    fn settle(&self, sum: &mut Self::Elem, exponent: i32);
    /// The residue of a settled number.
    fn residue(&self, a: &Self::Elem) -> K::Elem;
}

/// Integers modulo a power of a small prime, in machine words that wrap around.
pub(super) struct Words<'a, K: ResidueField> {
    base: &'a K::Base,
    residue_field: &'a K,
    p: u64,
    precision: u32,
    modulus: u64,
    /// `u64::MAX / modulus`, for Barrett's reduction.
    reciprocal: u64,
    /// A multiple of the modulus that makes every sum positive.
    offset: u64,
    /// The exponent of 2 in p. An exact division by p is a shift by this many bits, and then a product with
    /// `inverse`, the inverse modulo 2^64 of the odd part of p.
    shift: u32,
    inverse: u64,
}

impl<'a, K: ResidueField> Words<'a, K> {
    /// Gives `None` in a function field, or if p is too large for an order of this degree.
    pub(super) fn new(
        base: &'a K::Base,
        residue_field: &'a K,
        p: &<K::Base as Ring>::Elem,
        degree: usize,
    ) -> Option<Self> {
        let p = (base.residue_count(p).to_u64()).filter(|_| K::Base::ARCHIMEDEAN)?;
        // In absolute value a sum is less than `growth` times the modulus. The precision is chosen so that it
        // fits a word even with the offset added.
        let growth = p.checked_mul(degree as u64 + 1)?;
        let precision = (u64::MAX / growth / 2).checked_ilog(p)?;
        let modulus = p.pow(precision);
        let shift = p.trailing_zeros();
        let odd = p >> shift;
        let newton_step = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x)));
        (precision >= LEAST_PRECISION_IN_WORDS).then(|| Self {
            base,
            residue_field,
            p,
            precision,
            modulus,
            reciprocal: u64::MAX / modulus,
            offset: growth * modulus,
            shift,
            inverse: (0..6).fold(1, newton_step),
        })
    }

    #[inline]
    fn reduce(&self, n: u64) -> u64 {
        let quotient = ((u128::from(n) * u128::from(self.reciprocal)) >> 64) as u64;
        let remainder = n - quotient * self.modulus;
        remainder.min(remainder.wrapping_sub(self.modulus))
    }
}

impl<K: ResidueField> Truncation<K> for Words<'_, K> {
    type Elem = u64;

    fn precision(&self) -> u32 {
        self.precision
    }

    fn adopt(&self, a: <K::Base as Ring>::Elem) -> u64 {
        // `residue_count` serves as a conversion here, since the number of residues modulo a natural number
        // is that number.
        let word = self.base.residue_count(&a).to_u64();
        word.expect("it is below the modulus")
    }

    fn weights(&self, c: &K::Elem) -> [u64; 2] {
        let weight = self.adopt(self.residue_field.lift(c));
        [weight, weight.wrapping_neg()]
    }

    #[inline]
    fn add_product(&self, sum: &mut u64, weight: &u64, a: &u64) {
        *sum = sum.wrapping_add(weight.wrapping_mul(*a));
    }

    #[inline]
    fn settle(&self, sum: &mut u64, exponent: i32) {
        let reduced = self.reduce(sum.wrapping_add(self.offset));
        let divide = |n: u64| (n >> self.shift).wrapping_mul(self.inverse);
        *sum = match exponent {
            1 => self.reduce(reduced * self.p),
            0 => reduced,
            -1 => divide(reduced),
            _ => divide(divide(reduced)),
        };
        debug_assert!(*sum < self.modulus, "a division was not exact");
    }

    #[inline]
    fn residue(&self, a: &u64) -> K::Elem {
        self.residue_field.integer(*a)
    }
}

/// Arithmetic modulo a power of any prime of any base ring, in the ring's own elements.
pub(super) struct Long<'a, B: Base, K> {
    base: &'a B,
    residue_field: &'a K,
    precision: u32,
    modulus: B::Elem,
    /// p and p^2.
    powers: [B::Elem; 2],
    /// A number is reduced only when its size passes this, since a division is dear.
    longest: usize,
}

impl<'a, B: Base, K> Long<'a, B, K> {
    pub(super) fn new(base: &'a B, residue_field: &'a K, p: &B::Elem, precision: u32) -> Self {
        let modulus = base.pow(p, &precision.into());
        Self {
            base,
            residue_field,
            precision,
            longest: base.size(&modulus) * 3 / 2,
            modulus,
            powers: [p.clone(), base.mul(p, p)],
        }
    }
}

impl<B: Base, K: ResidueField<Base = B>> Truncation<K> for Long<'_, B, K> {
    type Elem = B::Elem;

    fn precision(&self) -> u32 {
        self.precision
    }

    fn adopt(&self, a: B::Elem) -> B::Elem {
        a
    }

    fn weights(&self, c: &K::Elem) -> [B::Elem; 2] {
        let weight = self.residue_field.lift(c);
        let negative = self.base.neg(&weight);
        [weight, negative]
    }

    fn add_product(&self, sum: &mut B::Elem, weight: &B::Elem, a: &B::Elem) {
        if self.base.size(a) > 0 {
            *sum = self.base.add(sum, &self.base.mul(weight, a));
        }
    }

    fn settle(&self, sum: &mut B::Elem, exponent: i32) {
        let base = self.base;
        match base.size(sum) {
            0 => return,
            size if size > self.longest => *sum = base.rem(sum, &self.modulus),
            _ => {}
        }
        match exponent.cmp(&0) {
            Ordering::Greater => *sum = base.mul(sum, &self.powers[0]),
            Ordering::Equal => {}
            Ordering::Less => *sum = base.div(sum, &self.powers[(-exponent - 1) as usize]),
        }
    }

    fn residue(&self, a: &B::Elem) -> K::Elem {
        match self.base.size(a) {
            0 => self.residue_field.zero(),
            _ => self.residue_field.reduce(a),
        }
    }
}
