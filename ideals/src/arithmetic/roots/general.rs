//! Any polynomial: its linear part is gcd(G, y^p - y).

use super::{LinearPart, RootFinder};
use crate::arithmetic::Natural;
use crate::arithmetic::lanes::{Lanes, Residues, Task};
use crate::arithmetic::polynomials::{Quotient, square_terms};

pub(super) fn linear_parts(
    finder: &RootFinder,
    primes: &[&Natural],
    spelled_out: bool,
) -> Vec<LinearPart> {
    let parts = vec![LinearPart::Irregular; primes.len()];
    let mut task = General {
        finder,
        primes,
        spelled_out,
        parts,
    };
    finder.dispatch.run(&mut task, 0..primes.len());
    task.parts
}

struct General<'a> {
    finder: &'a RootFinder,
    primes: &'a [&'a Natural],
    spelled_out: bool,
    parts: Vec<LinearPart>,
}

impl Task for General<'_> {
    fn modulus(&self, job: usize) -> &Natural {
        self.primes[job]
    }

    fn terms(&self) -> usize {
        square_terms(self.finder.degree())
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, ring: &Residues<L>, jobs: &[usize]) {
        let quotient = Quotient::new(ring, self.finder.monic(ring));
        let mut probe = quotient.power(None, 0);
        probe[1] = ring.sub(&probe[1], &ring.one);
        let mut gcds = Vec::with_capacity(2);
        for element in [quotient.derivative(), probe] {
            gcds.push(quotient.gcd(&element));
        }
        let (repeated, linear) = (&gcds[0], &gcds[1]);
        let mut monic = Vec::new().into_iter();
        if self.spelled_out {
            monic = linear
                .monic(ring, &ring.inverse(linear.lead()), jobs.len())
                .into_iter();
        }
        for (lane, &job) in jobs.iter().enumerate() {
            let part = monic
                .next()
                .map_or(LinearPart::Degree(linear.degrees[lane]), LinearPart::Monic);
            if repeated.degrees[lane] == 0 {
                self.parts[job] = part;
            }
        }
    }
}
