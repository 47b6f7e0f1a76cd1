//! Trial division by all irreducibles of one degree at once, as a product with a matrix.

use super::rows::{Rows, Scratch};
use super::{Cell, Packed, extend_with_zeros};
use crate::algebra::{FiniteField, Poly, PolyRing, Ring, SieveStage, digits};
use num_traits::ToPrimitive;

/// The most digits in the matrix of one stage. It is free to tune.
const MOST_DIGITS: u64 = 1 << 22;

/// The residues of the powers of t modulo every irreducible of one degree.
pub struct Residues<C: Cell> {
    ring: Packed<C>,
    degree: usize,
    least_degree: usize,
    /// The number of digits in use in a row of the matrix.
    length: usize,
    /// Row i has the residues of t^i, one after another.
    matrix: Vec<C>,
}

impl<C: Cell> Residues<C> {
    /// Prepares one stage of trial division for each degree from 1 up, for as long as a stage pays for
    /// polynomials of degree up to `top` and its matrix stays within `MOST_DIGITS`.
    pub(super) fn stages(ring: &Packed<C>, top: usize) -> Vec<Self> {
        let q = ring.field().order().to_u64().expect("q is below 2^64");
        let rows = (top + 1) * ring.0.width;
        let mut stages: Vec<Self> = Vec::new();
        for degree in 1.. {
            let norm = q.saturating_pow(degree as u32);
            if norm > MOST_DIGITS / rows as u64 {
                break;
            }
            // A stage rejects about 1 in `degree` polynomials, and so spares them the full test. The numbers
            // here are free to tune.
            let least_degree = ((norm as usize * degree).saturating_sub(500) / 64).max(2 * degree);
            if least_degree > top {
                break;
            }
            let is_prime = |coefficients: &Vec<u64>| {
                let p = ring.polynomial(coefficients.clone());
                !stages[..degree / 2].iter().any(|stage| stage.divides(&p))
            };
            let monic = (norm..2 * norm).map(|number| digits(number, q));
            let primes: Vec<_> = monic.filter(is_prime).collect();
            stages.push(Self::new(ring, &primes, least_degree, top));
        }
        stages
    }

    fn new(ring: &Packed<C>, primes: &[Vec<u64>], least_degree: usize, top: usize) -> Self {
        let field = ring.field();
        let width = ring.0.width;
        let degree = primes[0].len() - 1;
        let length = primes.len() * degree * width;
        let stride = length.next_multiple_of(C::BLOCK);
        let mut matrix = vec![C::default(); (top + 1) * stride];
        let mut residues = vec![0; primes.len() * degree];
        residues.iter_mut().step_by(degree).for_each(|c| *c = 1);
        for row in matrix.chunks_exact_mut(stride) {
            for (out, &c) in row.chunks_exact_mut(width).zip(&residues) {
                ring.0.write(c, out);
            }
            for (residue, prime) in residues.chunks_exact_mut(degree).zip(primes) {
                let lead = residue[degree - 1];
                let mut lower = 0;
                for (c, term) in residue.iter_mut().zip(prime) {
                    lower = std::mem::replace(c, field.sub(&lower, &field.mul(&lead, term)));
                }
            }
        }
        Self {
            ring: ring.clone(),
            degree,
            least_degree,
            length,
            matrix,
        }
    }
}

impl<C: Cell> SieveStage<Poly<C>> for Residues<C> {
    fn depth(&self) -> usize {
        self.degree
    }

    fn least_degree(&self) -> usize {
        self.least_degree
    }

    fn divides(&self, p: &Poly<C>) -> bool {
        let mut residues = Scratch::new();
        extend_with_zeros(&mut residues, self.length.next_multiple_of(C::BLOCK));
        let digits = &self.ring.0;
        digits.combine(&mut residues, p, Rows::Matrix(&self.matrix));
        let is_zero = |residue: &[C]| residue.iter().fold(0, |all, c| all | c.word()) == 0;
        residues[..self.length]
            .chunks_exact(self.degree * digits.width)
            .fold(false, |found, residue| found | is_zero(residue))
    }
}
