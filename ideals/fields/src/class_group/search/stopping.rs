//! The stopping test, which says whether there are enough relations.
//!
//! Any relations give a whole multiple of h R, the class number times the regulator, and they are complete
//! exactly if it is h R itself. The class number formula gives h R from the residue of the zeta function,
//! and under GRH a short sum over prime ideals gives that residue within a known factor. See K. Belabas and
//! E. Friedman, "Computing the residue of the Dedekind zeta function" (2015), theorem 1.

use super::factor_base::sum_over_powers;
use crate::class_group::order::Order;
use crate::{Error, Result};
use std::f64::consts::{LN_2, TAU};

/// Under GRH, the logarithm of the estimate is off by at most this. The sum over prime ideals is taken far
/// enough to ensure it.
pub(crate) const ERROR: f64 = 0.25;
/// The relations are complete if the logarithm of their multiple of h R is within this of the estimate's
/// logarithm. Incomplete relations give a logarithm that is too high by at least ln 2 - [`ERROR`], or 0.44.
const MARGIN: f64 = 0.3;

/// An estimate of ln(h R), where h is the class number and R the regulator. Under GRH it is off by at most
/// [`ERROR`].
pub(crate) struct Estimate(pub(crate) f64);

impl Estimate {
    /// The norm up to which the estimate needs the prime ideals.
    pub(crate) fn reach(degree: usize, ln_discriminant: f64) -> u32 {
        let is_close = |&reach: &u32| {
            let x = f64::from(reach);
            let main = (1.0 + 3.88 / (x / 9.0).ln()) * (1.0 + 2.0 / ln_discriminant.sqrt()).powi(2);
            let rest = 4.26 * (degree - 1) as f64 / (x.sqrt() * ln_discriminant);
            2.324 * ln_discriminant / (x.sqrt() * (3.0 * x).ln()) * (main + rest) <= ERROR
        };
        (1000..)
            .step_by(500)
            .find(is_close)
            .expect("the error tends to zero")
    }

    /// Estimates h R by the class number formula. `norms` lists the norms of the prime ideals up to the
    /// [`reach`](Self::reach), in ascending order.
    pub(crate) fn new(order: &Order, ln_discriminant: f64, norms: &[u32]) -> Self {
        let reach = Self::reach(order.degree(), ln_discriminant);
        let primes = primal_sieve::Primes::all().map(|p| p as u32);
        let primes = Vec::from_iter(primes.take_while(|&p| p <= reach));
        let excess = |x: f64| {
            let weight = |ln_power: f64| {
                let inverse_root = (-ln_power / 2.0).exp();
                inverse_root * (x.sqrt() * x.ln() * inverse_root / ln_power - 1.0)
            };
            sum_over_powers(norms, x.ln(), weight) - sum_over_powers(&primes, x.ln(), weight)
        };
        let x = f64::from(reach);
        let ln_residue = 3.0 * (excess(x) - excess(x / 9.0)) / (2.0 * x.sqrt() * (3.0 * x).ln());
        let real = order.real_places();
        let volume = real as f64 * LN_2 + (order.places.len() - real) as f64 * TAU.ln();
        Self(ln_residue + (order.roots_of_unity() as f64).ln() + ln_discriminant / 2.0 - volume)
    }

    /// Whether relations that give this multiple of h R are complete. A value that is too small is an error.
    pub(crate) fn is_met_by(&self, multiple: f64) -> Result<bool> {
        match multiple.ln() - self.0 {
            excess if excess >= -MARGIN => Ok(excess <= MARGIN),
            _ => Err(Error::Limit(
                "the class group contradicts the class number formula, so it is not used. That is a \
                 fault in idealctl, or a counterexample to GRH"
                    .into(),
            )),
        }
    }
}
