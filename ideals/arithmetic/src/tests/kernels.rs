//! Every operation of every instruction set, against num-bigint, on numbers with extreme limbs.

use super::super::lanes::{Lanes, MOST_TERMS, Numbers, Residues, SignedPower, Task};
use super::super::{MAX_BITS, Natural};
use super::{every_width, in_runs};
use crate::Scramble;
use num_bigint::BigUint;

/// Checks the operations on two numbers below each modulus.
struct Comparison {
    /// Each job has its modulus and the two numbers.
    jobs: Vec<[Natural; 3]>,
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
        // In lanes that do not reduce in full, a sum and a difference reach the greatest values that a
        // residue can have.
        let (sum, difference) = (ring.add(&x, &y), ring.sub(&x, &y));
        let mut doubled = sum;
        ring.square_and_double(&mut doubled, &a, 1);
        let mut raised = x;
        ring.raise_two(&mut raised, &a, 0..2);
        let mut results = vec![
            ring.one,
            sum,
            difference,
            ring.select(ring.equal(&sum, &x), &x, &y),
            ring.mul(&sum, &difference),
            ring.square(&sum),
            doubled,
            raised,
        ];
        for [x, y] in [[sum, difference], [x, y]] {
            results.extend(self.sums(ring, &x, &y, ring.bit(&a, 0)));
        }
        let mut numbers = Vec::new();
        for result in &results {
            numbers.push(ring.unraw(result));
        }
        self.compare(jobs, &numbers, ring.radix_bits());
    }
}

impl Comparison {
    /// How many products are added one by one to the long sum. That sum is then doubled and given a square,
    /// which brings it up to `terms`, as far as [`Lanes::add_product`] allows.
    fn products(&self) -> usize {
        (self.terms.min(127) - 1) / 2
    }

    /// The exponents of the greatest factors by which a product may be added and taken away.
    fn shifts(&self) -> (u32, Option<u32>) {
        (self.terms.ilog2(), (self.terms / 2).checked_ilog2())
    }

    /// Reduces three sums that are as great or as small as the terms allow.
    #[inline(always)]
    fn sums<L: Lanes>(
        &self,
        ring: &Residues<L>,
        x: &L::Elem,
        y: &L::Elem,
        mask: u8,
    ) -> [L::Elem; 3] {
        let [mut long, mut product, mut added, mut taken, mut chosen] = [ring.empty_sum(); 5];
        for _ in 0..self.products() {
            ring.mul_add(&mut long, x, y);
        }
        ring.mul_add(&mut product, x, y);
        let (cushion, length) = (ring.cushion(), ring.limbs());
        let factor = |shift, is_negative| SignedPower { shift, is_negative };
        ring.double_and_add_square(&mut long, Some(x), length);
        ring.add_shifted(&mut added, &product, factor(self.shifts().0, false), length);
        if let Some(shift) = self.shifts().1 {
            ring.add_shifted(&mut taken, &product, factor(shift, true), length);
            ring.add_shifted(&mut taken, &cushion, factor(shift, false), length);
        }
        ring.select_sum(&mut chosen, mask, [&added, &product], length);
        [
            ring.reduce(&mut long),
            ring.reduce(&mut chosen),
            ring.reduce(&mut taken),
        ]
    }

    #[inline(never)]
    fn compare(&mut self, jobs: &[usize], results: &[Numbers], radix_bits: usize) {
        for (lane, &job) in jobs.iter().enumerate() {
            let [n, a, b] = self.jobs[job].each_ref().map(Natural::to_big);
            let (sum, difference) = (&a + &b, &a + &n - &b);
            let square = &sum * &sum;
            let bit = |position| u8::from(a.bit(position));
            // A product comes out divided by the radix.
            let mut expected = vec![
                (BigUint::from(1u32) << radix_bits, 0),
                (sum.clone(), 0),
                (difference.clone(), 0),
                (if b.bits() == 0 { &a } else { &b }.clone(), 0),
                (&sum * &difference, radix_bits),
                (square.clone(), radix_bits),
                (square << bit(1), radix_bits),
                (a.pow(4) << (2 * bit(1) + bit(0)), 3 * radix_bits),
            ];
            let (added, taken) = self.shifts();
            for (x, y) in [(&sum, &difference), (&a, &b)] {
                let product = x * y % &n;
                let sums = [
                    &product * 2u32 * self.products() + x * x,
                    &product << (added * u32::from(bit(0))),
                    taken.map_or(BigUint::ZERO, |shift| (&n - &product) << shift),
                ];
                expected.extend(sums.map(|sum| (sum, radix_bits)));
            }
            assert_eq!(results.len(), expected.len());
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
        let all_terms: &[usize] = match bits {
            ..70 => &[1, 2, 3, 4, 8, 15, 16, 127, MOST_TERMS],
            70..=4096 => &[1, 3, 15, 127, MOST_TERMS],
            MAX_BITS => &[1, 3, MOST_TERMS],
            _ => &[1, 3],
        };
        for &terms in all_terms {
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
