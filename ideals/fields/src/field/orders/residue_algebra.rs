//! The finite algebra O / pO: its radical, and its maximal ideals by Buchmann and Lenstra's method.
//!
//! The method is described in H. Cohen, "A Course in Computational Algebraic Number Theory" (1993),
//! section 6.2, and the radical in section 6.1.
//!
//! The choice of each maximal ideal's generator is frozen, because stored samples spell it out and
//! slots are sorted by it.

use super::maximal_order::Order;
use crate::algebra::factoring::factor::factor;
use crate::algebra::matrices::linear::{Subspace, Vector, combine, kernel, unit_vector};
use crate::algebra::{Dense, Euclidean, Poly, ResidueField, Ring, Scramble};

/// A finite algebra over the residue field at p, held as its multiplication table on a basis whose
/// first element is 1.
pub(crate) struct Algebra<'a, K: ResidueField> {
    field: &'a K,
    /// Entry (i, j) holds the coordinates of the product of basis elements i and j.
    products: Vec<Vec<Vector<K>>>,
}

/// A maximal ideal of O / pO, which stands for a prime ideal above p.
pub(crate) struct Component<T> {
    /// The coordinates of a generator. They depend only on the ideal and the basis, and not on the
    /// random elements that found the ideal.
    pub(crate) generator: Vec<T>,
    pub(crate) residue_degree: u32,
    pub(crate) ramification_index: u32,
}

impl<'a, K: ResidueField> Algebra<'a, K> {
    /// Reduces the order modulo p. `field` is the residue field at p.
    pub(crate) fn new(field: &'a K, order: &Order<K::Base>) -> Self {
        let reduce = |product: &Vector<K::Base>| product.iter().map(|c| field.reduce(c)).collect();
        let rows = order.products.iter();
        Self::of_table(
            field,
            rows.map(|row| row.iter().map(reduce).collect()).collect(),
        )
    }

    pub(crate) fn of_table(field: &'a K, products: Vec<Vec<Vector<K>>>) -> Self {
        Self { field, products }
    }

    fn dimension(&self) -> usize {
        self.products.len()
    }

    /// The unit vectors, which the table holds as the products of 1 with the basis.
    fn basis(&self) -> &[Vector<K>] {
        &self.products[0]
    }

    /// The matrix of multiplication by `a`: row i holds the product of `a` and basis element i.
    fn matrix(&self, a: &[K::Elem]) -> Vec<Vector<K>> {
        debug_assert_eq!(a.len(), self.dimension());
        self.products
            .iter()
            .map(|row| combine(self.field, a, row))
            .collect()
    }

    fn square(&self, a: &[K::Elem]) -> Vector<K> {
        combine(self.field, a, &self.matrix(a))
    }

    /// The ideal that one element generates, as a subspace.
    pub(crate) fn ideal(&self, generator: &[K::Elem]) -> Subspace<K::Elem> {
        Subspace::span(self.field, self.matrix(generator))
    }

    /// Finds the ideal of nilpotent elements. If the characteristic exceeds the dimension d, that
    /// is the kernel of the trace form. Otherwise it is the kernel of x -> x^(q^k), where the
    /// residue field has q elements and q^k >= d.
    pub(crate) fn radical(&self) -> Subspace<K::Elem> {
        let field = self.field;
        let d = self.dimension();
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
        // A product with a basis element costs d^2 operations, and a square up to d^3.
        let few_factors = usize::try_from(&q).ok().filter(|&q| q <= 4 * d);
        let frobenius = |matrix: &Vec<Vector<K>>| {
            let element = matrix[0].clone();
            let times_element = |power: Vector<K>| combine(field, &power, matrix);
            let square_and_multiply = |power: Vector<K>, bit| match q.bit(bit) {
                true => times_element(self.square(&power)),
                false => self.square(&power),
            };
            match few_factors {
                Some(q) => (1..q).fold(element, |power, _| times_element(power)),
                None => (0..q.bits() - 1).rev().fold(element, square_and_multiply),
            }
        };
        let frobenius: Vec<_> = self.products.iter().map(frobenius).collect();
        let mut images = frobenius.clone();
        let mut exponent = q.clone();
        while exponent < d.into() {
            images = images
                .iter()
                .map(|image| combine(field, image, &frobenius))
                .collect();
            exponent *= &q;
        }
        kernel(field, self.basis(), images)
    }

    /// Finds every maximal ideal. The order must be maximal at p.
    ///
    /// Modulo the radical, the algebra is a product of fields. An idempotent, at first 1, selects
    /// some of them, and the factors of a random element's minimal polynomial there split it
    /// further. It selects a single field once that polynomial is irreducible and of full degree.
    pub(crate) fn components(&self) -> Vec<Component<K::Elem>> {
        let field = self.field;
        let ring = Dense(self.field.clone());
        let radical = self.radical();
        let mut pending = vec![self.basis()[0].clone()];
        let mut components = Vec::new();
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

    /// Describes the maximal ideal whose residue field `idempotent` selects modulo the radical.
    /// `degree` is the degree of that field.
    fn component(
        &self,
        radical: &Subspace<K::Elem>,
        idempotent: Vector<K>,
        degree: usize,
    ) -> Component<K::Elem> {
        let field = self.field;
        let d = self.dimension();
        // The element 1 - idempotent lies in this prime ideal and is a unit at the others above p.
        // It can fail to generate the ideal only by lying in its square, and then adding one of the
        // radical's basis elements gives a generator.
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
        // Repeated squaring gives an element that is zero at the other primes and a unit at this
        // one, so its ideal has dimension e f.
        let local_unit = (0..=d.ilog2()).fold(idempotent, |power, _| self.square(&power));
        let ramification_index = (self.ideal(&local_unit).dimension() / degree) as u32;
        Component {
            generator,
            residue_degree: degree as u32,
            ramification_index,
        }
    }
}
