//! The two factors of y^2 + b y + c, by the square root of Tonelli and Shanks. With p - 1 = q 2^s,
//! it takes one exponentiation if s = 1, and otherwise two and about s^2 / 2 squarings.

use super::RootFinder;
use crate::arithmetic::lanes::{Lanes, Mask, Numbers, Residues, Task};
use crate::arithmetic::polynomials::coefficients;
use crate::arithmetic::{Dispatch, Natural};

pub(super) enum Quadratics<'a> {
    /// The finder's own polynomial, modulo each prime.
    Whole(&'a RootFinder),
    /// c and b, for each prime.
    Each(Vec<&'a [Natural]>),
}

/// For each prime the factors in ascending order, unless they are equal. They must exist.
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
    for residue in [1, 3] {
        let jobs = (0..primes.len()).filter(|&job| primes[job].low_word() % 4 == residue);
        dispatch.run(&mut task, jobs);
    }
    task.factors
}

struct SquareRoot<'a> {
    primes: &'a [&'a Natural],
    quadratics: Quadratics<'a>,
    factors: Vec<Option<[Natural; 2]>>,
}

/// The s of an odd prime.
fn twos(p: &Natural) -> usize {
    (1..)
        .find(|bit| p[bit / 64] >> (bit % 64) & 1 == 1)
        .expect("p is above 1")
}

fn non_square(p: &Natural) -> u64 {
    (2..)
        .find(|&base| p.jacobi(base) == -1)
        .expect("p is prime")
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
                let low = finder.monic(ring);
                (low[0], low[1])
            }
            Quadratics::Each(low) => (
                loader.load(&coefficients(jobs, 0, |job| low[job])),
                loader.load(&coefficients(jobs, 1, |job| low[job])),
            ),
        };
        let half_b = ring.neg(&ring.mul(&b, &loader.load(&ring.moduli.halved())));
        let square = ring.sub(&ring.square(&half_b), &c);

        let twos: smallvec::SmallVec<[_; 8]> =
            jobs.iter().map(|&job| twos(self.primes[job])).collect();
        let odd_parts = Numbers::new(jobs.len(), |lane| {
            self.primes[jobs[lane]].shifted_down(twos[lane])
        });
        let power = ring.pow(&square, &odd_parts.halved());
        // root^2 = square * error throughout, and the order of the error falls to 1.
        let mut root = ring.mul(&square, &power);
        let most_twos = twos.iter().copied().fold(0, usize::max);
        if most_twos > 1 {
            let mut error = ring.mul(&root, &power);
            let base = loader.load_words(jobs, |job| non_square(self.primes[job]));
            let mut unit = ring.pow(&base, &odd_parts);
            for k in (2..=most_twos).rev() {
                let mut sign = error;
                for _ in 2..k {
                    sign = ring.square(&sign);
                }
                let (is_right, next) = (ring.equal(&sign, &ring.one), ring.square(&unit));
                root = ring.select(is_right, &root, &ring.mul(&root, &unit));
                error = ring.select(is_right, &error, &ring.mul(&error, &next));
                let lanes = twos.iter().enumerate();
                let reached = lanes.fold(0, |mask, (lane, &s)| mask | Mask::from(s >= k) << lane);
                unit = ring.select(reached, &next, &unit);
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
