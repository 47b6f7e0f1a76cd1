//! Bounds the number of multisets of items of each total weight, and draws one uniformly.
//!
//! Items lie on shelves, each of one weight. With Lambda(k) the sum of the weights that divide k, one for
//! each item, the number a(n) of multisets of weight n has n a(n) = sum Lambda(k) a(n - k). Nijenhuis and
//! Wilf draw one by following that sum: each step picks a term k, and adds copies of one item that weigh k
//! together. Here the a(n) are upper bounds of 31 bits that satisfy the equation with >=, and a draw that
//! falls in the slack fails. So each multiset has chance a(0) / a(n).
//!
//! Source: A. Nijenhuis and H. S. Wilf, "Combinatorial Algorithms" (second edition, 1978).

use super::bounds::{UpperBound, sum_of_products};
use super::lottery::{Chance, Lottery};
use super::scan::Scan;
use crate::arithmetic::Divisor;
use crate::control::checkpoint;
use crate::sampler::Stream;
use crate::sampler::slots::Shelf;
use crate::spec::version::v1::{
    COUNT_BITS, COUNT_QUOTIENT_BITS, COUNT_SCALE_BITS, HEADROOM_BITS, LOTTERY_BITS,
};
use num_bigint::BigUint;
use std::sync::OnceLock;

/// The ways to make up one total weight from copies of a single item, and a lottery among them.
struct Repeats {
    /// Each option is a shelf and a number of copies.
    options: Box<[(u32, u32)]>,
    /// A copy of the option that holds more than half of the lottery's tickets, or of the first if none does.
    /// Reading it here saves a likely cache miss.
    favourite_option: (u32, u32),
    lottery: Lottery,
}

/// The multisets of the items on some shelves, up to a top weight.
pub(super) struct Multisets {
    /// The shelves, by ascending weight.
    shelves: Vec<Shelf>,
    /// Entry k is Lambda(k), the sum of the weights that divide k, one for each item.
    lambda: Vec<BigUint>,
    /// Entry n is the bound a(n). This is empty until [`counted`](Self::counted) fills it.
    counts: Vec<UpperBound>,
    /// Entry n draws the weight that is left after one step from weight n. It is made on first use.
    steps: Vec<OnceLock<Lottery>>,
    /// The scan that draws the steps in place of the lotteries in `steps`, if there is one.
    scan: Option<Scan>,
    /// Entry k draws a shelf, and a number of copies of one item on it, whose total weight is k. The entry is
    /// made on first use.
    repeats: Vec<OnceLock<Repeats>>,
}

impl Multisets {
    /// Prepares for weights up to `top`. The shelves must ascend by weight. [`count`](Self::count)
    /// and [`draw`](Self::draw) also need a call of [`counted`](Self::counted).
    pub(super) fn new(shelves: Vec<Shelf>, top: usize) -> Self {
        debug_assert!(shelves.is_sorted_by_key(|shelf| shelf.weight));
        debug_assert!(shelves.iter().all(|shelf| shelf.weight > 0));
        let mut lambda = vec![BigUint::ZERO; top + 1];
        for shelf in &shelves {
            let term = &shelf.size * shelf.weight;
            lambda
                .iter_mut()
                .step_by(shelf.weight)
                .skip(1)
                .for_each(|sum| *sum += &term);
        }
        let (steps, repeats) = (0..=top)
            .map(|_| (OnceLock::new(), OnceLock::new()))
            .unzip();
        Self {
            shelves,
            lambda,
            counts: Vec::new(),
            steps,
            scan: None,
            repeats,
        }
    }

    /// Makes the draws find their steps by a [`Scan`], in place of a lottery for each weight. The items must
    /// be few enough to list.
    pub(super) fn scanned(mut self) -> Self {
        let heaviest = self.shelves.last().map_or(1, |shelf| shelf.weight);
        self.scan = Some(Scan::new(&self.lambda, heaviest));
        self
    }

