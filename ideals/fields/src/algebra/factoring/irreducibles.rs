//! Tells irreducible polynomials from the others quickly, for the hot loop.
//! [`is_irreducible`](super::factor::is_irreducible) is its plain counterpart.
//!
//! Trial division comes first. Then comes a search for factors of low degree, as in M. Ben-Or,
//! "Probabilistic algorithms in finite fields" (1981), for as long as that pays. The proof is that of
//! M. Rabin, "Probabilistic algorithms in finite fields" (1980), which needs only one gcd.

use crate::algebra::{Dense, FiniteField, Quotient, Ring, SieveStage, Tuned, polynomial_jacobi};

/// A test of irreducibility for monic polynomials up to some degree.
pub struct Irreducibles<R: Tuned> {
    ring: R,
    stages: Vec<R::SieveStage>,
    is_odd: bool,
}

impl<R: Tuned> Irreducibles<R> {
    /// Prepares for the polynomials over `ring` of degree at most `top`.
    pub fn new(ring: &R, top: usize) -> Self {
        Self {
            ring: ring.clone(),
            stages: ring.sieve(top),
            is_odd: ring.field().order().bit(0),
        }
    }

    fn stages(&self, degree: usize) -> &[R::SieveStage] {
        let pays = |stage: &R::SieveStage| stage.least_degree() <= degree;
        &self.stages[..self.stages.partition_point(pays)]
    }

    /// Runs the cheap tests on a monic `p` of positive degree. It is false only if `p` is reducible.
    pub fn may_be_prime(&self, p: &R::Elem) -> bool {
        let degree = self.ring.degree(p);
        match self.stages(degree) {
            _ if degree == 1 => true,
            [] if self.is_odd => self.has_parity_of_a_prime(p),
            [] => self.ring.coefficients(p)[0] != 0,
            stages => !stages.iter().any(|stage| stage.divides(p)),
        }
    }

    /// Whether `p` has a constant term, and the discriminant that an irreducible of its degree would have, up
    /// to squares. By Stickelberger's theorem, the discriminant of an irreducible is a square exactly if its
    /// degree is odd. The discriminant is the product of the derivative over the roots, with a sign.
    fn has_parity_of_a_prime(&self, p: &R::Elem) -> bool {
        let field = self.ring.field();
        let p = self.ring.coefficients(p);
        let degree = p.len() - 1;
        let derivative = Dense(field.clone()).derivative(&p).to_vec();
        let is_negated = degree % 4 >= 2 && !field.is_square(&field.neg(&1));
        let expected = if (degree % 2 == 1) != is_negated {
            1
        } else {
            -1
        };
        p[0] != 0 && polynomial_jacobi(field, derivative, p) == expected
    }

    /// Whether the cheap tests alone prove a polynomial of this degree irreducible.
    pub fn are_enough(&self, degree: usize) -> bool {
        degree <= 2 * self.depth(degree) + 1 || degree == 2 && self.is_odd
    }

    fn depth(&self, degree: usize) -> usize {
        self.stages(degree).last().map_or(0, SieveStage::depth)
    }

    /// Whether the modulus is irreducible. It must have passed [`may_be_prime`](Self::may_be_prime).
    pub fn is_prime(&self, residues: &R::Quotient) -> bool {
        let degree = residues.degree();
        if self.are_enough(degree) {
            return true;
        }
        let depth = self.depth(degree);
        // Factors of each degree up to `searched` are looked for early, by gcds. A gcd costs as much as some
        // fifty Frobenius steps. The numbers here are free to tune.
        let searched = (degree.saturating_sub(96) / 4).max(usize::from(degree > 24));
        let is_coprime = |a: &_| {
            let common = self.ring.gcd(residues.modulus(), &residues.remainder(a));
            self.ring.degree(&common) == 0
        };
        let t = residues.class(&self.ring.variable());
        // At each step, `power - t` is a multiple of the irreducibles whose degree divides the step.
        let mut power = residues.image_of_variable();
        let mut product = None;
        let mut next_gcd = (2 * depth).max(1);
        for step in 1..degree {
            let is_divisor = degree.is_multiple_of(step) && is_prime(degree / step);
            if step > depth && (step <= searched || is_divisor) {
                let probe = residues.sub(&power, &t);
                product = Some(product.map_or(probe.clone(), |all| residues.mul(&all, &probe)));
            }
            if step == next_gcd.min(searched) {
                next_gcd *= 2;
                if product.take().is_some_and(|all| !is_coprime(&all)) {
                    return false;
                }
            }
            power = residues.frobenius(&power);
        }
        // If `power` has come back to t, the modulus is squarefree, and the degree of each of its factors
        // divides its own degree.
        power == t && product.is_none_or(|all| is_coprime(&all))
    }
}

fn is_prime(n: usize) -> bool {
    n > 1 && (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor))
}
