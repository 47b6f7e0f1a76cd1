//! Natural numbers that need no allocation up to 256 bits.

use super::portable::mul_words;
use num_bigint::BigUint;
use smallvec::SmallVec;
use std::cmp::Ordering;

/// Compares two lists of digits as the numbers that they spell. Each must have its least
/// significant digit first, and no leading zero.
pub(crate) fn compare_numerals<T: Ord>(a: &[T], b: &[T]) -> Ordering {
    a.len()
        .cmp(&b.len())
        .then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

/// The Jacobi symbol (a / n), for odd n.
pub(crate) fn jacobi(a: u64, mut n: u64) -> i32 {
    debug_assert!(n % 2 == 1);
    let mut a = a % n;
    let mut sign = 1;
    while a != 0 {
        let twos = a.trailing_zeros();
        a >>= twos;
        // The sign flips for each factor 2 if n is 3 or 5 modulo 8, and by reciprocity if both
        // numbers are 3 modulo 4.
        if (twos % 2 == 1 && matches!(n % 8, 3 | 5)) != (a % 4 == 3 && n % 4 == 3) {
            sign = -sign;
        }
        (a, n) = (n % a, a);
    }
    if n == 1 { sign } else { 0 }
}

/// The 64-bit digits of a number, from the lowest up.
pub(crate) type Limbs = SmallVec<[u64; 4]>;

/// A natural number, as its limbs from the lowest up. The top limb is never zero, so zero has no
/// limbs and equal numbers have equal limbs.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Natural(Limbs);

impl Natural {
    /// The number with these limbs, which may have leading zeros.
    #[inline]
    pub(crate) fn new(limbs: Limbs) -> Self {
        let mut natural = Self(limbs);
        natural.edit(|_| ());
        natural
    }

    /// Lets `change` alter the limbs, and then drops any leading zeros.
    #[inline]
    pub(crate) fn edit(&mut self, change: impl FnOnce(&mut Limbs)) {
        change(&mut self.0);
        while self.0.last() == Some(&0) {
            self.0.pop();
        }
    }

    #[inline]
    pub(crate) fn bits(&self) -> usize {
        self.last()
            .map_or(0, |top| 64 * self.len() - top.leading_zeros() as usize)
    }

    /// The number modulo 2^64.
    #[inline]
    pub(crate) fn low_word(&self) -> u64 {
        self.first().copied().unwrap_or(0)
    }

    #[inline]
    pub(crate) fn to_u64(&self) -> Option<u64> {
        (self.len() <= 1).then(|| self.low_word())
    }

    pub(crate) fn to_big(&self) -> BigUint {
        BigUint::new(
            self.iter()
                .flat_map(|&limb| [limb as u32, (limb >> 32) as u32])
                .collect(),
        )
    }

    /// Gives `self * factor + term`.
    #[inline]
    pub(crate) fn mul_add(mut self, factor: u64, term: u64) -> Self {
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
    pub(crate) fn plus(mut self, other: &[u64]) -> Self {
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
    pub(crate) fn times(self, other: &[u64]) -> Self {
        if let [word] = other {
            return self.mul_add(*word, 0);
        }
        let mut product = Limbs::from_elem(0, self.len() + other.len());
        for (i, &factor) in other.iter().enumerate() {
            let mut carry = 0;
            for (total, &limb) in product[i..].iter_mut().zip(self.iter()) {
                (*total, carry) = mul_words(limb, factor, *total, carry);
            }
            product[i + self.len()] = carry;
        }
        Self::new(product)
    }

    #[inline]
    pub(crate) fn from_wide(n: u128) -> Self {
        let length = (128 - n.leading_zeros() as usize).div_ceil(64);
        Self(SmallVec::from_buf_and_len(
            [n as u64, (n >> 64) as u64, 0, 0],
            length,
        ))
    }

    #[inline]
    pub(crate) fn div_rem(mut self, divisor: u64) -> (Self, u64) {
        let mut rest = 0;
        self.edit(|limbs| {
            for limb in limbs.iter_mut().rev() {
                let low = *limb;
                *limb = match rest {
                    0 => low / divisor,
                    _ => ((u128::from(rest) << 64 | u128::from(low)) / u128::from(divisor)) as u64,
                };
                rest = low.wrapping_sub(limb.wrapping_mul(divisor));
            }
        });
        (self, rest)
    }

    /// The quotient by 2^bits, rounded down.
    #[inline]
    pub(crate) fn shifted_down(&self, bits: usize) -> Self {
        let limb = |i: usize| u128::from(self.get(i).copied().unwrap_or(0));
        let shifted = |i: usize| ((limb(i + 1) << 64 | limb(i)) >> (bits % 64)) as u64;
        Self::new((bits / 64..self.len()).map(shifted).collect())
    }

    /// The quotient by `divisor`, rounded down.
    pub(crate) fn quotient(&self, divisor: u64) -> Self {
        self.clone().div_rem(divisor).0
    }

    #[inline(always)]
    pub(crate) fn remainder(&self, divisor: u64) -> u64 {
        let fold = |rest: u64, &limb: &u64| match rest {
            0 => limb % divisor,
            _ => ((u128::from(rest) << 64 | u128::from(limb)) % u128::from(divisor)) as u64,
        };
        self.iter().rev().fold(0, fold)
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
    fn from(n: &BigUint) -> Self {
        Self(n.iter_u64_digits().collect())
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
