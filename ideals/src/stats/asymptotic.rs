//! The limiting laws that the estimates are shown beside.
//!
//! The number of prime factors is compared with P. Erdős and M. Kac, "The Gaussian law of errors in
//! the theory of additive number theoretic functions" (1940). The largest is compared with K.
//! Dickman, "On the frequency of numbers containing prime factors of a certain relative magnitude"
//! (1930).

use crate::field::Field;
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use statrs::distribution::{ContinuousCDF, Normal};

/// The natural logarithm of a number that may not fit a float.
pub fn ln(number: &BigUint) -> f64 {
    let shift = number.bits().saturating_sub(64);
    let head = (number >> shift).to_f64().unwrap_or(f64::NAN);
    head.ln() + shift as f64 * std::f64::consts::LN_2
}

/// The probability that a normal variable rounds to `k`, if its mean and its variance both equal
/// `mean`. Gives `None` unless that is positive.
pub fn erdos_kac(mean: f64, k: usize) -> Option<f64> {
    let law = Normal::new(mean, mean.sqrt()).ok()?;
    Some(law.sf(k as f64 - 0.5) - law.sf(k as f64 + 0.5))
}

/// Dickman's function, computed as a power series in k - u on each interval `(k - 1, k]`. The coefficients
/// are sums of positive terms, so small values keep their relative accuracy.
pub fn dickman_rho(u: f64) -> f64 {
    const TERMS: usize = 60;
    const UNDERFLOW: f64 = 140.0;
    if u > UNDERFLOW || u.is_nan() {
        return 0.0;
    }
    let mut series = [0.0; TERMS];
    series[0] = 1.0;
    for k in (2..=u.ceil() as u32).map(f64::from) {
        // The equation u rho'(u) = -rho(u - 1) gives every coefficient but the first.
        let mut next = [0.0; TERMS];
        for i in 1..TERMS {
            next[i] = (series[i - 1] + (i - 1) as f64 * next[i - 1]) / (k * i as f64);
        }
        // The first coefficient follows from the fact that k rho(k) is the integral of rho over (k - 1, k].
        let integral: f64 = (1..TERMS).map(|i| next[i] / (i + 1) as f64).sum();
        next[0] = integral / (k - 1.0);
        series = next;
    }
    let distance = u.ceil() - u;
    series.iter().rev().fold(0.0, |sum, c| sum * distance + c)
}

/// Approximates the density 1 / zeta_K(2) of squarefree ideals, by the Euler product over the small
/// prime ideals. It is good to about four decimals. It gives `None` if they cannot be found.
pub fn squarefree_density(field: &Field) -> Option<f64> {
    let limit = ((1 << 16) / field.degree() as u64).max(1 << 12);
    if field.is_of_high_degree() && field.effort_to_list(limit as u32).times_within(30) == 0 {
        return None;
    }
    field.check_small_primes(limit as u32).ok()?;
    let factors = field.prime_norms(limit).into_iter();
    let product: f64 = factors.map(|norm| 1.0 - (norm as f64).powi(-2)).product();
    // By the prime ideal theorem, the remaining 1/norm^2 add up to about this.
    let tail = 1.0 / (limit as f64 * ((limit as f64).ln() + 1.0));
    Some(product * (1.0 - if field.q().is_none() { tail } else { 0.0 }))
}

#[test]
fn dickman_rho_has_its_known_values() {
    for (u, rho) in [
        (0.0, 1.0),
        (1.0, 1.0),
        (1.5, 1.0 - 1.5f64.ln()),
        (3.0, 4.860_838_829e-2),
        (5.0, 3.547_247_005e-4),
        (10.0, 2.770_171_838e-11),
        (20.0, 2.461_782_829e-29),
    ] {
        assert!((dickman_rho(u) / rho - 1.0).abs() < 1e-8, "{u}");
    }
}
