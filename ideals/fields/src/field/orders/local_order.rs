//! The maximal order at a prime p, where it is larger than the order that y generates.
//!
//! By Hensel's lemma the minimal polynomial of y is a product of a *singular* part, at whose factors
//! modulo p Dedekind's criterion fails, and a *regular* part. The order is a product likewise, and only
//! the singular part needs Round 2. It is usually short, however high the degree. In lower degrees the
//! frozen generators come from the order of the whole polynomial, so there all of it counts as singular.

use super::maximal_order::Order;
use crate::algebra::matrices::linear::Vector;
use crate::algebra::{
    Base, Dense, Euclidean, Poly, PolyRing, Residue, ResidueField, Ring, lift_factor,
};
use crate::field::Extension;
use crate::field::splitting::decomposition::Factors;
use crate::{Error, Result};

/// The highest degree of a singular part. In degree d, Round 2 keeps a table of about d^3 numbers.
const MAX_SINGULAR_DEGREE: usize = 128;
/// The limit on the work of Round 2 in a field of high degree. Work is measured as the number of rounds times
/// the fourth power of the singular part's degree.
const MOST_WORK: u64 = 1 << 39;

pub(crate) struct LocalOrder<B: Base> {
    p: B::Elem,
    /// The polynomials modulo the power of p to which the two parts are known.
    ring: Dense<Residue<B>>,
    pub(crate) singular: Poly<B::Elem>,
    /// The regular part.
    pub(crate) cofactor: Poly<B::Elem>,
    /// The maximal order of the singular part.
    pub(crate) order: Order<B>,
}

impl<B: Base> Extension<B> {
    /// The singular part modulo p, which is 1 if the order that y generates is maximal there. `factors` must
    /// include every repeated factor modulo p of the minimal polynomial of y.
    pub(crate) fn singular_part<K: ResidueField<Base = B>>(
        &self,
        residue_field: &K,
        p: &B::Elem,
        factors: &Factors<K>,
    ) -> Poly<K::Elem> {
        let ring = Dense(residue_field.clone());
        let mut part = ring.one();
        for (h, e) in factors
            .iter()
            .filter(|(_, e)| *e > 1 && self.cyclotomic.is_none())
        {
            // By Dedekind's criterion, the order is maximal at (p, h(y)) exactly if h does not
            // divide the minimal polynomial modulo p^2.
            let (modulo_square, monic) = self.modulo_power(p, 2);
            let remainder = modulo_square
                .div_rem_monic(&monic, &h.map(|c| residue_field.lift(c)))
                .1;
            if remainder.is_empty() && !self.is_of_high_degree() {
                return self.reduction(residue_field);
            } else if remainder.is_empty() {
                part = ring.mul(&part, &ring.pow(h, &(*e).into()));
            }
        }
        part
    }

    /// Lifts a monic factor of the minimal polynomial of y, which is coprime to its cofactor, from the
    /// residue field to the precision p^`precision`.
    pub(crate) fn lift<K: ResidueField<Base = B>>(
        &self,
        residue_field: &K,
        p: &B::Elem,
        factor: &Poly<K::Elem>,
        precision: u32,
    ) -> Poly<B::Elem> {
        if factor.len() > self.degree() {
            return self.monic().clone();
        } else if precision == 1 {
            return factor.map(|c| residue_field.lift(c));
        }
        let (_, monic) = self.modulo_power(p, precision);
        lift_factor(
            (&self.base, p, residue_field),
            &monic,
            factor,
            precision as usize,
        )
    }

