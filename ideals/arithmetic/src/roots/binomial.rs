//! The roots of a binomial y^d - c modulo p, by exponentiations of numbers.
//!
//! With g = gcd(d, p - 1), the binomial has g roots if c^((p - 1) / g) = 1 and none otherwise. The
//! roots of any quadratic are counted here too, since it has as many as y^2 - discriminant.
//!
//! To find them, write p - 1 = s t, where t is coprime to d and s is made of primes that divide d.
//! If k d = 1 modulo t, each root is c^k times an s-th root of unity. Nearly always s is so small
//! that all of those can be tried.

use super::RootFinder;
use crate::Natural;
use crate::lanes::{Lanes, Mask, Numbers, Residues, Task};
use num_bigint::BigInt;
use num_integer::Integer;

/// The number of roots modulo p that a binomial of degree d has if it has any, which is gcd(d, p - 1).
fn possible_roots(degree: u64, p: &Natural) -> u64 {
    degree.gcd(&(p.remainder(degree) + degree - 1))
}

/// The number of roots of y^d - `constant` modulo each prime, or `None` where the prime divides the constant.
pub(super) fn count(
    finder: &RootFinder,
    constant: &BigInt,
    primes: &[&Natural],
) -> Vec<Option<usize>> {
    let degree = finder.degree() as u64;
    let mut task = Count {
        constant,
        primes,
        possible: primes.iter().map(|p| possible_roots(degree, p)).collect(),
        counts: vec![Some(1); primes.len()],
    };
    // If only one root is possible, then it exists, and it is simple unless p divides the constant.
    let is_open =
        |&job: &usize| task.possible[job] > 1 || primes[job].bits() as u64 <= constant.bits();
    let jobs: Vec<_> = (0..primes.len()).filter(is_open).collect();
    finder.dispatch.run(&mut task, jobs.into_iter());
    task.counts
}

/// The task that counts the roots of a binomial modulo each prime, for [`count`]. A job is one prime, given
/// by its position in all the lists.
struct Count<'a> {
    constant: &'a BigInt,
    primes: &'a [&'a Natural],
    possible: Vec<u64>,
    counts: Vec<Option<usize>>,
}

impl Task for Count<'_> {
    fn modulus(&self, job: usize) -> &Natural {
        self.primes[job]
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, ring: &Residues<L>, jobs: &[usize]) {
        let constant = ring.loader().constant(self.constant);
        let exponents = Numbers::new(jobs.len(), |lane| {
            let job = jobs[lane];
            self.primes[job].predecessor().quotient(self.possible[job])
        });
        let solvable = ring.equal(&ring.pow(&constant, &exponents), &ring.one);
        let irregular = ring.is_zero(&constant);
        for (lane, &job) in jobs.iter().enumerate() {
            let roots = self.possible[job] as usize * usize::from(solvable >> lane & 1);
            self.counts[job] = (irregular >> lane & 1 == 0).then_some(roots);
        }
    }
}

/// For each prime, the constant terms of the linear factors of y^d - `constant`, in no particular
/// order. The binomial must have a root. The list is empty if the prime divides the constant, or if
/// there are too many roots of unity to try.
pub(super) fn linear_factors(
    finder: &RootFinder,
    constant: &BigInt,
    primes: &[&Natural],
) -> Vec<Vec<Natural>> {
    let degree = finder.degree() as u64;
    let mut task = RootSearch {
        degree,
        constant,
        primes,
        orders: primes.iter().map(|p| unity_order(degree, p)).collect(),
        base: 1,
        factors: vec![None; primes.len()],
    };
    let mut pending = Vec::from_iter((0..primes.len()).filter(|&job| task.orders[job] > 0));
    while !pending.is_empty() {
        task.base += 1;
        // Primes with a single root run apart from the others, since they need no root of unity.
        let (single, several): (Vec<_>, Vec<_>) =
            pending.iter().partition(|&&job| task.orders[job] == 1);
        for jobs in [single, several] {
            finder.dispatch.run(&mut task, jobs.into_iter());
        }
        pending.retain(|&job| task.factors[job].is_none());
    }
    let factors = task.factors.into_iter();
    factors.map(Option::unwrap_or_default).collect()
}

