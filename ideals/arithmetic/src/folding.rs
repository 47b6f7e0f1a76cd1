//! Powers of x modulo a polynomial with small coefficients.
//!
//! Column k of a square is its coefficient of x^k, and is a sum of products. To reduce modulo the polynomial,
//! the columns from its degree on are folded: small multiples of them are added to lower columns, still as
//! unreduced sums. So only the columns below the degree need a reduction modulo p.

use super::HIGH_DEGREE;
use super::lanes::{Lanes, MOST_TERMS, Residues, SignedPower};
use std::ops::Range;

/// One step in reducing a square modulo the polynomial: a multiple of a higher coefficient of the square (a
/// column) is added to a lower one.
#[derive(Clone, Copy)]
struct Fold {
    source: usize,
    factor: SignedPower,
}

/// The plan for reducing a square modulo one monic polynomial, by adding small multiples of the square's high
/// coefficients (columns) to its lower ones. Each such addition is a fold.
pub(super) struct Folding {
    /// For each coefficient of the square, the multiples of higher coefficients that are added to it.
    folds: Vec<Vec<Fold>>,
    /// The multiple of `Lanes::cushion` that is added to each column below the degree, so that none is
    /// negative. It is `None` if nothing is subtracted from those columns.
    cushion: Option<SignedPower>,
    /// The most products of two residues that any coefficient adds up before it is reduced modulo p.
    pub(super) terms: usize,
}

impl Folding {
    /// Plans the folds for the monic polynomial whose coefficients below the leading 1 are `low`, from the
    /// constant term up. It gives `None` in high degree, if a coefficient is unknown, or if the coefficients
    /// are so many or so large that a sum would exceed [`MOST_TERMS`].
    pub(super) fn new(low: &[Option<i32>]) -> Option<Self> {
        let degree = Some(low.len()).filter(|&degree| degree < HIGH_DEGREE)?;
        let mut folds = vec![Vec::new(); 2 * degree];
        // For each column, `counts` bounds the number of products that it adds and the number that it
        // subtracts. The bounds hold whether or not the square has been multiplied by x.
        let products = |k: usize| degree.min(k + 1).min(2 * degree - k);
        let mut counts = Vec::from_iter((0..2 * degree).map(|k| [products(k), 0]));
        for source in (degree..2 * degree).rev() {
            let [added, taken] = counts[source];
            if added + taken > MOST_TERMS {
                return None;
            }
            for (column, &c) in (source - degree..).zip(low) {
                let (size, is_negative) = (c?.unsigned_abs(), c? > 0);
                for shift in (0..32).filter(|shift| size >> shift & 1 == 1) {
                    let factor = SignedPower { shift, is_negative };
                    folds[column].push(Fold { source, factor });
                    counts[column][usize::from(is_negative)] += added << shift;
                    counts[column][usize::from(!is_negative)] += taken << shift;
                }
            }
        }
        let taken = counts[..degree].iter().map(|&[_, taken]| taken).max()?;
        let cushion = (taken > 0).then(|| SignedPower {
            shift: taken.next_power_of_two().ilog2(),
            is_negative: false,
        });
        let most = counts.iter().flatten().max()?;
        let terms = most + cushion.map_or(0, |cushion| 2 << cushion.shift);
        (terms <= MOST_TERMS).then_some(Self {
            folds,
            cushion,
            terms,
        })
    }

    /// Does steps of the exponentiation x^p, where p is each lane's modulus. For the bit of p at each of
    /// `positions`, from the top down, it squares `power` and multiplies it by x if the bit is set.
    #[inline(always)]
    pub(super) fn raise<L: Lanes>(
        &self,
        ring: &Residues<L>,
        power: &mut [L::Elem],
        positions: Range<usize>,
    ) {
        let cushion = ring.cushion();
        // Column k is at entry k + 1, so that the entry before it is column k of the product with x.
        let mut sums = vec![ring.empty_sum(); 2 * power.len() + 1];
        let empty = ring.empty_sum();
        ring.sized(
            #[inline(always)]
            |length| {
                let degree = power.len();
                let mut sum = empty;
                for position in positions.rev() {
                    for (k, column) in sums[1..2 * degree].iter_mut().enumerate() {
                        ring.copy_sum(&mut sum, &empty, length);
                        square_column(ring, power, k, &mut sum, length);
                        ring.copy_sum(column, &sum, length);
                    }
                    ring.copy_sum(&mut sums[2 * degree], &empty, length);
                    let bit = ring.bit(&ring.moduli, position);
                    for (k, folds) in self.folds.iter().enumerate().rev() {
                        ring.select_sum(&mut sum, bit, [&sums[k], &sums[k + 1]], length);
                        for fold in folds {
                            ring.add_shifted(&mut sum, &sums[fold.source + 1], fold.factor, length);
                        }
                        let Some(coefficient) = power.get_mut(k) else {
                            ring.copy_sum(&mut sums[k + 1], &sum, length);
                            continue;
                        };
                        if let Some(factor) = self.cushion {
                            ring.add_shifted(&mut sum, &cushion, factor, length);
                        }
                        ring.reduce_into(coefficient, &mut sum, length);
                    }
                }
            },
        );
    }
}

/// Adds the coefficient of x^k in the square of `a` to an empty sum.
#[inline(always)]
fn square_column<L: Lanes>(
    ring: &Residues<L>,
    a: &[L::Elem],
    k: usize,
    sum: &mut L::Sum,
    length: usize,
) {
    let mut rest = &a[(k + 1).saturating_sub(a.len())..a.len().min(k + 1)];
    while let [lower, between @ .., upper] = rest {
        ring.add_product(sum, lower, upper, length);
        rest = between;
    }
    ring.double_and_add_square(sum, rest.first(), length);
}