    /// Runs Round 2 on the singular part, whose degree must be positive.
    ///
    /// If p^D times an order lies within the order that y generates, then the larger order's products modulo
    /// p^2 depend on the polynomial only modulo p^(2D + 2). They decide that it is maximal, and what its
    /// prime ideals are. So a part that is known to that precision serves as well as the true one.
    pub(crate) fn local_order<K: ResidueField<Base = B>>(
        &self,
        residue_field: &K,
        p: &B::Elem,
        part: &Poly<K::Elem>,
    ) -> Result<LocalOrder<B>> {
        let degree = part.len() - 1;
        let refusal = |what: String| {
            Error::Limit(format!(
                "finding the maximal order at a prime of norm {} would take too long: {what}. \
                 Another polynomial for the field, of smaller index, may do",
                crate::input::excerpt(&self.base.residue_count(p).to_string())
            ))
        };
        if degree > MAX_SINGULAR_DEGREE {
            return Err(refusal(format!(
                "it divides the index in a factor of degree {degree}, and the limit is \
                 {MAX_SINGULAR_DEGREE}"
            )));
        }
        let is_exact = degree == self.degree();
        let mut rounds_left = match self.is_of_high_degree() {
            true => MOST_WORK / (degree as u64).pow(4),
            false => u64::MAX,
        };
        let mut precision = 8;
        loop {
            let mut singular = self.lift(residue_field, p, part, precision).to_vec();
            // The Newton polygon needs a nonzero constant term, and p^precision is zero to this precision.
            if self.base.is_zero(&singular[0]) {
                singular[0] = self.base.pow(p, &precision.into());
            }
            let mut may_go_on = |depth: u32| {
                rounds_left = rounds_left.saturating_sub(1);
                rounds_left > 0 && (is_exact || 2 * depth + 2 <= precision)
            };
            if let Some(order) =
                Order::maximal(&self.base, &singular, residue_field, p, &mut may_go_on)
            {
                let (ring, monic) = self.modulo_power(p, precision.max(order.depth() + 1));
                return Ok(LocalOrder {
                    p: p.clone(),
                    cofactor: ring.div_rem_monic(&monic, &singular).0,
                    singular: Poly::new(singular),
                    ring,
                    order,
                });
            } else if rounds_left == 0 {
                return Err(refusal("too high a power of it divides the index".into()));
            }
            precision *= 4;
        }
    }
}

impl<B: Base> LocalOrder<B> {
    /// Finds an integral element numerator(y) / p^depth that is a unit in the regular part, and in the
    /// singular part a unit times the one with these coordinates. It gives the numerator and the depth.
    pub(crate) fn generator<K: ResidueField<Base = B>>(
        &self,
        residue_field: &K,
        class: &[K::Elem],
    ) -> (Poly<B::Elem>, u32) {
        let (numerator, depth) = self.order.element(residue_field, class);
        if self.cofactor.len() == 1 {
            return (numerator, depth);
        }
        // Each of the two parts vanishes in its own factor of the order, and is a unit in the other.
        let (ring, base) = (&self.ring, self.ring.0.ring());
        let scale = base.pow(&self.p, &depth.into());
        let sum = ring.add(
            &ring.mul(&self.cofactor, &numerator),
            &ring.scale(&self.singular, &scale),
        );
        let modulus = base.mul(&scale, &self.p);
        (sum.map(|c| base.rem(c, &modulus)), depth)
    }

    /// Reduces the element numerator(y) / p^depth, which must be in lowest terms, modulo p. It gives the
    /// element's coordinates in the singular part and its gcd with the regular part, or `None` if the element
    /// is not integral.
    pub(crate) fn classes<K: ResidueField<Base = B>>(
        &self,
        residue_field: &K,
        numerator: &Poly<B::Elem>,
        depth: u32,
    ) -> Option<(Vector<K>, Poly<K::Elem>)> {
        let (ring, base) = (&self.ring, self.ring.0.ring());
        let numerator =
            (depth <= self.order.depth()).then(|| numerator.map(|c| ring.0.class(c)))?;
        let [singular, regular] =
            [&self.singular, &self.cofactor].map(|part| ring.div_rem_monic(&numerator, part).1);
        let scale = base.pow(&self.p, &depth.into());
        let divide = |c| {
            base.divides(&scale, c)
                .then(|| residue_field.reduce(&base.div(c, &scale)))
        };
        let regular: Option<Vec<_>> = regular.iter().map(divide).collect();
        let field = Dense(residue_field.clone());
        let cofactor = self.cofactor.map(|c| residue_field.reduce(c));
        Some((
            self.order.class(residue_field, &singular, depth)?,
            field.gcd(&cofactor, &field.polynomial(regular?)),
        ))
    }
}
