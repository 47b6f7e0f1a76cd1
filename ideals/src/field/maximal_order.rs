//! The p-maximal order by Zassenhaus's Round 2, over Z or F_q[t].
//!
//! It starts from the order that the Newton polygon gives, which removes what a leading coefficient
//! or a scaling of x added to the index. Each round replaces the order by the multipliers of its
//! p-radical. A round costs O(d^4) operations, and products are kept only modulo a power of p.
//!
//! See H. Cohen, "A Course in Computational Algebraic Number Theory" (1993), section 6.1.
//!
//! The path to the maximal order is frozen. The starting order and the way in which a round
//! replaces basis elements decide the final basis. That basis decides the generators of the prime
//! ideals and their slots, and so the bytes of stored samples.

use super::residue_algebra::Algebra;
use crate::algebra::linear::{Subspace, Vector, combine, kernel, unit_vector};
use crate::algebra::{Base, Dense, Place, Poly, Ring};

/// An order that contains the integral generator y of the field, held as a triangular basis.
/// Element i is `numerators[i]` / p^`depths[i]`, where the numerator is a monic polynomial of
/// degree i in y.
pub(super) struct Order<B: Base> {
    base: B,
    p: B::Elem,
    numerators: Vec<Vector<B>>,
    depths: Vec<u32>,
    /// The coordinates of each product of two basis elements, modulo p^`precision`.
    pub(super) products: Vec<Vec<Vector<B>>>,
    /// Each round divides the products by up to p^2, so it lowers this by 2.
    precision: u32,
}

impl<B: Base> Order<B> {
    /// Computes an order that is maximal at p. `monic` is the minimal polynomial of y, of degree 2
    /// or more, and `place` is the residue field at p. Before each round `may_go_on` is told the
    /// [`depth`](Self::depth) so far, and if it says no the result is `None`.
    pub(super) fn maximal<K: Place<Base = B>>(
        base: &B,
        monic: &[B::Elem],
        place: &K,
        p: &B::Elem,
        may_go_on: &mut dyn FnMut(u32) -> bool,
    ) -> Option<Self> {
        debug_assert!(monic.len() > 2);
        let mut precision = 6;
        loop {
            let mut order = Self::from_newton_polygon(base, monic, p, precision);
            while order.precision >= 2 {
                if !may_go_on(order.depth()) {
                    return None;
                }
                let multipliers = order.multipliers(place);
                if multipliers.dimension() == 0 {
                    return Some(order);
                }
                order.enlarge(place, &multipliers);
            }
            // The precision ran out before the order was maximal, so start again with more.
            precision *= 4;
        }
    }

    /// The least power of p that takes the order into the one that y generates has this exponent.
    pub(super) fn depth(&self) -> u32 {
        self.depths.iter().copied().fold(0, u32::max)
    }

    /// The basis times p^[`depth`](Self::depth), as polynomials in y.
    pub(super) fn scaled_basis(&self) -> Vec<Vector<B>> {
        let (d, depth) = (self.depths.len(), self.depth());
        let element = |i| self.numerator(&unit_vector(&self.base, d, i), depth);
        (0..d).map(element).collect()
    }

    fn power_of_p(&self, exponent: u32) -> B::Elem {
        self.base.pow(&self.p, &exponent.into())
    }

