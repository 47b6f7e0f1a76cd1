//! Two ways to propose the part L of an ideal that lies beyond the table.
//!
//! Let W be the top weight, and cum(n) the bound on the small parts of weight at most n. Both ways
//! yield each L with a chance proportional to cum(W - weight of L). Neither looks at a test's
//! result, so the tests may run in any order, or not at all once the verdict is known.

use super::lottery::{Chance, Lottery};
use super::multisets::Multisets;
use super::universe::Grading;
use crate::sampler::Stream;
use crate::spec::version::v1::{HEADROOM_BITS, LOTTERY_BITS, TICKET_BITS};
use num_bigint::BigUint;

/// Draws a multiset of slots outright. It counts only if every slot is filled, so it suits bounds
/// that leave room for two or three large primes.
pub(super) struct Direct {
    /// For each weight of L: the number of pairs (slots, small part).
    pairs: Vec<BigUint>,
    pub(super) total: BigUint,
    lottery: Lottery,
}

impl Direct {
    pub(super) fn new(large: &Multisets, small: &Multisets, top: usize) -> Self {
        let pairs: Vec<_> = (0..=top)
            .map(|weight| large.count(weight) * small.count(top - weight))
            .collect();
        let total = pairs.iter().sum();
        let lottery = Lottery::new(pairs.iter().map(|part| Chance::share(part.clone(), &total)));
        Self {
            pairs,
            total,
            lottery,
        }
    }

    #[inline]
    pub(super) fn weight(&self, stream: &mut Stream) -> usize {
        self.lottery.draw_until_hit(stream, |weight| {
            Chance::share(self.pairs[weight].clone(), &self.total)
        })
    }
}

/// Scatters slots so that one of weight w occurs a geometric number of times, of ratio r^-w, as in
/// Kalai's chains, and keeps the filled ones. A geometric variable is the sum over m of m times a
/// Poisson variable of mean r^(-w m) / m, so one Poisson process carries all slots.
pub(super) struct Scatter {
    ratio: (u64, u64),
    /// The mean number of points, misses included.
    pub(super) rate: u64,
    weights: Lottery,
    /// At least cum(n) r^-n, for every n.
    pub(super) peak: BigUint,
    /// For each n: the whole tickets, out of 2^63, that accept with that much room left.
    thresholds: Vec<u64>,
}

/// r^-k for k = 0, 1, ...
fn inverse_powers((above, below): (u64, u64)) -> impl Iterator<Item = Chance> {
    let one = Chance {
        numerator: 1u32.into(),
        denominator: 1u32.into(),
    };
    std::iter::successors(Some(one), move |last| {
        Some(Chance {
            numerator: &last.numerator * below,
            denominator: &last.denominator * above,
        })
    })
}

fn times(chance: Chance, above: &BigUint, below: &BigUint) -> Chance {
    Chance {
        numerator: chance.numerator * above,
        denominator: chance.denominator * below,
    }
}

impl Scatter {
    pub(super) fn new(large: &Multisets, small: &Multisets, grading: &Grading) -> Self {
        let (ratio, one) = (grading.ratio, BigUint::from(1u32));
        let powers = || (0..=grading.top).zip(inverse_powers(ratio));
        let means = |rate: u64| powers().map(move |(k, power)| Self::mean(large, k, power, rate));
        let total: u64 = means(1).map(|mean| mean.tickets(LOTTERY_BITS) + 1).sum();
        let rate = ((total + (total >> HEADROOM_BITS)) >> LOTTERY_BITS) + 1;
        let scaled =
            |divisor| powers().map(move |(n, power)| times(power, &small.count(n), divisor));
        let peak = scaled(&one)
            .map(|chance| chance.numerator / chance.denominator + 1u32)
            .fold(one.clone(), Ord::max);
        let thresholds = scaled(&peak)
            .map(|chance| chance.tickets(TICKET_BITS))
            .collect();
        Self {
            ratio,
            rate,
            weights: Lottery::new(means(rate)),
            peak,
            thresholds,
        }
    }

    /// The chance that a point has total weight k.
    fn mean(large: &Multisets, k: usize, power: Chance, rate: u64) -> Chance {
        times(power, large.lambda(k), &(k.max(1) as u64 * rate).into())
    }

    fn inverse_power(&self, k: usize) -> Chance {
        let power = |n: u64| BigUint::from(n).pow(k as u32);
        Chance {
            numerator: power(self.ratio.1),
            denominator: power(self.ratio.0),
        }
    }

    /// Gives `take` the total weight of each point.
    #[inline]
    pub(super) fn points(
        &self,
        large: &Multisets,
        stream: &mut Stream,
        mut take: impl FnMut(usize, &mut Stream),
    ) {
        let count: usize = (0..self.rate).map(|_| stream.poisson()).sum();
        for _ in 0..count {
            if let Some(k) = self.weights.draw(stream, |k| {
                Self::mean(large, k, self.inverse_power(k), self.rate)
            }) {
                take(k, stream);
            }
        }
    }

    pub(super) fn ticket(stream: &mut Stream) -> u64 {
        stream.word() >> (64 - TICKET_BITS)
    }

    /// False only if [`accepts`](Self::accepts) would be.
    #[inline]
    pub(super) fn may_accept(&self, ticket: u64, room: usize) -> bool {
        ticket <= self.thresholds[room]
    }

    /// True with chance cum(room) r^-room / peak.
    pub(super) fn accepts(
        &self,
        ticket: u64,
        room: usize,
        small: &Multisets,
        stream: &mut Stream,
    ) -> bool {
        let exact = || times(self.inverse_power(room), &small.count(room), &self.peak);
        ticket < self.thresholds[room]
            || self.may_accept(ticket, room) && exact().wins_fraction(TICKET_BITS, stream)
    }
}
