//! What is built from the operations of any [`Lanes`]: loading, powers and inverses.

use super::{Lanes, MAX_LANES, Numbers, shared};
use crate::Natural;
use num_bigint::{BigInt, Sign};
use smallvec::SmallVec;

/// The ring that a [`Task`](super::Task) computes in: the lanes, with their moduli and the operations that
/// are written once for every instruction set.
pub struct Residues<L: Lanes> {
    lanes: L,
    pub moduli: Numbers,
    /// The number 1 in Montgomery form, which is R modulo each modulus.
    pub one: L::Elem,
}

impl<L: Lanes> std::ops::Deref for Residues<L> {
    type Target = L;

    #[inline(always)]
    fn deref(&self) -> &L {
        &self.lanes
    }
}

impl<L: Lanes> Residues<L> {
    /// Makes the ring, and computes its 1 in Montgomery form. `lanes` must work modulo `moduli`, and
    /// `least_bits` is the length of the shortest of them.
    #[inline(always)]
    pub fn new(lanes: L, moduli: Numbers, least_bits: usize) -> Self {
        debug_assert!(2 <= least_bits && least_bits <= moduli.bits);
        // 2^start is below every modulus, so doubling it up to R needs no division.
        let start = (least_bits - 1).min(lanes.radix_bits());
        let one = shared!(lanes, {
            let mut power = lanes.raw(&Numbers::power_of_two(start));
            for _ in start..lanes.radix_bits() {
                power = lanes.add(&power, &power);
            }
            power
        });
        Self { lanes, moduli, one }
    }

    #[inline(always)]
    pub fn neg(&self, a: &L::Elem) -> L::Elem {
        self.sub(&self.zero(), a)
    }

    /// Gives a + c b by doublings and additions, for a nonzero c. [`additions`] counts them.
    #[inline(always)]
    pub fn add_multiple(&self, a: &L::Elem, c: i64, b: &L::Elem) -> L::Elem {
        let mut multiple = *b;
        for position in (0..c.unsigned_abs().ilog2()).rev() {
            multiple = self.add(&multiple, &multiple);
            if c.unsigned_abs() >> position & 1 == 1 {
                multiple = self.add(&multiple, b);
            }
        }
        if c < 0 {
            self.sub(a, &multiple)
        } else {
            self.add(a, &multiple)
        }
    }

    /// Prepares to take numbers into Montgomery form. That costs a short exponentiation, so a task
    /// should reuse the loader.
    pub(crate) fn loader(&self) -> Loader<'_, L> {
        shared!(self, {
            let mut radix = self.one;
            let bits = Numbers::words([self.radix_bits() as u64; MAX_LANES]);
            self.raise_two(&mut radix, &bits, 0..bits.bits);
            Loader {
                residues: self,
                radix,
            }
        })
    }

    /// The value in each lane, out of Montgomery form.
    pub fn values(&self, a: &L::Elem) -> Values {
        shared!(self, {
            Values(self.unraw(&self.mul(a, &self.raw(&Numbers::words([1; MAX_LANES])))))
        })
    }

    /// Raises `base` to each lane's own exponent. It reads two bits at a time, because with one bit
    /// some lane would nearly always need the multiplication anyway.
    pub fn pow(&self, base: &L::Elem, exponents: &Numbers) -> L::Elem {
        shared!(self, {
            let square = self.square(base);
            let cube = self.mul(&square, base);
            let mut power = self.one;
            for pair in (0..exponents.bits.div_ceil(2)).rev() {
                let (high, low) = (
                    self.bit(exponents, 2 * pair + 1),
                    self.bit(exponents, 2 * pair),
                );
                let factor = self.select(
                    high,
                    &self.select(low, &cube, &square),
                    &self.select(low, base, &self.one),
                );
                for _ in 0..2 {
                    power = self.square(&power);
                }
                power = self.mul(&power, &factor);
            }
            power
        })
    }

    /// The inverse of a nonzero `a`, as a^(p - 2) by Fermat's little theorem. The moduli must be
    /// prime.
    #[inline(always)]
    pub fn inverse(&self, a: &L::Elem) -> L::Elem {
        let two = self.raw(&Numbers::words([2; MAX_LANES]));
        self.pow(a, &self.unraw(&self.neg(&two)))
    }
}

