//! A Euclidean ring modulo one element.

use crate::algebra::{Base, Euclidean, FiniteField, Ring, Scramble};
use num_bigint::BigUint;

/// The quotient of `ring` by a nonzero `modulus`, whose elements are canonical remainders. Its
/// [`FiniteField`] methods are valid only if the modulus is prime.
#[derive(Clone, Debug)]
pub struct Residue<E: Euclidean> {
    pub(crate) ring: E,
    pub(crate) modulus: E::Elem,
}

impl<E: Euclidean> Residue<E> {
    pub fn new(ring: E, modulus: E::Elem) -> Self {
        Self { ring, modulus }
    }

    /// The ring of which this is a quotient.
    pub fn ring(&self) -> &E {
        &self.ring
    }

    pub fn modulus(&self) -> &E::Elem {
        &self.modulus
    }

    /// The element of the quotient that `a` maps to, which is its remainder.
    pub fn class(&self, a: &E::Elem) -> E::Elem {
        self.ring.rem(a, &self.modulus)
    }

    /// Does the same as [`class`](Self::class), but skips the division if `a` is plainly reduced.
    fn class_of_owned(&self, a: E::Elem) -> E::Elem {
        // An element shorter than the modulus is reduced already, unless it is a negative integer.
        let reduced = a >= self.ring.zero() && self.ring.size(&a) < self.ring.size(&self.modulus);
        if reduced { a } else { self.class(&a) }
    }
}

impl<E: Euclidean> Ring for Residue<E> {
    type Elem = E::Elem;

    fn integer(&self, n: u64) -> E::Elem {
        self.class_of_owned(self.ring.integer(n))
    }

    fn add(&self, a: &E::Elem, b: &E::Elem) -> E::Elem {
        self.class_of_owned(self.ring.add(a, b))
    }

    fn sub(&self, a: &E::Elem, b: &E::Elem) -> E::Elem {
        self.class_of_owned(self.ring.sub(a, b))
    }

    fn mul(&self, a: &E::Elem, b: &E::Elem) -> E::Elem {
        self.class_of_owned(self.ring.mul(a, b))
    }

    fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a E::Elem, &'a E::Elem)>) -> E::Elem {
        self.class_of_owned(self.ring.dot(pairs))
    }

    fn long_product(&self, factors: [&[E::Elem]; 2]) -> Option<Vec<E::Elem>> {
        let product = self.ring.long_product(factors)?.into_iter();
        Some(product.map(|c| self.class_of_owned(c)).collect())
    }
}

impl<B: Base> FiniteField for Residue<B> {
    fn order(&self) -> BigUint {
        self.ring.residue_count(&self.modulus)
    }

    fn characteristic(&self) -> BigUint {
        self.ring.residue_characteristic(&self.modulus)
    }

    fn inverse(&self, a: &B::Elem) -> B::Elem {
        self.ring.inverse_mod(a, &self.modulus)
    }

    fn random(&self, scramble: &mut Scramble) -> B::Elem {
        self.class(&self.ring.random(self.ring.size(&self.modulus), scramble))
    }

    fn is_square(&self, a: &B::Elem) -> bool {
        self.ring.is_square_mod(a, &self.modulus)
    }
}
