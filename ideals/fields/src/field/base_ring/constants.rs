//! Builds the finite field of constants F_q from `--q` and `--modulus`.

use super::function::spell_in_a;
use crate::algebra::factoring::factor::{factor, is_irreducible};
use crate::algebra::{Dense, Euclidean, Poly, PrimeField, digits};
use crate::arithmetic::is_prime;
use crate::input::{self, Monomial};
use crate::{Error, Result};
use num_integer::Roots;
use num_traits::ToPrimitive;

/// Reads q and gives the pair (p, k) with q = p^k and p prime.
pub(crate) fn prime_power(text: &str) -> Result<(u64, u32)> {
    let q = input::parse_natural(text)?;
    let q = q
        .to_u64()
        .ok_or_else(|| Error::Limit("q is past the limit: it must be below 2^64".into()))?;
    let mut powers = (1..64).map(|k| (q.nth_root(k), k));
    powers
        .find(|&(p, k)| p.pow(k) == q && is_prime(&p.into()))
        .ok_or_else(|| {
            Error::Invalid(format!(
                "{q} is not a prime power, so no field has {q} elements"
            ))
        })
}

/// Finds the first monic irreducible polynomial of degree k >= 2 over F_p, when coefficients are
/// read as the base-p digits of a number. This choice is frozen, because it gives the a in stored
/// samples its meaning.
pub(crate) fn default_modulus(p: u64, k: u32) -> Poly<u64> {
    debug_assert!(k >= 2);
    // A binomial a^k + c can be irreducible only if p - 1 is a multiple of each prime that divides
    // k, and of 4 if 4 divides k. Otherwise the search skips the binomials, which are the first p
    // candidates.
    let obstructs = |r: u32| k.is_multiple_of(r) && !(p - 1).is_multiple_of(r.into());
    let first = if (2..=k).any(|r| obstructs(r) && (r == 4 || is_prime(&r.into()))) {
        p
    } else {
        0
    };
    let monic = |low| {
        let mut coefficients = digits(low, p);
        coefficients.resize(k as usize, 0);
        Poly::new([coefficients, vec![1]].concat())
    };
    let ring = Dense(PrimeField::new(p));
    (first..p.pow(k))
        .map(monic)
        .find(|f| is_irreducible(&ring, f))
        .expect("every degree has an irreducible")
}

/// Reads an irreducible polynomial of degree k in any one variable, and makes it monic.
pub(crate) fn parse_modulus(text: &str, p: u64, k: u32) -> Result<Poly<u64>> {
    let parsed = input::parse_polynomial(text, input::Ring::Finite { characteristic: p })?;
    let Monomial { x, t, a } = parsed.degrees();
    let ring = Dense(PrimeField::new(p));
    if x + t + a != x.max(t).max(a) {
        return Err(Error::Invalid("it must be a polynomial in a alone".into()));
    }
    if x + t + a != k {
        return Err(Error::Invalid(format!(
            "q = {p}^{k} needs degree {k}, but the degree is {}",
            x + t + a
        )));
    }
    let mut coefficients = vec![0; k as usize + 1];
    for (Monomial { x, t, a }, c) in &parsed.terms {
        coefficients[(x + t + a) as usize] = c.to_u64().unwrap_or(0);
    }
    let modulus = ring.normalize(&Poly::new(coefficients));
    match &factor(&ring, &modulus)[0].0 {
        first if *first == modulus => Ok(modulus),
        first => Err(Error::Invalid(format!(
            "{} is reducible over F_{p}: it has the factor {}",
            spell_in_a(&modulus),
            spell_in_a(first)
        ))),
    }
}
