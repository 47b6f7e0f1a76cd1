//! The linear factors of the cyclotomic polynomial of order m, modulo primes p = 1 modulo m.
//!
//! Bases b are tried until z = b^((p - 1) / m) has order exactly m. The roots are then the powers
//! z^k with k coprime to m. In high degree they are ranked by k, so that only one has to be found. The
//! base is then part of the stream version: it is the least from 2 on that succeeds.

use super::RootFinder;
use crate::jacobi::non_square_above;
use crate::lanes::{Lanes, Numbers, Residues, Task};
use crate::{HIGH_DEGREE, Natural};
use num_integer::Integer;
use std::hint::select_unpredictable;

/// For each prime, the constant c of one linear factor y + c of the cyclotomic polynomial. The prime's entry
/// of `ranks` is the position of that factor, in ascending order of c, or in high degree of the exponent k of
/// its root z^k. Every prime must be 1 modulo `order`.
pub(super) fn select(
    finder: &RootFinder,
    order: u64,
    primes: &[&Natural],
    ranks: &[usize],
) -> Vec<Option<Natural>> {
    let bases = vec![1; primes.len()];
    let factors = vec![None; primes.len()];
    let is_prime = |n: &u64| (2..*n).all(|divisor| !(*n).is_multiple_of(divisor));
    let divisors = (2..=order).filter(|&n| order.is_multiple_of(n));
    let mut task = Cyclotomic {
        order,
        lower_orders: divisors.filter(is_prime).map(|p| order / p).collect(),
        exponents: (1..order).filter(|k| k.gcd(&order) == 1).collect(),
        primes,
        ranks,
        bases,
        factors,
    };
    let mut pending: Vec<usize> = (0..primes.len()).collect();
    while !pending.is_empty() {
        for &job in &pending {
            task.bases[job] = next_base(order, primes[job], task.bases[job]);
        }
        finder.dispatch.run(&mut task, pending.iter().copied());
        pending.retain(|&job| task.factors[job].is_none());
    }
    task.factors
}

/// The next number b after `last` for which b^((p - 1) / `order`) is worth trying as a primitive root of
/// unity. If `order` is even, squares modulo p are skipped, because they cannot give a root of that order.
fn next_base(order: u64, p: &Natural, last: u64) -> u64 {
    match order.is_even() {
        true => non_square_above(last, p),
        false => last + 1,
    }
}

/// One attempt to find a root of unity of exactly this order modulo each prime, and from it the wanted linear
/// factor. A job is one prime, given by its position in all the lists.
struct Cyclotomic<'a> {
    order: u64,
    /// The order divided by each of its primes.
    lower_orders: Vec<u64>,
    /// The k that are coprime to the order, ascending.
    exponents: Vec<u64>,
    primes: &'a [&'a Natural],
    ranks: &'a [usize],
    /// For each prime p, the number b whose power b^((p - 1) / order) is tried as the root of unity.
    bases: Vec<u64>,
    /// The constant term of the wanted factor modulo each prime, or `None` until an attempt has succeeded.
    factors: Vec<Option<Natural>>,
}

impl Task for Cyclotomic<'_> {
    fn modulus(&self, job: usize) -> &Natural {
        self.primes[job]
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, ring: &Residues<L>, jobs: &[usize]) {
        let base = ring.loader().load_words(jobs, |job| self.bases[job]);
        let exponents = Numbers::new(jobs.len(), |lane| {
            self.primes[jobs[lane]].quotient(self.order)
        });
        let root = ring.pow(&base, &exponents);
        let mut order_too_low = 0;
        let mut conjugates = Vec::new();
        if self.exponents.len() >= HIGH_DEGREE {
            for &order in &self.lower_orders {
                let power = ring.pow(&root, &Numbers::new(1, |_| order.into()));
                order_too_low |= ring.equal(&power, &ring.one);
            }
            let exponent = |lane: usize| self.exponents[self.ranks[jobs[lane]]].into();
            let power = ring.pow(&root, &Numbers::new(jobs.len(), exponent));
            conjugates.push(ring.values(&ring.neg(&power)));
        } else {
            let mut power = root;
            for k in 1..self.order {
                order_too_low |= ring.equal(&power, &ring.one);
                if k == self.exponents[conjugates.len()] {
                    conjugates.push(ring.values(&ring.neg(&power)));
                }
                power = ring.mul(&power, &root);
            }
        }
        let mut sorted = Vec::new();
        for (lane, &job) in jobs
            .iter()
            .enumerate()
            .filter(|(lane, _)| order_too_low >> lane & 1 == 0)
        {
            let rank = self.ranks[job];
            let chosen = match &conjugates[..] {
                [only] => only,
                // Which of two values is the smaller is unpredictable, so the branches of a sort would be
                // slow.
                [a, b] => select_unpredictable(a.compare(b, lane).is_lt() == (rank == 0), a, b),
                all => {
                    sorted.clear();
                    sorted.extend(all);
                    sorted
                        .select_nth_unstable_by(rank, |a, b| a.compare(b, lane))
                        .1
                }
            };
            self.factors[job] = Some(chosen.get(lane));
        }
    }
}
