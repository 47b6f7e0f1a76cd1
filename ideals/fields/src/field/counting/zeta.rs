//! The zeta function of a function field, which counts its ideals and prime ideals of every degree.
//!
//! With m the degree of the field's constants, the numbers of ideals by degree have the generating
//! function N(u) / (1 - q^m u^m), for a polynomial N. So the primes of low degree determine them all.
//! See M. Rosen, "Number Theory in Function Fields" (2002), chapter 5.

use crate::algebra::factoring::factor::squarefree_parts;
use crate::algebra::{FiniteField, Ring};
use crate::field::base_ring::function::FunctionRing;
use crate::field::extension::Extension;
use num_bigint::{BigInt, BigUint};

/// What is known of a zeta function before any prime is split. Its depth chooses the method and the
/// table of stream version 2, so the bounds behind it are frozen, even where sharper ones exist.
#[derive(Clone, Copy, Debug)]
pub struct ZetaPlan {
    q: u64,
    constant_degree: u32,
    /// An upper bound on the degree of the zeta function's numerator N.
    numerator_degree: u32,
    /// How the infinite place splits, if the field is known to be that of a curve y^2 = D with D squarefree
    /// and not constant. It is 0 if D has odd degree, and otherwise the quadratic character of the leading
    /// coefficient of D. For such a curve, N has the degree of D less 1, and a functional equation.
    at_infinity: Option<i32>,
}

impl<P: FunctionRing> Extension<P> {
    /// How to find this field's zeta function. The answer is computed once.
    pub fn zeta_plan(&self) -> ZetaPlan {
        *self.zeta_plan.get_or_init(|| self.find_zeta_plan())
    }

    fn find_zeta_plan(&self) -> ZetaPlan {
        let m = self.constant_degree();
        let plan = ZetaPlan {
            q: self.base.q(),
            constant_degree: m,
            // The places at infinity add at most the degree of the field, less that of the constants.
            numerator_degree: m * (2 * self.genus_bound(m) + self.degree() as u32 / m - 1),
            at_infinity: None,
        };
        let is_hyperelliptic = self.degree() == 2 && m == 1 && self.base.characteristic() > 2;
        let Some(discriminant) = is_hyperelliptic.then(|| self.discriminant()).flatten() else {
            return plan;
        };
        let parts = squarefree_parts(&self.base, &self.base.normalize(discriminant));
        let odd_parts = parts.iter().filter(|(_, exponent)| exponent % 2 == 1);
        let degree: usize = odd_parts.map(|(part, _)| self.base.degree(part)).sum();
        let lead = self.base.coefficients(discriminant).pop();
        let is_square = self.base.field().is_square(&lead.expect("it is separable"));
        ZetaPlan {
            numerator_degree: degree as u32 - 1,
            at_infinity: Some(match (degree % 2, is_square) {
                (1, _) => 0,
                (_, true) => 1,
                (_, false) => -1,
            }),
            ..plan
        }
    }

    /// Bounds the genus by the degrees of the polynomial in x and t. If the constants are those of
    /// F_q, it is also at most the number of lattice points inside the Newton polygon. That is
    /// Baker's theorem.
    fn genus_bound(&self, m: u32) -> u32 {
        debug_assert!(m > 0 && self.degree().is_multiple_of(m as usize));
        // Each power of x has its least and its greatest power of t.
        let mut points = Vec::new();
        for (i, c) in (0i64..).zip(self.polynomial.iter()) {
            let coefficients = self.base.coefficients(c);
            let least = coefficients
                .iter()
                .position(|c| !self.base.field().is_zero(c));
            let ends = least.map(|least| [least, coefficients.len() - 1]);
            points.extend(ends.into_iter().flatten().map(|j| (i, j as i64)));
        }
        let greatest =
            |size: fn(&(i64, i64)) -> i64| points.iter().map(size).fold(0, i64::max) as u32 / m;
        let (in_x, in_t) = (greatest(|point| point.0), greatest(|point| point.1));
        let total = greatest(|point| point.0 + point.1);
        let by_degrees =
            ((in_x - 1) * in_t.saturating_sub(1)).min((total - 1) * total.saturating_sub(2) / 2);
        match m {
            1 => by_degrees.min(interior_points(&points)),
            _ => by_degrees,
        }
    }
}

