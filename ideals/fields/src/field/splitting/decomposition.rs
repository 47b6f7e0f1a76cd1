//! The prime ideals of the maximal order above one prime.
//!
//! A prime splits as the polynomial factors modulo it, if Dedekind's criterion allows, and
//! otherwise it is split in an order that is maximal there. See H. Cohen, "A Course in
//! Computational Algebraic Number Theory" (1993), sections 4.8, 6.1 and 6.2.
//!
//! The choice of generators and the order of slots are frozen. A sampler picks a prime ideal by its
//! slot and records its generator, so both fix the bytes of stored samples.

use crate::Result;
use crate::algebra::factoring::baby_giant;
use crate::algebra::{Base, Dense, Poly, PolyRing, Residue, ResidueField, Ring};
use crate::field::Extension;
use crate::field::orders::residue_algebra::Algebra;
use std::collections::HashMap;
use std::sync::{Arc, PoisonError};

/// Primes up to this norm come up again and again, so their decompositions are kept.
const MAX_REMEMBERED_NORM: u32 = 1 << 12;

/// A prime ideal (p, generator), without its p. The generator is numerator(y) / p^depth. The
/// derived order is the frozen order of slots, so the fields must stay in this order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PrimeIdeal<E: Ord> {
    /// The degree f of its residue field over that of p.
    pub residue_degree: u32,
    /// A polynomial in y. It is zero if p is inert, and then the generator is p itself.
    pub numerator: Poly<E>,
    /// The second generator is the numerator divided by p to this power.
    pub depth: u32,
    /// The exponent e of the prime ideal in the ideal (p).
    pub ramification_index: u32,
}

/// The prime ideals above one prime, in slot order: by residue degree, then by generator. But where a
/// cyclotomic polynomial of high degree has linear factors, they stay in the order of
/// [`Cyclotomic::factors`](crate::algebra::Cyclotomic::factors).
pub(crate) type Decomposition<E> = Arc<[PrimeIdeal<E>]>;

/// The cache of decompositions. For each prime in it, it holds a residue degree and a decomposition that is
/// complete up to that degree.
pub(crate) type Known<E> = HashMap<E, (usize, Decomposition<E>)>;

/// Irreducible factors of the minimal polynomial of y modulo a prime, with their multiplicities.
pub(crate) type Factors<K> = Vec<(Poly<<K as Ring>::Elem>, u32)>;

impl<B: Base> Extension<B> {
    /// The prime ideals above a positive or monic prime p. It fails only in high degree, if the order
    /// that is maximal at p is out of reach.
    pub fn prime_decomposition(&self, p: &B::Elem) -> Result<Decomposition<B::Elem>> {
        self.primes_above(p, self.degree())
    }

    /// The prime ideals above p, as [`prime_decomposition`](Self::prime_decomposition) gives them, but it may
    /// leave out those whose residue degree is above `most`.
    pub(crate) fn primes_above(&self, p: &B::Elem, most: usize) -> Result<Decomposition<B::Elem>> {
        let known = self.known.get();
        let known = || known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, decomposition)) = known().get(p).filter(|(reach, _)| *reach >= most) {
            return Ok(decomposition.clone());
        }
        let is_common = self.base.residue_count(p) <= MAX_REMEMBERED_NORM.into();
        // In low degree, a prime whose decomposition will be kept is decomposed in full. That costs less than
        // starting again when the higher residue degrees are wanted.
        let most = if is_common && !self.is_of_high_degree() {
            self.degree()
        } else {
            most
        };
        let (mut primes, is_costly) = match self.base.quick_residue_field(p) {
            Some(residue_field) => self.decompose(&residue_field, p, most)?,
            None => self.decompose(&Residue::new(self.base.clone(), p.clone()), p, most)?,
        };
        if self.cyclotomic.is_none() || !self.is_of_high_degree() || primes.len() < self.degree() {
            primes.sort();
        }
        let decomposition: Decomposition<_> = primes.into();
        if is_costly || is_common {
            let reach = if is_costly { self.degree() } else { most };
            known().insert(p.clone(), (reach, decomposition.clone()));
        }
        Ok(decomposition)
    }

    /// The prime ideal in the slot (p, f, rank), or `None` if that slot is empty.
    pub fn slot(&self, p: &B::Elem, f: u16, rank: u16) -> Result<Option<PrimeIdeal<B::Elem>>> {
        let above = self.primes_above(p, f.into())?;
        let mut alike = above.iter().filter(|it| it.residue_degree == u32::from(f));
        Ok(alike.nth(rank.into()).cloned())
    }

    /// Finds prime ideals above p, in no particular order. The flag says whether that needed Round 2. If so,
    /// the result is worth keeping, and it has every prime ideal above p, even those of residue degree above
    /// `most`.
    fn decompose<K: ResidueField<Base = B>>(
        &self,
        residue_field: &K,
        p: &B::Elem,
        most: usize,
    ) -> Result<(Vec<PrimeIdeal<B::Elem>>, bool)> {
        let ring = Dense(residue_field.clone());
        let mut factors = self.factors_at(residue_field, most);
        let singular = self.singular_part(residue_field, p, &factors);
        let needs_round_two = ring.degree(&singular) > 0;
        let mut primes = Vec::new();
        if needs_round_two {
            let local = self.local_order(residue_field, p, &singular)?;
            for component in Algebra::new(residue_field, &local.order).components() {
                let (numerator, depth) = match component.residue_degree as usize == self.degree() {
                    true => Default::default(),
                    false => local.generator(residue_field, &component.generator),
                };
                primes.push(PrimeIdeal {
                    residue_degree: component.residue_degree,
                    numerator,
                    depth,
                    ramification_index: component.ramification_index,
                });
            }
            let regular = local.cofactor.map(|c| residue_field.reduce(c));
            factors = baby_giant::factors(&ring, &regular, usize::MAX);
        }
        primes.extend(
            factors
                .iter()
                .map(|(h, e)| self.regular_prime(residue_field, h, *e)),
        );
        Ok((primes, needs_round_two))
    }

    /// Factors the minimal polynomial of y modulo a prime. It leaves out the factors that do not repeat
    /// and have a degree above `most`.
    pub(crate) fn factors_at<K: ResidueField<Base = B>>(
        &self,
        residue_field: &K,
        most: usize,
    ) -> Factors<K> {
        match self.cyclotomic {
            // The guard is a constant, so this arm is not compiled for function fields, which never use it.
            Some(cyclotomic) if B::ARCHIMEDEAN => cyclotomic.factors(residue_field, most),
            _ => baby_giant::factors(
                &Dense(residue_field.clone()),
                &self.reduction(residue_field),
                most,
            ),
        }
    }

    /// The prime ideal of a factor at which the order that y generates is maximal.
    pub(crate) fn regular_prime<K: ResidueField<Base = B>>(
        &self,
        residue_field: &K,
        factor: &Poly<K::Elem>,
        multiplicity: u32,
    ) -> PrimeIdeal<B::Elem> {
        let degree = factor.len() - 1;
        PrimeIdeal {
            residue_degree: degree as u32,
            numerator: match degree == self.degree() {
                true => Poly::default(),
                false => factor.map(|c| residue_field.lift(c)),
            },
            depth: 0,
            ramification_index: multiplicity,
        }
    }
}
