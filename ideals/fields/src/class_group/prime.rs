//! A prime ideal as the congruences that its elements satisfy.

use super::order::{Order, divided};
use crate::algebra::matrices::linear::{Subspace, Vector, combine, kernel, unit_vector};
use crate::algebra::{Base, Integers, Residue, ResidueField, Ring};
use crate::field::PrimePower;
use crate::{Error, Result};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

/// A prime ideal, as the elements on which some linear forms vanish modulo p. There are f forms, where f is
/// the residue degree. They are in reduced echelon form: the last nonzero entry of each is 1, and the others
/// have 0 there.
#[derive(Clone, Debug)]
pub(super) struct Prime {
    pub(super) p: BigInt,
    pub(super) forms: Vec<Vec<BigInt>>,
}

pub(super) fn not_prime() -> Error {
    Error::Damaged("a factor is no prime ideal of the field")
}

impl Prime {
    pub(super) fn new(order: &Order, factor: &PrimePower) -> Result<Self> {
        let p = factor
            .p
            .to_integer()
            .filter(|p| *p > BigInt::one())
            .ok_or_else(not_prime)?;
        let forms = match Integers.quick_residue_field(&p) {
            Some(residue_field) => forms(order, &residue_field, factor),
            None => forms(order, &Residue::new(Integers, p.clone()), factor),
        };
        let forms = forms.filter(|forms| !forms.is_empty() && forms.len() == factor.f as usize);
        Ok(Self {
            p,
            forms: forms.ok_or_else(not_prime)?,
        })
    }

    pub(super) fn norm(&self) -> BigInt {
        self.p.pow(self.forms.len() as u32)
    }

    pub(super) fn contains(&self, element: &[BigInt]) -> bool {
        (self.forms.iter()).all(|form| {
            Integers
                .dot(form.iter().zip(element))
                .is_multiple_of(&self.p)
        })
    }

    /// A basis of the ideal, with the multiples of p first.
    pub(super) fn basis(&self) -> Vec<Vec<BigInt>> {
        let n = self.forms[0].len();
        let pivot = |form: &Vec<BigInt>| form.iter().rposition(|c| !c.is_zero()).unwrap_or(0);
        let pivots = Vec::from_iter(self.forms.iter().map(pivot));
        let mut rows = Vec::with_capacity(n);
        for i in pivots
            .iter()
            .copied()
            .chain((0..n).filter(|i| !pivots.contains(i)))
        {
            let mut row = unit_vector(&Integers, n, i);
            match pivots.contains(&i) {
                true => row[i] = self.p.clone(),
                false => (pivots.iter().zip(&self.forms)).for_each(|(&j, form)| row[j] = -&form[i]),
            }
            rows.push(row);
        }
        rows
    }
}

fn forms<K: ResidueField<Base = Integers>>(
    order: &Order,
    residue_field: &K,
    factor: &PrimePower,
) -> Option<Vec<Vec<BigInt>>> {
    let n = order.degree();
    let forms = match root(order, residue_field, factor) {
        // The one form evaluates an element at the root.
        Some(root) => {
            let value = |numerator: &Vec<BigInt>| {
                let step = |value, c| {
                    residue_field.add(&residue_field.mul(&value, &root), &residue_field.reduce(c))
                };
                numerator.iter().rev().fold(residue_field.zero(), step)
            };
            if !residue_field.is_zero(&value(&order.field.monic().to_vec())) {
                return None;
            }
            Subspace::span(
                residue_field,
                [order.basis.numerators.iter().map(value).collect()],
            )
        }
        None => {
            let multiples = order.multiples(&order.coordinates(&factor.generator)?);
            let column = |j: usize| {
                multiples
                    .iter()
                    .map(|row| residue_field.reduce(&row[j]))
                    .collect()
            };
            kernel(
                residue_field,
                &identity(residue_field, n),
                (0..n).map(column),
            )
        }
    };
    Some(
        forms
            .rows()
            .iter()
            .map(|form| form.iter().map(|c| residue_field.lift(c)).collect())
            .collect(),
    )
}

/// The residue of y, if the generator is y + c and p does not divide the basis's denominator.
fn root<K: ResidueField<Base = Integers>>(
    order: &Order,
    residue_field: &K,
    factor: &PrimePower,
) -> Option<K::Elem> {
    let [c, lead] = &factor.generator.numerator[..] else {
        return None;
    };
    let is_plain = factor.generator.denominator.to_word() == Some(1)
        && lead.to_integer()? == *order.field.polynomial.lead()
        && !residue_field.is_zero(&residue_field.reduce(&order.basis.denominator));
    Some(residue_field.neg(&residue_field.reduce(&c.to_integer()?))).filter(|_| is_plain)
}

fn identity<R: Ring>(ring: &R, n: usize) -> Vec<Vector<R>> {
    (0..n).map(|i| unit_vector(ring, n, i)).collect()
}

/// Finds how often a prime ideal divides an element.
pub(super) struct Valuation {
    p: BigInt,
    /// The multiplication matrix of an element that is no multiple of p, but whose products with the ideal
    /// are. Multiplying by that element over p lowers the valuation by 1 at this prime ideal, and lowers no
    /// other.
    lowering: Vec<Vec<BigInt>>,
}

impl Valuation {
    pub(super) fn new<K: ResidueField<Base = Integers>>(
        order: &Order,
        residue_field: &K,
        factor: &PrimePower,
    ) -> Option<Self> {
        let multiples = order.multiples(&order.coordinates(&factor.generator)?);
        let residues = multiples
            .iter()
            .map(|row| row.iter().map(|c| residue_field.reduce(c)).collect());
        let annihilator = kernel(
            residue_field,
            &identity(residue_field, order.degree()),
            residues,
        );
        let element = Vec::from_iter(
            annihilator
                .rows()
                .first()?
                .iter()
                .map(|c| residue_field.lift(c)),
        );
        Some(Self {
            p: factor.p.to_integer()?,
            lowering: order.multiples(&element),
        })
    }

    /// The valuation of a nonzero element.
    pub(super) fn of(&self, element: &[BigInt]) -> u32 {
        let lower =
            |element: &Vec<BigInt>| divided(combine(&Integers, element, &self.lowering), &self.p);
        std::iter::successors(Some(element.to_vec()), lower).count() as u32 - 1
    }
}
