//! A finite extension of Q or of F_q(t), and its integral generator y.

use super::counting::zeta::ZetaPlan;
use super::splitting::decomposition::Known;
use crate::algebra::{Base, Cyclotomic, Dense, Poly, Residue, ResidueField, Ring, discriminant};
use crate::arithmetic::HIGH_DEGREE;
use crate::control::{OnceValue, ProcessLocal};
use std::sync::Mutex;

/// The field of a root x of `polynomial`. The element y = lead x is integral, where lead is the
/// polynomial's leading coefficient.
#[derive(Debug)]
pub struct Extension<B: Base> {
    /// The base ring, which is Z or `F_q[t]`.
    pub base: B,
    /// The defining polynomial. It is primitive, irreducible and separable, and its leading coefficient is
    /// positive or monic.
    pub polynomial: Poly<B::Elem>,
    /// Which cyclotomic polynomial the defining polynomial is, if it is one of degree 2 or more.
    pub cyclotomic: Option<Cyclotomic>,
    /// The minimal polynomial of y, which is computed on first use.
    monic: OnceValue<Poly<B::Elem>>,
    discriminant: OnceValue<Option<B::Elem>>,
    /// In a function field, the degree of its constants over F_q.
    pub(super) constant_degree: OnceValue<u32>,
    pub(super) zeta_plan: OnceValue<ZetaPlan>,
    /// The decompositions of the small primes, and of those that needed Round 2.
    pub(super) known: ProcessLocal<Mutex<Known<B::Elem>>>,
}

impl<B: Base> Extension<B> {
    /// Wraps a polynomial of positive degree. The caller must prove it irreducible before any prime
    /// is split.
    pub(super) fn new(base: B, polynomial: Poly<B::Elem>) -> Self {
        debug_assert!(polynomial.len() >= 2);
        Self {
            base,
            polynomial,
            cyclotomic: None,
            monic: OnceValue::new(),
            discriminant: OnceValue::new(),
            constant_degree: OnceValue::new(),
            zeta_plan: OnceValue::new(),
            known: ProcessLocal::new(Mutex::default),
        }
    }

    /// The degree over the field of fractions of the base ring.
    pub fn degree(&self) -> usize {
        self.polynomial.len() - 1
    }

    /// Whether the degree is above 64, the limit of stream version 1.
    pub fn is_of_high_degree(&self) -> bool {
        self.degree() >= HIGH_DEGREE
    }

    /// The minimal polynomial of y.
    pub fn monic(&self) -> &Poly<B::Elem> {
        self.monic
            .get_or_init(|| scaled_monic(&self.base, &self.polynomial))
    }

    /// The discriminant of the minimal polynomial of y, unless it is too long to find quickly. That
    /// is judged from the size of the coefficients. In a function field the limit is frozen, since
    /// [`zeta_plan`](Self::zeta_plan) depends on it.
    pub fn discriminant(&self) -> Option<&B::Elem> {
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
    pub(crate) fn reduction<K: ResidueField<Base = B>>(&self, residue_field: &K) -> Poly<K::Elem> {
        scaled_monic(
            residue_field,
            &self
                .polynomial
                .iter()
                .map(|c| residue_field.reduce(c))
                .collect::<Vec<_>>(),
        )
    }

    /// The ring of polynomials with coefficients modulo p^`precision`, and the minimal polynomial of y as an
    /// element of that ring.
    pub(super) fn modulo_power(
        &self,
        p: &B::Elem,
        precision: u32,
    ) -> (Dense<Residue<B>>, Poly<B::Elem>) {
        let ring = Residue::new(self.base.clone(), self.base.pow(p, &precision.into()));
        let monic = self.reduction(&ring);
        (Dense(ring), monic)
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
