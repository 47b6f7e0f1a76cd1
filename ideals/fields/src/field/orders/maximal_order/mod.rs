//! The p-maximal order by Zassenhaus's Round 2, over Z or F_q[t].
//!
//! It starts from the order that the Newton polygon gives, which removes what a leading coefficient
//! or a scaling of x added to the index. Each round replaces the order by the multipliers of its
//! p-radical. The rounds work on the multiplication table modulo a small power of p, and use that
//! precision up. The table is then made afresh from the basis, so its numbers stay short however deep
//! the index is.
//!
//! See H. Cohen, "A Course in Computational Algebraic Number Theory" (1993), section 6.1.
//!
//! The path to the maximal order is frozen. The starting order and the way in which a round
//! replaces basis elements decide the final basis. That basis decides the generators of the prime
//! ideals and their slots, and so the bytes of stored samples.

mod newton;
mod products;
mod progress;
mod table;
#[cfg(test)]
mod tests;
mod truncation;

pub use progress::OrderProgress;

use crate::algebra::matrices::linear::{Subspace, Vector, combine, unit_vector};
use crate::algebra::{Base, Dense, Poly, ResidueField, Ring};
use crate::control::checkpoint;
use newton::NewtonPolygon;
use progress::Reporter;
use table::Table;
use truncation::{Long, Truncation, Words};

/// The precision, as an exponent of p, of the first multiplication table, unless the tables are held in
/// machine words. Most orders need no second table. This and the next two constants are free to tune.
const FIRST_PRECISION: u32 = 6;
const LATER_PRECISION: u32 = 32;
/// If the starting order's denominators have more bits or coefficients than this, a search that runs out of
/// precision starts again with a higher one. That is cheaper than making the table afresh, which takes
/// numbers as long as the denominators.
const LONG_DENOMINATOR: usize = 4096;

/// An order that contains the integral generator y of the field, held as a triangular basis.
/// Element i is `numerators[i]` / p^`depths[i]`, where the numerator is a monic polynomial of
/// degree i in y. The depths never fall as i grows.
#[derive(Debug)]
pub(crate) struct Order<B: Base> {
    base: B,
    p: B::Elem,
    numerators: Vec<Vector<B>>,
    depths: Vec<u32>,
    /// The coordinates modulo p of each product of two basis elements, once the order is maximal.
    pub(crate) products: Vec<Vec<Vector<B>>>,
}

/// Why a series of rounds ended.
enum End {
    Maximal,
    OutOfPrecision,
    Stopped,
}

impl<B: Base> Order<B> {
    /// Computes an order that is maximal at p. `monic` is the minimal polynomial of y, of degree 2
    /// or more, and `residue_field` is the residue field at p. Before each round `may_go_on` is told the
    /// [`depth`](Self::depth) so far, and if it says no the result is `None`.
    pub(crate) fn maximal<K: ResidueField<Base = B>>(
        base: &B,
        monic: &[B::Elem],
        residue_field: &K,
        p: &B::Elem,
        may_go_on: &mut dyn FnMut(u32) -> bool,
    ) -> Option<Self> {
        debug_assert!(monic.len() > 2);
        let polygon = NewtonPolygon::new(base, monic, p);
        let words = Words::new(base, residue_field, p, monic.len() - 1);
        let mut order = polygon.order();
        let starts_again = order.depth() as usize * base.size(p) > LONG_DENOMINATOR;
        let words = words.filter(|_| !starts_again);
        let mut reporter = Reporter::new(base.residue_count(p));
        let mut before_round = |order: &Self| {
            reporter.report(order.depths.iter().map(|&depth| u64::from(depth)).sum());
            may_go_on(order.depth())
        };
        let mut precision = words.as_ref().map_or(FIRST_PRECISION, Words::precision);
        let mut products = polygon.products(precision);
        loop {
            let end = match &words {
                // The guard is a constant, so this arm is not compiled for function fields, which never use
                // it.
                Some(words) if B::ARCHIMEDEAN => {
                    order.run(residue_field, words, products, &mut before_round)
                }
                _ => {
                    let long = Long::new(base, residue_field, p, precision);
                    order.run(residue_field, &long, products, &mut before_round)
                }
            };
            products = match end {
                End::Maximal => return Some(order),
                End::Stopped => return None,
                End::OutOfPrecision if starts_again => {
                    precision *= 4;
                    order = polygon.order();
                    polygon.products(precision)
                }
                End::OutOfPrecision => {
                    precision = words.as_ref().map_or(LATER_PRECISION, Words::precision);
                    order.products_modulo(monic, precision)
                }
            };
        }
    }

