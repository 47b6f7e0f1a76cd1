//! Numbers on their way into and out of the lanes.

use super::{MAX_LANES, Words};
use crate::Natural;
use smallvec::SmallVec;

/// One natural number for each lane, stored limb by limb so that a vector can load a limb of all.
pub struct Numbers {
    /// Entry i holds limb i of every lane, from the lowest limb up.
    pub limbs: SmallVec<[Words; 2]>,
    /// The length in bits of the longest number.
    pub bits: usize,
}

impl Numbers {
    /// Puts `number(lane)` in each of the first `count` lanes. Spare lanes repeat the last number,
    /// so that they hold valid input too.
    #[inline(always)]
    pub fn new(count: usize, number: impl Fn(usize) -> Natural) -> Self {
        Self::computed(count, &number)
    }

    /// The body of `new`. It is not generic, since it would then be compiled for each task and width.
    #[inline(never)]
    fn computed(count: usize, number: &dyn Fn(usize) -> Natural) -> Self {
        let mut numbers: [Natural; MAX_LANES] = Default::default();
        for (lane, target) in numbers[..count].iter_mut().enumerate() {
            *target = number(lane);
        }
        Self::borrowed(count, |lane| &numbers[lane])
    }

    /// Fills the lanes as [`new`](Self::new) does, from references to numbers that are kept elsewhere.
    #[inline(always)]
    pub(crate) fn borrowed<'a>(count: usize, number: impl Fn(usize) -> &'a Natural) -> Self {
        debug_assert!((1..=MAX_LANES).contains(&count));
        let mut numbers = [&number(count - 1)[..]; MAX_LANES];
        for (lane, target) in numbers[..count - 1].iter_mut().enumerate() {
            *target = number(lane);
        }
        Self::gather(&numbers)
    }

    #[inline(never)]
    fn gather(numbers: &[&[u64]; MAX_LANES]) -> Self {
        let length = numbers.iter().map(|limbs| limbs.len()).fold(0, usize::max);
        let mut limbs = SmallVec::with_capacity(length);
        let mut top = 0;
        for i in 0..length {
            let words = numbers.map(|limbs| limbs.get(i).copied().unwrap_or(0));
            top = words.iter().fold(0, |all, word| all | word);
            limbs.push(words);
        }
        let bits = (64 * length).saturating_sub(top.leading_zeros() as usize);
        Self { limbs, bits }
    }

    /// The numbers with these limbs, less any top limbs that are zero in every lane.
    #[inline(never)]
    pub(crate) fn from_limbs(mut limbs: SmallVec<[Words; 2]>) -> Self {
        while limbs.last() == Some(&[0; MAX_LANES]) {
            limbs.pop();
        }
        let top = limbs
            .last()
            .into_iter()
            .flatten()
            .fold(0, |all, word| all | word);
        let bits = (64 * limbs.len()).saturating_sub(top.leading_zeros() as usize);
        Self { limbs, bits }
    }

    /// Numbers of one word each.
    #[inline(never)]
    pub fn words(words: Words) -> Self {
        let all = words.iter().fold(0, |all, word| all | word);
        Self {
            limbs: SmallVec::from_buf_and_len([words; 2], usize::from(all != 0)),
            bits: 64 - all.leading_zeros() as usize,
        }
    }

    /// The same power of 2 in every lane.
    #[inline(never)]
    pub(super) fn power_of_two(exponent: usize) -> Self {
        let mut limbs = SmallVec::from_elem([0; MAX_LANES], exponent / 64 + 1);
        limbs[exponent / 64] = [1 << (exponent % 64); MAX_LANES];
        let bits = exponent + 1;
        Self { limbs, bits }
    }

    /// Half of each number, rounded down. For an odd modulus n this is (n - 1) / 2, which is -1/2
    /// modulo n.
    #[inline(never)]
    pub(crate) fn halved(&self) -> Self {
        let limb =
            |i| std::array::from_fn(|lane| self.limb(i)[lane] >> 1 | self.limb(i + 1)[lane] << 63);
        Self::from_limbs((0..self.limbs.len()).map(limb).collect())
    }

    /// Each number plus 1.
    #[inline(never)]
    pub fn successors(&self) -> Self {
        let mut limbs = self.limbs.clone();
        let mut carries = [1; MAX_LANES];
        for words in &mut limbs {
            for (word, carry) in words.iter_mut().zip(&mut carries) {
                *word = word.wrapping_add(*carry);
                *carry &= u64::from(*word == 0);
            }
        }
        if carries != [0; MAX_LANES] {
            limbs.push(carries);
        }
        Self::from_limbs(limbs)
    }

    /// Limb i of every lane, which is zero past the top.
    #[inline(always)]
    pub(crate) fn limb(&self, i: usize) -> &Words {
        self.limbs.get(i).unwrap_or(&[0; MAX_LANES])
    }
}
