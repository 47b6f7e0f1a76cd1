//! Exact norms of elements, from determinants modulo a few primes. No float enters.

use super::lll::Entry;
use crate::algebra::{FiniteField, Integers, PrimeField, ResidueField, Ring};
use num_bigint::BigInt;
use num_traits::{One, Signed};

/// Each modulus is the prime 2^62 minus one of these offsets.
const OFFSETS: [u64; 8] = [57, 87, 117, 143, 153, 167, 171, 195];
/// Every modulus is above 2 to this power.
const MODULUS_BITS: u64 = 61;

pub(crate) struct Norms {
    moduli: Vec<Modulus>,
    /// For each element of the basis, a bound on its house, which is the greatest absolute value of its
    /// conjugates.
    houses: Vec<BigInt>,
}

struct Modulus {
    p: u64,
    field: PrimeField,
    /// For each entry of a multiplication matrix, what each coordinate of the element adds to it.
    entries: Vec<Vec<(usize, u64)>>,
}

/// The norms of the elements of one ideal, each divided by the norm of that ideal.
pub(crate) struct Cofactors<'a> {
    norms: &'a Norms,
    ideal_norm: BigInt,
    /// The first modulus that does not divide the ideal's norm, and the inverse of that norm there.
    first: Option<(&'a Modulus, u64)>,
}

impl Norms {
    /// Prepares to compute norms in an order. `products` holds the coordinates of the product of each two
    /// elements of its basis, which must start with 1.
    pub(crate) fn new(products: &[Vec<Vec<BigInt>>]) -> Self {
        let n = products.len();
        let modulus = |offset: &u64| {
            let p = (1 << 62) - offset;
            let field = PrimeField::new(p);
            let entry = |position: usize| {
                let residues = products[position / n]
                    .iter()
                    .map(|product| field.reduce(&product[position % n]));
                residues
                    .enumerate()
                    .filter(|&(_, residue)| residue != 0)
                    .collect()
            };
            Modulus {
                p,
                field,
                entries: (0..n * n).map(entry).collect(),
            }
        };
        // The square of a basis element is a combination of the basis. So the greatest house is at most the
        // greatest sum of the absolute values of a square's coordinates. For the same reason, bounds on the
        // houses of the basis give better bounds, and that step is repeated.
        let squares =
            Vec::from_iter((0..n).map(|i| Vec::from_iter(products[i][i].iter().map(Signed::abs))));
        let greatest = squares
            .iter()
            .map(|square| square.iter().sum())
            .fold(BigInt::one(), Ord::max);
        let mut houses = vec![greatest; n];
        houses[0] = BigInt::one();
        for i in (0..8).flat_map(|_| 1..n) {
            houses[i] = (Integers.dot(squares[i].iter().zip(&houses)) - 1u32).sqrt() + 1u32;
        }
        Self {
            moduli: OFFSETS.iter().map(modulus).collect(),
            houses,
        }
    }

    /// A bound on the absolute values of an element's conjugates.
    pub(crate) fn house(&self, element: &[BigInt]) -> BigInt {
        element
            .iter()
            .zip(&self.houses)
            .map(|(c, house)| c.abs() * house)
            .sum()
    }

    pub(crate) fn over(&self, ideal_norm: BigInt) -> Cofactors<'_> {
        let first = self.moduli.iter().find_map(|modulus| {
            let residue = modulus.field.reduce(&ideal_norm);
            (residue != 0).then(|| (modulus, modulus.field.inverse(&residue)))
        });
        Cofactors {
            norms: self,
            ideal_norm,
            first,
        }
    }
}

impl Cofactors<'_> {
    /// Guesses the cofactor of an element of the ideal, which is its norm over the ideal's, from one modulus.
    /// The guess is right if the cofactor is below 2^60 in size, and may be wrong otherwise.
    #[inline]
    pub(crate) fn guess<T: Entry>(&self, element: &[T]) -> Option<i64> {
        let (modulus, inverse) = self.first?;
        let field = &modulus.field;
        let (above, below) = modulus.norm(element);
        let residue = field.mul(&field.mul(&above, &inverse), &field.inverse(&below));
        Some(if residue > modulus.p / 2 {
            residue as i64 - modulus.p as i64
        } else {
            residue as i64
        })
    }

    /// Whether the [`guess`](Self::guess) for an element of the ideal is proved right.
    pub(crate) fn confirm(&self, element: &[BigInt], guess: i64) -> bool {
        let bound = self.norms.house(element).pow(element.len() as u32);
        let cofactor_bits = (bound.bits() + 1).saturating_sub(self.ideal_norm.bits());
        // The cofactor differs from the guess by less than the product of this many moduli.
        let needed = (cofactor_bits + 1).div_ceil(MODULUS_BITS) as usize;
        let claimed = &self.ideal_norm * guess;
        let useful = (self.norms.moduli.iter())
            .filter(|modulus| modulus.field.reduce(&self.ideal_norm) != 0);
        let agrees = |modulus: &&Modulus| {
            let (above, below) = modulus.norm(element);
            above == modulus.field.mul(&below, &modulus.field.reduce(&claimed))
        };
        // The guess came from the first useful modulus, so that one agrees without a test.
        1 + useful.take(needed).skip(1).take_while(agrees).count() >= needed
    }
}

impl Modulus {
    /// The norm of an element modulo this prime, which is the determinant of multiplication by the element.
    /// It is given as a numerator and a denominator, which spares an inversion.
    fn norm<T: Entry>(&self, element: &[T]) -> (u64, u64) {
        let (field, n) = (&self.field, element.len());
        let residues: smallvec::SmallVec<[u64; 24]> =
            element.iter().map(|c| c.residue(field)).collect();
        let entry = |terms: &Vec<(usize, u64)>| {
            field.dot(terms.iter().map(|(i, weight)| (&residues[*i], weight)))
        };
        let mut matrix: smallvec::SmallVec<[u64; 64]> = self.entries.iter().map(entry).collect();
        // Each step multiplies the rows below by the pivot, so that nothing is divided.
        let (mut pivots, mut scale) = (1, 1);
        for k in 0..n - 1 {
            let Some(position) = (k..n).find(|i| matrix[i * n + k] != 0) else {
                return (0, 1);
            };
            if position != k {
                (k..n).for_each(|j| matrix.swap(k * n + j, position * n + j));
                scale = field.neg(&scale);
            }
            let (pivot, below) = matrix[k * n..].split_at_mut(n);
            for row in below.chunks_exact_mut(n) {
                let factor = field.neg(&row[k]);
                for (entry, other) in row.iter_mut().zip(&*pivot).skip(k + 1) {
                    *entry = field.dot([(&*entry, &pivot[k]), (&factor, other)].into_iter());
                }
            }
            if k + 2 < n {
                pivots = field.mul(&pivots, &pivot[k]);
                scale = field.mul(&scale, &pivots);
            }
        }
        (matrix[n * n - 1], scale)
    }
}

#[test]
fn the_moduli_are_prime() {
    for offset in OFFSETS {
        assert!(crate::arithmetic::is_prime(&((1u64 << 62) - offset).into()));
    }
}
