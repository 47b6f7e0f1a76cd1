//! The two factors of y^2 + b y + c, by the square root of Tonelli and Shanks. With p - 1 = q 2^s,
//! it takes one exponentiation if s = 1, and otherwise two and about s^2 / 2 squarings.
//!
//! See D. Shanks, "Five number-theoretic algorithms" (1973). Here every lane takes the same steps,
//! and masks choose which results it keeps.

use super::RootFinder;
use crate::jacobi::non_square_above;
use crate::lanes::{Lanes, Mask, Numbers, Residues, Task};
use crate::polynomials::coefficients;
use crate::{Dispatch, Natural};

/// Says which quadratic is to be factored modulo each prime.
pub(super) enum Quadratics<'a> {
    /// The finder's own polynomial, modulo each prime.
    Whole(&'a RootFinder),
    /// A different quadratic y^2 + b y + c for each prime, given as `[c, b]`.
    Each(Vec<&'a [Natural]>),
}

/// For each prime, the constant terms of the two linear factors in ascending order, or `None` if
/// they are equal. Each quadratic must have a root modulo its prime.
pub(super) fn linear_factors(
    dispatch: Dispatch,
    primes: &[&Natural],
    quadratics: Quadratics,
) -> Vec<Option<[Natural; 2]>> {
    let factors = vec![None; primes.len()];
    let mut task = SquareRoot {
        primes,
        quadratics,
        factors,
    };
    // Primes that are 3 modulo 4 run apart from the others, so that they take one exponentiation.
    for residue in [1, 3] {
        let jobs = (0..primes.len()).filter(|&job| primes[job].low_word() % 4 == residue);
        dispatch.run(&mut task, jobs);
    }
    task.factors
}

/// The task that factors a quadratic modulo each prime by taking a square root, for [`linear_factors`]. A job
/// is an index into `primes` and `factors`.
struct SquareRoot<'a> {
    primes: &'a [&'a Natural],
    quadratics: Quadratics<'a>,
    factors: Vec<Option<[Natural; 2]>>,
}

impl Task for SquareRoot<'_> {
    fn modulus(&self, job: usize) -> &Natural {
        self.primes[job]
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, ring: &Residues<L>, jobs: &[usize]) {
        let loader = ring.loader();
        let (c, b) = match &self.quadratics {
            Quadratics::Whole(finder) => {
                let low = finder.monic(ring, &loader);
                (low[0], low[1])
            }
            Quadratics::Each(low) => (
                loader.load(&coefficients(jobs, 0, |job| low[job])),
                loader.load(&coefficients(jobs, 1, |job| low[job])),
            ),
        };
        // The factors are y + b/2 ± root, where root^2 = (b/2)^2 - c. Halving p gives -1/2 modulo
        // p.
        let half_b = ring.neg(&ring.mul(&b, &loader.load(&ring.moduli.halved())));
        let square = ring.sub(&ring.square(&half_b), &c);

        let twos: smallvec::SmallVec<[_; 8]> = jobs
            .iter()
            .map(|&job| self.primes[job].predecessor().trailing_zeros())
            .collect();
        let odd_parts = Numbers::new(jobs.len(), |lane| {
            self.primes[jobs[lane]].shifted_down(twos[lane])
        });
        let power = ring.pow(&square, &odd_parts.halved());
        // The loop keeps root^2 = square * error, while it brings the order of `error` down to 1.
        let mut root = ring.mul(&square, &power);
        let most_twos = twos.iter().copied().fold(0, usize::max);
        if most_twos > 1 {
            let mut error = ring.mul(&root, &power);
            let base = loader.load_words(jobs, |job| non_square_above(1, self.primes[job]));
            let mut unit = ring.pow(&base, &odd_parts);
            // At step k, in the lanes with s >= k, `unit` has order 2^k and the order of `error`
            // divides 2^(k-1). So `sign` is ±1, and the lanes where it is -1 are corrected.
            for k in (2..=most_twos).rev() {
                let mut sign = error;
                for _ in 2..k {
                    sign = ring.square(&sign);
                }
                let is_right = ring.equal(&sign, &ring.one);
                let unit_squared = ring.square(&unit);
                root = ring.select(is_right, &root, &ring.mul(&root, &unit));
                error = ring.select(is_right, &error, &ring.mul(&error, &unit_squared));
                let lanes = twos.iter().enumerate();
                let reached = lanes.fold(0, |mask, (lane, &s)| mask | Mask::from(s >= k) << lane);
                unit = ring.select(reached, &unit_squared, &unit);
            }
        }
        let repeated = ring.is_zero(&square);
        let (plus, minus) = (
            ring.values(&ring.add(&half_b, &root)),
            ring.values(&ring.sub(&half_b, &root)),
        );
        for (lane, &job) in jobs.iter().enumerate() {
            let mut pair = [plus.get(lane), minus.get(lane)];
            pair.sort_unstable();
            self.factors[job] = (repeated >> lane & 1 == 0).then_some(pair);
        }
    }
}
