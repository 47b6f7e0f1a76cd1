//! LLL reduction of exact rows, steered in floating point. Rounding can leave a basis less reduced, but
//! it cannot change the lattice.
//!
//! The method is that of I. Morel, D. Stehlé and G. Villard, "H-LLL: using Householder inside LLL"
//! (2009), with Gram-Schmidt in place of reflections.

use crate::algebra::{PrimeField, ResidueField, Ring};
use crate::control::checkpoint;
use num_bigint::BigInt;
use num_traits::ToPrimitive;

/// The constant of Lovász's condition.
const DELTA: f64 = 0.8;
/// A coordinate below this share of a row's length may be rounding error.
const NOISE: f64 = 1.0 / (1u64 << 36) as f64;
/// A row's floats are computed afresh from its exact entries once their relative error may have grown by this
/// factor.
const MOST_LOSS: f64 = 4096.0;

/// An exact entry of a row. `i128` serves the usual sizes, since it needs no allocation, and `BigInt` the
/// rest.
pub(crate) trait Entry: Clone + Default {
    /// A power of 2 by which to divide the row, so that the squares of its entries fit a float.
    fn exponent(row: &[Self]) -> i32;
    /// The entry over 2^`exponent`.
    fn to_float(&self, exponent: i32) -> f64;
    /// Subtracts `other` times `factor` times 2^`shift`.
    fn subtract(&mut self, other: &Self, factor: i64, shift: u32);
    fn residue(&self, field: &PrimeField) -> u64;
    fn to_big(&self) -> BigInt;
}

impl Entry for i128 {
    fn exponent(_: &[Self]) -> i32 {
        0
    }

    #[inline]
    fn to_float(&self, _: i32) -> f64 {
        // The processor converts 64 bits at a time. The high half makes up for the sign of the low one.
        let low = *self as i64;
        ((self - i128::from(low)) >> 64) as i64 as f64 * power_of_two(64) + low as f64
    }

    #[inline]
    fn subtract(&mut self, other: &Self, factor: i64, shift: u32) {
        *self = self.wrapping_sub(other.wrapping_mul(factor.into()).wrapping_shl(shift));
    }

    #[inline]
    fn residue(&self, field: &PrimeField) -> u64 {
        let residue = field.wide_integer(self.unsigned_abs());
        if *self < 0 {
            field.neg(&residue)
        } else {
            residue
        }
    }

    fn to_big(&self) -> BigInt {
        (*self).into()
    }
}

impl Entry for BigInt {
    fn exponent(row: &[Self]) -> i32 {
        row.iter().map(BigInt::bits).fold(64, u64::max) as i32 - 64
    }

    fn to_float(&self, exponent: i32) -> f64 {
        let words = self.iter_u64_digits().enumerate().rev().take(2);
        let scaled = |(position, word)| word as f64 * power_of_two(64 * position as i32 - exponent);
        let size: f64 = words.map(scaled).sum();
        if self.sign() == num_bigint::Sign::Minus {
            -size
        } else {
            size
        }
    }

    fn subtract(&mut self, other: &Self, factor: i64, shift: u32) {
        match factor {
            1 if shift == 0 => *self -= other,
            -1 if shift == 0 => *self += other,
            _ => *self -= (other * factor) << shift,
        }
    }

    fn residue(&self, field: &PrimeField) -> u64 {
        field.reduce(self)
    }

    fn to_big(&self) -> BigInt {
        self.clone()
    }
}

/// Converts rows to `i128` entries, if no entry has more than 90 bits. The spare bits are for the small
/// factors by which a search for relations multiplies the rows.
pub(crate) fn in_words(rows: &[Vec<BigInt>]) -> Option<Vec<Vec<i128>>> {
    let word = |entry: &BigInt| entry.to_i128().filter(|_| entry.bits() <= 90);
    rows.iter()
        .map(|row| row.iter().map(word).collect())
        .collect()
}

