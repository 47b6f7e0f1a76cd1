//! The regulator of the units that some relations generate.
//!
//! A combination of relations that adds up to zero is a unit. The logarithms of those units are reduced
//! by LLL, with a bound on their error, until a basis remains.

use super::embeddings::{Complex, Logarithms};
use super::lll::{self, Entry};
use crate::Result;
use crate::algebra::Integers;
use crate::algebra::matrices::linear::{combine, unit_vector};
use crate::class_group::order::Order;
use crate::class_group::search::elimination::Sparse;
use crate::control::checkpoint;
use num_bigint::BigInt;
use num_traits::{Signed, Zero};

/// The logarithms of a basis of the units must be known to this many bits after the point. No unit other than
/// a root of unity has all its logarithms below 2^-10.
const ACCURACY: u64 = 40;

/// The regulator of the units that the vectors of `kernel` make of `elements`, whose ideals are `ideals`.
/// It is a whole multiple of the field's. Gives `None` if those units have too low a rank.
pub(crate) fn regulator(
    order: &Order,
    elements: &[Vec<BigInt>],
    ideals: &[Sparse<u32>],
    kernel: &[Vec<BigInt>],
) -> Result<Option<f64>> {
    let rank = order.places.len() - 1;
    if kernel.len() <= rank || !kernel.iter().all(|weights| is_unit(ideals, weights)) {
        return Ok(None);
    }
    // An element's logarithm is off by less than 4 units of the last bit, so a unit's logarithm is off by
    // less than 2^loss of them.
    let loss = kernel
        .iter()
        .map(|weights| total_size(weights).bits())
        .fold(0, u64::max)
        + 2;
    let worst = rank as u64 * (loss + 8);
    let mut coarse = worst / (kernel.len() - rank) as u64 + 32;
    loop {
        // LLL sees only the first `coarse` bits after the point. The coefficients that it finds are about as
        // long as those bits and the regulator together, so the logarithms need a finer precision.
        let fine = 2 * coarse + 64 + ACCURACY;
        let logarithms = logarithms(order, elements, kernel, fine + loss)?;
        let of_unit =
            |weights: &Vec<BigInt>| shifted(combine(&Integers, weights, &logarithms), loss);
        let units = Vec::from_iter(kernel.iter().map(of_unit));
        let row = |(i, unit): (usize, &Vec<BigInt>)| {
            [
                shifted(unit.clone(), fine - coarse),
                unit_vector(&Integers, units.len(), i),
            ]
            .concat()
        };
        let mut rows = Vec::from_iter(units.iter().enumerate().map(row));
        lll::reduce(&mut rows, None);
        let most_error = fine - ACCURACY;
        let is_accurate = rows
            .iter()
            .all(|row| total_size(&row[rank..]).bits() < most_error);
        let mut basis = Vec::from_iter(
            rows.iter()
                .map(|row| combine(&Integers, &row[rank..], &units)),
        );
        basis.retain(|unit| unit.iter().any(|entry| entry.bits() > most_error));
        if is_accurate && basis.len() <= rank {
            return Ok(volume(&basis, fine).filter(|_| basis.len() == rank));
        } else if coarse > worst + 64 {
            return Ok(None);
        }
        coarse *= 2;
    }
}

fn shifted(vector: Vec<BigInt>, bits: u64) -> Vec<BigInt> {
    vector.into_iter().map(|entry| entry >> bits).collect()
}

/// The volume that nearly orthogonal rows span, in fixed point. Gives `None` if one of them lies so close
/// to the span of the others that this could be mere error.
fn volume(rows: &[Vec<BigInt>], precision: u64) -> Option<f64> {
    let floats = |row: &Vec<BigInt>| {
        row.iter()
            .map(|entry| entry.to_float(precision as i32))
            .collect()
    };
    let height = |row: &Vec<f64>| {
        let least = 1e-4 + 1e-8 * lll::dot(row, row).sqrt();
        row.last().copied().filter(|&height| height > least)
    };
    lll::triangular(&Vec::from_iter(rows.iter().map(floats)))
        .iter()
        .map(height)
        .product()
}

/// Checks in integers that a combination of the ideals is the unit ideal.
fn is_unit(ideals: &[Sparse<u32>], weights: &[BigInt]) -> bool {
    let mut sums: Vec<BigInt> = Vec::new();
    for (ideal, weight) in ideals
        .iter()
        .zip(weights)
        .filter(|(_, weight)| !weight.is_zero())
    {
        for &(column, exponent) in ideal {
            sums.resize(sums.len().max(column + 1), BigInt::ZERO);
            sums[column] += weight * exponent;
        }
    }
    sums.iter().all(Zero::is_zero)
}

fn total_size(weights: &[BigInt]) -> BigInt {
    weights.iter().map(Signed::abs).sum()
}

/// For each element, the logarithm of its absolute value at every place but the last, doubled at a complex
/// one. An element that no unit uses gets zeros.
fn logarithms(
    order: &Order,
    elements: &[Vec<BigInt>],
    kernel: &[Vec<BigInt>],
    precision: u64,
) -> Result<Vec<Vec<BigInt>>> {
    let places = &order.places[..order.places.len() - 1];
    // The conjugates of a nonzero algebraic integer multiply to at least 1 in size. That limits how small one
    // of them can be, and so how many bits can cancel when it is evaluated.
    let house_bits = elements
        .iter()
        .map(|element| order.norms.house(element).bits())
        .fold(0, u64::max);
    let finer = precision + order.degree() as u64 * house_bits + 8;
    let values = order.roots.clone().evaluate(&order.basis, finer)?;
    let ln = Logarithms::new(precision);
    let of_element = |(i, element): (usize, &Vec<BigInt>)| {
        checkpoint();
        let is_used = kernel.iter().any(|weights| !weights[i].is_zero());
        let at_places = places.iter().map(|place| match is_used {
            true => {
                ln.of(
                    &Complex::combine(element, &values[place.root]).square_size(),
                    2 * finer,
                ) >> u8::from(place.is_real)
            }
            false => BigInt::ZERO,
        });
        at_places.collect()
    };
    Ok(elements.iter().enumerate().map(of_element).collect())
}
