//! Finds which prime ideal, if any, a pair (p, generator) stands for.

use super::extension::{Extension, PrimeIdeal};
use super::maximal_order::Order;
use super::prime_decomposition::Algebra;
use crate::algebra::factor::{is_irreducible, is_squarefree};
use crate::algebra::linear::characteristic_polynomial;
use crate::algebra::{Base, Dense, Euclidean, Place, Poly, Residue};
use crate::{Error, Result};

impl<B: Base> Extension<B> {
    /// Finds the canonical form of the ideal (p, numerator(x) / denominator). Fails if the
    /// generator is not integral or the ideal is not prime. The element p must be prime, and the
    /// denominator nonzero.
    pub(super) fn identify(
        &self,
        p: &B::Elem,
        numerator: &Poly<B::Elem>,
        denominator: &B::Elem,
    ) -> Result<PrimeIdeal<B::Elem>> {
        let (numerator, denominator) = self.in_y(numerator, denominator);
        let (depth, prime_to_p) = self.base.remove(&denominator, p);
        if prime_to_p != self.base.one() && !self.is_integral(&numerator, &prime_to_p) {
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

    /// Does the work of [`identify`](Self::identify) for the generator numerator(y) / p^depth,
    /// which is in lowest terms. `place` is the residue field at p.
    fn identify_at<K: Place<Base = B>>(
        &self,
        place: &K,
        p: &B::Elem,
        numerator: Poly<B::Elem>,
        depth: u32,
    ) -> Result<PrimeIdeal<B::Elem>> {
        let not_prime = || Error::Invalid("(p, gen) is not a prime ideal".into());
        let ring = Dense(place.clone());
        let reduction = self.reduction(place);
        // If the reduction is squarefree, the order that y generates is maximal at p, and a gcd
        // modulo p names the ideal.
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
        // The generator is not a canonical one, so the ideals themselves are compared in O / pO.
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

    /// Rewrites numerator(x) / denominator as a polynomial in y, of degree below that of the field,
    /// over its least denominator.
    fn in_y(&self, numerator: &Poly<B::Elem>, denominator: &B::Elem) -> (Poly<B::Elem>, B::Elem) {
        let base = &self.base;
        let ring = Dense(self.base.clone());
        let mut terms = numerator.to_vec();
        let mut scale = base.one();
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

    /// Whether numerator(y) / denominator is integral. It is so exactly if, for every k,
    /// denominator^k divides the coefficient of X^(d-k) in the numerator's characteristic
    /// polynomial.
    fn is_integral(&self, numerator: &Poly<B::Elem>, denominator: &B::Elem) -> bool {
        let base = &self.base;
        let matrix = self.multiplication_matrix(numerator);
        let mut coefficients = characteristic_polynomial(base, &matrix)
            .into_iter()
            .zip(0u32..);
        coefficients.all(|(c, k)| base.divides(&base.pow(denominator, &k.into()), &c))
    }
}

fn not_integral() -> Error {
    Error::Invalid("gen is not integral".into())
}