/// The part s of p - 1 that is made of primes dividing the degree, or 0 if trying that many roots of
/// unity would cost more than splitting a polynomial.
fn unity_order(degree: u64, p: &Natural) -> u64 {
    let most = degree * p.bits() as u64 / 2;
    let mut rest = p.predecessor();
    let mut order = 1;
    while let common @ 2.. = degree.gcd(&rest.remainder(degree)) {
        order *= common;
        if order > most {
            return 0;
        }
        rest = rest.quotient(common);
    }
    order
}

/// One attempt at the roots of y^d - `constant` modulo each prime p. With t the greatest divisor of p - 1
/// that is coprime to d, it multiplies one candidate by the powers of `base`^t, and succeeds if that gives
/// every root. A job is one prime, given by its position in all the lists.
struct RootSearch<'a> {
    degree: u64,
    constant: &'a BigInt,
    primes: &'a [&'a Natural],
    /// For each prime p, the part s of p - 1 that is made of primes dividing the degree, as `unity_order`
    /// gives it.
    orders: Vec<u64>,
    base: u64,
    /// The constant terms of the linear factors modulo each prime, or `None` until an attempt has succeeded.
    factors: Vec<Option<Vec<Natural>>>,
}

impl RootSearch<'_> {
    /// The part t of p - 1 that is coprime to the degree.
    fn coprime_part(&self, job: usize) -> Natural {
        self.primes[job].predecessor().quotient(self.orders[job])
    }

    /// A positive k with k d = 1 modulo t, where d is the degree and t is the part of p - 1 that is coprime
    /// to d. It is (j t + 1) / d for the j that makes that whole.
    fn inverse_degree(&self, job: usize) -> Natural {
        let t = self.coprime_part(job);
        let residue = t.remainder(self.degree);
        let multiple = (1..self.degree).find(|j| (j * residue + 1).is_multiple_of(self.degree));
        t.mul_add(multiple.expect("t and d are coprime"), 1)
            .quotient(self.degree)
    }
}

impl Task for RootSearch<'_> {
    fn modulus(&self, job: usize) -> &Natural {
        self.primes[job]
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, ring: &Residues<L>, jobs: &[usize]) {
        let loader = ring.loader();
        let constant = loader.constant(self.constant);
        let exponents = Numbers::new(jobs.len(), |lane| self.inverse_degree(jobs[lane]));
        let mut candidate = ring.pow(&constant, &exponents);
        let most_order = jobs.iter().map(|&job| self.orders[job]).fold(1, u64::max);
        let mut unity = ring.one;
        if most_order > 1 {
            let exponents = Numbers::new(jobs.len(), |lane| self.coprime_part(jobs[lane]));
            unity = ring.pow(&loader.load_words(jobs, |_| self.base), &exponents);
        }
        let degree = Numbers::new(1, |_| Natural::from(self.degree));
        let step = ring.pow(&unity, &degree);
        let mut power = ring.pow(&candidate, &degree);
        let mut found = vec![Vec::new(); jobs.len()];
        for tried in 0..most_order {
            let is_open =
                |(lane, &job): (usize, &usize)| Mask::from(tried < self.orders[job]) << lane;
            let open: Mask = jobs.iter().enumerate().map(is_open).sum();
            let hits = ring.equal(&power, &constant) & open;
            if hits != 0 {
                let values = ring.values(&ring.neg(&candidate));
                for (lane, found) in found.iter_mut().enumerate() {
                    found.extend((hits >> lane & 1 == 1).then(|| values.get(lane)));
                }
            }
            candidate = ring.mul(&candidate, &unity);
            power = ring.mul(&power, &step);
        }
        let irregular = ring.is_zero(&constant);
        for (lane, (&job, mut found)) in jobs.iter().zip(found).enumerate() {
            found.sort_unstable();
            found.dedup();
            if irregular >> lane & 1 == 1 {
                self.factors[job] = Some(Vec::new());
            } else if found.len() as u64 == possible_roots(self.degree, self.primes[job]) {
                self.factors[job] = Some(found);
            }
        }
    }
}
