//! Arithmetic modulo several odd numbers at once, one to a lane.
//!
//! Code that is generic over [`Lanes`] is `inline(always)` and avoids closures in its loops, so
//! that it is compiled with the vector instructions of the caller that chose the width.

use super::Natural;
use num_bigint::{BigInt, Sign};
use smallvec::SmallVec;

pub(super) const MAX_LANES: usize = 8;

/// One bit for each lane. Bits past the last lane in use mean nothing.
pub(super) type Mask = u8;

/// One word for each lane.
pub(super) type Words = [u64; MAX_LANES];

/// Numbers side by side: limb i of every lane, for each i. Spare lanes repeat the last number.
pub(super) struct Numbers {
    pub(super) limbs: SmallVec<[Words; 4]>,
    pub(super) bits: usize,
}

impl Numbers {
    #[inline(always)]
    pub(super) fn new<N: std::borrow::Borrow<Natural>>(
        count: usize,
        number: impl Fn(usize) -> N,
    ) -> Self {
        let mut numbers = Self {
            limbs: SmallVec::new(),
            bits: 0,
        };
        for lane in 0..count {
            let number = number(lane);
            let number = number.borrow();
            numbers.bits = numbers.bits.max(number.bits());
            while numbers.limbs.len() < number.len() {
                numbers.limbs.push([0; MAX_LANES]);
            }
            for (words, &limb) in numbers.limbs.iter_mut().zip(number.iter()) {
                words[lane] = limb;
            }
        }
        if count < MAX_LANES {
            for words in &mut numbers.limbs {
                let last = words[count - 1];
                words[count..].fill(last);
            }
        }
        numbers
    }

    #[inline(always)]
    pub(super) fn from_limbs(mut limbs: SmallVec<[Words; 4]>) -> Self {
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

    #[inline(always)]
    pub(super) fn words(words: Words) -> Self {
        let mut limbs = SmallVec::new();
        limbs.push(words);
        Self::from_limbs(limbs)
    }

    /// Rounded down. Half an odd modulus is -1/2.
    #[inline(always)]
    pub(super) fn halved(&self) -> Self {
        let limb =
            |i| std::array::from_fn(|lane| self.limb(i)[lane] >> 1 | self.limb(i + 1)[lane] << 63);
        Self::from_limbs((0..self.limbs.len()).map(limb).collect())
    }

    #[inline(always)]
    pub(super) fn limb(&self, i: usize) -> &Words {
        self.limbs.get(i).unwrap_or(&[0; MAX_LANES])
    }
}

/// Residues in Montgomery form, always fully reduced.
pub(super) trait Lanes: Sized {
    /// log2 of the Montgomery radix R.
    const BITS: usize;
    type Elem: Copy;
    /// A sum of products on its way to one reduction.
    type Sum;

