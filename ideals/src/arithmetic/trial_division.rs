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
    /// For each prime p, its inverse modulo 2^64 and 2^64 / p rounded up. A word is a multiple of p
    /// exactly if its wrapping product with the first is below the second.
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
            group.tests.push((word_inverse(p), u64::MAX / p + 1));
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
            return any_divides(&self.for_words, word) & (word >> 16 != 0);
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
            groups.any(|(group, carry)| any_divides(&group.tests, carry))
        })
    }
}

/// Whether the prime of one of these tests divides a word.
#[inline(always)]
fn any_divides(tests: &[(u64, u64)], word: u64) -> bool {
    // A count takes one instruction for each comparison, which is fewer than a flag does.
    let divides = |&(inverse, limit): &(u64, u64)| u32::from(word.wrapping_mul(inverse) < limit);
    std::hint::black_box(tests.iter().map(divides).sum::<u32>()) != 0
}
