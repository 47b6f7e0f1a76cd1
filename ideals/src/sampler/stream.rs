//! Gives each sample its own stream of random numbers.
//!
//! Only raw ChaCha8 words come from another crate. They are turned into ranges here, because a
//! stream version must outlive any release of `rand`. The number and the order of the words that
//! each method reads are part of the stream version.
//!
//! Sources: the generator is from D. J. Bernstein, "ChaCha, a variant of Salsa20" (2008). Ranges
//! follow D. Lemire, "Fast random integer generation in an interval" (2019). Poisson variables
//! follow P. Duchon and R. Duvignau, "Preserving the number of cycles of length k in a growing
//! uniform permutation" (2016).

use crate::arithmetic::{Natural, Numerals, compare_numerals};
use crate::spec::version::v1::{HALF_WORD_RANGES, TRIAL_STRIDE_BITS};
use num_bigint::BigUint;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use std::hint::select_unpredictable;

/// Names a stream: the key comes from the spec and the seed, and the index is ChaCha's nonce.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Address {
    pub(crate) key: [u8; 32],
    pub(crate) index: u64,
}

impl Address {
    /// The address of searches whose verdict must not depend on the seed.
    pub(super) const FIXED: Self = Self {
        key: [0; 32],
        index: 0,
    };
}

/// The random words at one address, and the exact distributions that are made from them.
pub(crate) struct Stream(ChaCha8Rng);

impl Stream {
    #[inline]
    pub(crate) fn new(address: &Address) -> Self {
        let mut words = ChaCha8Rng::from_seed(address.key);
        words.set_stream(address.index);
        Self(words)
    }

    /// Moves to the start of the stretch of 2^32 half words that has this number. What a trial or a
    /// search draws there does not depend on how much earlier ones have read.
    pub(crate) fn seek(&mut self, stretch: u64) {
        self.0
            .set_word_pos(u128::from(stretch) << TRIAL_STRIDE_BITS);
    }

    #[inline]
    pub(crate) fn half_word(&mut self) -> u32 {
        self.0.next_u32()
    }

    #[inline]
    pub(crate) fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Draws a uniform integer below n, which must be positive. It is the high half of n times a
    /// random word. That alone would favour some values, so the surplus products, which are known
    /// by their low half, are drawn again.
    #[inline(always)]
    pub(crate) fn below(&mut self, n: u64) -> u64 {
        debug_assert!(n > 0, "the range is empty");
        if n < HALF_WORD_RANGES {
            loop {
                let product = u64::from(self.half_word()) * n;
                if product as u32 >= n as u32 || u64::from(product as u32) >= (1 << 32) % n {
                    return product >> 32;
                }
            }
        }
        loop {
            let product = u128::from(self.word()) * u128::from(n);
            if product as u64 >= n || product as u64 >= n.wrapping_neg() % n {
                return (product >> 64) as u64;
            }
        }
    }

    /// Draws a uniform integer below the positive n with these limbs, and appends as many limbs to
    /// `words`.
    #[inline(always)]
    pub(crate) fn limbs_below(&mut self, n: &[u64], words: &mut Vec<u64>) {
        match *n {
            [word] => words.push(self.below(word)),
            // A constant length unrolls the loops.
            [low, top] => self.long_below(&[low], top, words),
            [ref lower @ .., top] => self.long_below(lower, top, words),
            [] => panic!("the range is empty"),
        }
    }

    #[inline(always)]
    fn long_below(&mut self, lower: &[u64], top: u64, words: &mut Vec<u64>) {
        let start = words.len();
        loop {
            for _ in lower {
                words.push(self.word());
            }
            let high = match top {
                u64::MAX => self.word(),
                _ => self.below(top + 1),
            };
            if high < top || compare_numerals(&words[start..], lower).is_lt() {
                return words.push(high);
            }
            words.truncate(start);
        }
    }

    /// Draws a uniform integer below the positive n, from the same words as
    /// [`limbs_below`](Self::limbs_below).
    pub(crate) fn below_natural(&mut self, n: &Natural) -> Natural {
        if let Some(word) = n.to_u64() {
            return self.below(word).into();
        }
        let mut limbs = Vec::with_capacity(n.len());
        self.limbs_below(n, &mut limbs);
        Natural::new(limbs.into())
    }

    /// Draws a uniform `BigUint` below the positive n, from the same words as
    /// [`below_natural`](Self::below_natural).
    pub(crate) fn below_big(&mut self, n: &BigUint) -> BigUint {
        self.below_natural(&n.into()).to_big()
    }

