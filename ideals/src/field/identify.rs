//! Which prime ideal, if any, a pair (p, generator) stands for.

use super::extension::{Extension, PrimeIdeal};
use super::maximal_order::Order;
use super::prime_decomposition::Algebra;
use crate::algebra::factor::{is_irreducible, is_squarefree};
use crate::algebra::linear::characteristic_polynomial;
use crate::algebra::{Base, Dense, Euclidean, Place, Poly, Residue};
use crate::{Error, Result};

impl<B: Base> Extension<B> {
    /// The generator is numerator(x) / denominator, and p is prime.
    pub(super) fn identify(
        &self,
        p: &B::Elem,
        numerator: &Poly<B::Elem>,
        denominator: &B::Elem,
    ) -> Result<PrimeIdeal<B::Elem>> {
        let (numerator, denominator) = self.in_y(numerator, denominator);
        let (depth, foreign) = self.base.remove(&denominator, p);
        if foreign != self.base.one() && !self.is_integral(&numerator, &foreign) {
            return Err(not_integral());
        }
        // The rest of the denominator is a unit at p, so it does not change the ideal.
        match self.base.quick_place(p) {
            Some(place) => self.identify_at(&place, p, numerator, depth),
            None => self.identify_at(
                &Residue::new(self.base.clone(), p.clone()),
                p,
                numerator,
                depth,
            ),
        }
    }

    fn identify_at<K: Place<Base = B>>(
        &self,
        place: &K,
        p: &B::Elem,
        numerator: Poly<B::Elem>,
        depth: u32,
    ) -> Result<PrimeIdeal<B::Elem>> {
        let not_prime = || Error::Invalid("(p, gen) is not a prime ideal".into());
        let (ring, reduction) = (Dense(place.clone()), self.reduction(place));
        if is_squarefree(&ring, &reduction) {
            if depth > 0 {
                return Err(not_integral());
            }
            let factor = ring.gcd(&reduction, &numerator.map(|c| place.reduce(c)));
            let numerator = if factor == reduction {
                Poly::default()
            } else {
                factor.map(|c| place.lift(c))
            };
            let prime = PrimeIdeal {
                residue_degree: factor.len() as u32 - 1,
                numerator,
                depth,
                ramification_index: 1,
            };
            return is_irreducible(&ring, &factor)
                .then_some(prime)
                .ok_or_else(not_prime);
        }
        let primes = self.prime_decomposition(p);
        if let Some(prime) = primes
            .iter()
            .find(|prime| prime.numerator == numerator && prime.depth == depth)
        {
            return Ok(prime.clone());
        }
        let order = Order::maximal(&self.base, self.monic(), place, p);
        let algebra = Algebra::new(place, &order);
        let ideal = |numerator, depth| {
            order
                .class(place, numerator, depth)
                .map(|class| algebra.ideal(&class))
        };
        let claimed = Some(ideal(&numerator, depth).ok_or_else(not_integral)?);
        primes
            .iter()
            .find(|prime| ideal(&prime.numerator, prime.depth) == claimed)
            .cloned()
            .ok_or_else(not_prime)
    }

    /// The same element as a polynomial in y of degree below d, over its least denominator.
    fn in_y(&self, numerator: &Poly<B::Elem>, denominator: &B::Elem) -> (Poly<B::Elem>, B::Elem) {
        let (base, ring) = (&self.base, Dense(self.base.clone()));
        let (mut terms, mut scale) = (numerator.to_vec(), base.one());
        for c in terms.iter_mut().rev().skip(1) {
            scale = base.mul(&scale, self.polynomial.lead());
            *c = base.mul(c, &scale);
        }
        let mut numerator = Poly::new(terms);
        if numerator.len() > self.degree() {
            numerator = ring.div_rem_monic(&numerator, self.monic()).1;
        }
        let denominator = base.mul(denominator, &scale);
        let common = numerator
            .iter()
            .rev()
            .fold(denominator.clone(), |gcd, c| base.gcd(c, &gcd));
        let lowest = |c: &B::Elem| base.div(&base.mul(c, &base.normalizer(&denominator)), &common);
        if denominator == base.one() {
            (numerator, denominator)
        } else {
            (numerator.map(lowest), lowest(&denominator))
        }
    }

    /// Whether denominator^k divides the k-th coefficient of the characteristic polynomial.
    fn is_integral(&self, numerator: &Poly<B::Elem>, denominator: &B::Elem) -> bool {
        let (base, matrix) = (&self.base, self.multiplication_matrix(numerator));
        let mut coefficients = characteristic_polynomial(base, &matrix)
            .into_iter()
            .zip(0u32..);
        coefficients.all(|(c, k)| base.divides(&base.pow(denominator, &k.into()), &c))
    }
}

fn not_integral() -> Error {
    Error::Invalid("gen is not integral".into())
}
