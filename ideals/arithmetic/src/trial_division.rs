//! The cheapest test of a candidate: division by small primes, with multiplications only.
//!
//! The test of a word for divisibility is from T. Granlund and P. Montgomery, "Division by
//! invariant integers using multiplication" (1994).

use super::words::{mul_words, word_inverse};
use super::{Natural, vectorized};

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

/// The number of groups of primes in a block, where a group's product fits a word. A long number is divided
/// by the products of one block side by side, so that the multiplications overlap.
const BLOCK: usize = 4;

/// A number of one or two words is divided by this many primes at once. They are about the primes of the
/// first `BLOCK` groups, which such a number therefore skips.
const AT_ONCE: usize = 40;
/// The bits in each piece into which a number of one or two words is cut. Two words make six pieces, and the
/// sixth has only 18 bits.
const PIECE_BITS: usize = 22;

/// Tests a number of one or two words for divisibility by the first primes, in vector lanes of 32 bits. For
/// each prime p, every piece of the number is multiplied by its power of 2 modulo p. The sum of those
/// products is congruent to the number, and is less than 2^32 if p is below 250.
struct ShortTests {
    /// For each piece and prime p, the piece's power of 2 modulo p, times the inverse of p modulo 2^32.
    factors: [[u32; AT_ONCE]; 6],
    /// For each prime p, the greatest quotient by p of a 32-bit number. Such a number is a multiple of p
    /// exactly if its wrapping product with the inverse of p is at most this limit.
    limits: [u32; AT_ONCE],
}

impl ShortTests {
    fn new(primes: &[u64]) -> Self {
        let first = primes
            .first_chunk::<AT_ONCE>()
            .filter(|first| first[AT_ONCE - 1] < 250);
        let primes = *first.expect("the wheel has few primes");
        let factor = |piece: usize, p: u64| {
            let weight = (1u128 << (PIECE_BITS * piece)) % u128::from(p);
            word_inverse(p).wrapping_mul(weight as u64) as u32
        };
        Self {
            factors: std::array::from_fn(|piece| primes.map(|p| factor(piece, p))),
            limits: primes.map(|p| u32::MAX / p as u32),
        }
    }

    /// Whether one of the primes divides a number that has this many pieces at most.
    #[inline(always)]
    fn any_divides<const PIECES: usize>(&self, n: u128) -> bool {
        vectorized(
            #[inline(always)]
            move || {
                let mut quotients = [0u32; AT_ONCE];
                for (weight, factors) in self.factors[..PIECES].iter().enumerate() {
                    let piece = (n >> (PIECE_BITS * weight)) as u32 % (1 << PIECE_BITS);
                    for i in 0..AT_ONCE {
                        quotients[i] = quotients[i].wrapping_add(piece.wrapping_mul(factors[i]));
                    }
                }
                let mut found = 0;
                for (quotient, limit) in quotients.iter().zip(&self.limits) {
                    found |= u32::from(quotient <= limit).wrapping_neg();
                }
                found != 0
            },
        )
    }
}

/// The small odd primes to divide by.
pub struct TrialDivision {
    groups: Vec<Group>,
    short: ShortTests,
}

/// The bound on the primes by which a number of `bits` bits is worth dividing. One more prime pays while the
/// division costs less than the primality test, times the chance that the division makes that test needless.
#[inline]
fn depth(bits: usize) -> u64 {
    (bits * bits / 32).min(1 << 22) as u64
}

impl TrialDivision {
    /// Prepares for numbers of up to `bits` bits. It leaves out 2 and the primes that divide
    /// `wheel`, which the caller has ruled out already.
    pub fn new(bits: usize, wheel: u64) -> Self {
        let mut groups: Vec<Group> = Vec::new();
        let odd = primal_sieve::Primes::all().skip(1).map(|p| p as u64);
        let within_reach = odd.take_while(|&p| p <= depth(bits).max(256));
        let primes = Vec::from_iter(within_reach.filter(|&p| !wheel.is_multiple_of(p)));
        for &p in &primes {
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
        let short = ShortTests::new(&primes);
        Self { groups, short }
    }

    /// Whether a small prime was found to be a proper factor of `n`. Not every prime is tried, so
    /// `false` proves nothing.
    #[inline(always)]
    pub fn finds_factor(&self, n: &Natural) -> bool {
        match n[..] {
            [word] => self.finds_factor_of_word(word),
            [low, high] => {
                let wide = u128::from(high) << 64 | u128::from(low);
                self.short.any_divides::<6>(wide) || self.divides_by_blocks(n, 1)
            }
            _ => self.divides_by_blocks(n, 0),
        }
    }

    /// Does [`finds_factor`](Self::finds_factor) for one word.
    #[inline(always)]
    pub fn finds_factor_of_word(&self, n: u64) -> bool {
        // No factor is reported for a number below 2^16, because it could be one of the small primes itself.
        self.short.any_divides::<3>(n.into()) & (n >> 16 != 0)
    }

    /// Whether `n` is divisible by one of the small primes that are worth trying at its length. The first
    /// `first` blocks of `BLOCK` groups of primes are skipped.
    fn divides_by_blocks(&self, n: &Natural, first: usize) -> bool {
        let depth = depth(n.bits());
        let blocks = &self.groups.as_chunks::<BLOCK>().0[first..];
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
    // The hits are counted, because a count takes one instruction for each comparison, and a flag takes more.
    let divides = |&(inverse, limit): &(u64, u64)| u32::from(word.wrapping_mul(inverse) < limit);
    std::hint::black_box(tests.iter().map(divides).sum::<u32>()) != 0
}