    /// Draws a uniform integer below 2^count.
    #[inline(always)]
    pub(crate) fn bits(&mut self, count: usize) -> Natural {
        self.edited_bits(count, |_| {})
    }

    /// Draws a uniform integer below 2^count, as [`bits`](Self::bits) does, and lets `edit` change its limbs
    /// before it is returned. The limbs have room for one more bit.
    #[inline(always)]
    pub(crate) fn edited_bits(&mut self, count: usize, edit: impl Fn(&mut [u64])) -> Natural {
        let mut fill = |limbs: &mut [u64]| {
            limbs.iter_mut().for_each(|limb| *limb = self.word());
            limbs[count / 64] = limbs[count / 64] >> 1 >> (63 - count % 64);
            edit(limbs);
        };
        if count < 256 {
            let mut words = [0; 4];
            fill(&mut words[..=count / 64]);
            return Natural::from_words(words);
        }
        let mut limbs = vec![0; count / 64 + 1];
        fill(&mut limbs);
        Natural::new(limbs.into())
    }

    /// Draws `count` uniform digits in the base of `numerals`, and appends them to `words`. Each word holds
    /// as many digits as fit.
    #[inline]
    pub(crate) fn digit_words(&mut self, numerals: &Numerals, count: usize, words: &mut Vec<u64>) {
        words.extend(numerals.ranges(count).map(|range| self.below(range)));
    }

    /// Draws the coefficients of a uniform monic polynomial over F_q, the constant one first.
    pub(crate) fn monic(&mut self, numerals: &Numerals, degree: usize) -> Vec<u64> {
        let mut words = Vec::new();
        self.digit_words(numerals, degree, &mut words);
        numerals.monic(&words, degree)
    }

    /// Draws a Poisson variable with a whole mean, exactly, as a sum of variables of mean 1. Each of those is
    /// one walk of Duchon and Duvignau's method, which follows the number of fixed points of a growing random
    /// permutation until that number can no longer change. No branch depends on the position that a step
    /// draws, since the processor could not predict it.
    pub(crate) fn poisson(&mut self, mean: u64) -> u64 {
        let mut size = 2;
        // This is the size of the permutation when its count of fixed points last fell. A position below it
        // ends the walk.
        let mut guard = 0;
        let (mut steps, mut rises, mut walks) = (0, 0, mean);
        while walks > 0 {
            let position = self.below(size);
            let (is_last, ends) = (position + 1 == size, position < guard);
            steps += 1;
            rises += u64::from(is_last);
            walks -= u64::from(ends);
            guard = select_unpredictable(ends, 0, select_unpredictable(is_last, guard, size));
            size = select_unpredictable(ends, 2, size + 1);
        }
        // Each walk starts with one fixed point, and loses one in each step that neither gains nor ends.
        mean + rises - (steps - rises - mean)
    }
}

#[cfg(test)]
impl Stream {
    pub(crate) fn for_test() -> Self {
        Self::new(&Address::FIXED)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sampler::tests::assert_frequencies;

    #[test]
    fn poisson_has_its_law() {
        let mut stream = Stream::for_test();
        let mut seen = [0; 8];
        (0..2_000_000).for_each(|_| seen[stream.poisson(1).min(7) as usize] += 1);
        let mut law: Vec<f64> = [1., 1., 2., 6., 24., 120., 720.]
            .iter()
            .map(|k| (-1f64).exp() / k)
            .collect();
        law.push(1.0 - law.iter().sum::<f64>());
        assert_frequencies(&seen, &law);
    }

    #[test]
    fn a_greater_mean_adds_up_variables_of_mean_1() {
        let (mut whole, mut parts) = (Stream::for_test(), Stream::for_test());
        for mean in 0..200 {
            assert_eq!(
                whole.poisson(mean),
                (0..mean).map(|_| parts.poisson(1)).sum::<u64>()
            );
        }
    }

    #[test]
    fn ranges_are_even_where_a_plain_product_would_not_be() {
        let mut stream = Stream::for_test();
        for n in [
            BigUint::from(3u32) << 26,
            BigUint::from(3u32) << 62,
            BigUint::from(3u32) << 63,
        ] {
            let mut thirds = [0; 3];
            let mut residues = [0; 3];
            for drawn in (0..300_000).map(|_| stream.below_big(&n)) {
                thirds[usize::try_from(&drawn * 3u32 / &n).unwrap()] += 1;
                residues[usize::try_from(drawn % 3u32).unwrap()] += 1;
            }
            assert_frequencies(&thirds, &[1.0; 3]);
            assert_frequencies(&residues, &[1.0; 3]);
        }
    }
}
