//! The p-maximal order by Zassenhaus's Round 2, over Z or F_q[t].
//!
//! It starts from the order that the Newton polygon gives, which removes what a leading coefficient
//! or a scaling of x added to the index. Each round replaces the order by the multipliers of its
//! p-radical. A round costs O(d^4) operations, and products are kept only modulo a power of p.

use super::prime_decomposition::Algebra;
use crate::algebra::linear::{Subspace, Vector, combine, kernel, unit_vector};
use crate::algebra::{Base, Dense, Place, Poly, Ring};

/// An order that contains y, by a triangular basis: element i is `numerators[i]` / p^`depths[i]`,
/// with a monic numerator of degree i.
pub(super) struct Order<B: Base> {
    base: B,
    p: B::Elem,
    numerators: Vec<Vector<B>>,
    depths: Vec<u32>,
    /// The coordinates of each product of two basis elements, modulo p^`precision`.
    pub(super) products: Vec<Vec<Vector<B>>>,
    precision: u32,
}

impl<B: Base> Order<B> {
    /// `monic` is the minimal polynomial of y, of degree 2 or more.
    pub(super) fn maximal<K: Place<Base = B>>(
        base: &B,
        monic: &[B::Elem],
        place: &K,
        p: &B::Elem,
    ) -> Self {
        let mut precision = 6;
        loop {
            let mut order = Self::from_newton_polygon(base, monic, p, precision);
            while order.precision >= 2 {
                let multipliers = order.multipliers(place);
                if multipliers.dimension() == 0 {
                    return order;
                }
                order.enlarge(place, &multipliers);
            }
            precision *= 4;
        }
    }

    fn power(&self, exponent: u32) -> B::Elem {
        self.base.pow(&self.p, &exponent.into())
    }

    /// With c_m the coefficient of y^(d-m), let z_i = c_0 y^i + ... + c_(i-1) y, so z_d = -c_d.
    /// For i <= j, z_i z_j is the sum of c_(i+j-k) z_k over k > j, less that over 1 <= k <= i.
    /// By convexity the z_i stay an order when each is divided as far as the polygon's height at i.
    fn from_newton_polygon(base: &B, monic: &[B::Elem], p: &B::Elem, precision: u32) -> Self {
        let (d, c): (_, Vec<_>) = (monic.len() - 1, monic.iter().rev().collect());
        let nonzero = |c: &&B::Elem| (!base.is_zero(c)).then(|| base.remove(c, p));
        let parts: Vec<_> = c.iter().map(nonzero).collect();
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

        let modulus = order.power(precision);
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
                let scale = order.power((v - order.depths[i] - order.depths[j]).min(precision));
                product[k % d] = base.rem(&base.mul(&unit, &scale), &modulus);
            }
            product
        };
        order.products = symmetric(d, product);
        order
    }

    /// The x, modulo p, with x I inside p I for the radical I. Each x / p is integral.
    fn multipliers<K: Place<Base = B>>(&self, place: &K) -> Subspace<K::Elem> {
        let algebra = Algebra::new(place, self);
        let radical = algebra.radical();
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

    fn matrix(&self, x: &[B::Elem]) -> Vec<Vector<B>> {
        self.products
            .iter()
            .map(|row| combine(&self.base, x, row))
            .collect()
    }

    /// Puts each multiplier, divided by p, in the place of the basis element at its pivot.
    fn enlarge<K: Place<Base = B>>(&mut self, place: &K, multipliers: &Subspace<K::Elem>) {
        let (base, d, rows) = (&self.base, self.depths.len(), lift_rows(place, multipliers));
        let matrices: Vec<_> = rows.iter().map(|row| self.matrix(row)).collect();
        let replaced = |i: usize| multipliers.pivots().binary_search(&i).ok();
        let (modulus, square) = (self.power(self.precision - 2), self.power(2));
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
        (self.products, self.precision) = (products, self.precision - 2);
    }

    /// p^depth times the element with these coordinates, none of which may lie deeper.
    fn numerator(&self, coordinates: &[B::Elem], depth: u32) -> Vector<B> {
        let weight =
            |(c, own): (_, &u32)| self.base.mul(c, &self.power(depth.saturating_sub(*own)));
        let weights: Vec<_> = coordinates.iter().zip(&self.depths).map(weight).collect();
        combine(&self.base, &weights, &self.numerators)
    }

    /// A small representative of a class modulo p, as numerator(y) / p^depth.
    pub(super) fn element<K: Place<Base = B>>(
        &self,
        place: &K,
        class: &[K::Elem],
    ) -> (Poly<B::Elem>, u32) {
        let depth = self.depths[class.iter().rposition(|c| !place.is_zero(c)).unwrap_or(0)];
        let (lifted, modulus): (Vec<_>, _) = (
            class.iter().map(|c| place.lift(c)).collect(),
            self.power(depth + 1),
        );
        (
            Poly::new(self.numerator(&lifted, depth)).map(|c| self.base.rem(c, &modulus)),
            depth,
        )
    }

    /// The class modulo p of numerator(y) / p^depth, if that is integral. The degree is below d.
    pub(super) fn class<K: Place<Base = B>>(
        &self,
        place: &K,
        numerator: &Poly<B::Elem>,
        depth: u32,
    ) -> Option<Vector<K>> {
        let (base, ring) = (&self.base, Dense(self.base.clone()));
        let (mut rest, mut class, denominator) = (numerator.clone(), Vec::new(), self.power(depth));
        for (i, own) in self.numerators.iter().enumerate().rev() {
            let c = rest.get(i).cloned().unwrap_or_default();
            let (coordinate, remainder) =
                base.div_rem(&base.mul(&c, &self.power(self.depths[i])), &denominator);
            if !base.is_zero(&remainder) {
                return None;
            }
            class.insert(0, place.reduce(&coordinate));
            rest = ring.sub(&rest, &ring.scale(&Poly::new(own.clone()), &c));
        }
        Some(class)
    }
}

fn lift_rows<K: Place>(place: &K, subspace: &Subspace<K::Elem>) -> Vec<Vector<K::Base>> {
    subspace
        .rows()
        .iter()
        .map(|row| row.iter().map(|c| place.lift(c)).collect())
        .collect()
}

/// A symmetric table, from its entries with i <= j.
fn symmetric<T: Clone>(size: usize, entry: impl Fn(usize, usize) -> T) -> Vec<Vec<T>> {
    let mut table: Vec<Vec<T>> = Vec::new();
    for i in 0..size {
        let mirrored = table.iter().map(|row| row[i].clone());
        table.push(mirrored.chain((i..size).map(|j| entry(i, j))).collect());
    }
    table
}
