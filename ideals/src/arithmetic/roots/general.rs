//! The linear part of any polynomial G modulo p. It is gcd(G, y^p - y), because y^p - y is the
//! product of all monic linear polynomials.

use super::{LinearPart, RootFinder};
use crate::arithmetic::Natural;
use crate::arithmetic::lanes::{Lanes, Residues, Task};
use crate::arithmetic::polynomials::{Quotient, square_terms};

/// The linear part of the finder's polynomial modulo each prime. Only its degree is found unless
/// `with_coefficients` is set. The polynomial must have degree at least 2.
pub(super) fn linear_parts(
    finder: &RootFinder,
    primes: &[&Natural],
    with_coefficients: bool,
) -> Vec<LinearPart> {
    debug_assert!(finder.degree() >= 2);
    let parts = vec![LinearPart::Irregular; primes.len()];
    let mut task = General {
        finder,
        primes,
        with_coefficients,
        parts,
    };
    finder.dispatch.run(&mut task, 0..primes.len());
    task.parts
}

/// The task behind [`linear_parts`]. A job is an index into `primes` and `parts`.
struct General<'a> {
    finder: &'a RootFinder,
    primes: &'a [&'a Natural],
    with_coefficients: bool,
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
        // G has a repeated factor exactly if it shares one with its derivative.
        let repeated = &gcds[0];
        let linear = &gcds[1];
        let mut monic = Vec::new().into_iter();
        if self.with_coefficients {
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
