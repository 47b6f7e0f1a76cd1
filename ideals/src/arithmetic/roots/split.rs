//! Splits products of distinct linear factors by the quadratic character of y + shift, for
//! shift = 1, 2, 3, ... Products of one degree share the lanes, highest degree first,
//! down to quadratics, which have a quicker way.

use super::LinearPart;
use super::quadratic::{self, Quadratics};
use crate::arithmetic::lanes::{Lanes, Residues, Task};
use crate::arithmetic::polynomials::{Quotient, coefficients, square_terms};
use crate::arithmetic::{Dispatch, Natural};

struct Product {
    /// Its prime's place in the list.
    owner: usize,
    /// The coefficients below the leading one.
    low: Vec<Natural>,
    shift: u64,
}

/// The factors for each prime, in no order. There are none where the part is not spelled out.
pub(super) fn linear_factors(
    dispatch: Dispatch,
    primes: &[&Natural],
    parts: Vec<LinearPart>,
) -> Vec<Vec<Natural>> {
    let (pending, factors) = (Vec::new(), vec![Vec::new(); primes.len()]);
    let mut task = Split {
        primes,
        current: Vec::new(),
        pending,
        factors,
    };
    for (owner, part) in parts.into_iter().enumerate() {
        if let LinearPart::Monic(low) = part {
            task.file(Product {
                owner,
                low,
                shift: 1,
            });
        }
    }
    while let Some(degree @ 3..) = task.pending.iter().map(|product| product.low.len()).max() {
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

struct Split<'a> {
    primes: &'a [&'a Natural],
    current: Vec<Product>,
    pending: Vec<Product>,
    factors: Vec<Vec<Natural>>,
}

impl Split<'_> {
    fn file(&mut self, mut product: Product) {
        match product.low.len() {
            0 | 1 => self.factors[product.owner].append(&mut product.low),
            _ => self.pending.push(product),
        }
    }

    /// Replaces a product by its parts, or by itself if they are not all of it.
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
            self.file(Product {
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
        square_terms(self.current[0].low.len())
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, ring: &Residues<L>, jobs: &[usize]) {
        let (loader, mut low) = (ring.loader(), Vec::new());
        for i in 0..self.current[jobs[0]].low.len() {
            low.push(loader.load(&coefficients(jobs, i, |job| &self.current[job].low)));
        }
        let shift = loader.load_words(jobs, |job| self.current[job].shift);
        let quotient = Quotient::new(ring, low);
        let mut character = quotient.power(Some(&shift), 1);
        let (constant, mut gcds) = (character[0], Vec::with_capacity(2));
        for sign in [ring.one, ring.neg(&ring.one)] {
            character[0] = ring.add(&constant, &sign);
            gcds.push(quotient.gcd(&character));
        }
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