    /// The numbers, which are below R, as they are: not in Montgomery form.
    fn raw(&self, numbers: &Numbers) -> Self::Elem;
    fn unraw(&self, a: &Self::Elem) -> Numbers;
    fn zero(&self) -> Self::Elem;
    fn add(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    fn sub(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    fn square(&self, a: &Self::Elem) -> Self::Elem;
    fn empty_sum(&self) -> Self::Sum;
    fn mul_add(&self, sum: &mut Self::Sum, a: &Self::Elem, b: &Self::Elem);
    fn reduce(&self, sum: Self::Sum) -> Self::Elem;
    fn select(&self, mask: Mask, set: &Self::Elem, clear: &Self::Elem) -> Self::Elem;
    fn equal(&self, a: &Self::Elem, b: &Self::Elem) -> Mask;
    fn bit(&self, numbers: &Numbers, position: usize) -> Mask;
}

/// Lanes with the constants that lead into Montgomery form.
pub(super) struct Residues<L: Lanes> {
    lanes: L,
    pub(super) moduli: Numbers,
    pub(super) one: L::Elem,
}

impl<L: Lanes> std::ops::Deref for Residues<L> {
    type Target = L;

    #[inline(always)]
    fn deref(&self) -> &L {
        &self.lanes
    }
}

impl<L: Lanes> Residues<L> {
    /// `least_bits` is the length of the shortest modulus.
    #[inline(always)]
    pub(super) fn new(lanes: L, moduli: Numbers, least_bits: usize) -> Self {
        let start = least_bits - 1;
        let mut limbs = SmallVec::from_elem([0; MAX_LANES], start / 64 + 1);
        limbs[start / 64] = [1 << (start % 64); MAX_LANES];
        let mut one = lanes.raw(&Numbers {
            limbs,
            bits: least_bits,
        });
        for _ in start..L::BITS {
            one = lanes.add(&one, &one);
        }
        Self { lanes, moduli, one }
    }

    #[inline(always)]
    pub(super) fn neg(&self, a: &L::Elem) -> L::Elem {
        self.sub(&self.zero(), a)
    }

    #[inline(always)]
    pub(super) fn is_zero(&self, a: &L::Elem) -> Mask {
        self.equal(a, &self.zero())
    }

    #[inline(always)]
    pub(super) fn loader(&self) -> Loader<'_, L> {
        let mut radix = self.one;
        for position in (0..=L::BITS.ilog2()).rev() {
            radix = self.square(&radix);
            if L::BITS >> position & 1 == 1 {
                radix = self.add(&radix, &radix);
            }
        }
        Loader {
            residues: self,
            radix,
        }
    }

    /// The value in each lane, out of Montgomery form.
    #[inline(always)]
    pub(super) fn values(&self, a: &L::Elem) -> Values {
        Values(self.unraw(&self.mul(a, &self.raw(&Numbers::words([1; MAX_LANES])))))
    }

    /// Two bits at a time, since some lane nearly always needs the multiplication.
    #[inline(always)]
    pub(super) fn pow(&self, base: &L::Elem, exponents: &Numbers) -> L::Elem {
        let square = self.square(base);
        let (cube, mut power) = (self.mul(&square, base), self.one);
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
    }

    /// By Fermat's little theorem, so the moduli must be prime.
    #[inline(always)]
    pub(super) fn inverse(&self, a: &L::Elem) -> L::Elem {
        let two = self.raw(&Numbers::words([2; MAX_LANES]));
        self.pow(a, &self.unraw(&self.neg(&two)))
    }
}

pub(super) struct Values(Numbers);

impl Values {
    #[inline]
    pub(super) fn get(&self, lane: usize) -> Natural {
        match &self.0.limbs[..] {
            [words] => words[lane].into(),
            limbs => Natural::new(limbs.iter().map(|words| words[lane]).collect()),
        }
    }
}

/// Takes numbers into Montgomery form.
pub(super) struct Loader<'a, L: Lanes> {
    residues: &'a Residues<L>,
    radix: L::Elem,
}

impl<L: Lanes> Loader<'_, L> {
    /// The numbers must be below R.
    #[inline(always)]
    pub(super) fn load(&self, numbers: &Numbers) -> L::Elem {
        self.residues.mul(&self.residues.raw(numbers), &self.radix)
    }

    /// A small number for each job.
    #[inline(always)]
    pub(super) fn load_words(&self, jobs: &[usize], word: impl Fn(usize) -> u64) -> L::Elem {
        self.load(&Numbers::words(std::array::from_fn(|lane| {
            word(jobs[lane.min(jobs.len() - 1)])
        })))
    }

    /// One integer of any size, modulo each lane's modulus.
    #[inline(always)]
    pub(super) fn constant(&self, n: &BigInt) -> L::Elem {
        let (ring, mut value) = (self.residues, self.residues.zero());
        let shift = self.load(&Numbers::words([1 << 32; MAX_LANES]));
        for digit in n.iter_u32_digits().rev() {
            let digit = self.load(&Numbers::words([digit.into(); MAX_LANES]));
            value = ring.add(&ring.mul(&value, &shift), &digit);
        }
        if n.sign() == Sign::Minus {
            ring.neg(&value)
        } else {
            value
        }
    }
}

/// Work on a list of jobs that each have an odd modulus above 2.
pub(super) trait Task {
    fn modulus(&self, job: usize) -> &Natural;

    /// The most products in one [`Lanes::Sum`].
    fn terms(&self) -> usize {
        1
    }

    /// Lane i belongs to `jobs[i]`.
    fn run<L: Lanes>(&mut self, ring: &Residues<L>, jobs: &[usize]);
}

/// The moduli of some jobs, and the length of the last, which is the shortest.
#[inline(always)]
pub(super) fn moduli(task: &impl Task, jobs: &[usize]) -> (Numbers, usize) {
    let moduli = Numbers::new(jobs.len(), |lane| task.modulus(jobs[lane]));
    (moduli, task.modulus(jobs[jobs.len() - 1]).bits())
}