    /// Performs as many rounds as the precision of `ring` allows. `products` is the order's table to
    /// that precision.
    fn run<K: ResidueField<Base = B>>(
        &mut self,
        residue_field: &K,
        ring: &impl Truncation<K>,
        products: Vec<Vector<B>>,
        before_round: &mut dyn FnMut(&Self) -> bool,
    ) -> End {
        let mut table = Table::new(residue_field, ring, products);
        // A round needs the products modulo p^2, and then divides them by up to that.
        for _ in 0..ring.precision() / 2 {
            checkpoint();
            if !before_round(self) {
                return End::Stopped;
            }
            let multipliers = table.multipliers();
            if multipliers.dimension() == 0 {
                self.products = table.residues(|c| residue_field.lift(&c));
                return End::Maximal;
            }
            table.enlarge(&multipliers);
            self.enlarge(residue_field, &multipliers);
        }
        End::OutOfPrecision
    }

    /// The least exponent k such that p^k times the order lies within the order that y generates.
    pub(crate) fn depth(&self) -> u32 {
        self.depths.iter().copied().fold(0, u32::max)
    }

    /// The basis times p^[`depth`](Self::depth), as polynomials in y.
    pub(crate) fn scaled_basis(&self) -> Vec<Vector<B>> {
        let (d, depth) = (self.depths.len(), self.depth());
        let element = |i| self.numerator(&unit_vector(&self.base, d, i), depth);
        (0..d).map(element).collect()
    }

    fn power_of_p(&self, exponent: u32) -> B::Elem {
        self.base.pow(&self.p, &exponent.into())
    }

    /// Enlarges the order: each multiplier, divided by p, replaces the basis element at its pivot. No
    /// multiplier involves the pivot of another, so the replacements can be made one at a time.
    fn enlarge<K: ResidueField<Base = B>>(
        &mut self,
        residue_field: &K,
        multipliers: &Subspace<K::Elem>,
    ) {
        for (row, &i) in multipliers.rows().iter().zip(multipliers.pivots()) {
            let row: Vec<_> = row.iter().map(|c| residue_field.lift(c)).collect();
            self.numerators[i] = self.numerator(&row, self.depths[i]);
            self.depths[i] += 1;
        }
    }

    /// Writes p^`depth` times the element with these coordinates as a polynomial in y. A coordinate
    /// must be zero wherever the basis element's own depth is greater than `depth`.
    fn numerator(&self, coordinates: &[B::Elem], depth: u32) -> Vector<B> {
        let weight = |(c, basis_depth): (_, &u32)| match self.base.is_zero(c) {
            true => self.base.zero(),
            false => self.base.mul(c, &self.power_of_p(depth - basis_depth)),
        };
        let weights: Vec<_> = coordinates.iter().zip(&self.depths).map(weight).collect();
        combine(&self.base, &weights, &self.numerators)
    }

    /// Lifts a class modulo p to a small element of the order. The result (numerator, depth) stands
    /// for numerator(y) / p^depth.
    pub(crate) fn element<K: ResidueField<Base = B>>(
        &self,
        residue_field: &K,
        class: &[K::Elem],
    ) -> (Poly<B::Elem>, u32) {
        let depth = self.depths[class
            .iter()
            .rposition(|c| !residue_field.is_zero(c))
            .unwrap_or(0)];
        let lifted: Vec<_> = class.iter().map(|c| residue_field.lift(c)).collect();
        let modulus = self.power_of_p(depth + 1);
        (
            Poly::new(self.numerator(&lifted, depth)).map(|c| self.base.rem(c, &modulus)),
            depth,
        )
    }

    /// Gives the coordinates modulo p of numerator(y) / p^depth, or `None` if that element is not
    /// in the order. The numerator's degree must be below that of the field.
    pub(crate) fn class<K: ResidueField<Base = B>>(
        &self,
        residue_field: &K,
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
            class.insert(0, residue_field.reduce(&coordinate));
            rest = ring.sub(&rest, &ring.scale(&Poly::new(basis_numerator.clone()), &c));
        }
        Some(class)
    }
}
