//! Arithmetic on words, and on numbers as slices of words with the lowest first.
//!
//! Division follows N. Möller and T. Granlund, "Improved division by invariant integers" (2011).

/// The inverse of an odd number modulo 2^64, by Newton's iteration.
#[inline(always)]
pub fn word_inverse(n: u64) -> u64 {
    debug_assert!(n % 2 == 1);
    let refine = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(n.wrapping_mul(x)));
    // The first guess is right in its lowest 5 bits, and each step doubles that number.
    (0..4).fold(n.wrapping_mul(3) ^ 2, refine)
}

/// For each odd word n, -1/n modulo 2^64.
#[cfg(target_arch = "x86_64")]
#[inline(never)]
pub(super) fn minus_inverses<const N: usize>(words: &[u64; N]) -> [u64; N] {
    words.map(|word| word_inverse(word).wrapping_neg())
}

/// Reads little-endian bytes as a number, if there are at most 8 of them.
#[inline(always)]
pub fn word_from_bytes(bytes: &[u8]) -> Option<u64> {
    // Two reads that may overlap cover every length, with no loop to mispredict.
    match (bytes.first_chunk(), bytes.last_chunk(), bytes.len()) {
        (_, _, 9..) => None,
        (Some(&low), Some(&high), length) => {
            let [low, high] = [low, high].map(|half| u64::from(u32::from_le_bytes(half)));
            Some(low | high << (8 * (length - 4)))
        }
        (_, _, 0) => Some(0),
        (_, _, length) => {
            let byte = |position: usize| u64::from(bytes[position]) << (8 * position);
            Some(byte(0) | byte(length / 2) | byte(length - 1))
        }
    }
}

/// The low and high words of a * b + c + d, which always fits two words.
#[inline(always)]
pub(super) fn mul_words(a: u64, b: u64, c: u64, d: u64) -> (u64, u64) {
    let wide = u128::from(a) * u128::from(b) + u128::from(c) + u128::from(d);
    (wide as u64, (wide >> 64) as u64)
}

/// The wrapping sum of two words and a carry, and whether that carries.
#[inline(always)]
pub(super) fn add_words(a: u64, b: u64, carry: bool) -> (u64, bool) {
    let (partial, first) = a.overflowing_add(b);
    let (total, second) = partial.overflowing_add(carry.into());
    (total, first | second)
}

/// Adds `b` to `a`, which is as long, and says whether that carried out of the top word.
#[inline(always)]
pub(super) fn add_assign(a: &mut [u64], b: &[u64]) -> bool {
    let mut carry = false;
    for (a, &b) in a.iter_mut().zip(b) {
        (*a, carry) = add_words(*a, b, carry);
    }
    carry
}

/// Subtracts `b` from `a`, which is at least as long, and says whether `b` was greater.
#[inline(always)]
pub(super) fn sub_assign(a: &mut [u64], b: &[u64]) -> bool {
    let mut borrow = false;
    for (i, a) in a.iter_mut().enumerate() {
        let (partial, first) = a.overflowing_sub(b.get(i).copied().unwrap_or(0));
        let (total, second) = partial.overflowing_sub(borrow.into());
        (*a, borrow) = (total, first | second);
    }
    borrow
}

/// Adds `a` times `digit` to the first words of `sum`, and gives the word that is carried out.
#[inline(always)]
pub(super) fn add_row(sum: &mut [u64], a: &[u64], digit: u64) -> u64 {
    let mut carry = 0;
    for (total, &limb) in sum[..a.len()].iter_mut().zip(a) {
        (*total, carry) = mul_words(limb, digit, *total, carry);
    }
    carry
}

/// A positive word, prepared so that dividing by it takes multiplications only.
#[derive(Clone, Copy, Debug)]
pub struct Divisor {
    /// The word, shifted up until its top bit is set.
    shifted: u64,
    shift: u32,
    /// The low word of (2^128 - 1) / `shifted`, whose high word is 1.
    reciprocal: u64,
    /// The quotient of 2^64 - 1 by the word.
    short_reciprocal: u64,
    word: u64,
}

impl Divisor {
    /// Prepares to divide by `word`, which must not be zero.
    #[inline]
    pub const fn new(word: u64) -> Self {
        let shift = word.leading_zeros();
        let shifted = word << shift;
        let reciprocal = u128::MAX / shifted as u128;
        Self {
            shifted,
            shift,
            reciprocal: reciprocal as u64,
            short_reciprocal: (reciprocal >> (64 - shift)) as u64,
            word,
        }
    }

    /// The word that it divides by.
    #[inline(always)]
    pub fn get(&self) -> u64 {
        self.word
    }

    /// The quotient and remainder of one word.
    #[inline(always)]
    pub fn short_div_rem(&self, n: u64) -> (u64, u64) {
        // The guess falls short by 1 at most.
        let guess = mul_words(n, self.short_reciprocal, 0, 0).1;
        let rest = n - guess * self.word;
        let is_short = rest >= self.word;
        let less = std::hint::select_unpredictable(is_short, rest.wrapping_sub(self.word), rest);
        (guess + u64::from(is_short), less)
    }

    /// The quotient and remainder of high 2^64 + low, where `high` is below the divisor.
    #[inline(always)]
    pub fn div_rem(&self, high: u64, low: u64) -> (u64, u64) {
        debug_assert!(high < self.get());
        let dividend = (u128::from(high) << 64 | u128::from(low)) << (self.shift % 64);
        let estimate = (u128::from(self.reciprocal) * (dividend >> 64)).wrapping_add(dividend);
        let guess = ((estimate >> 64) as u64).wrapping_add(1);
        let rest = (dividend as u64).wrapping_sub(guess.wrapping_mul(self.shifted));
        let (quotient, rest) = std::hint::select_unpredictable(
            rest > estimate as u64,
            (guess.wrapping_sub(1), rest.wrapping_add(self.shifted)),
            (guess, rest),
        );
        if rest >= self.shifted {
            return (quotient + 1, (rest - self.shifted) >> self.shift);
        }
        (quotient, rest >> self.shift)
    }

    /// The remainder of a number of two words.
    #[inline(always)]
    pub fn wide_remainder(&self, n: u128) -> u64 {
        let high = (n >> 64) as u64;
        let high = if high < self.get() {
            high
        } else {
            self.short_div_rem(high).1
        };
        self.div_rem(high, n as u64).1
    }

    /// The remainder of the number with these words.
    #[inline(always)]
    pub fn remainder(&self, words: &[u64]) -> u64 {
        let Some((&top, lower)) = words.split_last() else {
            return 0;
        };
        let step = |rest, &word| self.div_rem(rest, word).1;
        lower.iter().rev().fold(self.short_div_rem(top).1, step)
    }
}
