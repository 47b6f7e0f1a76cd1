//! y^d - c, by one exponentiation. With g = gcd(d, p - 1) and n = (p - 1) / g, it has g roots if
//! c^n = 1 and none otherwise. They are the roots of y^g - c^k, where k d / g = 1 modulo n.
//! A quadratic has as many roots as y^2 - discriminant.

use super::{LinearPart, RootFinder};
use crate::arithmetic::Natural;
use crate::arithmetic::lanes::{Lanes, Numbers, Residues, Task};
use num_bigint::BigInt;
use num_integer::Integer;

pub(super) fn linear_parts(
    finder: &RootFinder,
    constant: &BigInt,
    primes: &[&Natural],
    spelled_out: bool,
) -> Vec<LinearPart> {
    let parts = vec![LinearPart::Irregular; primes.len()];
    let mut task = Binomial {
        finder,
        constant,
        primes,
        spelled_out,
        parts,
    };
    finder.dispatch.run(&mut task, 0..primes.len());
    task.parts
}

struct Binomial<'a> {
    finder: &'a RootFinder,
    constant: &'a BigInt,
    primes: &'a [&'a Natural],
    /// If set, the roots are known to exist.
    spelled_out: bool,
    parts: Vec<LinearPart>,
}

impl Binomial<'_> {
    fn possible_roots(&self, job: usize) -> u64 {
        let degree = self.finder.degree() as u64;
        degree.gcd(&(self.primes[job].remainder(degree) + degree - 1))
    }

    fn exponent(&self, job: usize) -> Natural {
        let g = self.possible_roots(job);
        let mut units = self.primes[job].clone();
        units.edit(|limbs| limbs[0] -= 1);
        let n = units.quotient(g);
        if !self.spelled_out {
            return n;
        }
        let rest = self.finder.degree() as u64 / g;
        let residue = n.remainder(rest);
        let multiple = (0..rest).find(|j| (j * residue + 1).is_multiple_of(rest));
        n.mul_add(multiple.expect("n and d / g are coprime"), 1)
            .quotient(rest)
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
        let (irregular, solvable) = (ring.is_zero(&constant), ring.equal(&power, &ring.one));
        let constant_terms = ring.values(&ring.neg(&power));
        for (lane, &job) in jobs
            .iter()
            .enumerate()
            .filter(|(lane, _)| irregular >> lane & 1 == 0)
        {
            let g = self.possible_roots(job) as usize;
            self.parts[job] = if self.spelled_out {
                let mut low = vec![Natural::default(); g];
                low[0] = constant_terms.get(lane);
                LinearPart::Monic(low)
            } else {
                LinearPart::Degree(g * usize::from(solvable >> lane & 1))
            };
        }
    }
}
