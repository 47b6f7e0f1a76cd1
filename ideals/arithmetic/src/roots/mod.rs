//! The linear factors of one integer polynomial modulo many primes. A factor y + c is given as c.

mod binomial;
mod cyclotomic;
mod general;
mod quadratic;
mod split;

use super::folding::Folding;
use super::jacobi::QuadraticCharacter;
use super::lanes::{Lanes, Loader, Residues, shared};
use super::{Dispatch, Natural};
use num_bigint::BigInt;
use num_traits::One;
use quadratic::Quadratics;

/// The form of a polynomial, which decides the method that finds its roots.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PolynomialKind {
    /// A polynomial of degree 1.
    Linear,
    /// The cyclotomic polynomial of this order.
    Cyclotomic(u64),
    /// Either the monic polynomial is y^d minus this constant, with d above 2, or the polynomial is
    /// a quadratic and this is its discriminant.
    Binomial(BigInt),
    /// A polynomial of none of the other kinds.
    General,
}

/// Counts and finds the linear factors of a polynomial f of degree d, modulo primes from
/// [`least_prime`](Self::least_prime) on.
///
/// The factors are those of the monic polynomial G(y) = lead^(d-1) f(y / lead), where lead is the
/// leading coefficient of f.
pub struct RootFinder {
    /// The coefficients of f, from the constant term up.
    polynomial: Vec<BigInt>,
    kind: PolynomialKind,
    /// The coefficients of G below its leading 1, from the constant term up. Those that cannot be computed
    /// within an `i32` are `None`.
    small_monic: Vec<Option<i32>>,
    folding: Option<Folding>,
    /// The discriminant of G, if it is known and quicker to reduce than a gcd is to find.
    discriminant: Option<BigInt>,
    /// A Jacobi symbol, and the most roots that G can have modulo a prime at which that symbol is -1.
    parity: Option<(QuadraticCharacter, usize)>,
    dispatch: Dispatch,
}

/// The product of the linear factors modulo a prime.
#[derive(Clone)]
enum LinearPart {
    /// G has a repeated factor modulo this prime, so the product was not found.
    Irregular,
    /// Only the degree of the product is known, which is the number of roots.
    Degree(usize),
    /// The coefficients of the product below its leading 1, from the constant term up.
    Monic(Vec<Natural>),
}

impl RootFinder {
    /// Prepares to find the roots of the polynomial f, given by its coefficients from the constant term up.
    /// `kind` must be true of f. `discriminant` is that of the monic form G of f, and saves work if f is of
    /// the general kind.
    pub fn new(
        polynomial: &[BigInt],
        kind: PolynomialKind,
        discriminant: Option<&BigInt>,
        dispatch: Dispatch,
    ) -> Self {
        debug_assert!(polynomial.len() >= 2, "a constant has no roots to find");
        let degree = polynomial.len() - 1;
        let small = |n: &BigInt| i32::try_from(n).ok();
        let scaled = |(i, c): (usize, &BigInt)| {
            let scale = small(&polynomial[degree])?.checked_pow((degree - 1 - i) as u32)?;
            small(c)?.checked_mul(scale)
        };
        let parity = match &kind {
            // In even degree d, a root y makes the constant y^d a square. So there is no root if the constant
            // is not a square.
            PolynomialKind::Binomial(constant) if degree.is_multiple_of(2) => Some((constant, 0)),
            // By Stickelberger's theorem, Frobenius is an odd permutation of the roots if the
            // discriminant is no square. It then moves at least two of them.
            _ => discriminant.map(|discriminant| (discriminant, degree - 2)),
        };
        let is_short = |n: &&BigInt| n.bits() as usize <= 64 * degree * degree;
        let small_monic = Vec::from_iter(polynomial[..degree].iter().enumerate().map(scaled));
        Self {
            polynomial: polynomial.to_vec(),
            folding: Folding::new(&small_monic),
            small_monic,
            discriminant: discriminant.filter(is_short).cloned(),
            parity: parity.map(|(number, most)| (QuadraticCharacter::new(number), most)),
            kind,
            dispatch,
        }
    }

    /// The least modulus that callers may pass. A smaller prime p may divide the order of a cyclotomic
    /// polynomial, or have too few numbers s for which the quadratic character of y + s tells the roots
    /// apart.
    pub fn least_prime(&self) -> u64 {
        4 * self.degree().max(64) as u64
    }