/// The number of additions that [`Residues::add_multiple`] takes.
pub(crate) fn additions(c: i64) -> usize {
    (c.unsigned_abs().ilog2() + c.unsigned_abs().count_ones()) as usize
}

/// The least nonnegative residue in each lane, as an ordinary number.
pub(crate) struct Values(Numbers);

impl Values {
    /// Compares one lane's value with that of the same lane in `other`.
    #[inline]
    pub fn compare(&self, other: &Self, lane: usize) -> std::cmp::Ordering {
        let limbs = (0..self.0.limbs.len().max(other.0.limbs.len())).rev();
        let mut orders = limbs.map(|i| self.0.limb(i)[lane].cmp(&other.0.limb(i)[lane]));
        orders
            .find(|order| order.is_ne())
            .unwrap_or(std::cmp::Ordering::Equal)
    }

    #[inline(never)]
    pub fn get(&self, lane: usize) -> Natural {
        match &self.0.limbs[..] {
            [words] => words[lane].into(),
            limbs => Natural::new(limbs.iter().map(|words| words[lane]).collect()),
        }
    }
}

/// Takes numbers into Montgomery form.
pub(crate) struct Loader<'a, L: Lanes> {
    residues: &'a Residues<L>,
    /// R in Montgomery form. The Montgomery product of an ordinary number with it gives that number's
    /// Montgomery form.
    radix: L::Elem,
}

impl<L: Lanes> Loader<'_, L> {
    /// The residues of the numbers, which must suit [`Lanes::raw`].
    pub fn load(&self, numbers: &Numbers) -> L::Elem {
        shared!(self.residues, {
            self.residues.mul(&self.residues.raw(numbers), &self.radix)
        })
    }

    /// The residue of `word(job)` in each job's lane. The words must be below 2^20.
    #[inline(always)]
    pub(crate) fn load_words(&self, jobs: &[usize], word: impl Fn(usize) -> u64) -> L::Elem {
        self.load(&Numbers::words(std::array::from_fn(|lane| {
            word(jobs[lane.min(jobs.len() - 1)])
        })))
    }

    /// One integer of any size, modulo each lane's modulus.
    pub fn constant(&self, n: &BigInt) -> L::Elem {
        shared!(self.residues, {
            let ring = self.residues;
            let mut value = ring.zero();
            let digit_bits = ring.load_bits();
            let digits = (n.bits() as usize).div_ceil(digit_bits);
            let words: SmallVec<[u64; 4]> = n.iter_u64_digits().collect();
            let mut shift = ring.one;
            if digits > 1 {
                shift = self.load(&Numbers::power_of_two(digit_bits));
            }
            for offset in (0..digits).rev() {
                let digit = bit_field(&words, offset * digit_bits, digit_bits);
                value = ring.add(&ring.mul(&value, &shift), &self.load(&digit));
            }
            if n.sign() == Sign::Minus {
                ring.neg(&value)
            } else {
                value
            }
        })
    }
}

/// Puts `length` bits of a number in every lane, from the bit at `start` up.
fn bit_field(words: &[u64], start: usize, length: usize) -> Numbers {
    let word = |i: usize| u128::from(words.get(start / 64 + i).copied().unwrap_or(0));
    let limb = |i: usize| {
        let limb = ((word(i + 1) << 64 | word(i)) >> (start % 64)) as u64;
        [limb & u64::MAX >> (64 * (i + 1)).saturating_sub(length); MAX_LANES]
    };
    Numbers::from_limbs((0..length.div_ceil(64)).map(limb).collect())
}
