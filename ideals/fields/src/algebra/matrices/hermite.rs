//! Lattices of full rank in Z^n, as triangular bases.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

/// A lattice that contains `modulus` times every vector, which keeps its entries small.
pub(crate) struct Lattice {
    modulus: BigInt,
    /// Row i has i + 1 entries, and the last of them is positive.
    pub rows: Vec<Vec<BigInt>>,
}

impl Lattice {
    /// The lattice that these vectors span, with the multiples of `modulus`. A vector may be short of
    /// the dimension, and then ends in zeros.
    pub(crate) fn span(
        dimension: usize,
        modulus: &BigInt,
        vectors: impl IntoIterator<Item = Vec<BigInt>>,
    ) -> Self {
        let row = |i| [vec![BigInt::ZERO; i], vec![modulus.clone()]].concat();
        let mut lattice = Self {
            modulus: modulus.clone(),
            rows: (0..dimension).map(row).collect(),
        };
        vectors.into_iter().for_each(|vector| lattice.add(vector));
        lattice
    }

    /// Enlarges the lattice to hold this vector too.
    pub fn add(&mut self, mut vector: Vec<BigInt>) {
        while let Some(last) = vector.pop() {
            let last = last.mod_floor(&self.modulus);
            if last.is_zero() {
                continue;
            }
            // This change of basis leaves the gcd of the two last entries in the row, and 0 in the
            // vector.
            let (diagonal, row) = self.rows[vector.len()].split_last_mut().expect("i + 1 > 0");
            let bezout = diagonal.extended_gcd(&last);
            let (of_vector, of_row) = (&*diagonal / &bezout.gcd, last / &bezout.gcd);
            for (a, b) in row.iter_mut().zip(&mut vector) {
                (*a, *b) = (
                    (&*a * &bezout.x + &*b * &bezout.y).mod_floor(&self.modulus),
                    (&*b * &of_vector - &*a * &of_row).mod_floor(&self.modulus),
                );
            }
            *diagonal = bezout.gcd;
        }
    }

    /// The rows, with every entry at least 0 and less than the diagonal entry of its column.
    pub(crate) fn into_hermite_form(mut self) -> Vec<Vec<BigInt>> {
        for i in 1..self.rows.len() {
            let (earlier, later) = self.rows.split_at_mut(i);
            for (j, other) in earlier.iter().enumerate().rev() {
                let quotient = later[0][j].div_floor(&other[j]);
                for (entry, c) in later[0].iter_mut().zip(other) {
                    *entry -= &quotient * c;
                }
            }
        }
        self.rows
    }

    /// The lattice of the vectors that lie in this one when they are multiplied by `divisor`, which must
    /// divide the modulus.
    pub(crate) fn divided(&self, divisor: &BigInt) -> Self {
        // Each vector v becomes (v, v), and the second half is taken modulo the divisor. The rows whose
        // second half is zero then span the vectors of the lattice that the divisor divides.
        let n = self.rows.len();
        let zeros = |count: usize| vec![BigInt::ZERO; count];
        let multiples = (0..n).map(|i| [zeros(n + i), vec![divisor.clone()]].concat());
        let twice = |row: &Vec<BigInt>| [&row[..], &zeros(n - row.len()), row].concat();
        let vectors = multiples.chain(self.rows.iter().map(twice));
        let joined = Self::span(2 * n, &self.modulus, vectors);
        let divide = |row: &Vec<BigInt>| row.iter().map(|c| c / divisor).collect();
        Self {
            modulus: &self.modulus / divisor,
            rows: joined.rows[..n].iter().map(divide).collect(),
        }
    }
}
