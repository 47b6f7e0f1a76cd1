//! The cheapest test of a candidate: division by small primes, with multiplications only.
//!
//! The test of a word for divisibility is from T. Granlund and P. Montgomery, "Division by
//! invariant integers using multiplication" (1994).

use super::Natural;
use super::words::{mul_words, word_inverse};

/// A run of odd primes whose product fits a word, so that one pass over the limbs serves them all.
struct Group {
    /// The smallest of the primes.
    least: u64,
    product: u64,
    /// The inverse of `product` modulo 2^64.
    inverse: u64,
    /// For each prime p, its inverse modulo 2^64 and `u64::MAX / p`. A word is a multiple of p
    /// exactly if its wrapping product with the first is at most the second.
    tests: Vec<(u64, u64)>,
}

/// This many groups divide a long number side by side, so that their multiplications overlap.
const BLOCK: usize = 4;

/// A number of one word is divided by this many primes. It is free to tune.
const WORD_TESTS: usize = 24;

/// The small odd primes to divide by.
pub(crate) struct TrialDivision {
    groups: Vec<Group>,
    /// The first of the groups' tests.
    for_words: [(u64, u64); WORD_TESTS],
}

/// The size of prime up to which a number of `bits` bits is worth dividing. One more prime pays
/// while it costs less than the share of exponentiations that it saves.
fn depth(bits: usize) -> u64 {
    (bits * bits / 32).min(1 << 22) as u64
}

impl TrialDivision {
    /// Prepares for numbers of up to `bits` bits. It leaves out 2 and the primes that divide
    /// `wheel`, which the caller has ruled out already.
    pub(crate) fn new(bits: usize, wheel: u64) -> Self {
        let mut groups: Vec<Group> = Vec::new();
        let odd_primes = primal_sieve::Primes::all().skip(1).map(|p| p as u64);
        for p in odd_primes
            .take_while(|&p| p <= depth(bits).max(256))
            .filter(|&p| !wheel.is_multiple_of(p))
        {
            if groups
                .last()
                .is_none_or(|group| group.product.checked_mul(p).is_none())
            {
                groups.push(Group {
                    least: p,
                    product: 1,
                    inverse: 1,
                    tests: Vec::new(),
                });
            }
            let last = groups.len() - 1;
            let group = &mut groups[last];
            group.product *= p;
            group.inverse = word_inverse(group.product);
            group.tests.push((word_inverse(p), u64::MAX / p));
        }
        let mut tests = groups.iter().flat_map(|group| &group.tests);
        let for_words = std::array::from_fn(|_| *tests.next().expect("a wheel has few primes"));
        Self { groups, for_words }
    }

    /// Whether a small prime was found to be a proper factor of `n`. Not every prime is tried, so
    /// `false` proves nothing.
    #[inline(always)]
    pub(crate) fn finds_factor(&self, n: &Natural) -> bool {
        if let [word] = n[..] {
            // A number below 2^16 is let through, because it could be one of the primes itself.
            let divides = |found, test: &(u64, u64)| found | (word.wrapping_mul(test.0) <= test.1);
            return self.for_words.iter().fold(false, divides) & (word >> 16 != 0);
        }
        let depth = depth(n.bits());
        let (blocks, _) = self.groups.as_chunks::<BLOCK>();
        let mut blocks = blocks.iter().take_while(|block| block[0].least <= depth);
        blocks.any(|block| {
            // Hensel's division, from the lowest limb up, leaves a carry c with n = -c 2^k modulo
            // the product. So each of the primes divides c exactly if it divides n.
            let mut carries = [0; BLOCK];
            for limb in n.iter() {
                for (carry, group) in carries.iter_mut().zip(block) {
                    let (difference, borrow) = limb.overflowing_sub(*carry);
                    let digit = difference.wrapping_mul(group.inverse);
                    *carry = mul_words(digit, group.product, 0, 0).1 + u64::from(borrow);
                }
            }
            let mut groups = block.iter().zip(carries);
            groups.any(|(group, carry)| group.divides(carry))
        })
    }
}

impl Group {
    /// Whether one of its primes divides a word.
    #[inline(always)]
    fn divides(&self, word: u64) -> bool {
        let divides = |&(inverse, most): &(u64, u64)| word.wrapping_mul(inverse) <= most;
        self.tests
            .iter()
            .fold(false, |found, test| found | divides(test))
    }
}
