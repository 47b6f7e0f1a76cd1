//! Draws the next step of a multiset, which is the weight that copies of one item will take up, by adding up
//! the tickets of the possible steps from the lightest on.
//!
//! Draws of smooth ideals start near the top weight, so a lottery for each weight would take memory of the
//! order of the square of the top weight. A scan gives the steps the same chances as those lotteries would.
//! Each step has its whole number of tickets, and one more that wins with the fractional part. The remaining
//! tickets give no step, which rejects the trial.

use super::bounds::UpperBound;
use super::lottery::Chance;
use crate::sampler::Stream;
use crate::spec::version::v2::SCAN_BITS;
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use std::sync::OnceLock;

/// The number of marks for each weight. A mark is a stored sum of the tickets of the steps before it, from
/// which a scan can start. Marks change no draw, so their number is free to tune.
const MARKS: usize = 32;

pub(super) struct Scan {
    /// Entry k is Lambda(k), the sum of the weights that divide k, one for each item.
    lambda: Vec<u64>,
    /// The number of steps between two marks, which are the stored sums from which a scan can start.
    stride: usize,
    /// For each weight, the running totals of the steps' tickets at every `stride` steps, from which a scan
    /// can start. They are added up on first use.
    marks: Vec<OnceLock<Box<[u64; MARKS]>>>,
}

impl Scan {
    /// Prepares a scan. Every Lambda(k) must be below 2^48. `heaviest` is the greatest weight of an item.
    pub(super) fn new(lambda: &[BigUint], heaviest: usize) -> Self {
        let short = |sum: &BigUint| sum.to_u64().filter(|sum| sum >> 48 == 0);
        Self {
            lambda: (lambda.iter().map(short).collect::<Option<_>>())
                .expect("the items are listed"),
            // Few steps are longer than two copies of the heaviest item.
            stride: (2 * heaviest).div_ceil(MARKS),
            marks: lambda.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<[u64; MARKS]>() * self.marks.iter().filter_map(OnceLock::get).count()
    }

    /// Draws the weight that is left of n after one step, or gives `None` if no step wins. `counts` has the
    /// bounds a(0) to a(n) on the numbers of multisets, and `chance` gives the exact chance of leaving a
    /// weight.
    #[inline(never)]
    pub(super) fn draw(
        &self,
        counts: &[UpperBound],
        stream: &mut Stream,
        chance: &dyn Fn(usize) -> Chance,
    ) -> Option<usize> {
        let n = counts.len() - 1;
        let tickets = (n as u64 * u64::from(counts[n].mantissa)) << SCAN_BITS;
        let whole_tickets = |step: usize| {
            // No chance is above 1, so the bound a(n - step) is far less than 2^32 times a(n), and the shift
            // below is not negative.
            let left = counts[n - step];
            let product = u128::from(self.lambda[step]) * u128::from(left.mantissa);
            let shift = counts[n].exponent + 32 - left.exponent;
            (product << (SCAN_BITS + 32)).unbounded_shr(shift as u32) as u64
        };
        let marks = self.marks[n].get_or_init(|| {
            let (mut steps, mut before) = (1..=n, 0);
            Box::new(std::array::from_fn(|_| {
                let stride = (&mut steps).take(self.stride);
                let after = before + stride.map(|step| whole_tickets(step) + 1).sum::<u64>();
                std::mem::replace(&mut before, after)
            }))
        });
        let mut ticket = stream.below(tickets);
        let mark = marks.partition_point(|&before| before <= ticket) - 1;
        ticket -= marks[mark];
        for step in mark * self.stride + 1..=n {
            let own = whole_tickets(step);
            if ticket <= own {
                let in_tickets = || chance(n - step).times(&tickets.into(), &1u32.into());
                return (ticket < own || in_tickets().wins_fraction(0, stream)).then_some(n - step);
            }
            ticket -= own + 1;
        }
        None
    }
}
