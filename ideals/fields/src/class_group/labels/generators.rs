//! The generators of the class group, which fix the label of every class. They are frozen.
//!
//! Let d_1, d_2, ... be the cyclic factors, each dividing the one before. Order the prime ideals by norm,
//! and then by slot. Once g_1, ..., g_(i-1) are chosen, let P_i be the first prime ideal whose order modulo
//! them is d_i. Then g_i is P_i g_1^c_1 ... g_(i-1)^c_(i-1), with the least c_j >= 0 that give it the order
//! d_i. The group is the direct product of the g_i, and a class's label is its exponents on them.
//!
//! This definition speaks only of the group and of the classes of the prime ideals, so every complete set of
//! relations gives the same labels.

use crate::algebra::matrices::linear::{combine, unit_vector};
use crate::algebra::{Integers, Lattice};
use crate::class_group::search::elimination::{Echelon, Sparse};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};
use serde::{Deserialize, Serialize};

/// The class group in terms of a factor base.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Labels {
    pub(crate) cyclic_factors: Vec<u64>,
    /// Each generator, as positions in the factor base with their exponents.
    pub(crate) generators: Vec<Sparse<u64>>,
    /// The label of each prime ideal of the factor base.
    pub(crate) classes: Vec<Vec<u64>>,
}

/// The quotient of the class group by the generators chosen so far. It gives the order of a class modulo
/// those generators, which decides the next generator.
///
/// In the triangular form of the matrix of relations, `half` prime ideals have a diagonal entry above 1, and
/// they generate the group. A vector of `lattice` has two halves of that length: exponents of the chosen
/// generators, and then exponents of those prime ideals. The lattice holds the vectors for which the product
/// of all these powers is principal.
struct Quotient {
    half: usize,
    lattice: Lattice,
}

impl Quotient {
    /// The order of a class modulo the generators chosen so far. Also gives the class raised to that order,
    /// as exponents of those generators.
    fn order(&self, class: &[BigInt]) -> (BigInt, Vec<BigInt>) {
        let mut vector = [&vec![BigInt::ZERO; self.half], class].concat();
        let mut order = BigInt::one();
        for row in self.lattice.rows[self.half..].iter().rev() {
            let (last, diagonal) = (vector.pop().unwrap_or_default(), &row[row.len() - 1]);
            let common = last.gcd(diagonal);
            let (factor, quotient) = (diagonal / &common, last / common);
            (vector.iter_mut().zip(row))
                .for_each(|(entry, other)| *entry = &*entry * &factor - other * &quotient);
            order *= factor;
        }
        (order, vector)
    }
}

impl Labels {
    pub(crate) fn has(&self, label: &[u64]) -> bool {
        label.len() == self.cyclic_factors.len()
            && label.iter().zip(&self.cyclic_factors).all(|(a, d)| a < d)
    }

    /// Whether every label is one of the group's, and the class number fits a word.
    pub(crate) fn are_in_range(&self) -> bool {
        let class_number = self
            .cyclic_factors
            .iter()
            .try_fold(1u64, |product, &d| product.checked_mul(d));
        class_number > Some(0) && self.classes.iter().all(|label| self.has(label))
    }

    /// Labels the factor base, from a complete set of relations. Gives `None` if one of the prime ideals P_i
    /// that define the generators lies beyond the factor base.
    pub(crate) fn new(echelon: &Echelon) -> Option<Self> {
        let class_number = echelon.index();
        let half = echelon
            .pivots
            .iter()
            .filter(|pivot| !pivot.value.is_one())
            .count();
        let (classes, lattice) = presentation(echelon, half, &class_number);
        let mut quotient = Quotient { half, lattice };
        let axes = Vec::from_iter((0..half).map(|i| unit_vector(&Integers, half, i)));

        let mut cyclic_factors: Vec<BigInt> = Vec::new();
        // Each generator as exponents of the P_i, whose positions in the factor base are `chosen`.
        let (mut generators, mut chosen) = (Vec::<Vec<BigInt>>::new(), Vec::new());
        loop {
            let factor = (axes.iter()).fold(BigInt::one(), |factor, axis| {
                factor.lcm(&quotient.order(axis).0)
            });
            if factor.is_one() {
                break;
            }
            let orders = classes.iter().map(|class| quotient.order(class));
            let (position, (_, multiple)) = orders
                .enumerate()
                .find(|(_, (order, _))| *order == factor)?;
            let exponent = |(a, d): (&BigInt, &BigInt)| (-a).mod_floor(d) / &factor;
            let mut exponents = Vec::from_iter(multiple.iter().zip(&cyclic_factors).map(exponent));
            let mut generator = combine(&Integers, &exponents, &generators);
            generator.resize(half, BigInt::ZERO);
            generator[chosen.len()] = BigInt::one();
            generators.push(generator);
            exponents.push(-BigInt::one());
            exponents.resize(half, BigInt::ZERO);
            quotient
                .lattice
                .add([exponents, classes[position].clone()].concat());
            chosen.push(position);
            cyclic_factors.push(factor);
        }

        let word = |a: &BigInt, modulus: &BigInt| {
            a.mod_floor(modulus)
                .to_u64()
                .expect("the discriminant limits h")
        };
        let of_axes = Vec::from_iter(axes.iter().map(|axis| quotient.order(axis).1));
        let label = |class: &Vec<BigInt>| {
            let exponents = combine(&Integers, class, &of_axes);
            exponents
                .iter()
                .zip(&cyclic_factors)
                .map(|(a, d)| word(a, d))
                .collect()
        };
        let product = |generator: &Vec<BigInt>| {
            let exponents = generator
                .iter()
                .map(|exponent| word(exponent, &cyclic_factors[0]));
            let mut powers = Vec::from_iter(
                chosen
                    .iter()
                    .copied()
                    .zip(exponents)
                    .filter(|&(_, exponent)| exponent > 0),
            );
            powers.sort_unstable();
            powers
        };
        Some(Self {
            generators: generators.iter().map(product).collect(),
            classes: classes.iter().map(label).collect(),
            cyclic_factors: cyclic_factors.iter().flat_map(BigInt::to_u64).collect(),
        })
    }
}

/// Gives the class of every prime ideal of the factor base, as exponents of the `half` prime ideals whose
/// diagonal entry in the triangular form of the relations is above 1. Also gives the lattice of a
/// [`Quotient`] before any generator is chosen.
fn presentation(
    echelon: &Echelon,
    half: usize,
    class_number: &BigInt,
) -> (Vec<Vec<BigInt>>, Lattice) {
    let mut classes = vec![Vec::new(); echelon.pivots.len()];
    let mut relations = Vec::new();
    for pivot in echelon.pivots.iter().rev() {
        let mut rest = vec![BigInt::ZERO; half];
        for (column, exponent) in &pivot.rest {
            (rest.iter_mut().zip(&classes[*column]))
                .for_each(|(sum, entry)| *sum += exponent * entry);
        }
        classes[pivot.column] = if pivot.value.is_one() {
            rest.iter()
                .map(|sum| (-sum).mod_floor(class_number))
                .collect()
        } else {
            let axis = relations.len();
            debug_assert!(rest[axis].is_zero());
            rest[axis] = pivot.value.clone();
            relations.push([vec![BigInt::ZERO; half], rest].concat());
            unit_vector(&Integers, half, axis)
        };
    }
    (classes, Lattice::span(2 * half, class_number, relations))
}
