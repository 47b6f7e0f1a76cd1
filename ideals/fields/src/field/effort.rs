//! Rough estimates of the time that work on a field takes, on one core with AVX2. They are made in
//! integers, so that every machine refuses the same work. They change no sample.

use super::{Field, Kind, with_extension};
use crate::algebra::Ring;
use crate::arithmetic::PolynomialKind;
use crate::{Error, Result};

const SECOND: u128 = 1_000_000_000;
const HOUR: u128 = 3600 * SECOND;

/// An estimated time. It may be wrong by a factor of five.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Effort(u128);

impl Effort {
    /// The effort of work that takes about this many nanoseconds.
    pub fn nanoseconds(count: u128) -> Self {
        Self(count.max(1))
    }

    /// The estimated time, in seconds.
    pub fn seconds(self) -> f64 {
        self.0 as f64 / SECOND as f64
    }

    /// The effort of doing the work `count` times.
    pub fn times(self, count: u128) -> Self {
        Self::nanoseconds(self.0.saturating_mul(count))
    }

    /// The effort of doing both pieces of work.
    pub fn plus(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }

    /// How many times the work can be done in this many seconds.
    pub fn times_within(self, seconds: u32) -> u64 {
        (u128::from(seconds) * SECOND / self.0) as u64
    }

    /// Fails if the estimated time is two hours or more. The message names the `work`, and ends in the
    /// `advice`.
    pub fn refuse_hours(self, work: &str, advice: &str) -> Result<()> {
        match self.0 / HOUR {
            ..2 => Ok(()),
            hours => {
                let scale = 10u128.pow(hours.ilog10());
                Err(Error::Limit(format!(
                    "{work} would take roughly {} hours{advice}",
                    hours / scale * scale
                )))
            }
        }
    }
}

impl Field {
    /// The number of terms in x that the polynomial has.
    fn terms(&self) -> u128 {
        with_extension!(self, |field| {
            let is_term = |c: &&_| !field.base.is_zero(c);
            field.polynomial.iter().filter(is_term).count() as u128
        })
    }

    /// The time in nanoseconds of one multiplication modulo a prime of this many bits, in the sampler's own
    /// arithmetic.
    fn product(&self, bits: u128) -> u128 {
        match self.q() {
            None => 1 + bits.div_ceil(26).pow(2) / 8,
            Some(2) => 30 + bits.pow(2) / 4096,
            Some(q) => {
                let digit = u128::from(q.ilog2());
                30 + (bits / digit).pow(2) * digit.min(16).pow(2).min(64) / 32
            }
        }
    }

    /// The time to find the factors up to the degree `most` of the polynomial, modulo a prime of this
    /// many bits.
    pub(crate) fn effort_to_split(&self, bits: u64, most: usize) -> Effort {
        let (d, bits, most) = (self.degree() as u128, u128::from(bits), most as u128);
        let coefficient = match self.q() {
            None if bits <= 64 => 1 + bits / 16,
            None => 60 + bits.pow(2) / 2048,
            Some(_) => self.product(bits),
        };
        // Long polynomials are multiplied in a time of about the degree to the power 1.5.
        let product = |degree: u128| coefficient * degree * 8 * degree.isqrt().min(degree / 4 + 1);
        let gcd = coefficient * d * d;
        // Reducing a product modulo a dense polynomial takes two more multiplications, which a sparse
        // polynomial saves.
        let modular = product(d) / if self.terms() <= 9 { 3 } else { 1 };
        Effort::nanoseconds(match self.cyclotomic() {
            Some(_) if most == 1 => (bits + d) * 4 * coefficient,
            Some(_) if most * most < d => (4 * most * bits + 2 * d) * product(most),
            Some(_) => (3 * bits + 20 * d.isqrt()) * product(d),
            None => (bits + 3 * most.min(d / 2)) * modular + (3 * most.isqrt() - 1) * gcd,
        })
    }

    /// The time to count the prime ideals of residue degree 1 above a prime of this many bits.
    fn effort_to_count(&self, bits: u64) -> Effort {
        let (d, length) = (self.degree() as u128, u128::from(bits));
        let products = match &self.kind {
            Kind::Number(field) => match field.polynomial_kind() {
                PolynomialKind::Linear | PolynomialKind::Cyclotomic(_) => 0,
                PolynomialKind::Binomial(_) => 2 * length,
                PolynomialKind::General => length * d * (d / 2 + self.terms()) + 4 * d * d,
            },
            _ if self.is_of_high_degree() => return self.effort_to_split(bits, 1),
            _ if d <= 2 => 0,
            _ => d * d * (2 * d + length / u128::from(self.q().map_or(1, u64::ilog2))),
        };
        Effort::nanoseconds(products * self.product(length))
    }

    /// The time to list the prime ideals up to a norm.
    #[doc(hidden)]
    pub fn effort_to_list(&self, limit: u32) -> Effort {
        let bits = u64::from(limit.max(2).ilog2());
        let primes = 3 * u128::from(limit) / (2 * u128::from(bits));
        self.effort_to_count(bits).times(primes)
    }

    /// The time to draw a uniform prime ideal of this residue degree, whose norm has this many bits.
    #[doc(hidden)]
    pub fn effort_to_find(&self, bits: u64, residue_degree: usize) -> Effort {
        let bits = (bits / residue_degree as u64).max(1);
        let length = u128::from(bits);
        let products = match self.q() {
            None => length * length / 16,
            Some(q) => (length / u128::from(q.ilog2())).pow(3).isqrt(),
        };
        let search = Effort::nanoseconds(products * self.product(length));
        let decomposition = self.effort_to_split(bits, residue_degree);
        // Without congruences, every slot above a prime is tried for each one that is filled.
        match (self.cyclotomic(), residue_degree) {
            (Some(_), 1) => search,
            (Some(_), _) => search.plus(decomposition),
            (None, 1) => search
                .plus(self.effort_to_count(bits))
                .times(self.degree() as u128),
            (None, _) => search.plus(decomposition).times(self.degree() as u128),
        }
    }
}
