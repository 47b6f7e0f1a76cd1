//! Brings the matrix of relations to triangular form by exact row operations, and finds its kernel.

use crate::control::checkpoint;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use std::collections::BinaryHeap;

/// A row as the columns and the values of its nonzero entries.
pub(crate) type Sparse<T> = Vec<(usize, T)>;

/// A row of the triangular form. Its leading entry is in `column`, and its other entries all lie in the
/// leading columns of later rows.
pub(crate) struct Pivot {
    pub(crate) column: usize,
    /// The entry in that column, which is positive.
    pub(crate) value: BigInt,
    pub(crate) rest: Sparse<BigInt>,
}

pub(crate) struct Echelon {
    pub(crate) pivots: Vec<Pivot>,
    /// The columns that have no pivot, because the relations are too few.
    pub(crate) missing: Vec<usize>,
    rows: Vec<Vec<BigInt>>,
    /// The positions of the rows that have not been chosen as pivots. When the elimination ends, these rows
    /// are zero.
    active: Vec<usize>,
    /// The number of nonzero entries of each column in the active rows, and of each row.
    column_counts: Vec<usize>,
    row_counts: Vec<usize>,
    /// The row operations so far, from which the kernel is recovered. Each is a row, the row of which a
    /// multiple was subtracted from it, and the factor of that multiple.
    operations: Vec<(usize, usize, BigInt)>,
}

impl Echelon {
    /// Brings the relations to triangular form. Entries of a relation that share a column are added up.
    pub(crate) fn new(relations: &[Sparse<u32>], columns: usize) -> Self {
        let mut rows = vec![vec![BigInt::ZERO; columns]; relations.len()];
        let (mut column_counts, mut row_counts) = (vec![0; columns], vec![0; rows.len()]);
        for (i, relation) in relations.iter().enumerate() {
            for &(column, exponent) in relation {
                column_counts[column] += usize::from(rows[i][column].is_zero());
                row_counts[i] += usize::from(rows[i][column].is_zero());
                rows[i][column] += exponent;
            }
        }
        let mut echelon = Self {
            pivots: Vec::new(),
            missing: Vec::new(),
            active: (0..rows.len()).collect(),
            rows,
            column_counts,
            row_counts,
            operations: Vec::new(),
        };
        // The sparsest columns go first, and those with an entry of 1 or -1 before the others. That keeps
        // the rows short and their entries small.
        let mut remaining = Vec::from_iter((0..columns).rev());
        let mut postponed = Vec::new();
        while let Some(position) =
            (0..remaining.len()).min_by_key(|&i| echelon.column_counts[remaining[i]])
        {
            let column = remaining.remove(position);
            match echelon.unit_row(column) {
                Some(row) => echelon.clear_with(row, column),
                None => postponed.push(column),
            }
        }
        for column in postponed {
            match echelon
                .unit_row(column)
                .or_else(|| echelon.gather_gcd(column))
            {
                Some(row) => echelon.clear_with(row, column),
                None => echelon.missing.push(column),
            }
        }
        echelon
    }

    /// The sparsest active row that has 1 or -1 in a column.
    fn unit_row(&self, column: usize) -> Option<usize> {
        let is_unit = |&row: &usize| self.rows[row][column].magnitude().is_one();
        self.active
            .iter()
            .copied()
            .filter(is_unit)
            .min_by_key(|&row| self.row_counts[row])
    }

    /// Leaves the gcd of a column in one active row, which it gives, and 0 in the others. The largest entry
    /// is always reduced by the next largest, as in Brun's algorithm, so that the factors are small.
    fn gather_gcd(&mut self, column: usize) -> Option<usize> {
        let size = |rows: &[Vec<BigInt>], row: usize| {
            let entry = &rows[row][column];
            (!entry.is_zero()).then(|| (entry.abs(), row))
        };
        let mut heap =
            BinaryHeap::from_iter(self.active.iter().filter_map(|&row| size(&self.rows, row)));
        loop {
            let (_, largest) = heap.pop()?;
            let Some(&(_, next)) = heap.peek() else {
                return Some(largest);
            };
            let divisor = &self.rows[next][column];
            let factor = (&self.rows[largest][column] + divisor / 2u32).div_floor(divisor);
            self.subtract(largest, next, &self.support(next), factor);
            heap.extend(size(&self.rows, largest));
        }
    }

    fn support(&self, row: usize) -> Vec<usize> {
        let columns = 0..self.column_counts.len();
        columns
            .filter(|&column| self.column_counts[column] > 0 && !self.rows[row][column].is_zero())
            .collect()
    }

    /// Subtracts a multiple of the row `source`, whose nonzero columns are `support`.
    fn subtract(&mut self, target: usize, source: usize, support: &[usize], factor: BigInt) {
        checkpoint();
        let [row, other] = self
            .rows
            .get_disjoint_mut([target, source])
            .expect("the rows differ");
        let is_unit = factor.magnitude().is_one();
        for &column in support {
            let entry = &mut row[column];
            let before = usize::from(!entry.is_zero());
            match (is_unit, factor.is_positive()) {
                (true, true) => *entry -= &other[column],
                (true, false) => *entry += &other[column],
                (false, _) => *entry -= &other[column] * &factor,
            }
            let after = usize::from(!entry.is_zero());
            self.column_counts[column] = self.column_counts[column] + after - before;
            self.row_counts[target] = self.row_counts[target] + after - before;
        }
        self.operations.push((target, source, factor));
    }

    /// Makes a row the pivot of a column. Its entry there must divide those of the other active rows.
    fn clear_with(&mut self, row: usize, column: usize) {
        self.active.retain(|&other| other != row);
        let support = self.support(row);
        for position in 0..self.active.len() {
            let other = self.active[position];
            if !self.rows[other][column].is_zero() {
                let factor = &self.rows[other][column] / &self.rows[row][column];
                self.subtract(other, row, &support, factor);
            }
        }
        support
            .iter()
            .for_each(|&column| self.column_counts[column] -= 1);
        let entries = std::mem::take(&mut self.rows[row]);
        let sign = entries[column].signum();
        let rest = support.into_iter().filter(|&other| other != column);
        self.pivots.push(Pivot {
            column,
            value: entries[column].abs(),
            rest: rest.map(|other| (other, &entries[other] * &sign)).collect(),
        });
    }

    /// The index of the lattice of relations among all vectors of exponents, which is a multiple of the class
    /// number. It is valid only if every column has a pivot.
    pub(crate) fn index(&self) -> BigInt {
        self.pivots.iter().map(|pivot| &pivot.value).product()
    }

    /// A basis of the combinations of the relations that add up to zero.
    pub(crate) fn kernel(&self) -> Vec<Vec<BigInt>> {
        let trace_back = |&row: &usize| {
            checkpoint();
            let mut weights = vec![BigInt::ZERO; self.rows.len()];
            weights[row] = BigInt::one();
            for (target, source, factor) in self.operations.iter().rev() {
                if !weights[*target].is_zero() {
                    let moved = &weights[*target] * factor;
                    weights[*source] -= moved;
                }
            }
            weights
        };
        self.active.iter().map(trace_back).collect()
    }
}
