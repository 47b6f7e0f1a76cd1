//! Arithmetic modulo several odd numbers at once, one to a lane.
//!
//! Code that is generic over [`Lanes`] is `inline(always)` and avoids closures in its loops, so
//! that it is compiled with the vector instructions of the caller that chose the width. A longer
//! function puts its body in [`shared!`], and is then compiled once for each width.

use super::Natural;
use num_bigint::{BigInt, Sign};
use smallvec::SmallVec;

/// Evaluates a body through [`Lanes::shared`].
macro_rules! shared {
    ($lanes:expr, $body:expr) => {
        $lanes.shared(
            #[inline(always)]
            || $body,
        )
    };
}
pub(super) use shared;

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
    pub(super) fn new(count: usize, number: impl Fn(usize) -> Natural) -> Self {
        Self::computed(count, &number)
    }

    /// It is not generic, or it would be compiled for each task and width.
    #[inline(never)]
    fn computed(count: usize, number: &dyn Fn(usize) -> Natural) -> Self {
        let mut numbers: [Natural; MAX_LANES] = Default::default();
        for (lane, place) in numbers[..count].iter_mut().enumerate() {
            *place = number(lane);
        }
        Self::borrowed(count, |lane| &numbers[lane])
    }

    /// As [`new`](Self::new), for numbers that are kept elsewhere.
    #[inline(always)]
    pub(super) fn borrowed<'a>(count: usize, number: impl Fn(usize) -> &'a Natural) -> Self {
        debug_assert!((1..=MAX_LANES).contains(&count));
        let mut numbers = [&number(count - 1)[..]; MAX_LANES];
        for (lane, place) in numbers[..count - 1].iter_mut().enumerate() {
            *place = number(lane);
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
    #[inline(never)]
    pub(super) fn words(words: Words) -> Self {
        let mut limbs = SmallVec::new();
        limbs.push(words);
        Self::from_limbs(limbs)
    }

    /// The same power of 2 in every lane.
    #[inline(never)]
    fn power_of_two(exponent: usize) -> Self {
        let mut limbs = SmallVec::from_elem([0; MAX_LANES], exponent / 64 + 1);
        limbs[exponent / 64] = [1 << (exponent % 64); MAX_LANES];
        let bits = exponent + 1;
        Self { limbs, bits }
    }

    /// Half of each number, rounded down. For an odd modulus n this is (n - 1) / 2, which is -1/2
    /// modulo n.
    #[inline(never)]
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
/// modulo the modulus. It need not be the least such number.
pub(super) trait Lanes: Sized {
    /// The number of lanes.
    const COUNT: usize;
    /// One residue for each lane.
    type Elem: Copy;
    /// A sum of products on its way to one reduction.
    type Sum;

    /// Runs an operation out of line, with the instruction set enabled.
    fn shared<T>(&self, operation: impl FnOnce() -> T) -> T;
    /// The number of limbs in a residue. A product costs about a third as many additions.
    fn limbs(&self) -> usize;
    /// The Montgomery radix R is 2 to this power. Every modulus is below it.
    fn radix_bits(&self) -> usize;
    /// Copies numbers below R into the lanes as they are, without reducing them or taking them into
    /// Montgomery form.
    fn raw(&self, numbers: &Numbers) -> Self::Elem;
    /// Copies the least residues out of the lanes, without taking them out of Montgomery form.
    fn unraw(&self, a: &Self::Elem) -> Numbers;
    fn zero(&self) -> Self::Elem;
    fn add(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    fn sub(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    fn mul(&self, a: &Self::Elem, b: &Self::Elem) -> Self::Elem;
    fn square(&self, a: &Self::Elem) -> Self::Elem;
    fn empty_sum(&self) -> Self::Sum;
    /// Adds a b to `sum`, which may take at most [`Task::terms`] products in all.
    fn mul_add(&self, sum: &mut Self::Sum, a: &Self::Elem, b: &Self::Elem);
    /// Doubles `sum`, and with it the number of its terms. Then adds the square of `a`, if given.
    fn double_and_add_square(&self, sum: &mut Self::Sum, a: Option<&Self::Elem>);
    /// The residue that a sum of products comes to. The sum is overwritten.
    fn reduce(&self, sum: &mut Self::Sum) -> Self::Elem;
    /// Takes `set` in the lanes whose bit of `mask` is set, and `clear` in the others.
    fn select(&self, mask: Mask, set: &Self::Elem, clear: &Self::Elem) -> Self::Elem;
    /// The lanes in which `a` equals `b`.
    fn equal(&self, a: &Self::Elem, b: &Self::Elem) -> Mask;
    /// The lanes whose number has the bit at `position` set.
    fn bit(&self, numbers: &Numbers, position: usize) -> Mask;

    #[inline(always)]
    fn is_zero(&self, a: &Self::Elem) -> Mask {
        self.equal(a, &self.zero())
    }

    /// Squares `a`, and doubles it in the lanes whose number has the bit at `position` set.
    #[inline(always)]
    fn square_and_double(&self, a: &mut Self::Elem, numbers: &Numbers, position: usize) {
        let square = self.square(a);
        let doubled = self.add(&square, &square);
        *a = self.select(self.bit(numbers, position), &doubled, &square);
    }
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
        debug_assert!(2 <= least_bits && least_bits <= moduli.bits);
        debug_assert!(moduli.bits <= lanes.radix_bits());
        // 2^start is below every modulus, so doubling it up to R needs no division.
        let start = least_bits - 1;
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
    pub(super) fn neg(&self, a: &L::Elem) -> L::Elem {
        self.sub(&self.zero(), a)
    }

    /// Gives a + c b by doublings and additions, for a nonzero c. [`additions`] counts them.
    #[inline(always)]
    pub(super) fn add_multiple(&self, a: &L::Elem, c: i64, b: &L::Elem) -> L::Elem {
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
    pub(super) fn loader(&self) -> Loader<'_, L> {
        shared!(self, {
            let mut radix = self.one;
            let bits = Numbers::words([self.radix_bits() as u64; MAX_LANES]);
            for position in (0..bits.bits).rev() {
                self.square_and_double(&mut radix, &bits, position);
            }
            Loader {
                residues: self,
                radix,
            }
        })
    }

    /// The value in each lane, out of Montgomery form.
    pub(super) fn values(&self, a: &L::Elem) -> Values {
        shared!(self, {
            Values(self.unraw(&self.mul(a, &self.raw(&Numbers::words([1; MAX_LANES])))))
        })
    }

    /// Raises `base` to each lane's own exponent. It reads two bits at a time, because with one bit
    /// some lane would nearly always need the multiplication anyway.
    pub(super) fn pow(&self, base: &L::Elem, exponents: &Numbers) -> L::Elem {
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
    pub(super) fn inverse(&self, a: &L::Elem) -> L::Elem {
        let two = self.raw(&Numbers::words([2; MAX_LANES]));
        self.pow(a, &self.unraw(&self.neg(&two)))
    }
}

/// The number of additions that [`Residues::add_multiple`] takes.
pub(super) fn additions(c: i64) -> usize {
    (c.unsigned_abs().ilog2() + c.unsigned_abs().count_ones()) as usize
}

/// The least nonnegative residue in each lane, as an ordinary number.
pub(super) struct Values(Numbers);

impl Values {
    #[inline(never)]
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
    /// The residues of the numbers, which must be below the moduli or at most R/16.
    pub(super) fn load(&self, numbers: &Numbers) -> L::Elem {
        shared!(self.residues, {
            self.residues.mul(&self.residues.raw(numbers), &self.radix)
        })
    }

    /// The residue of `word(job)` in each job's lane. The words must be below 2^20.
    #[inline(always)]
    pub(super) fn load_words(&self, jobs: &[usize], word: impl Fn(usize) -> u64) -> L::Elem {
        self.load(&Numbers::words(std::array::from_fn(|lane| {
            word(jobs[lane.min(jobs.len() - 1)])
        })))
    }

    /// One integer of any size, modulo each lane's modulus.
    pub(super) fn constant(&self, n: &BigInt) -> L::Elem {
        shared!(self.residues, {
            let ring = self.residues;
            let mut value = ring.zero();
            let digit_bits = ring.radix_bits() - 4;
            let digits = (n.bits() as usize).div_ceil(digit_bits);
            let words: SmallVec<[u64; 4]> = n.iter_u64_digits().collect();
            let mut shift = ring.one;
            if digits > 1 {
                shift = self.load(&Numbers::power_of_two(digit_bits));
            }
            for place in (0..digits).rev() {
                let digit = bit_field(&words, place * digit_bits, digit_bits);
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

/// Work on a list of jobs that each have an odd modulus above 2.
pub(super) trait Task {
    /// The modulus that a job is computed in.
    fn modulus(&self, job: usize) -> &Natural;

    /// The most products that [`run`](Self::run) adds to one [`Lanes::Sum`]. The width of the lanes
    /// is chosen to leave room for them.
    fn terms(&self) -> usize {
        1
    }

    /// Montgomery reduction brings a sum of k products of least residues below 2n only if k n is at
    /// most R. This is the number of bits that a width must have to spare for that.
    fn headroom(&self) -> usize {
        self.terms().next_power_of_two().ilog2() as usize
    }

    /// Does one batch of jobs and stores their results in the task. Lane i of `ring` works modulo
    /// the modulus of `jobs[i]`.
    fn run<L: Lanes>(&mut self, ring: &Residues<L>, jobs: &[usize]);
}

/// The moduli of some jobs, and the length in bits of the shortest. The jobs must be sorted with
/// the longest modulus first.
#[inline(never)]
pub(super) fn moduli(task: &impl Task, jobs: &[usize]) -> (Numbers, usize) {
    let moduli = Numbers::borrowed(jobs.len(), |lane| task.modulus(jobs[lane]));
    (moduli, task.modulus(jobs[jobs.len() - 1]).bits())
}
