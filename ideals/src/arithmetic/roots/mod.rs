//! The linear factors of one integer polynomial modulo many primes. A factor y + c is given as c.

mod binomial;
mod cyclotomic;
mod general;
mod quadratic;
mod split;

use super::lanes::{Lanes, Residues};
use super::{Dispatch, Natural};
use num_bigint::BigInt;
use quadratic::Quadratics;

/// What is known of a polynomial that saves work.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum PolynomialKind {
    Linear,
    /// The cyclotomic polynomial of this order.
    Cyclotomic(u64),
    /// Once monic, y^d - constant; or a quadratic with this discriminant.
    Binomial(BigInt),
    General,
}

/// Works on the monic polynomial G(y) = lead^(d-1) f(y / lead).
pub(crate) struct RootFinder {
    polynomial: Vec<BigInt>,
    shape: PolynomialKind,
    dispatch: Dispatch,
}

/// The product of the linear factors modulo a prime.
#[derive(Clone)]
enum LinearPart {
    /// G has a repeated factor.
    Irregular,
    Degree(usize),
    /// Its coefficients below the leading one.
    Monic(Vec<Natural>),
}

impl RootFinder {
    /// Smaller primes may have too few shifts that separate the roots.
    pub(crate) const LEAST_PRIME: u64 = 256;

    pub(crate) fn new(polynomial: &[BigInt], shape: PolynomialKind, dispatch: Dispatch) -> Self {
        Self {
            polynomial: polynomial.to_vec(),
            shape,
            dispatch,
        }
    }

    fn degree(&self) -> usize {
        self.polynomial.len() - 1
    }

    fn linear_parts(&self, primes: &[&Natural], spelled_out: bool) -> Vec<LinearPart> {
        let degree = LinearPart::Degree;
        match &self.shape {
            PolynomialKind::Linear => vec![degree(1); primes.len()],
            PolynomialKind::Cyclotomic(order) => primes
                .iter()
                .map(|p| {
                    degree(if p.remainder(*order) == 1 {
                        self.degree()
                    } else {
                        0
                    })
                })
                .collect(),
            PolynomialKind::Binomial(constant) => {
                binomial::linear_parts(self, constant, primes, spelled_out)
            }
            PolynomialKind::General => general::linear_parts(self, primes, spelled_out),
        }
    }

    /// How many linear factors there are modulo each prime, or `None` where a factor repeats.
    pub(crate) fn count(&self, primes: &[&Natural]) -> Vec<Option<usize>> {
        let count = |part| match part {
            LinearPart::Irregular => None,
            LinearPart::Degree(degree) => Some(degree),
            LinearPart::Monic(low) => Some(low.len()),
        };
        self.linear_parts(primes, false)
            .into_iter()
            .map(count)
            .collect()
    }

    /// For each prime, the linear factor of the given rank, or `None` where a factor repeats.
    /// The degree must be at least 2, and the factor must exist.
    pub(crate) fn select(&self, primes: &[&Natural], ranks: &[usize]) -> Vec<Option<Natural>> {
        if let PolynomialKind::Cyclotomic(order) = self.shape {
            return cyclotomic::select(self, order, primes, ranks);
        } else if self.degree() == 2 {
            let pairs = quadratic::linear_factors(self.dispatch, primes, Quadratics::Whole(self));
            let select = |(pair, &rank): (Option<[Natural; 2]>, _)| pair?.into_iter().nth(rank);
            return pairs.into_iter().zip(ranks).map(select).collect();
        }
        let factors = split::linear_factors(self.dispatch, primes, self.linear_parts(primes, true));
        let select = |(mut factors, &rank): (Vec<Natural>, _)| {
            factors.sort_unstable();
            factors.into_iter().nth(rank)
        };
        factors.into_iter().zip(ranks).map(select).collect()
    }

    /// The coefficients of G below its leading one.
    #[inline(always)]
    fn monic<L: Lanes>(&self, ring: &Residues<L>) -> Vec<L::Elem> {
        let (loader, mut low) = (ring.loader(), Vec::with_capacity(self.polynomial.len()));
        for c in &self.polynomial {
            low.push(loader.constant(c));
        }
        let (lead, mut scale) = (low.pop().unwrap_or(ring.one), ring.one);
        for c in low.iter_mut().rev() {
            (*c, scale) = (ring.mul(c, &scale), ring.mul(&scale, &lead));
        }
        low
    }
}