    /// Computes the bounds a(n) by the recurrence, in about top^2 word operations. a(0) is scaled
    /// up to 2^32, so that every bound is an integer.
    pub(super) fn counted(mut self) -> Self {
        debug_assert!(self.counts.is_empty(), "they are counted already");
        debug_assert!(self.lambda.len() <= 1 << 20, "a sum could overflow");
        let bounds = self.lambda.iter().map(|sum| UpperBound::new(sum, 0));
        // The bounds on Lambda are held from the top weight down, so that each sum runs forwards through the
        // mantissas and exponents of both Lambda and the counts.
        let (lambda_mantissas, lambda_exponents): (Vec<_>, Vec<_>) =
            bounds.rev().map(UpperBound::parts).unzip();
        let top = self.lambda.len() - 1;
        let least = self.shelves.first().map_or(top + 1, |shelf| shelf.weight);
        let (mut mantissas, mut exponents) = (Vec::new(), Vec::new());
        self.counts.push(UpperBound {
            mantissa: 1 << (COUNT_BITS - 1),
            exponent: COUNT_SCALE_BITS - (COUNT_BITS - 1),
        });
        for n in 1..=top {
            checkpoint();
            mantissas.push(self.counts[n - 1].mantissa);
            exponents.push(self.counts[n - 1].exponent);
            let steps = top - n..=top - least.min(n);
            let (sum, scale) = sum_of_products(
                [&lambda_mantissas[steps.clone()], &mantissas],
                [&lambda_exponents[steps], &exponents],
            );
            let sum = u128::from(sum) << COUNT_QUOTIENT_BITS;
            // The bound is raised a little, so that the lottery of this step has one spare ticket for each
            // outcome, for the fractional part of its chance.
            let bound = (sum + (sum >> HEADROOM_BITS)).div_ceil(n as u128);
            self.counts
                .push(UpperBound::new(&bound.into(), scale - COUNT_QUOTIENT_BITS));
        }
        self
    }

    /// About how many bytes of memory these tables hold, with the lotteries that have been made so far.
    pub(super) fn bytes(&self) -> usize {
        // Each weight has a shelf, a span of slots, a count and a lottery of repeats. These two constants
        // only estimate their size, and are free to tune.
        const FOR_EACH_WEIGHT: usize = 400;
        const INTEGERS_FOR_EACH_WEIGHT: usize = 4;
        let digits: u64 = self.lambda.iter().map(|sum| sum.bits() / 8).sum();
        let made = self.steps.iter().filter_map(OnceLock::get);
        FOR_EACH_WEIGHT * self.lambda.len()
            + INTEGERS_FOR_EACH_WEIGHT * digits as usize
            + made.map(Lottery::bytes).sum::<usize>()
            + self.scan.as_ref().map_or(0, Scan::bytes)
    }

    /// Gives Lambda(k), the sum of the weights that divide k, one for each item.
    pub(super) fn lambda(&self, k: usize) -> &BigUint {
        &self.lambda[k]
    }

    /// The bounds a(n), from n = 0 on.
    pub(super) fn counts(&self) -> &[UpperBound] {
        &self.counts
    }

    /// Gives the bound a(n), which is at least a(0) times the number of multisets of weight n.
    pub(super) fn count(&self, n: usize) -> BigUint {
        debug_assert!(self.counts[n].mantissa == 0 || self.counts[n].exponent >= 0);
        BigUint::from(self.counts[n].mantissa) << self.counts[n].exponent.max(0)
    }

    /// Draws a shelf and a number of copies whose total weight is k. Each item whose weight divides
    /// k has a chance proportional to its weight, and there must be such an item.
    #[inline(always)]
    pub(super) fn repeat(&self, k: usize, stream: &mut Stream) -> (usize, u32) {
        let chance = |&(shelf, _): &(u32, u32)| {
            let Shelf { weight, size } = &self.shelves[shelf as usize];
            Chance::share(size * *weight, &self.lambda[k])
        };
        let repeats = self.repeats[k].get_or_init(|| {
            debug_assert!(self.lambda[k] != BigUint::ZERO, "no weight divides {k}");
            let of_weight = |weight: usize| {
                let first =
                    |weight| self.shelves.partition_point(|shelf| shelf.weight < weight) as u32;
                (first(weight)..first(weight + 1)).map(move |shelf| (shelf, (k / weight) as u32))
            };
            let lower = (1..=k.isqrt()).filter(|&weight| k.is_multiple_of(weight));
            let upper = lower.clone().rev().filter(|&weight| weight * weight < k);
            let divisors = lower.chain(upper.map(|weight| k / weight));
            let options: Box<[_]> = divisors.flat_map(of_weight).collect();
            let lottery = Lottery::new(options.iter().map(chance));
            let favourite_option = options[lottery.favourite as usize];
            Repeats {
                options,
                favourite_option,
                lottery,
            }
        });
        let Repeats {
            options,
            favourite_option,
            lottery,
        } = repeats;
        let (shelf, copies) = match lottery.draw_until_hit(stream, |i| chance(&options[i])) {
            option if option == lottery.favourite as usize => *favourite_option,
            option => options[option],
        };
        (shelf as usize, copies)
    }

    /// The chance that a step from the weight n leaves the weight `left`.
    fn step_chance(&self, n: usize, left: usize) -> Chance {
        Chance {
            numerator: &self.lambda[n - left] * self.count(left),
            denominator: self.count(n) * n,
        }
    }

