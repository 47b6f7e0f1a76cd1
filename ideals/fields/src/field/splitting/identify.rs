//! Finds which prime ideal, if any, a pair (p, generator) stands for.

use crate::algebra::factoring::baby_giant;
use crate::algebra::matrices::linear::characteristic_polynomial;
use crate::algebra::{Base, Dense, Euclidean, Poly, PolyRing, Residue, ResidueField};
use crate::field::orders::residue_algebra::Algebra;
use crate::field::{Extension, PrimeIdeal};
use crate::{Error, Result};

/// The highest degree of a field in which integrality is tested by a characteristic polynomial. Above it,
/// that would take too long to find.
const MAX_CHARACTERISTIC_DEGREE: usize = 128;

impl<B: Base> Extension<B> {
    /// Finds the canonical form of the ideal (p, numerator(x) / denominator). Fails if the
    /// generator is not integral or the ideal is not prime. The element p must be prime, and the
    /// denominator nonzero.
    pub(crate) fn identify(
        &self,
        p: &B::Elem,
        numerator: &Poly<B::Elem>,
        denominator: &B::Elem,
    ) -> Result<PrimeIdeal<B::Elem>> {
        let (numerator, denominator) = self.in_y(numerator, denominator);
        let (depth, prime_to_p) = self.base.remove(&denominator, p);
        if prime_to_p != self.base.one() && !self.is_integral(&numerator, &prime_to_p)? {
            return Err(not_integral());
        }
        // The rest of the denominator is a unit at p, so it does not change the ideal.
        match self.base.quick_residue_field(p) {
            Some(residue_field) => self.identify_at(&residue_field, p, numerator, depth),
            None => self.identify_at(
                &Residue::new(self.base.clone(), p.clone()),
                p,
                numerator,
                depth,
            ),
        }
    }

    /// Does the work of [`identify`](Self::identify) for the generator numerator(y) / p^depth,
    /// which is in lowest terms. `residue_field` is the residue field at p.
    fn identify_at<K: ResidueField<Base = B>>(
        &self,
        residue_field: &K,
        p: &B::Elem,
        numerator: Poly<B::Elem>,
        depth: u32,
    ) -> Result<PrimeIdeal<B::Elem>> {
        let not_prime = || Error::Invalid("(p, gen) is not a prime ideal".into());
        let ring = Dense(residue_field.clone());
        let repeated = self.factors_at(residue_field, 0);
        let singular = self.singular_part(residue_field, p, &repeated);
        // If the order that y generates is maximal at p, a gcd modulo p names the ideal.
        if ring.degree(&singular) == 0 {
            if depth > 0 {
                return Err(not_integral());
            }
            let factor = ring.gcd(
                &self.reduction(residue_field),
                &numerator.map(|c| residue_field.reduce(c)),
            );
            let is_prime = match self.cyclotomic {
                Some(cyclotomic) => {
                    cyclotomic.modulo(&residue_field.order()).0 == ring.degree(&factor)
                }
                None => baby_giant::is_irreducible(&ring, &factor),
            };
            let multiplicity = repeated.iter().find(|(other, _)| *other == factor);
            let prime =
                self.regular_prime(residue_field, &factor, multiplicity.map_or(1, |&(_, e)| e));
            return is_prime.then_some(prime).ok_or_else(not_prime);
        }
        let primes = self.prime_decomposition(p)?;
        if let Some(prime) = primes
            .iter()
            .find(|prime| prime.numerator == numerator && prime.depth == depth)
        {
            return Ok(prime.clone());
        }
        // The generator is not a canonical one, so the ideals themselves are compared in O / pO.
        let local = self.local_order(residue_field, p, &singular)?;
        let algebra = Algebra::new(residue_field, &local.order);
        let ideal = |numerator, depth| {
            let (class, regular) = local.classes(residue_field, numerator, depth)?;
            Some((algebra.ideal(&class), regular))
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
    fn is_integral(&self, numerator: &Poly<B::Elem>, denominator: &B::Elem) -> Result<bool> {
        if self.cyclotomic.is_some() {
            return Ok(false);
        } else if self.degree() > MAX_CHARACTERISTIC_DEGREE {
            return Err(Error::Limit(format!(
                "above degree {MAX_CHARACTERISTIC_DEGREE}, the denominator of gen must be a power of p"
            )));
        }
        let base = &self.base;
        let matrix = self.multiplication_matrix(numerator);
        let mut coefficients = characteristic_polynomial(base, &matrix)
            .into_iter()
            .zip(0u32..);
        Ok(coefficients.all(|(c, k)| base.divides(&base.pow(denominator, &k.into()), &c)))
    }
}

fn not_integral() -> Error {
    Error::Invalid("gen is not integral".into())
}