    /// Builds the starting order from the Newton polygon of `monic` at p.
    ///
    /// Let c_m be the coefficient of y^(d-m), and let z_i = c_0 y^i + ... + c_(i-1) y, so that z_d
    /// = -c_d. For 1 <= i <= j, the product z_i z_j is the sum of c_(i+j-k) z_k over k > j, minus
    /// the same sum over 1 <= k <= i. So 1 and the z_i span an order. The polygon is convex, so
    /// they still do when each z_i is divided by p^h, where h is the polygon's height at i, rounded
    /// down.
    fn from_newton_polygon(base: &B, monic: &[B::Elem], p: &B::Elem, precision: u32) -> Self {
        let d = monic.len() - 1;
        let c: Vec<_> = monic.iter().rev().collect();
        // Each nonzero coefficient is split into its valuation at p and a unit at p.
        let split = |c: &&B::Elem| (!base.is_zero(c)).then(|| base.remove(c, p));
        let parts: Vec<_> = c.iter().map(split).collect();
        let valuation = |m: usize| parts[m].as_ref().map(|part| part.0 as usize);
        let chord = |i, left, right| {
            Some((valuation(left)? * (right - i) + valuation(right)? * (i - left)) / (right - left))
        };
        let height = |i| {
            (0..=i)
                .flat_map(|left| (i + 1..=d).filter_map(move |right| chord(i, left, right)))
                .min()
        };
        let depths: Vec<u32> = (0..d).map(|i| height(i).unwrap_or(0) as u32).collect();
        let numerator = |i: usize| {
            let coefficient = |k| {
                if (1..=i).contains(&k) {
                    c[i - k].clone()
                } else {
                    base.integer((i + k == 0).into())
                }
            };
            (0..d).map(coefficient).collect()
        };
        let numerators = (0..d).map(numerator).collect();
        let mut order = Self {
            base: base.clone(),
            p: p.clone(),
            numerators,
            depths,
            products: Vec::new(),
            precision,
        };

        let modulus = order.power_of_p(precision);
        let parts: Vec<_> = parts
            .iter()
            .map(|part| {
                part.as_ref()
                    .map(|(v, unit)| (*v, base.rem(unit, &modulus)))
            })
            .collect();
        let product = |i: usize, j: usize| {
            if i == 0 {
                return unit_vector(base, d, j);
            }
            let mut product = vec![base.zero(); d];
            for k in ((i + j).saturating_sub(d).max(1)..=i).chain(j + 1..=d.min(i + j)) {
                let (Some((v, unit)), Some((last_v, last_unit))) = (&parts[i + j - k], &parts[d])
                else {
                    continue;
                };
                let (v, unit) = match k {
                    _ if k == d => (v + last_v, base.neg(&base.mul(unit, last_unit))),
                    _ if k <= i => (v + order.depths[k], base.neg(unit)),
                    _ => (v + order.depths[k], unit.clone()),
                };
                let scale =
                    order.power_of_p((v - order.depths[i] - order.depths[j]).min(precision));
                product[k % d] = base.rem(&base.mul(&unit, &scale), &modulus);
            }
            product
        };
        order.products = symmetric(d, product);
        order
    }

    /// Finds the classes x modulo p such that x I lies inside p I, where I is the p-radical. Each x
    /// / p is integral, and the order is maximal at p exactly if zero is the only such class. The
    /// precision must be at least 2.
    fn multipliers<K: Place<Base = B>>(&self, place: &K) -> Subspace<K::Elem> {
        debug_assert!(self.precision >= 2);
        let algebra = Algebra::new(place, self);
        let radical = algebra.radical();
        // A multiplier lies in the radical and annihilates it modulo p. Finding those elements
        // first leaves fewer to multiply modulo p^2.
        let mut socle = radical.clone();
        for generator in radical.rows() {
            let matrix = algebra.matrix(generator);
            socle = kernel(
                place,
                socle.rows(),
                socle.rows().iter().map(|x| combine(place, x, &matrix)),
            );
        }
        let generators = lift_rows(place, &radical);
        let image = |x: &Vector<B>| {
            let matrix = self.matrix(x);
            let quotient = |generator: &Vector<B>| {
                let product = combine(&self.base, generator, &matrix);
                radical.reduce(
                    place,
                    product
                        .iter()
                        .map(|c| place.reduce(&self.base.div(c, &self.p)))
                        .collect(),
                )
            };
            generators.iter().flat_map(quotient).collect()
        };
        kernel(
            place,
            socle.rows(),
            lift_rows(place, &socle).iter().map(image),
        )
    }

    /// The matrix of multiplication by `x`: row i holds the product of `x` and basis element i.
    fn matrix(&self, x: &[B::Elem]) -> Vec<Vector<B>> {
        self.products
            .iter()
            .map(|row| combine(&self.base, x, row))
            .collect()
    }

