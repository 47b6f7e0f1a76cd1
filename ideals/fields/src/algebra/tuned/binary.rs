//! F_2[t], with 64 coefficients to a word and carry-less multiplication.

use crate::algebra::polynomials::kronecker;
use crate::algebra::{Euclidean, PolyRing, PrimeField, Ring};
use crate::arithmetic::{Natural, carryless_inverse, carryless_mul_add};
use smallvec::{SmallVec, smallvec};

/// A polynomial over F_2, stored as the number whose bit i is the coefficient of t^i.
pub(crate) type Bits = Natural;

/// The ring of polynomials over F_2, whose elements are [`Bits`].
#[derive(Clone, Copy, Debug)]
pub struct Binary;

/// A quotient of fewer bits than this is found a bit at a time, which beats the set-up for dividing
/// a word at a time.
const WORDWISE: usize = 24;

/// The carry-less product of two words, low word first.
#[inline]
fn wide_product(a: u64, b: u64) -> [u64; 2] {
    let mut product = [0; 2];
    carryless_mul_add(&mut product, &[a], b);
    product
}

/// The 64 coefficients from t^position up.
#[inline]
fn word_at(words: &[u64], position: usize) -> u64 {
    let word = |i| u128::from(words.get(i).copied().unwrap_or(0));
    ((word(position / 64 + 1) << 64 | word(position / 64)) >> (position % 64)) as u64
}

/// The quotient of t^(n + 63) by a nonzero `b` of degree n, which fills one word. Reversed, it is an
/// inverse modulo t^64.
fn reciprocal(b: &Bits) -> u64 {
    let top = match b.bits().checked_sub(64) {
        Some(position) => word_at(b, position),
        None => b[0] << (64 - b.bits()),
    };
    carryless_inverse(top.reverse_bits()).reverse_bits()
}

/// Replaces `a` by its remainder modulo a nonzero `b`. The quotient is reported in pieces: each
/// call `quotient(i, word)` gives a word to add, by exclusive or, to its limb i.
fn reduce(a: &mut Bits, b: &Bits, mut quotient: impl FnMut(usize, u64)) {
    debug_assert!(!b.is_empty(), "division by zero");
    let degree = b.bits() - 1;
    if a.bits() >= degree + WORDWISE {
        let reciprocal = reciprocal(b);
        let words = (a.bits() - degree).div_ceil(64);
        return a.edit(|a| {
            a.resize(words + b.len(), 0);
            for i in (0..words).rev() {
                let digit = word_at(&wide_product(word_at(a, 64 * i + degree), reciprocal), 63);
                carryless_mul_add(&mut a[i..], b, digit);
                quotient(i, digit);
            }
        });
    }
    while let Some(shift) = a.bits().checked_sub(degree + 1) {
        a.edit(|a| {
            let mut carry = 0;
            for (word, &divisor) in a.iter_mut().zip(b.iter().chain(&[0])) {
                *word ^= divisor << shift | carry;
                carry = divisor >> 1 >> (63 - shift);
            }
        });
        quotient(0, 1 << shift);
    }
}

impl Ring for Binary {
    type Elem = Bits;

    #[inline]
    fn integer(&self, n: u64) -> Bits {
        Bits::from(n % 2)
    }

    #[inline]
    fn add(&self, a: &Bits, b: &Bits) -> Bits {
        let (mut sum, short) = if a.len() < b.len() {
            (b.clone(), a)
        } else {
            (a.clone(), b)
        };
        sum.edit(|sum| sum.iter_mut().zip(short.iter()).for_each(|(a, b)| *a ^= b));
        sum
    }

    #[inline]
    fn sub(&self, a: &Bits, b: &Bits) -> Bits {
        self.add(a, b)
    }

    #[inline]
    fn mul(&self, a: &Bits, b: &Bits) -> Bits {
        let mut product = smallvec![0; a.len() + b.len()];
        for (i, &word) in b.iter().enumerate() {
            carryless_mul_add(&mut product[i..], a, word);
        }
        Bits::new(product)
    }

    fn long_product(&self, factors: [&[Bits]; 2]) -> Option<Vec<Bits>> {
        let close = |bits| self.polynomial(bits);
        kronecker::over_polynomials(self, factors, |a| self.coefficients(a), close)
    }
}

impl Euclidean for Binary {
    fn div_rem(&self, a: &Bits, b: &Bits) -> (Bits, Bits) {
        let mut quotient: SmallVec<_> = smallvec![0; a.len()];
        let mut remainder = a.clone();
        reduce(&mut remainder, b, |i, digit| quotient[i] ^= digit);
        (Bits::new(quotient), remainder)
    }

    #[inline]
    fn rem(&self, a: &Bits, b: &Bits) -> Bits {
        let mut remainder = a.clone();
        reduce(&mut remainder, b, |_, _| ());
        remainder
    }

    fn gcd(&self, a: &Bits, b: &Bits) -> Bits {
        let (mut a, mut b) = (&mut a.clone(), &mut b.clone());
        while a.len().max(b.len()) > 1 && !b.is_empty() {
            reduce(a, b, |_, _| ());
            (a, b) = (b, a);
        }
        if b.is_empty() {
            return a.clone();
        }
        // Both polynomials now fit a word, so Euclid's algorithm can finish on plain words.
        let (mut a, mut b) = (a.low_word(), b.low_word());
        if a == 0 {
            return Bits::from(b);
        }
        // This is the binary gcd. The common power of t is set aside. The sum of two polynomials that have
        // constant terms has none, so each sum can be divided by t.
        let shift = (a | b).trailing_zeros();
        a >>= a.trailing_zeros();
        while b != 0 {
            b >>= b.trailing_zeros();
            (a, b) = (a.min(b), a ^ b);
        }
        Bits::from(a << shift)
    }

    fn normalizer(&self, _: &Bits) -> Bits {
        self.one()
    }

    #[inline]
    fn size(&self, a: &Bits) -> usize {
        a.bits()
    }
}

impl PolyRing for Binary {
    type Field = PrimeField;

    fn field(&self) -> &PrimeField {
        &PrimeField::TWO
    }

    fn polynomial(&self, coefficients: Vec<u64>) -> Bits {
        let pack = |bits: &[u64]| bits.iter().rev().fold(0, |word, bit| word << 1 | bit);
        Bits::new(coefficients.chunks(64).map(pack).collect())
    }

    fn derivative(&self, a: &Bits) -> Bits {
        Bits::new(a.iter().map(|word| word >> 1 & (u64::MAX / 3)).collect())
    }

    fn coefficients(&self, a: &Bits) -> Vec<u64> {
        (0..a.bits()).map(|i| a[i / 64] >> (i % 64) & 1).collect()
    }
}
