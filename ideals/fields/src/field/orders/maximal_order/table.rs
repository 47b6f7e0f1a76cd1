//! One round of Round 2, on an order's multiplication table modulo a power of p.
//!
//! A subspace in reduced echelon form has few entries off its pivots if it is nearly everything, as
//! the radical and the multipliers are while the index is deep. A round then costs d^3 operations, and
//! at worst d^4.

use super::truncation::Truncation;
use crate::algebra::ResidueField;
use crate::algebra::matrices::linear::{Subspace, Vector, kernel};
use crate::control::checkpoint;
use crate::field::orders::residue_algebra::Algebra;

/// The pairs i <= j below `size`, in the order in which a table holds their products.
pub(super) fn pairs(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|j| (0..=j).map(move |i| (i, j)))
}

/// The position of the pair of i and j, in either order, among the [`pairs`].
pub(super) fn position(i: usize, j: usize) -> usize {
    let (low, high) = (i.min(j), i.max(j));
    high * (high + 1) / 2 + low
}

pub(super) struct Table<'a, K: ResidueField, R: Truncation<K>> {
    residue_field: &'a K,
    ring: &'a R,
    degree: usize,
    /// The coordinates of the product of each of the [`pairs`] of basis elements.
    products: Vec<Vec<R::Elem>>,
}

/// A row of a subspace's basis, lifted from the residue field.
struct Row<T> {
    /// The position of the row's last nonzero entry, which is 1.
    pivot: usize,
    /// Each other nonzero entry's position, with the entry and its negative.
    rest: Vec<(usize, [T; 2])>,
}

impl<'a, K: ResidueField, R: Truncation<K>> Table<'a, K, R> {
    pub(super) fn new(residue_field: &'a K, ring: &'a R, products: Vec<Vector<K::Base>>) -> Self {
        let adopt = |product: Vec<_>| product.into_iter().map(|c| ring.adopt(c)).collect();
        Self {
            residue_field,
            ring,
            degree: products[0].len(),
            products: products.into_iter().map(adopt).collect(),
        }
    }

    /// The square table modulo p, with each residue passed through `convert`.
    pub(super) fn residues<T>(&self, convert: impl Fn(K::Elem) -> T) -> Vec<Vec<Vec<T>>> {
        let entry = |i, j| {
            let product = self.products[position(i, j)].iter();
            product.map(|c| convert(self.ring.residue(c))).collect()
        };
        let row = |i| (0..self.degree).map(|j| entry(i, j)).collect();
        (0..self.degree).map(row).collect()
    }

    /// Finds the classes x modulo p such that x I lies inside p I, where I is the p-radical. Each x / p
    /// is integral, and the order is maximal at p exactly if zero is the only such class.
    pub(super) fn multipliers(&self) -> Subspace<K::Elem> {
        let Self {
            residue_field,
            ring,
            ..
        } = *self;
        let radical = Algebra::of_table(residue_field, self.residues(|c| c)).radical();
        let generators = self.lift(&radical);
        let is_pivot = self.flag_pivots(&radical);
        // Since p is in I, so is x. Each other generator of I may leave fewer candidates.
        let mut candidates = radical.clone();
        let mut rows = self.lift(&candidates);
        for generator in &generators {
            checkpoint();
            let mut matrix: Vec<Option<Vec<R::Elem>>> = vec![None; self.degree];
            for x in &rows {
                for j in x.rest.iter().map(|&(j, _)| j).chain([x.pivot]) {
                    let times_basis =
                        || self.combine(generator, |i| &self.products[position(i, j)]);
                    matrix[j].get_or_insert_with(times_basis);
                }
            }
            // The generators, and p times the basis elements off their pivots, are a basis of I.
            let class_modulo_p_i = |x: &Row<R::Elem>| {
                let mut product = self.combine(x, |j| matrix[j].as_ref().expect("it was filled"));
                self.rewrite(&mut product, &generators);
                let coordinate = |(c, &is_pivot): (&mut R::Elem, &bool)| {
                    if !is_pivot {
                        ring.settle(c, -1);
                    }
                    ring.residue(c)
                };
                Vec::from_iter(product.iter_mut().zip(&is_pivot).map(coordinate))
            };
            let images = Vec::from_iter(rows.iter().map(class_modulo_p_i));
            if images.iter().flatten().any(|c| !residue_field.is_zero(c)) {
                candidates = kernel(residue_field, candidates.rows(), images);
                rows = self.lift(&candidates);
            }
        }
        candidates
    }

