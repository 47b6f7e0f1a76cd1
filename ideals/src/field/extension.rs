//! A finite extension of Q or of F_q(t), and the prime ideals of its maximal order.

use super::maximal_order::Order;
use super::prime_decomposition::{Algebra, Component};
use crate::algebra::factor::factor;
use crate::algebra::{Base, Dense, Place, Poly, Residue, Ring};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// Primes up to this size come up again and again, so their decompositions are kept.
const REMEMBERED: u32 = 1 << 12;

/// A prime ideal (p, generator), without its p. The generator is numerator(y) / p^depth.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PrimeIdeal<E: Ord> {
    pub(crate) residue_degree: u32,
    /// Zero if p is inert.
    pub(crate) numerator: Poly<E>,
    pub(crate) depth: u32,
    pub(crate) ramification_index: u32,
}

/// The prime ideals above one prime, in slot order: by residue degree, then by generator.
pub(crate) type Decomposition<E> = Arc<[PrimeIdeal<E>]>;

/// The field of a root x of `polynomial`. The element y = lead x is integral.
#[derive(Debug)]
pub(crate) struct Extension<B: Base> {
    pub(crate) base: B,
    /// Primitive, irreducible and separable, with a positive or monic leading coefficient.
    pub(crate) polynomial: Poly<B::Elem>,
    monic: OnceLock<Poly<B::Elem>>,
    known: Mutex<HashMap<B::Elem, Decomposition<B::Elem>>>,
}

impl<B: Base> Extension<B> {
    pub(super) fn new(base: B, polynomial: Poly<B::Elem>) -> Self {
        Self {
            base,
            polynomial,
            monic: OnceLock::new(),
            known: Mutex::default(),
        }
    }

    pub(crate) fn degree(&self) -> usize {
        self.polynomial.len() - 1
    }

    /// The minimal polynomial of y.
    pub(crate) fn monic(&self) -> &Poly<B::Elem> {
        self.monic
            .get_or_init(|| scaled_monic(&self.base, &self.polynomial))
    }

    /// The minimal polynomial of y, modulo a prime.
    pub(crate) fn reduction<K: Place<Base = B>>(&self, place: &K) -> Poly<K::Elem> {
        scaled_monic(
            place,
            &self
                .polynomial
                .iter()
                .map(|c| place.reduce(c))
                .collect::<Vec<_>>(),
        )
    }

    pub(crate) fn prime_decomposition(&self, p: &B::Elem) -> Decomposition<B::Elem> {
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(decomposition) = known().get(p) {
            return decomposition.clone();
        }
        let (mut primes, costly) = match self.base.quick_place(p) {
            Some(place) => self.decompose(&place, p),
            None => self.decompose(&Residue::new(self.base.clone(), p.clone()), p),
        };
        if primes.len() == 1 && primes[0].ramification_index == 1 {
            (primes[0].numerator, primes[0].depth) = (Poly::default(), 0);
        }
        primes.sort();
        let decomposition: Decomposition<_> = primes.into();
        if costly || self.base.residue_count(p) <= REMEMBERED.into() {
            known().insert(p.clone(), decomposition.clone());
        }
        decomposition
    }

    /// Also says whether it took a maximal order.
    fn decompose<K: Place<Base = B>>(
        &self,
        place: &K,
        p: &B::Elem,
    ) -> (Vec<PrimeIdeal<B::Elem>>, bool) {
        let factors = factor(&Dense(place.clone()), &self.reduction(place));
        let lifted: Vec<_> = factors
            .iter()
            .map(|(h, e)| (h.map(|c| place.lift(c)), *e))
            .collect();
        if lifted
            .iter()
            .all(|(h, e)| *e == 1 || self.is_maximal_at(p, h))
        {
            let prime = |(numerator, ramification_index): (Poly<_>, _)| PrimeIdeal {
                residue_degree: numerator.len() as u32 - 1,
                numerator,
                depth: 0,
                ramification_index,
            };
            return (lifted.into_iter().map(prime).collect(), false);
        }
        let order = Order::maximal(&self.base, self.monic(), place, p);
        let prime = |prime: Component<_>| {
            let (numerator, depth) = order.element(place, &prime.generator);
            let (residue_degree, ramification_index) =
                (prime.residue_degree, prime.ramification_index);
            PrimeIdeal {
                residue_degree,
                numerator,
                depth,
                ramification_index,
            }
        };
        (
            Algebra::new(place, &order)
                .components()
                .into_iter()
                .map(prime)
                .collect(),
            true,
        )
    }

    /// Dedekind's criterion, at the lift `h` of a repeated factor modulo p.
    fn is_maximal_at(&self, p: &B::Elem, h: &Poly<B::Elem>) -> bool {
        let modulo_square = Residue::new(self.base.clone(), self.base.mul(p, p));
        let reduced: Vec<_> = self
            .polynomial
            .iter()
            .map(|c| modulo_square.class(c))
            .collect();
        let monic = scaled_monic(&modulo_square, &reduced);
        !Dense(modulo_square).div_rem_monic(&monic, h).1.is_empty()
    }

    /// The products of a polynomial in y, of degree below d, with the powers of y.
    pub(crate) fn multiplication_matrix(&self, element: &Poly<B::Elem>) -> Vec<Vec<B::Elem>> {
        let (base, ring) = (&self.base, Dense(self.base.clone()));
        let y = Poly::new(vec![base.zero(), base.one()]);
        let times_y =
            |row: &Poly<B::Elem>| Some(ring.div_rem_monic(&ring.mul(row, &y), self.monic()).1);
        let padded = |row: Poly<B::Elem>| {
            (0..self.degree())
                .map(|i| row.get(i).cloned().unwrap_or_default())
                .collect()
        };
        std::iter::successors(Some(element.clone()), times_y)
            .take(self.degree())
            .map(padded)
            .collect()
    }

    /// Rewrites a polynomial in y as one in x.
    pub(super) fn in_x(&self, element: &Poly<B::Elem>) -> Poly<B::Elem> {
        let mut scale = self.base.one();
        element.map(|c| {
            let next = self.base.mul(&scale, self.polynomial.lead());
            self.base.mul(c, &std::mem::replace(&mut scale, next))
        })
    }
}

/// lead^(d-1) f(y / lead), where lead is the last entry, even if that is zero.
fn scaled_monic<R: Ring>(ring: &R, f: &[R::Elem]) -> Poly<R::Elem> {
    let (lead, mut scale, mut monic) = (&f[f.len() - 1], ring.one(), vec![ring.one()]);
    for c in f.iter().rev().skip(1) {
        monic.push(ring.mul(c, &scale));
        scale = ring.mul(&scale, lead);
    }
    monic.reverse();
    Poly::new(monic)
}
