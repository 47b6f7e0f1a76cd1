//! Two ways to propose the part L of an ideal that lies beyond the table.
//!
//! Let W be the top weight, and cum(n) the bound on the small parts of weight at most n. Both ways
//! yield each L with a chance proportional to cum(W - weight of L). Neither looks at a test's
//! result, so the tests may run in any order, or not at all once the verdict is known.
//!
//! Sources: scattering gives exponents the law that they have in A. Kalai, "Generating random
//! factored numbers, easily" (2003). It draws them from Poisson variables, as for the multisets in
//! P. Flajolet, É. Fusy and C. Pivoteau, "Boltzmann sampling of unlabelled structures" (2007).

use super::lottery::{Chance, Lottery};
use super::multisets::Multisets;
use super::powers::{InversePowers, inverse_power};
use crate::control::checkpoint;
use crate::sampler::Stream;
use crate::sampler::slots::Grading;
use crate::spec::version::v1::{COIN_BITS, HEADROOM_BITS, LOTTERY_BITS};
use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// Proposes L as one multiset of slots. The trial is rejected unless every slot is filled, so this
/// suits bounds that leave room for only two or three large primes.
pub(super) struct Direct {
    /// Entry m is b(m) cum(W - m), where b counts the multisets of slots. So it is a scaled bound
    /// on the pairs of a multiset of weight m and a small part that fits beside it.
    pairs: Vec<BigUint>,
    /// The sum of `pairs`.
    pub(super) total: BigUint,
    lottery: Lottery,
}

impl Direct {
    /// Prepares the lottery of weights. Both `large` and `small` must have been counted up to
    /// `top`.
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

    /// Draws the weight m of L, with a chance proportional to b(m) cum(W - m).
    #[inline]
    pub(super) fn weight(&self, stream: &mut Stream) -> usize {
        self.lottery.draw_until_hit(stream, |weight| {
            Chance::share(self.pairs[weight].clone(), &self.total)
        })
    }
}

/// Scatters slots so that one of weight w occurs a geometric number of times, of ratio r^-w, as in
/// Kalai's chains. L is made of the filled ones, and the acceptance coin then corrects its chance. That
/// holds for any r, which for smooth ideals is less than the ratio of the weights.
///
/// A geometric variable is the sum over m of m times a Poisson variable of mean r^(-w m) / m, so
/// one Poisson process carries all slots. Each of its points is m copies of one slot.
pub(super) struct Scatter {
    /// The numerator and the denominator of r.
    ratio: (u64, u64),
    /// The mean number of points in a trial, including those that are dropped because the lottery of weights
    /// gives them no weight.
    pub(super) rate: u64,
    /// The lottery that draws the total weight of a point's copies. If it gives no outcome, the point is
    /// dropped.
    weights: Lottery,
    /// The constant C, which is at least cum(n) r^-n for every n up to the top weight.
    pub(super) peak: BigUint,
    /// Entry n is the chance cum(n) r^-n / C times 2^`COIN_BITS`, rounded down. When L leaves the
    /// weight n, a lower acceptance coin accepts the trial and a higher one rejects it.
    thresholds: Vec<u64>,
}

impl Scatter {
    /// The least whole number above cum(n) r^-n for every n up to the top weight.
    pub(super) fn least_peak(small: &Multisets, grading: &Grading) -> BigUint {
        let (mut powers, one) = (InversePowers::new(grading.ratio), BigUint::from(1u32));
        let mut peak = BigUint::ZERO;
        for n in 0..=grading.top {
            checkpoint();
            peak = peak.max(powers.times(&small.count(n), &one));
            powers.advance();
        }
        peak + one
    }

    /// Prepares to scatter the slots of `large`. Only `small` must have been counted. The `peak` must be
    /// at least the [`least_peak`](Self::least_peak).
    pub(super) fn new(
        large: &Multisets,
        small: &Multisets,
        grading: &Grading,
        peak: BigUint,
    ) -> Self {
        let ratio = grading.ratio;
        debug_assert!(ratio.0 >= ratio.1, "r must be at least 1");
        let (mut means, mut thresholds) = (Vec::new(), Vec::new());
        let mut powers = InversePowers::new(ratio);
        for k in 0..=grading.top {
            checkpoint();
            let mean = powers.times(&(large.lambda(k) << LOTTERY_BITS), &k.max(1).into());
            means.push(mean.to_u64().expect("a mean is small"));
            let threshold = powers.times(&(small.count(k) << COIN_BITS), &peak);
            assert!(threshold.bits() <= COIN_BITS.into(), "the peak is too low");
            thresholds.push(threshold.to_u64().expect("it is short"));
            powers.advance();
        }
        // The rate is a whole number above the sum of the means, so that the chances of the weights add up to
        // less than 1. The lottery needs the spare tickets for the fractional parts of those chances.
        let total: u64 = means.iter().map(|mean| mean + 1).sum();
        let rate = ((total + (total >> HEADROOM_BITS)) >> LOTTERY_BITS) + 1;
        Self {
            ratio,
            rate,
            weights: Lottery::with_tickets(means.iter().map(|mean| mean / rate).collect()),
            peak,
            thresholds,
        }
    }

    /// Gives the chance that a point has the total weight k. It is the mean number of such points,
    /// Lambda(k) r^-k / k, divided by the rate.
    fn chance(&self, large: &Multisets, k: usize) -> Chance {
        let divisor = (k.max(1) as u64 * self.rate).into();
        inverse_power(self.ratio, k).times(large.lambda(k), &divisor)
    }

    /// Draws the points of one trial. A point for which the lottery of weights gives no outcome is dropped.
    /// `take` is called with the total weight of each other point, and chooses its slot.
    #[inline]
    pub(super) fn points(
        &self,
        large: &Multisets,
        stream: &mut Stream,
        mut take: impl FnMut(usize, &mut Stream),
    ) {
        for _ in 0..stream.poisson(self.rate) {
            if let Some(k) = self.weights.draw(stream, |k| self.chance(large, k)) {
                take(k, stream);
            }
        }
    }

    /// Draws a trial's acceptance coin, which is uniform below 2^`COIN_BITS`. The coin is drawn before any
    /// test, so that a trial can skip tests once its coin is sure to reject it.
    pub(super) fn coin(stream: &mut Stream) -> u64 {
        stream.word() >> (64 - COIN_BITS)
    }

    /// Whether the coin could accept an L that leaves the weight `room`. This draws nothing, and it
    /// is false only if [`accepts`](Self::accepts) would be.
    #[inline]
    pub(super) fn may_accept(&self, coin: u64, room: usize) -> bool {
        coin <= self.thresholds[room]
    }

    /// Decides whether to accept an L that leaves the weight `room`. Over all coins, the chance is
    /// exactly cum(room) r^-room / C. It draws from `stream` only if the coin equals the threshold.
    pub(super) fn accepts(
        &self,
        coin: u64,
        room: usize,
        small: &Multisets,
        stream: &mut Stream,
    ) -> bool {
        debug_assert!(coin >> COIN_BITS == 0);
        let exact = || inverse_power(self.ratio, room).times(&small.count(room), &self.peak);
        coin < self.thresholds[room]
            || self.may_accept(coin, room) && exact().wins_fraction(COIN_BITS, stream)
    }
}
