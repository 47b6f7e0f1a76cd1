//! Every operation of every instruction set, against num-bigint, on numbers with extreme limbs.

use super::super::lanes::{Lanes, Numbers, Residues, Task};
use super::super::{MAX_BITS, Natural};
use super::{every_width, in_runs};
use crate::algebra::Scramble;
use num_bigint::BigUint;

/// Checks the operations on two numbers below each modulus.
struct Comparison {
    /// Each job has its modulus and the two numbers.
    jobs: Vec<[Natural; 3]>,
    /// The number of products in the sum, which is odd.
    terms: usize,
    checked: usize,
}

impl Task for Comparison {
    fn modulus(&self, job: usize) -> &Natural {
        &self.jobs[job][0]
    }

    fn terms(&self) -> usize {
        self.terms
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, ring: &Residues<L>, jobs: &[usize]) {
        let [a, b] =
            [1, 2].map(|i| Numbers::borrowed(jobs.len(), |lane| &self.jobs[jobs[lane]][i]));
        let (x, y) = (ring.raw(&a), ring.raw(&b));
        // Lanes that do not reduce in full hold these as their greatest residues.
        let (sum, difference) = (ring.add(&x, &y), ring.sub(&x, &y));
        let mut wide = ring.empty_sum();
        for _ in 0..self.terms / 2 {
            ring.mul_add(&mut wide, &sum, &difference);
        }
        ring.double_and_add_square(&mut wide, Some(&sum));
        let mut doubled = sum;
        ring.square_and_double(&mut doubled, &a, 1);
        let results = [
            ring.one,
            sum,
            difference,
            ring.select(ring.equal(&sum, &x), &x, &y),
            ring.mul(&sum, &difference),
            ring.square(&sum),
            ring.reduce(&mut wide),
            doubled,
        ];
        let mut numbers = Vec::new();
        for result in &results {
            numbers.push(ring.unraw(result));
        }
        self.compare(jobs, &numbers, ring.radix_bits());
    }
}

impl Comparison {
    #[inline(never)]
    fn compare(&mut self, jobs: &[usize], results: &[Numbers], radix_bits: usize) {
        for (lane, &job) in jobs.iter().enumerate() {
            let [n, a, b] = self.jobs[job].each_ref().map(Natural::to_big);
            let (sum, difference) = (&a + &b, &a + &n - &b);
            let (product, square) = (&sum * &difference, &sum * &sum);
            // A product comes out divided by the radix.
            let expected = [
                (BigUint::from(1u32) << radix_bits, 0),
                (sum, 0),
                (difference, 0),
                (if b.bits() == 0 { &a } else { &b }.clone(), 0),
                (product.clone(), radix_bits),
                (square.clone(), radix_bits),
                (product * (self.terms - 1) + &square, radix_bits),
                (square << u8::from(a.bit(1)), radix_bits),
            ];
            for (operation, (result, (expected, shift))) in results.iter().zip(expected).enumerate()
            {
                let limbs = result.limbs.iter().map(|words| words[lane]);
                let found = Natural::new(limbs.collect()).to_big();
                assert!(
                    found < n && (found << shift) % &n == expected % &n,
                    "operation {operation} with {} terms on {a:x} and {b:x} modulo {n:x}",
                    self.terms
                );
            }
            self.checked += 1;
        }
    }
}

/// Eleven jobs, so that the last group has idle lanes. The longest moduli have `bits` bits.
fn jobs(bits: usize, scramble: &mut Scramble) -> Vec<[Natural; 3]> {
    let one = BigUint::from(1u32);
    let job = |i: usize| {
        let n = match i {
            0..3 => (&one << bits) - 1u32,
            3 => (&one << (bits - 1)) + 1u32,
            4 => in_runs((bits * 2 / 3).max(2), scramble) | &one,
            _ => in_runs(bits, scramble) | &one,
        };
        let mut below = || in_runs(bits, scramble) % &n;
        let (a, b) = match i {
            0 | 3 | 5 => (&n - 1u32, &n - 1u32),
            1 => (&n - 2u32, &n - 1u32),
            2 => (&n - 1u32, one.clone()),
            6 => (below(), BigUint::ZERO),
            _ => (below(), below()),
        };
        [&n, &a, &b].map(Natural::from)
    };
    (0..11).map(job).collect()
}

#[test]
fn every_kernel_agrees_with_num_bigint_on_extreme_limbs() {
    let mut scramble = Scramble::default();
    let long = (400..4100)
        .step_by(37)
        .chain((4100..MAX_BITS).step_by(1231));
    let edges = [1022, 1023, 1024, 2047, 2048, 4095, 4096, 4097, MAX_BITS];
    for bits in (2..400).chain(long).chain(edges) {
        // A square modulo a dense polynomial of degree 64 has the most terms.
        for terms in [1, 3, 15, 127]
            .into_iter()
            .filter(|&terms| terms < 15 || bits <= 4096)
        {
            let jobs = jobs(bits, &mut scramble);
            for dispatch in every_width(0) {
                let mut comparison = Comparison {
                    jobs: jobs.clone(),
                    terms,
                    checked: 0,
                };
                dispatch.run(&mut comparison, 0..jobs.len());
                assert_eq!(comparison.checked, jobs.len());
            }
        }
    }
}
