//! A finite extension of Q or of F_q(t), and the prime ideals of its maximal order.
//!
//! A prime splits as the polynomial factors modulo it, if Dedekind's criterion allows, and
//! otherwise it is split in an order that is maximal there. See H. Cohen, "A Course in
//! Computational Algebraic Number Theory" (1993), sections 4.8, 6.1 and 6.2.
//!
//! The choice of generators and the order of slots are frozen. A sampler picks a prime ideal by its
//! slot and records its generator, so both fix the bytes of stored samples.

use super::maximal_order::Order;
use super::prime_decomposition::{Algebra, Component};
use super::zeta::ZetaPlan;
use crate::algebra::factor::factor;
use crate::algebra::{Base, Dense, Place, Poly, Residue, Ring, discriminant};
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// Primes up to this norm come up again and again, so their decompositions are kept.
const MAX_REMEMBERED_NORM: u32 = 1 << 12;

/// A prime ideal (p, generator), without its p. The generator is numerator(y) / p^depth. The
/// derived order is the frozen order of slots, so the fields must stay in this order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PrimeIdeal<E: Ord> {
    pub(crate) residue_degree: u32,
    /// A polynomial in y. It is zero if p is inert, and then the generator is p itself.
    pub(crate) numerator: Poly<E>,
    pub(crate) depth: u32,
    pub(crate) ramification_index: u32,
}

/// The prime ideals above one prime, in slot order: by residue degree, then by generator.
pub(crate) type Decomposition<E> = Arc<[PrimeIdeal<E>]>;

/// The field of a root x of `polynomial`. The element y = lead x is integral, where lead is the
/// polynomial's leading coefficient.
#[derive(Debug)]
pub(crate) struct Extension<B: Base> {
    pub(crate) base: B,
    /// The polynomial is primitive, irreducible and separable, and its leading coefficient is
    /// positive or monic.
    pub(crate) polynomial: Poly<B::Elem>,
    /// The minimal polynomial of y, which is computed on first use.
    monic: OnceLock<Poly<B::Elem>>,
    discriminant: OnceLock<Option<B::Elem>>,
    /// In a function field, the degree of its constants over F_q.
    pub(super) constant_degree: OnceLock<u32>,
    pub(super) zeta_plan: OnceLock<ZetaPlan>,
    /// The decompositions of the small primes, and of those that needed Round 2.
    known: Mutex<HashMap<B::Elem, Decomposition<B::Elem>>>,
}

impl<B: Base> Extension<B> {
    /// Wraps a polynomial of positive degree. The caller must prove it irreducible before any prime
    /// is split.
    pub(super) fn new(base: B, polynomial: Poly<B::Elem>) -> Self {
        debug_assert!(polynomial.len() >= 2);
        Self {
            base,
            polynomial,
            monic: OnceLock::new(),
            discriminant: OnceLock::new(),
            constant_degree: OnceLock::new(),
            zeta_plan: OnceLock::new(),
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

    /// The discriminant of the minimal polynomial of y, unless it is too long to find quickly. That
    /// is judged from the size of the coefficients. In a function field the limit is frozen, since
    /// [`zeta_plan`](Self::zeta_plan) depends on it.
    pub(crate) fn discriminant(&self) -> Option<&B::Elem> {
        let find = || {
            let d = self.degree();
            let size = |c| self.base.size(c);
            let height =
                self.polynomial.iter().map(size).max()? + d * (size(self.polynomial.lead()) - 1);
            let most_work = if B::ARCHIMEDEAN { 1 << 18 } else { 1 << 12 };
            (d * d * height <= most_work).then(|| discriminant(&self.base, self.monic()))
        };
        self.discriminant.get_or_init(find).as_ref()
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

    /// The prime ideals above p, in slot order. The element p must be a positive or monic prime.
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
        if costly || self.base.residue_count(p) <= MAX_REMEMBERED_NORM.into() {
            known().insert(p.clone(), decomposition.clone());
        }
        decomposition
    }

    /// Finds the prime ideals above p, in no particular order. The flag says whether that needed
    /// Round 2, which makes the result worth keeping.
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
            PrimeIdeal {
                residue_degree: prime.residue_degree,
                numerator,
                depth,
                ramification_index: prime.ramification_index,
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

    /// Applies Dedekind's criterion to the lift `h` of a repeated factor modulo p. The order that y
    /// generates is maximal at (p, h(y)) exactly if h does not divide the minimal polynomial of y
    /// modulo p^2.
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

    /// The matrix of multiplication by a polynomial in y, whose degree must be below that of the
    /// field. Row i holds the coefficients of its product with y^i.
    pub(crate) fn multiplication_matrix(&self, element: &Poly<B::Elem>) -> Vec<Vec<B::Elem>> {
        let base = &self.base;
        let ring = Dense(self.base.clone());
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

/// Computes lead^(d-1) f(y / lead), the monic polynomial whose roots are lead times those of f.
/// Here lead is the last entry of `f`, even if reduction has made that zero.
fn scaled_monic<R: Ring>(ring: &R, f: &[R::Elem]) -> Poly<R::Elem> {
    let lead = &f[f.len() - 1];
    let mut scale = ring.one();
    let mut monic = vec![ring.one()];
    for c in f.iter().rev().skip(1) {
        monic.push(ring.mul(c, &scale));
        scale = ring.mul(&scale, lead);
    }
    monic.reverse();
    Poly::new(monic)
}
