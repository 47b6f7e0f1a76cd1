//! The order from which Round 2 starts.
//!
//! Let c_m be the coefficient of y^(d-m) in the minimal polynomial of y, and let z_i = c_0 y^i + ... +
//! c_(i-1) y, so that z_d = -c_d. For 1 <= i <= j, the product z_i z_j is the sum of c_(i+j-k) z_k over
//! k > j, minus the same sum over 1 <= k <= i. So 1 and the z_i span an order. The Newton polygon at p
//! is convex, so they still do when each z_i is divided by p^h, where h is the polygon's height at i,
//! rounded down.

use super::Order;
use super::table::pairs;
use crate::algebra::Base;
use crate::algebra::matrices::linear::{Vector, unit_vector};

pub(super) struct NewtonPolygon<'a, B: Base> {
    base: &'a B,
    monic: &'a [B::Elem],
    p: &'a B::Elem,
    /// Each nonzero c_m, as its valuation at p and a unit at p.
    parts: Vec<Option<(u32, B::Elem)>>,
    heights: Vec<u32>,
}

impl<'a, B: Base> NewtonPolygon<'a, B> {
    pub(super) fn new(base: &'a B, monic: &'a [B::Elem], p: &'a B::Elem) -> Self {
        let d = monic.len() - 1;
        let split = |c: &B::Elem| (!base.is_zero(c)).then(|| base.remove(c, p));
        let parts: Vec<_> = monic.iter().rev().map(split).collect();
        let valuation = |m: usize| parts[m].as_ref().map(|part| part.0 as usize);
        let chord = |i, left, right| {
            Some((valuation(left)? * (right - i) + valuation(right)? * (i - left)) / (right - left))
        };
        let height = |i| {
            (0..=i)
                .flat_map(|left| (i + 1..=d).filter_map(move |right| chord(i, left, right)))
                .min()
        };
        Self {
            base,
            monic,
            p,
            heights: (0..d).map(|i| height(i).unwrap_or(0) as u32).collect(),
            parts,
        }
    }

    pub(super) fn order(&self) -> Order<B> {
        let d = self.heights.len();
        let numerator = |i: usize| {
            let coefficient = |k| match (1..=i).contains(&k) {
                true => self.monic[d + k - i].clone(),
                false => self.base.integer((i + k == 0).into()),
            };
            (0..d).map(coefficient).collect()
        };
        Order {
            base: self.base.clone(),
            p: self.p.clone(),
            numerators: (0..d).map(numerator).collect(),
            depths: self.heights.clone(),
            products: Vec::new(),
        }
    }

    /// The products of the starting order's basis elements modulo p^`precision`, in the order of [`pairs`].
    pub(super) fn products(&self, precision: u32) -> Vec<Vector<B>> {
        let Self { base, heights, .. } = self;
        let d = heights.len();
        let power_of_p = |exponent: u32| base.pow(self.p, &exponent.into());
        let modulus = power_of_p(precision);
        let shorten = |(v, unit): &(u32, B::Elem)| (*v, base.rem(unit, &modulus));
        let parts = Vec::from_iter(self.parts.iter().map(|part| part.as_ref().map(shorten)));
        let product = |(i, j): (usize, usize)| {
            if i == 0 {
                return unit_vector(*base, d, j);
            }
            let mut product = vec![base.zero(); d];
            for k in ((i + j).saturating_sub(d).max(1)..=i).chain(j + 1..=d.min(i + j)) {
                let (Some((v, unit)), Some((last_v, last_unit))) = (&parts[i + j - k], &parts[d])
                else {
                    continue;
                };
                let (v, unit) = match k {
                    _ if k == d => (v + last_v, base.neg(&base.mul(unit, last_unit))),
                    _ if k <= i => (v + heights[k], base.neg(unit)),
                    _ => (v + heights[k], unit.clone()),
                };
                let exponent = v - heights[i] - heights[j];
                if exponent < precision {
                    product[k % d] = base.rem(&base.mul(&unit, &power_of_p(exponent)), &modulus);
                }
            }
            product
        };
        pairs(d).map(product).collect()
    }
}