    /// Makes the lottery of a step from the weight n. The leading 64 bits of Lambda nearly always determine
    /// an outcome's number of tickets, which spares an exact division of long integers.
    #[cold]
    fn step_lottery(&self, n: usize) -> Lottery {
        let whole = self.counts[n];
        let divisor = Divisor::new(u64::from(whole.mantissa) * n as u64);
        let tickets = |left: usize| {
            let (lambda, count) = (&self.lambda[n - left], self.counts[left]);
            if count.mantissa == 0 || lambda.bits() == 0 {
                return 0;
            }
            let mut words = lambda.iter_u64_digits().rev().map(u128::from);
            let top = words.next().unwrap_or(0) << 64 | words.next().unwrap_or(0);
            let leading = top << top.leading_zeros() >> 64;
            let scale = lambda.bits() as i32 - 64 + count.exponent + LOTTERY_BITS as i32;
            let shift = (whole.exponent - scale).min(127);
            let [low, high] = [leading, leading + 1].map(|leading| {
                let scaled = (leading * u128::from(count.mantissa)) >> shift;
                divisor.div_rem((scaled >> 64) as u64, scaled as u64).0
            });
            match low == high {
                true => low,
                false => self.step_chance(n, left).scaled_floor(LOTTERY_BITS),
            }
        };
        Lottery::with_tickets((0..n).map(tickets).collect())
    }

    /// Draws a multiset of weight n, whose bound a(n) must be positive. At each step `take` is given a shelf
    /// and a number of copies, and must pick the item uniformly from that shelf. Returns false if a step
    /// falls in the slack of the bounds, and what `take` was given must then be discarded.
    #[inline(always)]
    pub(super) fn draw(
        &self,
        mut n: usize,
        stream: &mut Stream,
        mut take: impl FnMut(usize, u32, &mut Stream),
    ) -> bool {
        debug_assert!(self.counts[n].mantissa > 0, "no multiset has weight {n}");
        while n > 0 {
            let chance = |left| self.step_chance(n, left);
            let left = match &self.scan {
                None => (self.steps[n].get_or_init(|| self.step_lottery(n))).draw(stream, chance),
                Some(scan) => scan.draw(&self.counts[..=n], stream, &chance),
            };
            let Some(left) = left else {
                return false;
            };
            let (shelf, copies) = self.repeat(n - left, stream);
            take(shelf, copies, stream);
            n = left;
        }
        true
    }
}

#[test]
fn the_tickets_of_a_step_are_those_of_its_exact_chances() {
    let sizes: [fn(u32) -> BigUint; 3] = [
        |_| 1u32.into(),
        |weight| BigUint::from(1u32) << weight,
        |weight| BigUint::from(3u32).pow(weight) / weight,
    ];
    for (size, lightest) in sizes.into_iter().zip([1, 2, 7]) {
        let shelf = |weight| Shelf {
            weight,
            size: size(weight as u32),
        };
        let multisets = Multisets::new((lightest..200).map(shelf).collect(), 300).counted();
        for n in lightest..=300 {
            let exact = Lottery::new((0..n).map(|left| multisets.step_chance(n, left)));
            assert!(multisets.step_lottery(n) == exact, "weight {n}");
        }
    }
}

#[test]
fn a_scan_gives_each_step_its_exact_chance() {
    use crate::sampler::tests::assert_frequencies;
    // The heaviest item sets the stride, so the long steps lie past the last mark.
    let shelves = [(1, 1u32), (2, 1), (5, 3), (20, 40)].map(|(weight, size)| Shelf {
        weight,
        size: size.into(),
    });
    let multisets = Multisets::new(shelves.into(), 150).counted().scanned();
    let (scan, stream) = (multisets.scan.as_ref().unwrap(), &mut Stream::for_test());
    for n in [1, 7, 150] {
        let chance = |left| multisets.step_chance(n, left);
        let mut law = Vec::from_iter((0..n).map(|left| chance(left).scaled_floor(52) as f64));
        law.push(2f64.powi(52) - law.iter().sum::<f64>());
        let mut seen = vec![0; n + 1];
        for _ in 0..1_000_000 {
            seen[scan
                .draw(&multisets.counts[..=n], stream, &chance)
                .unwrap_or(n)] += 1;
        }
        // Rare steps are pooled, since the test needs a fair count in each cell.
        let (mut cells, mut rare) = (Vec::new(), (0, 0.0));
        for (count, share) in seen.into_iter().zip(law) {
            rare = (rare.0 + count, rare.1 + share);
            cells.extend((rare.1 > 2f64.powi(37)).then(|| std::mem::take(&mut rare)));
        }
        let (seen, law): (Vec<_>, Vec<_>) = cells.into_iter().unzip();
        assert_frequencies(&seen, &law);
    }
}
