//! The linear part of a binomial y^d - c modulo p, by one exponentiation.
//!
//! With g = gcd(d, p - 1) and n = (p - 1) / g, the binomial has g roots if c^n = 1 and none
//! otherwise. They are the roots of y^g - c^k, where k d / g = 1 modulo n. The roots of any
//! quadratic are counted here too, since it has as many as y^2 - discriminant.

use super::{LinearPart, RootFinder};
use crate::arithmetic::Natural;
use crate::arithmetic::lanes::{Lanes, Numbers, Residues, Task};
use num_bigint::BigInt;
use num_integer::Integer;

/// The linear part of y^d - `constant` modulo each prime. Only its degree is found unless
/// `with_coefficients` is set, and then the roots must be known to exist.
pub(super) fn linear_parts(
    finder: &RootFinder,
    constant: &BigInt,
    primes: &[&Natural],
    with_coefficients: bool,
) -> Vec<LinearPart> {
    let parts = vec![LinearPart::Irregular; primes.len()];
    let mut task = Binomial {
        finder,
        constant,
        primes,
        with_coefficients,
        parts,
    };
    finder.dispatch.run(&mut task, 0..primes.len());
    task.parts
}

/// The task behind [`linear_parts`]. A job is an index into `primes` and `parts`.
struct Binomial<'a> {
    finder: &'a RootFinder,
    constant: &'a BigInt,
    primes: &'a [&'a Natural],
    /// Whether coefficients are wanted and not just the degree. If so, the roots must exist.
    with_coefficients: bool,
    parts: Vec<LinearPart>,
}

impl Binomial<'_> {
    /// The number g = gcd(d, p - 1) of roots that the binomial has if it has any.
    fn possible_roots(&self, job: usize) -> u64 {
        let degree = self.finder.degree() as u64;
        degree.gcd(&(self.primes[job].remainder(degree) + degree - 1))
    }

    /// The power to raise c to: k if coefficients are wanted, and n if the roots are only counted.
    fn exponent(&self, job: usize) -> Natural {
        let g = self.possible_roots(job);
        let mut units = self.primes[job].clone();
        units.edit(|limbs| limbs[0] -= 1);
        let n = units.quotient(g);
        if !self.with_coefficients {
            return n;
        }
        // To invert d / g modulo n, find the j for which d / g divides j n + 1. The quotient is k.
        let cofactor = self.finder.degree() as u64 / g;
        let residue = n.remainder(cofactor);
        let multiple = (0..cofactor).find(|j| (j * residue + 1).is_multiple_of(cofactor));
        n.mul_add(multiple.expect("n and d / g are coprime"), 1)
            .quotient(cofactor)
    }
}

impl Task for Binomial<'_> {
    fn modulus(&self, job: usize) -> &Natural {
        self.primes[job]
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, ring: &Residues<L>, jobs: &[usize]) {
        let constant = ring.loader().constant(self.constant);
        let power = ring.pow(
            &constant,
            &Numbers::new(jobs.len(), |lane| self.exponent(jobs[lane])),
        );
        let irregular = ring.is_zero(&constant);
        let solvable = ring.equal(&power, &ring.one);
        let constant_terms = ring.values(&ring.neg(&power));
        for (lane, &job) in jobs
            .iter()
            .enumerate()
            .filter(|(lane, _)| irregular >> lane & 1 == 0)
        {
            let g = self.possible_roots(job) as usize;
            self.parts[job] = if self.with_coefficients {
                let mut low = vec![Natural::default(); g];
                low[0] = constant_terms.get(lane);
                LinearPart::Monic(low)
            } else {
                LinearPart::Degree(g * usize::from(solvable >> lane & 1))
            };
        }
    }
}
