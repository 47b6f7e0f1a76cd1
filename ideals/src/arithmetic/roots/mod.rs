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

/// The form of a polynomial, which decides the method that finds its roots.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum PolynomialKind {
    Linear,
    /// The cyclotomic polynomial of this order.
    Cyclotomic(u64),
    /// Either the monic polynomial is y^d minus this constant, with d above 2, or the polynomial is
    /// a quadratic and this is its discriminant.
    Binomial(BigInt),
    General,
}

/// Counts and finds the linear factors of a polynomial f of degree d, modulo primes from
/// [`LEAST_PRIME`](Self::LEAST_PRIME) on.
///
/// The factors are those of the monic polynomial G(y) = lead^(d-1) f(y / lead), where lead is the
/// leading coefficient of f.
pub(crate) struct RootFinder {
    /// The coefficients of f, from the constant term up.
    polynomial: Vec<BigInt>,
    kind: PolynomialKind,
    dispatch: Dispatch,
}

/// The product of the linear factors modulo a prime.
#[derive(Clone)]
enum LinearPart {
    /// G has a repeated factor modulo this prime, so the product was not found.
    Irregular,
    /// Only the degree of the product is known, which is the number of roots.
    Degree(usize),
    /// The coefficients of the product below its leading 1, from the constant term up.
    Monic(Vec<Natural>),
}

impl RootFinder {
    /// The least modulus that callers may pass. Smaller primes may have too few shifts that
    /// separate the roots.
    pub(crate) const LEAST_PRIME: u64 = 256;

    /// Takes the coefficients of f from the constant term up. `kind` must be true of f.
    pub(crate) fn new(polynomial: &[BigInt], kind: PolynomialKind, dispatch: Dispatch) -> Self {
        debug_assert!(polynomial.len() >= 2, "a constant has no roots to find");
        Self {
            polynomial: polynomial.to_vec(),
            kind,
            dispatch,
        }
    }

    fn degree(&self) -> usize {
        self.polynomial.len() - 1
    }

    /// The linear part modulo each prime. `with_coefficients` asks for its coefficients, but a linear or
    /// cyclotomic polynomial gives only the degree either way.
    fn linear_parts(&self, primes: &[&Natural], with_coefficients: bool) -> Vec<LinearPart> {
        let degree = LinearPart::Degree;
        match &self.kind {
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
                binomial::linear_parts(self, constant, primes, with_coefficients)
            }
            PolynomialKind::General => general::linear_parts(self, primes, with_coefficients),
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

    /// For each prime, the c of the given rank among the factors y + c, counting from 0 in
    /// ascending order, or `None` where a factor repeats. The degree must be at least 2, and the
    /// factor must exist.
    pub(crate) fn select(&self, primes: &[&Natural], ranks: &[usize]) -> Vec<Option<Natural>> {
        debug_assert_eq!(primes.len(), ranks.len());
        if let PolynomialKind::Cyclotomic(order) = self.kind {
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

    /// The coefficients of G below its leading 1, from the constant term up, modulo each lane's
    /// prime.
    #[inline(always)]
    fn monic<L: Lanes>(&self, ring: &Residues<L>) -> Vec<L::Elem> {
        let loader = ring.loader();
        let mut low = Vec::with_capacity(self.polynomial.len());
        for c in &self.polynomial {
            low.push(loader.constant(c));
        }
        let lead = low.pop().unwrap_or(ring.one);
        let mut scale = ring.one;
        for c in low.iter_mut().rev() {
            (*c, scale) = (ring.mul(c, &scale), ring.mul(&scale, &lead));
        }
        low
    }
}
