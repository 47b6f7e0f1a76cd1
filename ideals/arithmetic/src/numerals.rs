//! Packs several digits of one base into each 64-bit word. A random polynomial is drawn as such words, whose
//! digits are its coefficients.

use super::Divisor;

/// The numerals in one base whose values fit a word.
pub struct Numerals {
    base: Divisor,
    /// The powers of the base that fit a word, from 1 up.
    powers: Vec<u64>,
}

impl Numerals {
    /// Prepares to write numbers in this base.
    pub fn new(base: u64) -> Self {
        debug_assert!(base >= 2);
        let powers = std::iter::successors(Some(1u64), |power| power.checked_mul(base));
        Self {
            base: Divisor::new(base),
            powers: powers.collect(),
        }
    }

    /// The number of digits in each word, when this many digits are packed into words. Every word but the
    /// last holds as many as fit.
    #[inline]
    fn lengths(&self, mut digits: usize) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let length = digits.min(self.powers.len() - 1);
            digits -= length;
            (length > 0).then_some(length)
        })
    }

    /// The number of values that each word can have, when this many digits are packed into words.
    #[inline]
    pub fn ranges(&self, digits: usize) -> impl Iterator<Item = u64> {
        self.lengths(digits).map(|length| self.powers[length])
    }

    /// The coefficients of a monic polynomial of degree `digits`, from the constant term up: the digits of
    /// `words`, the lowest first, and then a 1. Each word must be below its entry of `ranges`.
    #[inline]
    pub fn monic(&self, words: &[u64], digits: usize) -> Vec<u64> {
        let mut coefficients = vec![1; digits + 1];
        let mut rest = &mut coefficients[..];
        for (mut word, length) in words.iter().copied().zip(self.lengths(digits)) {
            let lower;
            (lower, rest) = rest.split_at_mut(length);
            for digit in lower {
                (word, *digit) = self.base.div_rem(0, word);
            }
        }
        coefficients
    }
}
