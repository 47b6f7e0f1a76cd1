//! Multisets of items by their total weight: counted from above, and drawn uniformly.
//!
//! Items lie on shelves, each of one weight. With Lambda(k) the sum of the weights that divide k,
//! one for each item, the number a(n) of multisets of weight n has n a(n) = sum Lambda(k) a(n - k).
//! Nijenhuis and Wilf draw one by following that sum. Here the a(n) are upper bounds of 31 bits
//! that satisfy it with >=, and the slack is a miss. So each multiset has chance a(0) / a(n).

use super::lottery::{Chance, Lottery};
use crate::sampler::Stream;
use crate::spec::version::v1::{COUNT_BITS, COUNT_SUM_SHIFT, HEADROOM_BITS};
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use std::sync::OnceLock;

/// Items of one positive weight.
pub(super) struct Shelf {
    pub(super) weight: usize,
    pub(super) size: BigUint,
}

/// mantissa 2^exponent. The mantissa is zero, or from 2^30 to 2^31.
#[derive(Clone, Copy)]
struct UpperBound {
    mantissa: u32,
    exponent: i32,
}

impl UpperBound {
    const ZERO: Self = Self {
        mantissa: 0,
        exponent: i32::MIN / 4,
    };

    fn new(n: &BigUint, exponent: i32) -> Self {
        let excess = n.bits() as i32 - COUNT_BITS;
        let mantissa = if excess > 0 {
            (n >> excess) + 1u32
        } else {
            n << -excess
        };
        match mantissa.to_u32() {
            Some(mantissa @ 1..) => Self {
                mantissa,
                exponent: exponent + excess,
            },
            _ => Self::ZERO,
        }
    }
}

/// The ways to spend a weight on copies of one item.
struct Repeats {
    /// A shelf and a number of copies.
    options: Box<[(u32, u32)]>,
    /// The favourite of the lottery, one cache line nearer.
    usual: (u32, u32),
    lottery: Lottery,
}

pub(super) struct Multisets {
    /// By ascending weight.
    shelves: Vec<Shelf>,
    lambda: Vec<BigUint>,
    counts: Vec<UpperBound>,
    steps: Vec<OnceLock<Lottery>>,
    repeats: Vec<OnceLock<Repeats>>,
}

impl Multisets {
    /// For weights up to `top`. Nothing is counted yet.
    pub(super) fn new(shelves: Vec<Shelf>, top: usize) -> Self {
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
            repeats,
        }
    }

    /// Runs the recurrence, in top^2 word operations. a(0) is scaled up so that all are integers.
    pub(super) fn counted(mut self) -> Self {
        let lambda: Vec<_> = self
            .lambda
            .iter()
            .map(|sum| UpperBound::new(sum, 0))
            .collect();
        let least = self
            .shelves
            .first()
            .map_or(lambda.len(), |shelf| shelf.weight);
        self.counts.push(UpperBound {
            mantissa: 1 << (COUNT_BITS - 1),
            exponent: 2,
        });
        for n in 1..lambda.len() {
            let terms = || {
                lambda[least.min(n)..=n]
                    .iter()
                    .zip(self.counts[..=n - least.min(n)].iter().rev())
            };
            // Products keep 40 bits or more, so that 2^20 of them add up in a word.
            let scale = terms()
                .map(|(a, b)| a.exponent + b.exponent)
                .fold(i32::MIN, i32::max)
                + COUNT_SUM_SHIFT;
            let term = |(a, b): (&UpperBound, &UpperBound)| {
                let product = u64::from(a.mantissa) * u64::from(b.mantissa);
                (product >> (scale - a.exponent - b.exponent).min(63)) + u64::from(product != 0)
            };
            let sum = u128::from(terms().map(term).sum::<u64>()) << 32;
            let bound = (sum + (sum >> HEADROOM_BITS)).div_ceil(n as u128);
            self.counts.push(UpperBound::new(&bound.into(), scale - 32));
        }
        self
    }

    /// About how much memory it holds, with the lotteries that have been made so far.
    pub(super) fn bytes(&self) -> usize {
        // Each weight has a shelf, a stretch of slots, a count and a lottery of repeats.
        const FOR_EACH_WEIGHT: usize = 400;
        const INTEGERS_FOR_EACH_WEIGHT: usize = 4;
        let digits: u64 = self.lambda.iter().map(|sum| sum.bits() / 8).sum();
        let made = self.steps.iter().filter_map(OnceLock::get);
        FOR_EACH_WEIGHT * self.lambda.len()
            + INTEGERS_FOR_EACH_WEIGHT * digits as usize
            + made.map(Lottery::bytes).sum::<usize>()
    }

    pub(super) fn lambda(&self, k: usize) -> &BigUint {
        &self.lambda[k]
    }

    /// The bound a(n).
    pub(super) fn count(&self, n: usize) -> BigUint {
        BigUint::from(self.counts[n].mantissa) << self.counts[n].exponent.max(0)
    }

    /// Chooses a shelf and a number of copies of total weight k, each item by its weight.
    #[inline(always)]
    pub(super) fn repeat(&self, k: usize, stream: &mut Stream) -> (usize, u32) {
        let chance = |&(shelf, _): &(u32, u32)| {
            let Shelf { weight, size } = &self.shelves[shelf as usize];
            Chance::share(size * *weight, &self.lambda[k])
        };
        let repeats = self.repeats[k].get_or_init(|| {
            let of_weight = |weight: usize| {
                let first =
                    |weight| self.shelves.partition_point(|shelf| shelf.weight < weight) as u32;
                (first(weight)..first(weight + 1)).map(move |shelf| (shelf, (k / weight) as u32))
            };
            let options: Box<[_]> = (1..=k)
                .filter(|&weight| k.is_multiple_of(weight))
                .flat_map(of_weight)
                .collect();
            let lottery = Lottery::new(options.iter().map(chance));
            let usual = options[lottery.favourite as usize];
            Repeats {
                options,
                usual,
                lottery,
            }
        });
        let Repeats {
            options,
            usual,
            lottery,
        } = repeats;
        let (shelf, copies) = match lottery.draw_until_hit(stream, |i| chance(&options[i])) {
            option if option == lottery.favourite as usize => *usual,
            option => options[option],
        };
        (shelf as usize, copies)
    }

    /// Draws a multiset of weight n, or misses and returns false. `take` is given each shelf with
    /// a number of copies, and picks the item uniformly.
    #[inline]
    pub(super) fn draw(
        &self,
        mut n: usize,
        stream: &mut Stream,
        mut take: impl FnMut(usize, u32, &mut Stream),
    ) -> bool {
        while n > 0 {
            let chance = |left: usize| Chance {
                numerator: &self.lambda[n - left] * self.count(left),
                denominator: self.count(n) * n,
            };
            let lottery = self.steps[n].get_or_init(|| Lottery::new((0..n).map(chance)));
            let Some(left) = lottery.draw(stream, chance) else {
                return false;
            };
            let (shelf, copies) = self.repeat(n - left, stream);
            take(shelf, copies, stream);
            n = left;
        }
        true
    }
}