/// 2^`exponent`, with the exponent clamped to the range from -1000 to 900.
#[inline]
pub(crate) fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent.clamp(-1000, 900) + 1023) as u64) << 52)
}

#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    // There are four separate sums, so that the processor need not finish one addition before the next.
    let ((a_fours, a_rest), (b_fours, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let add = |sums: [f64; 4], (a, b): (&[f64; 4], &[f64; 4])| {
        std::array::from_fn(|i| sums[i] + a[i] * b[i])
    };
    let sums = a_fours.iter().zip(b_fours).fold([0.0; 4], add);
    let rest = a_rest.iter().zip(b_rest);
    rest.fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| {
        sum + a * b
    })
}

/// Adds `factor` times `row` to `sum`.
#[inline]
pub(crate) fn add_multiple(sum: &mut [f64], row: &[f64], factor: f64) {
    sum.iter_mut()
        .zip(row)
        .for_each(|(sum, entry)| *sum += factor * entry);
}

/// The coordinates of independent rows on the orthonormal basis that Gram-Schmidt makes of them. Row i
/// of the result has i + 1 entries.
pub(crate) fn triangular(rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let mut directions: Vec<Vec<f64>> = Vec::new();
    let project = |row: &Vec<f64>| {
        let mut rest = row.clone();
        let mut coordinates = Vec::new();
        for direction in &directions {
            coordinates.push(dot(&rest, direction));
            add_multiple(&mut rest, direction, -coordinates[coordinates.len() - 1]);
        }
        let length = dot(&rest, &rest).sqrt();
        coordinates.push(length);
        directions.push(rest.iter().map(|entry| entry / length).collect());
        coordinates
    };
    rows.iter().map(project).collect()
}

