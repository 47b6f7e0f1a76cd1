//! The cyclotomic polynomial of order m, for p = 1 modulo m: its roots are the powers, coprime to
//! m, of any b^((p - 1) / m) that has order m.

use super::RootFinder;
use crate::arithmetic::Natural;
use crate::arithmetic::lanes::{Lanes, Numbers, Residues, Task};
use num_integer::Integer;

pub(super) fn select(
    finder: &RootFinder,
    order: u64,
    primes: &[&Natural],
    ranks: &[usize],
) -> Vec<Option<Natural>> {
    let (bases, factors) = (vec![1; primes.len()], vec![None; primes.len()]);
    let mut task = Cyclotomic {
        order,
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

/// A square cannot give an even order.
fn next_base(order: u64, p: &Natural, last: u64) -> u64 {
    let mut base = last + 1;
    while order.is_even() && p.jacobi(base) != -1 {
        base += 1;
    }
    base
}

struct Cyclotomic<'a> {
    order: u64,
    primes: &'a [&'a Natural],
    ranks: &'a [usize],
    bases: Vec<u64>,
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
        let (mut power, mut too_short, mut conjugates) = (root, 0, Vec::new());
        for k in 1..self.order {
            too_short |= ring.equal(&power, &ring.one);
            if k.gcd(&self.order) == 1 {
                conjugates.push(ring.values(&ring.neg(&power)));
            }
            power = ring.mul(&power, &root);
        }
        let mut factors = Vec::with_capacity(conjugates.len());
        for (lane, &job) in jobs
            .iter()
            .enumerate()
            .filter(|(lane, _)| too_short >> lane & 1 == 0)
        {
            factors.clear();
            factors.extend(conjugates.iter().map(|values| values.get(lane)));
            self.factors[job] = Some(std::mem::take(
                factors.select_nth_unstable(self.ranks[job]).1,
            ));
        }
    }
}