    /// Whether a Jacobi symbol shows that the polynomial has at most `rank` linear factors modulo an odd p,
    /// if p is prime. The symbol is computed only where it costs less than the tests that it saves, so
    /// `false` proves nothing.
    #[inline]
    pub fn rules_out(&self, p: &Natural, rank: usize) -> bool {
        self.parity.as_ref().is_some_and(|(character, most)| {
            let least_words = if character.is_short() { 2 } else { 6 };
            let pays = self.kind == PolynomialKind::General || p.len() >= least_words;
            rank >= *most && pays && p.low_word() % 2 == 1 && character.at(p) == -1
        })
    }

    fn degree(&self) -> usize {
        self.polynomial.len() - 1
    }

    /// How many linear factors there are modulo each odd number, or `None` where a factor repeats.
    /// For a composite number the answer means nothing.
    pub fn count(&self, primes: &[&Natural]) -> Vec<Option<usize>> {
        let count = |part| match part {
            LinearPart::Irregular => None,
            LinearPart::Degree(degree) => Some(degree),
            LinearPart::Monic(low) => Some(low.len()),
        };
        match &self.kind {
            PolynomialKind::Linear => vec![Some(1); primes.len()],
            PolynomialKind::Cyclotomic(order) => primes
                .iter()
                .map(|p| Some(self.degree() * usize::from(p.remainder(*order) == 1)))
                .collect(),
            PolynomialKind::Binomial(constant) => binomial::count(self, constant, primes),
            PolynomialKind::General => general::linear_parts(self, primes, false)
                .into_iter()
                .map(count)
                .collect(),
        }
    }

    /// For each prime, the constant c of one linear factor y + c: the one whose position in ascending order
    /// of c, counting from 0, is the prime's entry of `ranks`. It is `None` where a factor repeats. The
    /// degree must be at least 2, and the factor must exist. A cyclotomic polynomial of high degree has its
    /// own order: see `cyclotomic.rs`.
    pub fn select(&self, primes: &[&Natural], ranks: &[usize]) -> Vec<Option<Natural>> {
        debug_assert_eq!(primes.len(), ranks.len());
        if let PolynomialKind::Cyclotomic(order) = self.kind {
            return cyclotomic::select(self, order, primes, ranks);
        } else if self.degree() == 2 {
            let pairs = quadratic::linear_factors(self.dispatch, primes, Quadratics::Whole(self));
            let select = |(pair, &rank): (Option<[Natural; 2]>, _)| pair?.into_iter().nth(rank);
            return pairs.into_iter().zip(ranks).map(select).collect();
        }
        let mut factors = match &self.kind {
            PolynomialKind::Binomial(constant) => binomial::linear_factors(self, constant, primes),
            _ => vec![Vec::new(); primes.len()],
        };
        let (missing, moduli): (Vec<_>, Vec<_>) = factors
            .iter_mut()
            .zip(primes)
            .filter(|(factors, _)| factors.is_empty())
            .unzip();
        let parts = general::linear_parts(self, &moduli, true);
        let found = split::linear_factors(self.dispatch, &moduli, parts);
        for (missing, found) in missing.into_iter().zip(found) {
            *missing = found;
        }
        let select = |(mut factors, &rank): (Vec<Natural>, _)| {
            factors.sort_unstable();
            factors.into_iter().nth(rank)
        };
        factors.into_iter().zip(ranks).map(select).collect()
    }

    /// The coefficients of G below its leading 1, from the constant term up, modulo each lane's
    /// prime.
    fn monic<L: Lanes>(&self, ring: &Residues<L>, loader: &Loader<L>) -> Vec<L::Elem> {
        shared!(ring, {
            let mut low = Vec::with_capacity(self.polynomial.len());
            for c in &self.polynomial {
                low.push(loader.constant(c));
            }
            let lead = low.pop().unwrap_or(ring.one);
            if self.polynomial[self.degree()].is_one() {
                return low;
            }
            let mut scale = ring.one;
            for c in low.iter_mut().rev() {
                (*c, scale) = (ring.mul(c, &scale), ring.mul(&scale, &lead));
            }
            low
        })
    }
}
