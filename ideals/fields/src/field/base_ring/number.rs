//! Number fields: Z as the base ring, and the shapes of polynomial that have shortcuts.

use super::global::Global;
use crate::Result;
use crate::algebra::{Cyclotomic, Euclidean, Integers, Poly};
use crate::arithmetic::{Dispatch, Natural, PolynomialKind, RootFinder, is_prime};
use crate::field::extension::Extension;
use crate::field::{Scalar, spelling};
use crate::input::{self, Polynomial};
use num_bigint::BigInt;
use num_traits::Zero;

impl Global for Integers {
    fn input_ring(&self) -> input::Ring {
        input::Ring::Rationals
    }

    fn read(&self, parsed: &Polynomial) -> Result<(Poly<BigInt>, BigInt)> {
        let mut coefficients = vec![BigInt::ZERO; parsed.degrees().x as usize + 1];
        for (monomial, c) in &parsed.terms {
            coefficients[monomial.x as usize] = c.clone();
        }
        Ok((Poly::new(coefficients), parsed.denominator.clone().into()))
    }

    fn parse(&self, text: &str) -> Result<BigInt> {
        input::parse_natural(text).map(BigInt::from)
    }

    fn spell(&self, a: &BigInt) -> String {
        a.to_string()
    }

    fn spell_fraction(&self, numerator: &Poly<BigInt>, denominator: &BigInt) -> String {
        let fraction = |c: &BigInt| match self.gcd(c, denominator) {
            common if common == *denominator => (c / common).to_string(),
            common => format!("{}/{}", c / &common, denominator / &common),
        };
        spelling::polynomial(numerator.iter().map(fraction), 'x')
    }

    fn is_prime(&self, a: &BigInt) -> bool {
        is_prime(a.magnitude())
    }

    fn numbered(&self, number: u64) -> BigInt {
        number.into()
    }

    fn numbered_if_monic(&self, number: &Natural) -> Option<BigInt> {
        Some(number.to_big().into())
    }

    fn scalar(&self, a: &BigInt) -> Scalar {
        a.clone().into()
    }

    fn element(&self, scalar: &Scalar) -> Option<BigInt> {
        scalar.to_integer()
    }

    fn pack(&self, p: &BigInt) -> Vec<u8> {
        p.magnitude().to_bytes_le()
    }

    fn primes(&self, limit: u64) -> impl Iterator<Item = (u64, u64)> {
        primal_sieve::Primes::all()
            .map(|p| (p as u64, p as u64))
            .take_while(move |&(p, _)| p <= limit)
    }

    fn share_up_to(&self, number: u64, limit: u64) -> f64 {
        number as f64 / limit as f64
    }

    fn root_counter(field: &Extension<Self>) -> impl Fn(&[u64]) -> Vec<Option<usize>> {
        let finder = field.root_finder(Dispatch::BEST);
        move |primes| {
            let (small, large) =
                primes.split_at(primes.partition_point(|&p| p < finder.least_prime()));
            let large: Vec<Natural> = large.iter().map(|&p| p.into()).collect();
            [
                vec![None; small.len()],
                finder.count(&large.iter().collect::<Vec<_>>()),
            ]
            .concat()
        }
    }
}

impl Extension<Integers> {
    /// The field of a cyclotomic polynomial, which needs no proof that it is irreducible.
    pub(crate) fn cyclotomic(polynomial: Poly<BigInt>, cyclotomic: Cyclotomic) -> Self {
        let mut field = Self::new(Integers, polynomial);
        field.cyclotomic = Some(cyclotomic);
        field
    }

    /// Prepares to find the roots of the polynomial modulo many primes, with this instruction set.
    pub fn root_finder(&self, dispatch: Dispatch) -> RootFinder {
        let kind = self.polynomial_kind();
        let discriminant = (kind == PolynomialKind::General).then(|| self.discriminant());
        RootFinder::new(&self.polynomial, kind, discriminant.flatten(), dispatch)
    }

    /// Recognizes the shapes of polynomial whose roots modulo a prime have a shortcut. A quadratic
    /// counts as a binomial, since completing the square leaves the square root of its
    /// discriminant.
    pub fn polynomial_kind(&self) -> PolynomialKind {
        if let Some(cyclotomic) = self.cyclotomic {
            return PolynomialKind::Cyclotomic(cyclotomic.order);
        }
        match &self.polynomial[..] {
            [_, _] => PolynomialKind::Linear,
            [c, b, a] => PolynomialKind::Binomial(b * b - a * c * 4),
            [_, middle @ .., _] if middle.iter().all(Zero::is_zero) => {
                PolynomialKind::Binomial(-&self.monic()[0])
            }
            _ => PolynomialKind::General,
        }
    }
}
