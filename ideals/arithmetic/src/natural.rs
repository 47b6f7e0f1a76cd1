//! Natural numbers that need no allocation up to 256 bits.

use super::jacobi;
use super::words::{Divisor, add_row, word_from_bytes};
use num_bigint::BigUint;
use smallvec::SmallVec;
use std::cmp::Ordering;

/// Compares two lists of digits as the numbers that they spell. Each must have its least
/// significant digit first, and no leading zero.
pub fn compare_numerals<T: Ord>(a: &[T], b: &[T]) -> Ordering {
    a.len()
        .cmp(&b.len())
        .then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

/// The 64-bit digits of a number, from the lowest up.
pub(crate) type Limbs = SmallVec<[u64; 4]>;

/// A natural number, as its limbs from the lowest up. The top limb is never zero, so zero has no
/// limbs and equal numbers have equal limbs.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct Natural(Limbs);

impl Natural {
    /// The number with these limbs, which may have leading zeros.
    #[inline]
    pub fn new(limbs: Limbs) -> Self {
        let mut natural = Self(limbs);
        natural.edit(|_| ());
        natural
    }

    /// Lets `change` alter the limbs, and then drops any leading zeros.
    #[inline]
    pub fn edit(&mut self, change: impl FnOnce(&mut Limbs)) {
        change(&mut self.0);
        while self.0.last() == Some(&0) {
            self.0.pop();
        }
    }

    /// The number of binary digits. Zero has none.
    #[inline]
    pub fn bits(&self) -> usize {
        self.last()
            .map_or(0, |top| 64 * self.len() - top.leading_zeros() as usize)
    }

    /// The number modulo 2^64.
    #[inline]
    pub fn low_word(&self) -> u64 {
        self.first().copied().unwrap_or(0)
    }

    /// The number as one word, if it fits.
    #[inline]
    pub fn to_u64(&self) -> Option<u64> {
        (self.len() <= 1).then(|| self.low_word())
    }

    /// The same number as a `BigUint`.
    pub fn to_big(&self) -> BigUint {
        if let Some(word) = self.to_u64() {
            return word.into();
        }
        BigUint::new(
            self.iter()
                .flat_map(|&limb| [limb as u32, (limb >> 32) as u32])
                .collect(),
        )
    }

    /// The bytes, the lowest first and with no leading zero, as a record holds them.
    #[inline]
    pub fn to_bytes(&self) -> SmallVec<[u8; 32]> {
        let mut bytes = SmallVec::with_capacity(8 * self.len());
        self.iter()
            .for_each(|limb| bytes.extend_from_slice(&limb.to_le_bytes()));
        bytes.truncate(self.bits().div_ceil(8));
        bytes
    }

    /// Gives `self * factor + term`.
    #[inline]
    pub fn mul_add(mut self, factor: u64, term: u64) -> Self {
        self.edit(|limbs| {
            let mut carry = term;
            for limb in limbs.iter_mut() {
                let wide = u128::from(*limb) * u128::from(factor) + u128::from(carry);
                (*limb, carry) = (wide as u64, (wide >> 64) as u64);
            }
            if carry != 0 {
                limbs.push(carry);
            }
        });
        self
    }

    /// Adds the number whose limbs are `other`, which must have no leading zero.
    #[inline]
    pub fn plus(mut self, other: &[u64]) -> Self {
        self.0.resize(self.len().max(other.len()), 0);
        let mut carry = 0;
        for (i, limb) in self.0.iter_mut().enumerate() {
            let wide = u128::from(*limb) + u128::from(other.get(i).copied().unwrap_or(0)) + carry;
            (*limb, carry) = (wide as u64, wide >> 64);
        }
        if carry != 0 {
            self.0.push(1);
        }
        self
    }

    /// Multiplies by the number whose limbs are `other`.
    #[inline]
    pub fn times(self, other: &[u64]) -> Self {
        if let [word] = other {
            return self.mul_add(*word, 0);
        }
        let mut product = match self.len() + other.len() {
            length @ ..=4 => Limbs::from_buf_and_len([0; 4], length),
            length => Limbs::from_elem(0, length),
        };
        let (limbs, own) = (&mut product[..], &self[..]);
        for (i, &factor) in other.iter().enumerate() {
            limbs[i + own.len()] = add_row(&mut limbs[i..], own, factor);
        }
        Self::new(product)
    }

    /// The number with these limbs, which may have leading zeros.
    #[inline(always)]
    pub fn from_words(words: [u64; 4]) -> Self {
        let length = |length, i: usize| if words[i] == 0 { length } else { i + 1 };
        Self(SmallVec::from_buf_and_len(words, (0..4).fold(0, length)))
    }

    /// The number with these bytes, the lowest first.
    #[inline]
    pub fn from_bytes(bytes: &[u8]) -> Self {
        Self::new(bytes.chunks(8).filter_map(word_from_bytes).collect())
    }

    /// The quotient and the remainder of a division by one word.
    #[inline]
    pub fn div_rem(mut self, divisor: &Divisor) -> (Self, u64) {
        let mut rest = 0;
        self.edit(|limbs| {
            for limb in limbs.iter_mut().rev() {
                (*limb, rest) = divisor.div_rem(rest, *limb);
            }
        });
        (self, rest)
    }

    /// The number before this one, which must be odd.
    #[inline]
    pub(crate) fn predecessor(&self) -> Self {
        debug_assert!(self.low_word() % 2 == 1);
        let mut even = self.clone();
        even.edit(|limbs| limbs[0] -= 1);
        even
    }

    /// The exponent of the power of 2 in the number, which must not be zero.
    #[inline]
    pub fn trailing_zeros(&self) -> usize {
        let words = self.iter().take_while(|&&limb| limb == 0).count();
        64 * words + self[words].trailing_zeros() as usize
    }

    /// Divides by 2^bits, rounding down.
    #[inline]
    pub(crate) fn shift_down(&mut self, bits: usize) {
        self.edit(|limbs| {
            let limbs = &mut limbs[..];
            for i in 0..limbs.len() {
                let limb = |i: usize| u128::from(limbs.get(i + bits / 64).copied().unwrap_or(0));
                limbs[i] = ((limb(i + 1) << 64 | limb(i)) >> (bits % 64)) as u64;
            }
        });
    }

    /// The quotient by 2^bits, rounded down.
    #[inline]
    pub fn shifted_down(&self, bits: usize) -> Self {
        let mut quotient = self.clone();
        quotient.shift_down(bits);
        quotient
    }

    /// The quotient by `divisor`, rounded down.
    #[inline]
    pub fn quotient(&self, divisor: u64) -> Self {
        match self.to_u64() {
            Some(word) if divisor.is_power_of_two() => (word >> divisor.trailing_zeros()).into(),
            Some(word) => (word / divisor).into(),
            None => self.clone().div_rem(&Divisor::new(divisor)).0,
        }
    }

    /// The remainder of a division by one word.
    #[inline(always)]
    pub fn remainder(&self, divisor: u64) -> u64 {
        match self.to_u64() {
            Some(word) => word % divisor,
            None => Divisor::new(divisor).remainder(self),
        }
    }

    /// The Jacobi symbol (a / self), for odd `self` and positive `a` below 2^62. The symbol depends
    /// only on `self` modulo 4a, so one remainder brings the work down to single words.
    pub(crate) fn jacobi(&self, a: u64) -> i32 {
        debug_assert!(a != 0 && a < 1 << 62);
        jacobi(a, self.remainder(4 * a))
    }
}

impl Clone for Natural {
    #[inline]
    fn clone(&self) -> Self {
        match self.to_u64() {
            Some(word) => word.into(),
            None => Self(SmallVec::from_slice(self)),
        }
    }
}

impl std::ops::Deref for Natural {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        &self.0
    }
}

impl From<u64> for Natural {
    #[inline]
    fn from(word: u64) -> Self {
        Self(SmallVec::from_buf_and_len(
            [word, 0, 0, 0],
            (word != 0).into(),
        ))
    }
}

impl From<&BigUint> for Natural {
    #[inline]
    fn from(n: &BigUint) -> Self {
        match u64::try_from(n) {
            Ok(word) => word.into(),
            Err(_) => Self(n.iter_u64_digits().collect()),
        }
    }
}

impl Ord for Natural {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        compare_numerals(self, other)
    }
}

impl PartialOrd for Natural {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
