//! The multiplication table of an order, from its basis alone.
//!
//! The basis b is triangular, so y b_i is p^s b_(i+1) plus a combination of b_0 to b_i, where s is the step
//! between their depths. Hence the products with b_(i+1) follow from those with b_0 to b_i, by the matrix of
//! y and a division by p^s. Altogether the divisions use up as many digits of precision as the order's depth.

use super::Order;
use super::table::position;
use crate::algebra::Base;
use crate::algebra::matrices::linear::{Vector, unit_vector};
use crate::control::checkpoint;

impl<B: Base> Order<B> {
    /// The products of the basis elements modulo p^`precision`, each at its [`position`].
    pub(super) fn products_modulo(&self, monic: &[B::Elem], precision: u32) -> Vec<Vector<B>> {
        let Self { base, depths, .. } = self;
        let d = depths.len();
        let mut times_y = self.matrix_of_y(monic, precision + self.depth());
        let mut products = vec![Vec::new(); position(0, d)];
        for j in 0..d {
            products[position(0, j)] = unit_vector(base, d, j);
        }
        for i in 0..d - 1 {
            let modulus = self.power_of_p(precision + self.depth() - depths[i]);
            let step = self.power_of_p(depths[i + 1] - depths[i]);
            for entry in times_y.iter_mut().flatten() {
                *entry = base.rem(entry, &modulus);
            }
            let lower_terms = Vec::from_iter(times_y[i][..=i].iter().map(|c| base.neg(c)));
            for j in i + 1..d {
                checkpoint();
                let coordinate = |k: usize| {
                    let column = times_y.iter().map(|row| &row[k]);
                    let with_y = products[position(i, j)].iter().zip(column);
                    let earlier = (0..=i).map(|l| &products[position(l, j)][k]);
                    let terms = with_y.skip(k.saturating_sub(1));
                    let sum = base.dot(terms.chain(lower_terms.iter().zip(earlier)));
                    base.div(&base.rem(&sum, &modulus), &step)
                };
                products[position(i + 1, j)] = (0..d).map(coordinate).collect();
            }
        }
        let modulus = self.power_of_p(precision);
        for entry in products.iter_mut().flatten() {
            *entry = base.rem(entry, &modulus);
        }
        products
    }

    /// The matrix of multiplication by y. Row i holds the coordinates of y times basis element i, which are
    /// right modulo p^`precision`.
    fn matrix_of_y(&self, monic: &[B::Elem], precision: u32) -> Vec<Vector<B>> {
        let Self { base, depths, .. } = self;
        let d = depths.len();
        let modulus = self.power_of_p(precision + self.depth());
        let row = |i: usize| {
            let mut shifted = [&[base.zero()], &self.numerators[i][..]].concat();
            if i + 1 == d {
                shifted = Vec::from_iter(shifted.iter().zip(monic).map(|(a, b)| base.sub(a, b)));
            }
            // The numerators are monic, so back substitution writes `shifted` as a combination of them.
            let mut weights = vec![base.zero(); d];
            for j in (0..d.min(i + 2)).rev() {
                let column = self.numerators.iter().map(|numerator| &numerator[j]);
                let higher = base.dot(weights.iter().zip(column).skip(j + 1));
                weights[j] = base.rem(&base.sub(&shifted[j], &higher), &modulus);
            }
            let coordinate = |(weight, &depth): (_, &u32)| match depth.checked_sub(depths[i]) {
                _ if base.is_zero(weight) => base.zero(),
                Some(rise) => base.mul(weight, &self.power_of_p(rise)),
                None => base.div(weight, &self.power_of_p(depths[i] - depth)),
            };
            weights.iter().zip(depths).map(coordinate).collect()
        };
        (0..d).map(row).collect()
    }
}
