//! The finite algebra O / pO: its radical, and its maximal ideals by Buchmann and Lenstra's method.

use super::maximal_order::Order;
use crate::algebra::factor::factor;
use crate::algebra::linear::{Subspace, Vector, combine, kernel, unit_vector};
use crate::algebra::{Dense, Euclidean, Place, Poly, Ring, Scramble};

/// By a basis that starts with 1.
pub(super) struct Algebra<'a, K: Place> {
    field: &'a K,
    products: Vec<Vec<Vector<K>>>,
}

/// A maximal ideal. The generator depends on the ideal and the basis alone.
pub(super) struct Component<T> {
    pub(super) generator: Vec<T>,
    pub(super) residue_degree: u32,
    pub(super) ramification_index: u32,
}

impl<'a, K: Place> Algebra<'a, K> {
    pub(super) fn new(field: &'a K, order: &Order<K::Base>) -> Self {
        let reduce = |product: &Vector<K::Base>| product.iter().map(|c| field.reduce(c)).collect();
        Self {
            field,
            products: order
                .products
                .iter()
                .map(|row| row.iter().map(reduce).collect())
                .collect(),
        }
    }

    fn dimension(&self) -> usize {
        self.products.len()
    }

    fn basis(&self) -> &[Vector<K>] {
        &self.products[0]
    }

    /// The products of `a` with the basis.
    pub(super) fn matrix(&self, a: &[K::Elem]) -> Vec<Vector<K>> {
        self.products
            .iter()
            .map(|row| combine(self.field, a, row))
            .collect()
    }

    fn square(&self, a: &[K::Elem]) -> Vector<K> {
        combine(self.field, a, &self.matrix(a))
    }

    pub(super) fn ideal(&self, generator: &[K::Elem]) -> Subspace<K::Elem> {
        Subspace::span(self.field, self.matrix(generator))
    }

    /// The nilpotent elements.
    pub(super) fn radical(&self) -> Subspace<K::Elem> {
        let (field, d) = (self.field, self.dimension());
        if field.characteristic() > d.into() {
            let trace = |matrix: &Vec<Vector<K>>| {
                (0..d).fold(field.zero(), |sum, i| field.add(&sum, &matrix[i][i]))
            };
            let traces: Vec<_> = self.products.iter().map(trace).collect();
            let form = |row: &Vec<Vector<K>>| {
                row.iter()
                    .map(|product| field.dot(product.iter().zip(&traces)))
                    .collect()
            };
            return kernel(field, self.basis(), self.products.iter().map(form));
        }
        let q = field.order();
        let frobenius = |matrix: &Vec<Vector<K>>| {
            (0..q.bits() - 1)
                .rev()
                .fold(matrix[0].clone(), |power, bit| match q.bit(bit) {
                    true => combine(field, &self.square(&power), matrix),
                    false => self.square(&power),
                })
        };
        let frobenius: Vec<_> = self.products.iter().map(frobenius).collect();
        let (mut images, mut exponent) = (frobenius.clone(), q.clone());
        while exponent < d.into() {
            images = images
                .iter()
                .map(|image| combine(field, image, &frobenius))
                .collect();
            exponent *= &q;
        }
        kernel(field, self.basis(), images)
    }

    /// Splits 1 into idempotents modulo the radical, until each spans a field.
    pub(super) fn components(&self) -> Vec<Component<K::Elem>> {
        let (field, ring, radical) = (self.field, Dense(self.field.clone()), self.radical());
        let (mut pending, mut components) = (vec![self.basis()[0].clone()], Vec::new());
        let mut scramble = Scramble::default();
        while let Some(idempotent) = pending.pop() {
            let dimension = radical
                .clone()
                .with(field, self.matrix(&idempotent))
                .dimension()
                - radical.dimension();
            let random: Vec<_> = (0..self.dimension())
                .map(|_| field.random(&mut scramble))
                .collect();
            let matrix = self.matrix(&random);
            let next =
                |power: &Vector<K>| Some(radical.reduce(field, combine(field, power, &matrix)));
            let powers: Vec<_> = std::iter::successors(Some(idempotent.clone()), next)
                .take(dimension + 1)
                .collect();
            let monomials: Vec<_> = (0..=dimension)
                .map(|i| unit_vector(field, dimension + 1, i))
                .collect();
            let minimal = Poly::new(kernel(field, &monomials, powers.clone()).rows()[0].clone());
            let factors = factor(&ring, &minimal);
            if factors[0].0.len() == dimension + 1 {
                components.push(self.component(&radical, idempotent, dimension));
                continue;
            }
            for (factor, _) in factors {
                let cofactor = ring.div(&minimal, &factor);
                let selector = ring.mul(&cofactor, &ring.inverse_mod(&cofactor, &factor));
                pending.push(combine(field, &selector, &powers));
            }
        }
        components
    }

    fn component(
        &self,
        radical: &Subspace<K::Elem>,
        idempotent: Vector<K>,
        degree: usize,
    ) -> Component<K::Elem> {
        let (field, d) = (self.field, self.dimension());
        // It is a unit at the other primes. Where it vanishes twice, some radical element mends that.
        let complement: Vec<_> = self.basis()[0]
            .iter()
            .zip(&idempotent)
            .map(|(a, b)| field.sub(a, b))
            .collect();
        let shifted = |row: &Vector<K>| {
            complement
                .iter()
                .zip(row)
                .map(|(a, b)| field.add(a, b))
                .collect()
        };
        let generator = std::iter::once(complement.clone())
            .chain(radical.rows().iter().map(shifted))
            .find(|generator| self.ideal(generator).dimension() == d - degree)
            .expect("the radical of a maximal order has a uniformizer in its basis");
        let stable = (0..=d.ilog2()).fold(idempotent, |power, _| self.square(&power));
        let ramification_index = (self.ideal(&stable).dimension() / degree) as u32;
        Component {
            generator,
            residue_degree: degree as u32,
            ramification_index,
        }
    }
}
