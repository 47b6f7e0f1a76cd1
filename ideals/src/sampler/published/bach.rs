//! Bach's algorithm: draw a prime power q, recurse for its cofactor, and correct with a coin.
//!
//! Law: exactly uniform on the integers in (N/2, N]. A power q of a prime p is drawn in proportion
//! to log p times the number of its multiples in range, and the cofactor uniformly. So x comes up in
//! proportion to the sum of log p over the prime powers that divide it, which is log x, and the
//! last coin evens that out.
//!
//! Cost: of the order of log N primality tests a sample. Trials are counted at every depth.
//!
//! Source: E. Bach, "How to generate factored random numbers", SIAM J. Comput. 17 (1988). Here the
//! recursion goes down to N = 1, so that nothing is ever factored.

use super::draw::{Draw, Drawn, Trials};
use super::integers::{is_prime, record};
use super::logarithm::log_ratio_coin;
use crate::control::Lazy;
use crate::spec::version::v1::MAX_NORM_BITS;
use num_bigint::BigUint;
use num_traits::{One, Zero};

/// Primes of up to this many bits are found by division. A number with no such factor can be a k-th
/// power only if it has more than k times this many bits, which leaves few exponents to try. It is
/// free to tune, provided that [`PRIMES`] still holds every prime of this many bits.
const SMALL_BITS: u32 = 8;

/// The primes up to the greatest exponent that is left to try at the size limit. The first of them
/// also serve as the small divisors.
static PRIMES: Lazy<Vec<u32>> = Lazy::new(|| {
    let most = MAX_NORM_BITS as u32 / SMALL_BITS;
    debug_assert!(most >= 1 << SMALL_BITS, "a small divisor is missing");
    let primes = primal_sieve::Primes::all().map(|p| p as u32);
    primes.take_while(|&p| p <= most).collect()
});

/// Bach's algorithm for the bound N that it holds.
pub(crate) struct Bach(pub(crate) BigUint);

impl Trials for Bach {
    fn trial(&self, draw: &mut Draw) -> Drawn<Option<Vec<u8>>> {
        Ok(factored_number(&self.0, draw)?.map(record))
    }
}

/// Runs one trial with N = `bound`. Unless it is rejected, it gives the prime factors of a uniform
/// x in (N/2, N], with multiplicity. The recursion is about log log N deep, since q takes a uniform
/// share of the bits.
fn factored_number(bound: &BigUint, draw: &mut Draw) -> Drawn<Option<Vec<BigUint>>> {
    debug_assert!(!bound.is_zero());
    if bound.is_one() {
        return Ok(Some(Vec::new()));
    }
    let (p, exponent) = prime_power(bound, draw)?;
    let room = bound / p.pow(exponent);
    let mut primes = draw.until_accepted(|draw| factored_number(&room, draw))?;
    primes.extend(std::iter::repeat_n(p, exponent as usize));
    // The coin keeps x with probability log(least) / log x. It uses the least x in range and not
    // N/2, which has the logarithm 0 at N = 2 and would reject every trial.
    let least = bound / 2u32 + 1u32;
    let x = primes.iter().product();
    Ok(log_ratio_coin(&least, &x, &mut draw.stream).then_some(primes))
}

/// Draws a prime power q up to N, and gives its prime p and its exponent. The chance is
/// proportional to log p times the number of integers in (N/2q, N/q]. N must be at least 2.
fn prime_power(bound: &BigUint, draw: &mut Draw) -> Drawn<(BigUint, u32)> {
    debug_assert!(bound.bits() >= 2);
    loop {
        let octave = BigUint::one() << (1 + draw.stream.below(bound.bits() - 1));
        let q = draw.stream.below_big(&octave) + &octave;
        let cofactors = (bound / &q + 1u32) / 2u32;
        // The first coin cancels the chance 1/octave of q, and rejects any q above N. The second
        // weighs q by log q, and the last draw turns that into log p. The two coins come first
        // because they spare most candidates the primality test.
        if draw.coin(&(cofactors * octave), bound)
            && log_ratio_coin(&q, bound, &mut draw.stream)
            && let Some((p, exponent)) = as_prime_power(q, draw)?
            && draw.stream.below(exponent.into()) == 0
        {
            return Ok((p, exponent));
        }
    }
}

/// Gives the prime p and the exponent e with q = p^e, or `None` if q is no prime power.
fn as_prime_power(mut q: BigUint, draw: &mut Draw) -> Drawn<Option<(BigUint, u32)>> {
    debug_assert!(!q.is_zero(), "every prime divides 0 without end");
    let mut small = PRIMES.iter().take_while(|&&p| p < 1 << SMALL_BITS);
    if let Some(&p) = small.find(|&&p| (&q % p).is_zero()) {
        let mut exponent = 0;
        while (&q % p).is_zero() {
            (q, exponent) = (q / p, exponent + 1);
        }
        return Ok(q.is_one().then(|| (p.into(), exponent)));
    }
    let mut exponent = 1;
    for &k in PRIMES.iter() {
        while u64::from(k * SMALL_BITS) < q.bits()
            && let root = q.nth_root(k)
            && root.pow(k) == q
        {
            (q, exponent) = (root, exponent * k);
        }
    }
    Ok(is_prime(&q, draw)?.then_some((q, exponent)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Work;
    use crate::sampler::Stream;

    #[test]
    fn prime_powers_are_told_from_other_powers() {
        let mut work = Work::default();
        let mut draw = Draw::new(Stream::for_test(), &|| false, &mut work);
        let mut read = |q| as_prime_power(q, &mut draw).unwrap();
        for p in [2u64, 251, 257, 65_537, (1 << 61) - 1].map(BigUint::from) {
            for exponent in [1, 2, 3, 4, 12, 61] {
                assert_eq!(read(p.pow(exponent)), Some((p.clone(), exponent)));
                assert_eq!(read((&p * 263u32).pow(exponent)), None);
            }
        }
        let p = BigUint::from(257u32);
        assert_eq!(read(p.pow(509)), Some((p, 509)));
    }
}
