//! Arithmetic modulo several odd numbers at once, one to a lane.
//!
//! Code that is generic over [`Lanes`] is `inline(always)` and avoids closures in its loops, so
//! that it is compiled with the vector instructions of the caller that chose the width.

use super::Natural;
use num_bigint::{BigInt, Sign};
use smallvec::SmallVec;

/// The most moduli that any implementation of [`Lanes`] works on at once.
pub(super) const MAX_LANES: usize = 8;

/// One bit for each lane. Bits past the last lane in use mean nothing.
pub(super) type Mask = u8;

/// One word for each lane.
pub(super) type Words = [u64; MAX_LANES];

/// One natural number for each lane, stored limb by limb so that a vector can load a limb of all.
pub(super) struct Numbers {
    /// Entry i holds limb i of every lane, from the lowest limb up.
    pub(super) limbs: SmallVec<[Words; 4]>,
    /// The length in bits of the longest number.
    pub(super) bits: usize,
}

impl Numbers {
    /// Puts `number(lane)` in each of the first `count` lanes. Spare lanes repeat the last number,
    /// so that they hold valid input too.
    #[inline(always)]
    pub(super) fn new<N: std::borrow::Borrow<Natural>>(
        count: usize,
        number: impl Fn(usize) -> N,
    ) -> Self {
        debug_assert!((1..=MAX_LANES).contains(&count));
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

    /// The numbers with these limbs, less any top limbs that are zero in every lane.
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

    /// Numbers of one word each.
    #[inline(always)]
    pub(super) fn words(words: Words) -> Self {
        let mut limbs = SmallVec::new();
        limbs.push(words);
        Self::from_limbs(limbs)
    }

    /// Half of each number, rounded down. For an odd modulus n this is (n - 1) / 2, which is -1/2
    /// modulo n.
    #[inline(always)]
    pub(super) fn halved(&self) -> Self {
        let limb =
            |i| std::array::from_fn(|lane| self.limb(i)[lane] >> 1 | self.limb(i + 1)[lane] << 63);
        Self::from_limbs((0..self.limbs.len()).map(limb).collect())
    }

    /// Limb i of every lane, which is zero past the top.
    #[inline(always)]
    pub(super) fn limb(&self, i: usize) -> &Words {
        self.limbs.get(i).unwrap_or(&[0; MAX_LANES])
    }
}

/// Arithmetic modulo one odd number in each lane. A residue a is held in Montgomery form, as a R
/// modulo the modulus, and is always fully reduced.
pub(super) trait Lanes: Sized {
    /// The Montgomery radix R is 2^BITS. Every modulus is below it.
    const BITS: usize;
    /// One residue for each lane.
    type Elem: Copy;
    /// A sum of products on its way to one reduction.
    type Sum;

    /// Copies numbers below R into the lanes as they are, without reducing them or taking them into
    /// Montgomery form.
    fn raw(&self, numbers: &Numbers) -> Self::Elem;
    /// Copies the lanes out as they are, which undoes [`raw`](Self::raw).
    fn unraw(&self, a: &Self::Elem) -> Numbers;
    fn zero(&self) -> Self::Elem;
    fn add(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    fn sub(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    fn square(&self, a: &Self::Elem) -> Self::Elem;
    fn empty_sum(&self) -> Self::Sum;
    /// Adds a b to `sum`, which may take at most [`Task::terms`] products in all.
    fn mul_add(&self, sum: &mut Self::Sum, a: &Self::Elem, b: &Self::Elem);
    /// The residue that a sum of products comes to.
    fn reduce(&self, sum: Self::Sum) -> Self::Elem;
    /// Takes `set` in the lanes whose bit of `mask` is set, and `clear` in the others.
    fn select(&self, mask: Mask, set: &Self::Elem, clear: &Self::Elem) -> Self::Elem;
    /// The lanes in which `a` equals `b`.
    fn equal(&self, a: &Self::Elem, b: &Self::Elem) -> Mask;
    /// The lanes whose number has the bit at `position` set.
    fn bit(&self, numbers: &Numbers, position: usize) -> Mask;
}

/// The ring that a [`Task`] computes in: the lanes, with their moduli and the operations that are
/// written once for every instruction set.
pub(super) struct Residues<L: Lanes> {
    lanes: L,
    pub(super) moduli: Numbers,
    /// The number 1 in Montgomery form, which is R modulo each modulus.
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
    /// `lanes` must work modulo `moduli`, and `least_bits` is the length of the shortest of them.
    #[inline(always)]
    pub(super) fn new(lanes: L, moduli: Numbers, least_bits: usize) -> Self {
        debug_assert!(2 <= least_bits && least_bits <= moduli.bits && moduli.bits <= L::BITS);
        // 2^start is below every modulus, so doubling it up to R needs no division.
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

    /// Prepares to take numbers into Montgomery form. That costs a short exponentiation, so a task
    /// should reuse the loader.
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

    /// Raises `base` to each lane's own exponent. It reads two bits at a time, because with one bit
    /// some lane would nearly always need the multiplication anyway.
    #[inline(always)]
    pub(super) fn pow(&self, base: &L::Elem, exponents: &Numbers) -> L::Elem {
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
    }

    /// The inverse of a nonzero `a`, as a^(p - 2) by Fermat's little theorem. The moduli must be
    /// prime.
    #[inline(always)]
    pub(super) fn inverse(&self, a: &L::Elem) -> L::Elem {
        let two = self.raw(&Numbers::words([2; MAX_LANES]));
        self.pow(a, &self.unraw(&self.neg(&two)))
    }
}

/// The least nonnegative residue in each lane, as an ordinary number.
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
    /// R in Montgomery form. Multiplying a raw number by it gives that number's Montgomery form.
    radix: L::Elem,
}

impl<L: Lanes> Loader<'_, L> {
    /// The residues of the numbers, which must be below R but may exceed the moduli.
    #[inline(always)]
    pub(super) fn load(&self, numbers: &Numbers) -> L::Elem {
        self.residues.mul(&self.residues.raw(numbers), &self.radix)
    }

    /// The residue of `word(job)` in each job's lane. The words must be below R, which can be as
    /// small as 2^52.
    #[inline(always)]
    pub(super) fn load_words(&self, jobs: &[usize], word: impl Fn(usize) -> u64) -> L::Elem {
        self.load(&Numbers::words(std::array::from_fn(|lane| {
            word(jobs[lane.min(jobs.len() - 1)])
        })))
    }

    /// One integer of any size, modulo each lane's modulus.
    #[inline(always)]
    pub(super) fn constant(&self, n: &BigInt) -> L::Elem {
        let ring = self.residues;
        let mut value = self.residues.zero();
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
    /// The modulus that a job is computed in.
    fn modulus(&self, job: usize) -> &Natural;

    /// The most products that [`run`](Self::run) adds to one [`Lanes::Sum`]. The width of the lanes
    /// is chosen to leave room for them.
    fn terms(&self) -> usize {
        1
    }

    /// Does one batch of jobs and stores their results in the task. Lane i of `ring` works modulo
    /// the modulus of `jobs[i]`.
    fn run<L: Lanes>(&mut self, ring: &Residues<L>, jobs: &[usize]);
}

/// The moduli of some jobs, and the length in bits of the shortest. The jobs must be sorted with
/// the longest modulus first.
#[inline(always)]
pub(super) fn moduli(task: &impl Task, jobs: &[usize]) -> (Numbers, usize) {
    let moduli = Numbers::new(jobs.len(), |lane| task.modulus(jobs[lane]));
    (moduli, task.modulus(jobs[jobs.len() - 1]).bits())
}