/// Reduces linearly independent rows by LLL. A `metric` is a triangular matrix, whose row i has i + 1
/// entries. If there is one, a row is measured by the length of its product with that matrix.
pub(crate) fn reduce<T: Entry>(rows: &mut [Vec<T>], metric: Option<&[Vec<f64>]>) {
    let (count, width) = (rows.len(), rows[0].len());
    let mut state = Reduction {
        width,
        directions: vec![0.0; count * width],
        coordinates: vec![0.0; count * count],
        scales: vec![Scale::default(); count],
        rest: vec![0.0; width],
    };
    // The limit on steps is far more than exact arithmetic could need. It ends a cycle that rounding might
    // cause.
    let bits: usize = rows.iter().map(|row| T::exponent(row) as usize + 128).sum();
    let mut k = 0;
    for _ in 0..16 * count * bits {
        if k == count {
            break;
        }
        state.project(rows, k, metric);
        checkpoint();
        if state.shorten(rows, k) {
            k = state.insert(rows, k) + 1;
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Scale {
    /// The row's floats are to be multiplied by 2 to this power.
    exponent: i32,
    /// The row's rounding error is about that of a float of this size.
    uncertainty: f64,
}

/// The floating-point Gram-Schmidt data of the rows that are reduced already, and of the current row.
struct Reduction {
    width: usize,
    /// The orthonormal basis, row after row.
    directions: Vec<f64>,
    /// The coordinates of each row on that basis, as a square matrix.
    coordinates: Vec<f64>,
    scales: Vec<Scale>,
    /// The part of the current row that is orthogonal to the rows before it.
    rest: Vec<f64>,
}

impl Reduction {
    /// Computes the floats of row k from its exact entries.
    #[inline]
    fn project<T: Entry>(&mut self, rows: &[Vec<T>], k: usize, metric: Option<&[Vec<f64>]>) {
        let exponent = T::exponent(&rows[k]);
        for (i, entry) in rows[k].iter().enumerate() {
            let entry = entry.to_float(exponent);
            self.rest[i] = if metric.is_some() { 0.0 } else { entry };
            if let Some(metric) = metric.filter(|_| entry != 0.0) {
                add_multiple(&mut self.rest, &metric[i], entry);
            }
        }
        let uncertainty = dot(&self.rest, &self.rest).sqrt();
        self.scales[k] = Scale {
            exponent,
            uncertainty,
        };
        let coordinates = &mut self.coordinates[k * rows.len()..][..k];
        for (coordinate, direction) in coordinates
            .iter_mut()
            .zip(self.directions.chunks_exact(self.width))
        {
            *coordinate = dot(&self.rest, direction);
            add_multiple(&mut self.rest, direction, -*coordinate);
        }
    }

    /// Subtracts multiples of the earlier rows from row k, and says whether its floats are still accurate
    /// enough. If they are not, they must be computed afresh from the exact entries.
    #[inline]
    fn shorten<T: Entry>(&mut self, rows: &mut [Vec<T>], k: usize) -> bool {
        let count = rows.len();
        let (earlier, own) = self.coordinates.split_at_mut(k * count);
        let (earlier_rows, row) = rows.split_at_mut(k);
        let Scale {
            exponent,
            uncertainty: length,
        } = self.scales[k];
        let mut uncertainty = length;
        for j in (0..k).rev() {
            let other = &earlier[j * count..][..=j];
            let gap = exponent - self.scales[j].exponent;
            if own[j].abs() * power_of_two(gap) <= 0.51 * other[j] || own[j].abs() < NOISE * length
            {
                continue;
            }
            let ratio = own[j] / other[j];
            let ratio_bits = (ratio.abs().to_bits() >> 52) as i32 - 1023;
            let shift = (gap + ratio_bits - 50).max(0);
            let factor = (ratio * power_of_two(gap - shift) + 0.5f64.copysign(ratio)) as i64;
            for (entry, other) in row[0].iter_mut().zip(&earlier_rows[j]) {
                entry.subtract(other, factor, shift as u32);
            }
            let scaled = factor as f64 * power_of_two(shift - gap);
            add_multiple(own, other, -scaled);
            uncertainty += scaled.abs() * self.scales[j].uncertainty;
        }
        self.scales[k].uncertainty = uncertainty;
        let square = dot(&own[..k], &own[..k]) + dot(&self.rest, &self.rest);
        let serves = uncertainty * uncertainty <= MOST_LOSS * MOST_LOSS * square;
        // The loss of accuracy may come from the earlier rows. Row k, once computed afresh, is then not
        // shortened again. So its uncertainty has not grown, and it is accepted.
        serves || uncertainty == length
    }

    /// Moves row k forward until Lovász's condition holds, and gives its new position.
    #[inline]
    fn insert<T>(&mut self, rows: &mut [Vec<T>], k: usize) -> usize {
        let (count, width) = (rows.len(), self.width);
        let scale = self.scales[k];
        let mut square = dot(&self.rest, &self.rest);
        let mut position = k;
        while let Some(j) = position.checked_sub(1) {
            let along = self.coordinates[k * count + j];
            let rival = self.coordinates[j * count + j]
                * power_of_two(self.scales[j].exponent - scale.exponent);
            if DELTA * rival * rival <= square + along * along {
                break;
            }
            square += along * along;
            add_multiple(
                &mut self.rest,
                &self.directions[j * width..][..width],
                along,
            );
            position = j;
        }
        rows[position..=k].rotate_right(1);
        // The length is measured afresh. `square` assumes that the directions have length 1, and would hand
        // on and magnify their error.
        let length = dot(&self.rest, &self.rest).sqrt();
        self.scales[position] = scale;
        self.coordinates
            .copy_within(k * count..k * count + position, position * count);
        self.coordinates[position * count + position] = length;
        let inverse = length.recip();
        for (direction, entry) in self.directions[position * width..]
            .iter_mut()
            .zip(&self.rest)
        {
            *direction = entry * inverse;
        }
        position
    }
}