/// The number of lattice points strictly inside the convex hull of `points`, which must ascend in their first
/// coordinate.
fn interior_points(points: &[(i64, i64)]) -> u32 {
    let inside = |column: i64| {
        // The hull meets a column between the least and the greatest height of a chord over it.
        let (mut above, mut below) = (i64::MAX, i64::MIN);
        for a in points.iter().filter(|point| point.0 <= column) {
            for b in points
                .iter()
                .filter(|point| point.0 >= column && point.0 > a.0)
            {
                let height = a.1 * (b.0 - column) + b.1 * (column - a.0);
                above = above.min(height.div_euclid(b.0 - a.0) + 1);
                below = below.max((height - 1).div_euclid(b.0 - a.0));
            }
        }
        (below - above + 1).max(0) as u32
    };
    (points[0].0 + 1..points[points.len() - 1].0)
        .map(inside)
        .sum()
}

impl ZetaPlan {
    /// The degree up to which the prime ideals must be known, to count up to the degree `top`.
    pub fn depth(&self, top: u32) -> u32 {
        top.min(match self.at_infinity {
            Some(_) => self.numerator_degree / 2,
            None => self.numerator_degree,
        })
    }

    /// The norm up to which the prime ideals must be known, to count up to the degree `top`. It is q to the
    /// power `depth(top)`, or `None` if that is past `limit`.
    pub fn norm_within(&self, top: u32, limit: u32) -> Option<u32> {
        let norm = self.q.checked_pow(self.depth(top))?;
        norm.try_into().ok().filter(|&norm| norm <= limit)
    }

    /// Finds the zeta function up to the degree `top`. `norms` must have the norm of each prime ideal
    /// up to the [`depth`](Self::depth), and may have more.
    pub fn zeta(&self, top: u32, norms: impl Iterator<Item = u32>) -> Zeta {
        let depth = self.depth(top) as usize;
        let m = self.constant_degree as usize;
        let mut counts = vec![0i128; depth + 1];
        counts[0] = 1;
        for degree in norms.map(|norm| u64::from(norm).ilog(self.q) as usize) {
            (degree..=depth).for_each(|n| counts[n] += counts[n - degree]);
        }
        let growth = BigInt::from(self.q).pow(self.constant_degree);
        let term = |n: usize| counts[n] - &growth * n.checked_sub(m).map_or(0, |n| counts[n]);
        let mut numerator: Vec<_> = (0..=depth).map(term).collect();
        if let Some(sign) = self.at_infinity.filter(|_| depth < top as usize) {
            // N is (1 - sign u) L, where L has degree 2 g and L_(g + i) = q^i L_(g - i).
            for n in 1..=depth {
                numerator[n] = &numerator[n] + &numerator[n - 1] * sign;
            }
            for i in 1..=depth {
                numerator.push(&numerator[depth - i] * growth.pow(i as u32));
            }
            numerator.push(BigInt::ZERO);
            for n in (1..numerator.len()).rev() {
                numerator[n] = &numerator[n] - &numerator[n - 1] * sign;
            }
        }
        Zeta {
            numerator,
            constant_degree: m,
            growth,
            top: top as usize,
        }
    }
}

/// A zeta function, which is right up to the degree `top`.
pub struct Zeta {
    /// The coefficients of N, from the constant term up.
    numerator: Vec<BigInt>,
    constant_degree: usize,
    /// The number q^m of the field's constants, where m is `constant_degree`.
    growth: BigInt,
    top: usize,
}

impl Zeta {
    /// Counts the ideals by degree, up to `top`. Entry n is the number of ideals whose norm has degree n.
    pub fn ideals(&self) -> Vec<BigUint> {
        let mut counts: Vec<BigInt> = Vec::new();
        for n in 0..=self.top {
            let earlier = n.checked_sub(self.constant_degree);
            let grown = earlier.map_or(BigInt::ZERO, |n| &counts[n] * &self.growth);
            counts.push(grown + self.numerator.get(n).unwrap_or(&BigInt::ZERO));
        }
        counts.into_iter().map(natural).collect()
    }

    /// The coefficients of u times the zeta function's logarithmic derivative, up to `top`. Entry k is
    /// Lambda(k), the sum of the degrees of the prime ideals whose degree divides k.
    pub fn lambda(&self) -> Vec<BigUint> {
        // Newton's identities give the numerator's share.
        let mut sums = vec![BigInt::ZERO];
        for k in 1..=self.top {
            let products = self.numerator[1..].iter().zip(sums.iter().rev());
            let known: BigInt = products.map(|(c, sum)| c * sum).sum();
            sums.push(self.numerator.get(k).unwrap_or(&BigInt::ZERO) * k - known);
        }
        let mut pole = BigInt::from(self.constant_degree);
        for sum in sums.iter_mut().step_by(self.constant_degree).skip(1) {
            pole *= &self.growth;
            *sum += &pole;
        }
        sums.into_iter().map(natural).collect()
    }
}

fn natural(count: BigInt) -> BigUint {
    count.try_into().expect("a count is not negative")
}
