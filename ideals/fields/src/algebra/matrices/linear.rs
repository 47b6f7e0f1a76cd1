//! Row vectors: combinations, subspaces, kernels and characteristic polynomials.
//!
//! Characteristic polynomials follow S. Berkowitz, "On computing the determinant in small parallel
//! time using a small number of processors" (1984).

use crate::algebra::{FiniteField, Ring};
use crate::control::checkpoint;

pub(crate) type Vector<R> = Vec<<R as Ring>::Elem>;

/// The vector with 1 at `position` and 0 elsewhere.
pub(crate) fn unit_vector<R: Ring>(ring: &R, length: usize, position: usize) -> Vector<R> {
    (0..length)
        .map(|i| ring.integer((i == position).into()))
        .collect()
}

/// The sum of `rows[i]` times `weights[i]`. The result is as long as the first row, so with no rows
/// it is empty.
pub(crate) fn combine<'a, R: Ring>(
    ring: &R,
    weights: &[R::Elem],
    rows: impl IntoIterator<Item = &'a Vector<R>>,
) -> Vector<R> {
    let mut rows = rows.into_iter().peekable();
    let length = rows.peek().map_or(0, |row| row.len());
    let used: Vec<_> = weights
        .iter()
        .zip(rows)
        .filter(|(w, _)| !ring.is_zero(w))
        .collect();
    (0..length)
        .map(|i| ring.dot(used.iter().map(|(w, row)| (*w, &row[i]))))
        .collect()
}

/// A subspace, as its basis in reduced echelon form, so that equal subspaces compare equal. A row's
/// pivot is its last nonzero entry. That entry is 1, and every other row is 0 there.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Subspace<T> {
    /// The position of each row's pivot, in ascending order.
    pivots: Vec<usize>,
    rows: Vec<Vec<T>>,
}

impl<T: Clone> Subspace<T> {
    pub(crate) fn span<F: FiniteField<Elem = T>>(
        field: &F,
        vectors: impl IntoIterator<Item = Vec<T>>,
    ) -> Self {
        Self {
            pivots: Vec::new(),
            rows: Vec::new(),
        }
        .with(field, vectors)
    }

    /// Enlarges the subspace to contain `vectors` too.
    pub(crate) fn with<F: FiniteField<Elem = T>>(
        mut self,
        field: &F,
        vectors: impl IntoIterator<Item = Vec<T>>,
    ) -> Self {
        for vector in vectors {
            checkpoint();
            let vector = self.reduce(field, vector);
            let Some(pivot) = vector.iter().rposition(|c| !field.is_zero(c)) else {
                continue;
            };
            let inverse = field.inverse(&vector[pivot]);
            let vector: Vec<T> = vector.iter().map(|c| field.mul(c, &inverse)).collect();
            for row in &mut self.rows {
                eliminate(field, row, &vector, pivot);
            }
            let rank = self.pivots.partition_point(|&other| other < pivot);
            self.pivots.insert(rank, pivot);
            self.rows.insert(rank, vector);
        }
        self
    }

    /// The canonical representative of a vector modulo the subspace.
    pub fn reduce<F: FiniteField<Elem = T>>(&self, field: &F, mut vector: Vec<T>) -> Vec<T> {
        for (row, &pivot) in self.rows.iter().zip(&self.pivots) {
            eliminate(field, &mut vector, row, pivot);
        }
        vector
    }

    /// The basis, in ascending order of pivot.
    pub(crate) fn rows(&self) -> &[Vec<T>] {
        &self.rows
    }

    pub(crate) fn pivots(&self) -> &[usize] {
        &self.pivots
    }

    pub(crate) fn dimension(&self) -> usize {
        self.rows.len()
    }
}

/// Subtracts the multiple of `row` that makes `target` zero at `pivot`. The last nonzero entry of
/// `row` must be a 1 at that position.
fn eliminate<F: FiniteField>(field: &F, target: &mut [F::Elem], row: &[F::Elem], pivot: usize) {
    let factor = target[pivot].clone();
    if !field.is_zero(&factor) {
        for (entry, c) in target.iter_mut().zip(&row[..=pivot]) {
            if !field.is_zero(c) {
                *entry = field.sub(entry, &field.mul(&factor, c));
            }
        }
    }
}

/// The kernel of the linear map that takes each of `basis` to its image.
pub(crate) fn kernel<F: FiniteField>(
    field: &F,
    basis: &[Vector<F>],
    images: impl IntoIterator<Item = Vector<F>>,
) -> Subspace<F::Elem> {
    let length = basis.first().map_or(0, Vec::len);
    // Each vector is joined to its image. Pivots are last entries, so a row of the echelon form
    // whose pivot lies in the first part has image zero, and those rows span the kernel.
    let joined = basis
        .iter()
        .zip(images)
        .map(|(vector, image)| [vector.clone(), image].concat());
    let mut graph = Subspace::span(field, joined);
    let dimension = graph.pivots.partition_point(|&pivot| pivot < length);
    graph.pivots.truncate(dimension);
    graph.rows.truncate(dimension);
    graph.rows.iter_mut().for_each(|row| row.truncate(length));
    graph
}

/// The characteristic polynomial of a square matrix, leading coefficient first. Berkowitz's method
/// does not divide, so it works over any commutative ring.
pub(crate) fn characteristic_polynomial<R: Ring>(ring: &R, matrix: &[Vector<R>]) -> Vector<R> {
    let mut polynomial = vec![ring.one()];
    // Each step extends the polynomial of the top left n by n block to the block one larger.
    for (n, row) in matrix.iter().enumerate() {
        let mut column: Vector<R> = matrix[..n].iter().map(|above| above[n].clone()).collect();
        let mut series = vec![ring.one(), ring.neg(&row[n])];
        for _ in 0..n {
            series.push(ring.neg(&ring.dot(row.iter().zip(&column))));
            column = matrix[..n]
                .iter()
                .map(|above| ring.dot(above.iter().zip(&column)))
                .collect();
        }
        let term = |k: usize| ring.dot(polynomial.iter().zip(series[..=k].iter().rev()));
        polynomial = (0..=n + 1).map(term).collect();
    }
    polynomial
}
