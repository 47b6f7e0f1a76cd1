//! Factors the small numbers at which the recursion ends.

/// The odd primes up to the square root of a bound, ready to divide by.
pub(super) struct SmallPrimes(Vec<OddPrime>);

struct OddPrime {
    p: u32,
    /// The inverse of p modulo 2^32. A multiple of p times this is its quotient by p.
    inverse: u32,
    /// The greatest quotient of a 32-bit number by p. So p divides n exactly if n times `inverse`, modulo
    /// 2^32, is at most this.
    most: u32,
}

impl SmallPrimes {
    pub(super) fn new(bound: u32) -> Self {
        let odd = primal_sieve::Primes::all().skip(1).map(|p| p as u32);
        let prepare = |p| OddPrime {
            p,
            inverse: crate::arithmetic::word_inverse(p.into()) as u32,
            most: u32::MAX / p,
        };
        Self(
            odd.take_while(|&p| p <= bound.isqrt())
                .map(prepare)
                .collect(),
        )
    }

    /// Calls `take` with each prime factor of a positive `n` within the bound, as often as it divides.
    #[inline]
    pub(super) fn factor(&self, mut n: u32, mut take: impl FnMut(u32)) {
        (0..n.trailing_zeros()).for_each(|_| take(2));
        n >>= n.trailing_zeros();
        for prime in &self.0 {
            if prime.p * prime.p > n {
                break;
            }
            while n.wrapping_mul(prime.inverse) <= prime.most {
                n = n.wrapping_mul(prime.inverse);
                take(prime.p);
            }
        }
        if n > 1 {
            take(n);
        }
    }
}
