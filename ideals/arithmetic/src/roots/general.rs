//! The product of the distinct linear factors of any polynomial G modulo p, called its linear part. It is
//! gcd(G, y^p - y), because y^p - y is the product of all monic linear polynomials.

use super::{LinearPart, RootFinder};
use crate::Natural;
use crate::lanes::{Lanes, Mask, Residues, Task};
use crate::polynomials::{Quotient, square_terms};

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

/// The task that finds the product of a polynomial's linear factors modulo each prime, for [`linear_parts`].
/// A job is an index into `primes` and `parts`.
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
        if let Some(folding) = &self.finder.folding {
            return folding.terms;
        }
        let degree = self.finder.degree();
        let low = &self.finder.polynomial[..degree];
        square_terms(degree, low.iter().filter(|c| c.bits() > 0).count())
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, ring: &Residues<L>, jobs: &[usize]) {
        let loader = ring.loader();
        let finder = self.finder;
        let low = finder.monic(ring, &loader);
        let quotient = Quotient::new(ring, low, &finder.small_monic);
        let mut probe = quotient.frobenius(finder.folding.as_ref());
        probe[1] = ring.sub(&probe[1], &ring.one);
        let mut elements = vec![probe];
        // G has a repeated factor exactly if p divides its discriminant, which is to say that it
        // shares a factor with its derivative.
        let mut repeated = 0;
        match &finder.discriminant {
            Some(discriminant) => repeated = ring.is_zero(&loader.constant(discriminant)),
            None => elements.push(quotient.derivative()),
        }
        let mut gcds = Vec::with_capacity(2);
        for element in &elements {
            gcds.push(quotient.gcd(element));
        }
        for (lane, &degree) in gcds.get(1).iter().flat_map(|gcd| &gcd.degrees).enumerate() {
            repeated |= Mask::from(degree > 0) << lane;
        }
        let linear = &gcds[0];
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
            if repeated >> lane & 1 == 0 {
                self.parts[job] = part;
            }
        }
    }
}