    /// Performs one round: each multiplier, divided by p, replaces the basis element at its pivot.
    /// The products are rewritten in the new basis, which uses up 2 of the precision.
    fn enlarge<K: Place<Base = B>>(&mut self, place: &K, multipliers: &Subspace<K::Elem>) {
        debug_assert!(self.precision >= 2 && multipliers.dimension() > 0);
        let base = &self.base;
        let d = self.depths.len();
        let rows = lift_rows(place, multipliers);
        let matrices: Vec<_> = rows.iter().map(|row| self.matrix(row)).collect();
        let replaced = |i: usize| multipliers.pivots().binary_search(&i).ok();
        let modulus = self.power_of_p(self.precision - 2);
        let square = self.power_of_p(2);
        let product = |i: usize, j: usize| {
            let (old, divisor) = match (replaced(i), replaced(j)) {
                (Some(a), Some(b)) => (combine(base, &rows[b], &matrices[a]), square.clone()),
                (Some(a), None) => (matrices[a][j].clone(), self.p.clone()),
                (None, Some(b)) => (matrices[b][i].clone(), self.p.clone()),
                (None, None) => (self.products[i][j].clone(), base.one()),
            };
            let at_pivots: Vec<_> = multipliers
                .pivots()
                .iter()
                .map(|&k| old[k].clone())
                .collect();
            let correction = combine(base, &at_pivots, &rows);
            let coordinate = |k: usize| {
                let scaled = match replaced(k) {
                    Some(_) => base.mul(&old[k], &self.p),
                    None => base.sub(&old[k], &correction[k]),
                };
                if base.is_zero(&scaled) {
                    scaled
                } else {
                    base.rem(&base.div(&scaled, &divisor), &modulus)
                }
            };
            (0..d).map(coordinate).collect()
        };
        let products = symmetric(d, product);
        let numerators: Vec<_> = rows
            .iter()
            .zip(multipliers.pivots())
            .map(|(row, &i)| self.numerator(row, self.depths[i]))
            .collect();
        for (numerator, &i) in numerators.into_iter().zip(multipliers.pivots()) {
            (self.numerators[i], self.depths[i]) = (numerator, self.depths[i] + 1);
        }
        self.products = products;
        self.precision -= 2;
    }

    /// Writes p^`depth` times the element with these coordinates as a polynomial in y. A coordinate
    /// must be zero wherever the basis element's own depth is greater than `depth`.
    fn numerator(&self, coordinates: &[B::Elem], depth: u32) -> Vector<B> {
        let weight = |(c, basis_depth): (_, &u32)| {
            self.base
                .mul(c, &self.power_of_p(depth.saturating_sub(*basis_depth)))
        };
        let weights: Vec<_> = coordinates.iter().zip(&self.depths).map(weight).collect();
        combine(&self.base, &weights, &self.numerators)
    }

    /// Lifts a class modulo p to a small element of the order. The result (numerator, depth) stands
    /// for numerator(y) / p^depth.
    pub(super) fn element<K: Place<Base = B>>(
        &self,
        place: &K,
        class: &[K::Elem],
    ) -> (Poly<B::Elem>, u32) {
        let depth = self.depths[class.iter().rposition(|c| !place.is_zero(c)).unwrap_or(0)];
        let lifted: Vec<_> = class.iter().map(|c| place.lift(c)).collect();
        let modulus = self.power_of_p(depth + 1);
        (
            Poly::new(self.numerator(&lifted, depth)).map(|c| self.base.rem(c, &modulus)),
            depth,
        )
    }

    /// Gives the coordinates modulo p of numerator(y) / p^depth, or `None` if that element is not
    /// in the order. The numerator's degree must be below that of the field.
    pub(super) fn class<K: Place<Base = B>>(
        &self,
        place: &K,
        numerator: &Poly<B::Elem>,
        depth: u32,
    ) -> Option<Vector<K>> {
        debug_assert!(numerator.len() <= self.depths.len());
        let base = &self.base;
        let ring = Dense(self.base.clone());
        let mut rest = numerator.clone();
        let mut class = Vec::new();
        let denominator = self.power_of_p(depth);
        for (i, basis_numerator) in self.numerators.iter().enumerate().rev() {
            let c = rest.get(i).cloned().unwrap_or_default();
            let (coordinate, remainder) = base.div_rem(
                &base.mul(&c, &self.power_of_p(self.depths[i])),
                &denominator,
            );
            if !base.is_zero(&remainder) {
                return None;
            }
            class.insert(0, place.reduce(&coordinate));
            rest = ring.sub(&rest, &ring.scale(&Poly::new(basis_numerator.clone()), &c));
        }
        Some(class)
    }
}

/// Lifts the basis of a subspace from the residue field to the base ring.
fn lift_rows<K: Place>(place: &K, subspace: &Subspace<K::Elem>) -> Vec<Vector<K::Base>> {
    subspace
        .rows()
        .iter()
        .map(|row| row.iter().map(|c| place.lift(c)).collect())
        .collect()
}

/// Builds a symmetric table, and calls `entry` only for i <= j.
fn symmetric<T: Clone>(size: usize, entry: impl Fn(usize, usize) -> T) -> Vec<Vec<T>> {
    let mut table: Vec<Vec<T>> = Vec::new();
    for i in 0..size {
        let mirrored = table.iter().map(|row| row[i].clone());
        table.push(mirrored.chain((i..size).map(|j| entry(i, j))).collect());
    }
    table
}
