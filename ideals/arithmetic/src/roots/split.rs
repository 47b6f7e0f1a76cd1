//! Splits products of distinct linear factors into those factors.
//!
//! At a root r, (y + shift)^((p - 1) / 2) is 1 or -1 as r + shift is a nonzero square or a
//! non-square, so two gcds divide the roots between two smaller products. This is the method of M.
//! Rabin, "Probabilistic algorithms in finite fields" (1980), with shift = 1, 2, 3, ... in place of
//! random shifts. Products of one degree share the lanes, highest degree first. Quadratics are left
//! to the quadratic formula, which is quicker.

use super::LinearPart;
use super::quadratic::{self, Quadratics};
use crate::lanes::{Lanes, Residues, Task};
use crate::polynomials::{Quotient, coefficients, square_terms};
use crate::{Dispatch, Natural};

/// A monic product of distinct linear factors modulo one of the primes.
struct Product {
    /// The index of its prime in the list of primes.
    owner: usize,
    /// The coefficients below the leading 1, from the constant term up.
    low: Vec<Natural>,
    /// The number s for which (y + s)^((p - 1) / 2) is tried next, to separate the roots of this product.
    shift: u64,
}

/// For each prime, the constant terms of the linear factors of its entry of `parts`, in no particular order.
/// The list is empty unless the part is a [`LinearPart::Monic`].
pub(super) fn linear_factors(
    dispatch: Dispatch,
    primes: &[&Natural],
    parts: Vec<LinearPart>,
) -> Vec<Vec<Natural>> {
    let pending = Vec::new();
    let factors = vec![Vec::new(); primes.len()];
    let mut task = Split {
        primes,
        degree: 0,
        current: Vec::new(),
        pending,
        factors,
    };
    for (owner, part) in parts.into_iter().enumerate() {
        if let LinearPart::Monic(low) = part {
            task.record_or_queue(Product {
                owner,
                low,
                shift: 1,
            });
        }
    }
    while let Some(degree @ 3..) = task.pending.iter().map(|product| product.low.len()).max() {
        task.degree = degree;
        task.current = task
            .pending
            .extract_if(.., |product| product.low.len() == degree)
            .collect();
        let jobs = 0..task.current.len();
        dispatch.run(&mut task, jobs);
    }
    let pending = task.pending.iter();
    let (moduli, low): (Vec<_>, _) = pending
        .map(|product| (primes[product.owner], &product.low[..]))
        .unzip();
    let pairs = quadratic::linear_factors(dispatch, &moduli, Quadratics::Each(low));
    for (product, pair) in task.pending.iter().zip(pairs) {
        task.factors[product.owner].extend(pair.into_iter().flatten());
    }
    task.factors
}

/// The task that splits products of distinct linear factors modulo primes, in passes that each take the
/// products of one degree. A job is one product of this pass, given by its position in the list `current`.
struct Split<'a> {
    primes: &'a [&'a Natural],
    /// The degree of the products in this pass. It cannot be read from `current`, because a product that
    /// fails to split is moved out of there, and leaves an empty list behind.
    degree: usize,
    /// The products that are being split in this pass.
    current: Vec<Product>,
    /// The products of degree 2 or more that wait for a later pass.
    pending: Vec<Product>,
    /// The linear factors found so far for each prime.
    factors: Vec<Vec<Natural>>,
}

impl Split<'_> {
    /// Records a linear product as a factor, queues a longer one, and drops a constant.
    fn record_or_queue(&mut self, mut product: Product) {
        match product.low.len() {
            0 | 1 => self.factors[product.owner].append(&mut product.low),
            _ => self.pending.push(product),
        }
    }

    /// Replaces a job's product by the two divisors that the gcds found, which go on to the next
    /// shift. If -shift is a root, neither divisor has that root, so the whole product is tried again with
    /// the next shift.
    fn replace(&mut self, job: usize, parts: [Vec<Natural>; 2]) {
        let Product {
            owner,
            ref mut low,
            shift,
        } = self.current[job];
        let whole = parts[0].len() + parts[1].len() == low.len();
        for low in if whole {
            parts
        } else {
            [std::mem::take(low), Vec::new()]
        } {
            self.record_or_queue(Product {
                owner,
                low,
                shift: shift + 1,
            });
        }
    }
}

impl Task for Split<'_> {
    fn modulus(&self, job: usize) -> &Natural {
        self.primes[self.current[job].owner]
    }

    fn terms(&self) -> usize {
        square_terms(self.degree, self.degree)
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, ring: &Residues<L>, jobs: &[usize]) {
        let loader = ring.loader();
        let mut low = Vec::new();
        for i in 0..self.degree {
            low.push(loader.load(&coefficients(jobs, i, |job| &self.current[job].low)));
        }
        let shift = loader.load_words(jobs, |job| self.current[job].shift);
        let quotient = Quotient::new(ring, low, &[]);
        let mut character = quotient.character(&shift);
        let constant = character[0];
        let mut gcds = Vec::with_capacity(2);
        for sign in [ring.one, ring.neg(&ring.one)] {
            character[0] = ring.add(&constant, &sign);
            gcds.push(quotient.gcd(&character));
        }
        // One inversion serves both gcds, since 1/a = b/(a b).
        let inverse = ring.inverse(&ring.mul(gcds[0].lead(), gcds[1].lead()));
        let mut parts = Vec::with_capacity(2);
        for (gcd, other) in gcds.iter().zip(gcds.iter().rev()) {
            parts.push(gcd.monic(ring, &ring.mul(&inverse, other.lead()), jobs.len()));
        }
        for (lane, &job) in jobs.iter().enumerate() {
            self.replace(
                job,
                [0, 1].map(|side| std::mem::take(&mut parts[side][lane])),
            );
        }
    }
}