    /// Rewrites the table for the basis in which each multiplier, divided by p, has replaced the element
    /// at its pivot.
    pub(super) fn enlarge(&mut self, multipliers: &Subspace<K::Elem>) {
        let rows = self.lift(multipliers);
        for row in rows.iter().filter(|row| !row.rest.is_empty()) {
            // If b becomes b + s, its square gains b s with the old products, and s (b + s) with the new.
            for j in std::iter::once(row.pivot).chain((0..self.degree).filter(|&j| j != row.pivot))
            {
                self.add_rest(row, j);
            }
            self.add_rest(row, row.pivot);
        }
        let rise = Vec::from_iter(self.flag_pivots(multipliers).into_iter().map(i32::from));
        let mut products = std::mem::take(&mut self.products);
        for ((i, j), product) in pairs(self.degree).zip(&mut products) {
            checkpoint();
            self.rewrite(product, &rows);
            for (c, rise_of_coordinate) in product.iter_mut().zip(&rise) {
                self.ring.settle(c, rise_of_coordinate - rise[i] - rise[j]);
            }
        }
        self.products = products;
    }

    /// To the product of basis element j with the one at the row's pivot, adds its product with the rest
    /// of the row.
    fn add_rest(&mut self, row: &Row<R::Elem>, j: usize) {
        let mut sum = std::mem::take(&mut self.products[position(row.pivot, j)]);
        self.add_multiples(&mut sum, row, |i| &self.products[position(i, j)]);
        self.products[position(row.pivot, j)] = sum;
    }

    /// The sum of the row's entries times the vectors at their positions, settled.
    fn combine<'v>(
        &self,
        row: &Row<R::Elem>,
        vector: impl Fn(usize) -> &'v Vec<R::Elem>,
    ) -> Vec<R::Elem>
    where
        R::Elem: 'v,
    {
        let mut sum = vector(row.pivot).clone();
        if !row.rest.is_empty() {
            self.add_multiples(&mut sum, row, vector);
        }
        sum
    }

    /// Adds the terms of [`combine`](Self::combine) that are off the pivot, and settles the sum.
    fn add_multiples<'v>(
        &self,
        sum: &mut [R::Elem],
        row: &Row<R::Elem>,
        vector: impl Fn(usize) -> &'v Vec<R::Elem>,
    ) where
        R::Elem: 'v,
    {
        for (i, [weight, _]) in &row.rest {
            for (sum, c) in sum.iter_mut().zip(vector(*i)) {
                self.ring.add_product(sum, weight, c);
            }
        }
        sum.iter_mut().for_each(|c| self.ring.settle(c, 0));
    }

    /// Changes coordinates to the basis in which the rows replace the elements at their pivots. The
    /// coordinates off the pivots are left unsettled.
    fn rewrite(&self, coordinates: &mut [R::Elem], rows: &[Row<R::Elem>]) {
        for row in rows {
            // A pivot is the last nonzero entry of its row.
            let (before, from_pivot) = coordinates.split_at_mut(row.pivot);
            for (i, [_, negative]) in &row.rest {
                (self.ring).add_product(&mut before[*i], negative, &from_pivot[0]);
            }
        }
    }

    fn lift(&self, subspace: &Subspace<K::Elem>) -> Vec<Row<R::Elem>> {
        let lift = |(row, &pivot): (&Vector<K>, &usize)| {
            let entries = row[..pivot].iter().enumerate();
            let nonzero = entries.filter(|(_, c)| !self.residue_field.is_zero(c));
            let rest = nonzero.map(|(i, c)| (i, self.ring.weights(c))).collect();
            Row { pivot, rest }
        };
        let rows = subspace.rows().iter();
        rows.zip(subspace.pivots()).map(lift).collect()
    }

    /// Says of each position whether it is a pivot of the subspace.
    fn flag_pivots(&self, subspace: &Subspace<K::Elem>) -> Vec<bool> {
        let is_pivot = |i| subspace.pivots().binary_search(&i).is_ok();
        (0..self.degree).map(is_pivot).collect()
    }
}
