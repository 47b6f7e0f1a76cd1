//! The cheapest test of a candidate: division by small primes, with multiplications only.

use super::Natural;
use super::portable::{mul_words, word_inverse};

/// Primes whose product fits a word, so that one pass over the limbs serves them all.
struct Group {
    least: u64,
    product: u64,
    inverse: u64,
    /// For each prime: its inverse modulo 2^64, and the greatest quotient of a word by it.
    tests: Vec<(u64, u64)>,
}

pub(crate) struct TrialDivision(Vec<Group>);

/// One more prime pays while it costs less than the share of exponentiations that it saves.
fn depth(bits: usize) -> u64 {
    (bits * bits / 64) as u64
}

impl TrialDivision {
    /// For numbers of up to `bits` bits that are known to be coprime to `wheel`.
    pub(crate) fn new(bits: usize, wheel: u64) -> Self {
        let mut groups: Vec<Group> = Vec::new();
        let odd_primes = primal_sieve::Primes::all().skip(1).map(|p| p as u64);
        for p in odd_primes
            .take_while(|&p| p <= 2 * depth(bits))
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
        Self(groups)
    }

    /// True only for composites.
    #[inline]
    pub(crate) fn finds_factor(&self, n: &Natural) -> bool {
        let bits = n.bits();
        // A small number could be one of the primes.
        let depth = if bits > 16 { depth(bits).max(20) } else { 0 };
        self.0
            .iter()
            .take_while(|group| group.least <= depth)
            .any(|group| {
                // Hensel's division leaves a word that has the same common factors with the product.
                let rest = match n[..] {
                    [word] => word,
                    _ => n.iter().fold(0, |carry, limb| {
                        let (difference, borrow) = limb.overflowing_sub(carry);
                        mul_words(difference.wrapping_mul(group.inverse), group.product, 0, 0).1
                            + u64::from(borrow)
                    }),
                };
                group.tests.iter().fold(false, |found, &(inverse, most)| {
                    found | (rest.wrapping_mul(inverse) <= most)
                })
            })
    }
}
