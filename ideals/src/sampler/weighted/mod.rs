//! The default sampler, for number fields and function fields alike.
//!
//! Law: exactly uniform on the ideals of norm at most N. An ideal is L S, where S is made of the
//! prime ideals in the table. A trial proposes L, draws S among all that weigh little enough, and
//! rejects if the norm passes N. `docs/mathematics.md` has the proof. For smooth and rough ideals,
//! the table and the slots have only the prime ideals that may occur.
//!
//! Cost: a few primality tests a sample while N is below the cube of the table bound, and of the
//! order of (log N)^2 small ones and log N full-sized ones beyond.
//!
//! Source: the idea of a random product and a rejection is from Z. Charles, "Generating random
//! factored ideals in number fields" (2018).

mod bounds;
mod crowd;
mod lottery;
mod multisets;
mod powers;
mod proposal;
mod scan;
#[cfg(test)]
mod smooth_tests;
#[cfg(test)]
mod tests;
mod tilt;
mod walker;

use super::batches::BLOCK;
use super::slots::{Grading, Listed, Shelf, Universe, with_universe};
use crate::DrawError;
use crate::control::should_stop;
use crate::record::{Records, Table};
use crate::sampler::{Address, PreparedMethod, Work};
use crate::spec::Spec;
use crate::spec::version::v1::SCATTER_OVERHEAD;
use crowd::Crowd;
use multisets::Multisets;
use num_bigint::BigUint;
use proposal::{Direct, Scatter};
use std::ops::Range;
use tilt::Tilt;

/// Prepares the default sampler. The table must list only prime ideals that the prime rules allow.
pub(super) fn prepared(spec: &Spec, table: &Table) -> Box<dyn PreparedMethod> {
    with_universe!(spec, |universe| Box::new(Weighted::new(
        universe, spec, table, None
    )))
}

/// Draws two samples with a fixed key, to see how many trials they need. Each is limited to `affordable`
/// trials, or to a small part of the number after which a real sample gives up, whichever is less. Returns
/// that limit, and the mean number of trials of the two samples.
pub(super) fn try_two_samples(
    spec: &Spec,
    table: &Table,
    affordable: u64,
) -> (u64, Result<u64, DrawError>) {
    const MARGIN: u64 = 256;
    with_universe!(spec, |universe| {
        let mut sampler = Weighted::new(universe, spec, table, None);
        sampler.most_trials = affordable.min(sampler.most_trials / MARGIN);
        let addresses = [0, 1].map(|index| Address {
            index,
            ..Address::FIXED
        });
        let mut work = Work::default();
        let found = Crowd::new(&sampler, &addresses, &should_stop).find(&mut Vec::new(), &mut work);
        (sampler.most_trials, found.map(|_| work.trials / 2))
    })
}

/// The way in which every trial of a sampler proposes L.
enum Proposal {
    Direct(Direct),
    Scatter(Scatter),
}

/// The default sampler for one spec. `U` supplies all that depends on the kind of field.
struct Weighted<U: Universe> {
    universe: U,
    /// The top weight W. No ideal in range weighs more.
    top: usize,
    /// The multisets of slots, from which L is proposed. They are counted only if the top weight
    /// allows direct proposals.
    large: Multisets,
    /// The multisets of listed prime ideals, from which S is drawn. Shelf 0 holds one blank item of weight 1,
    /// which is padding and no prime ideal. So the multisets of weight exactly n correspond one to one to the
    /// small ideals of weight at most n.
    small: Multisets,
    /// For each shelf of `small`, this gives the positions of its prime ideals in `listed`.
    table_ranges: Vec<Range<u32>>,
    listed: Listed,
    proposal: Proposal,
    /// A sample gives up after this many trials.
    most_trials: u64,
}

/// The most prime factors, with multiplicity, that an ideal in range can have under the spec's prime rules.
/// It is `None` if the spec has no prime rules.
pub(super) fn most_factors(spec: &Spec, table: &Table) -> Option<usize> {
    let prime_rules = spec.prime_rules()?;
    let least = match table.primes.first() {
        Some(first) => first.norm.into(),
        None => prime_rules
            .least_norm(spec.field())
            .max(spec.least_unlisted_norm()),
    };
    let bound = spec.max_norm();
    let powers = std::iter::successors(Some(least.clone()), |power| Some(power * &least));
    Some(powers.take_while(|power| *power <= bound).count())
}

impl<U: Universe> Weighted<U> {
    /// Counts the small ideals and chooses the proposal that is estimated to be cheaper. Tests may dictate
    /// that choice with `direct`, but the sampler always scatters if the top weight is past the limit for
    /// direct proposals.
    fn new(universe: U, spec: &Spec, table: &Table, direct: Option<bool>) -> Self {
        let Grading { mut ratio, mut top } = universe.grading();
        let blank = Shelf {
            weight: 1,
            size: 1u32.into(),
        };
        let mut shelves = vec![blank];
        let mut table_ranges = vec![Range::default()];
        let listed = Listed::new(table);
        for (weight, positions) in listed.by_weight(&universe) {
            let size = positions.len().into();
            shelves.push(Shelf { weight, size });
            table_ranges.push(positions);
        }
        let large_shelves = universe.shelves();
        if let Some(factors) = most_factors(spec, table) {
            // Products from a narrow band of primes may all lie far below the bound.
            let heaviest = shelves[1..]
                .iter()
                .chain(&large_shelves)
                .map(|shelf| shelf.weight);
            top = top.min(factors * heaviest.fold(0, usize::max));
        }
        let mut small = Multisets::new(shelves, top).counted();
        // `odds` is a numerator and a denominator. Their ratio is about the inverse of the chance that a
        // scatter finds no prime ideal at all.
        let lightest = large_shelves.first().map_or(top, |shelf| shelf.weight);
        let mut odds = (BigUint::from(top.max(1)), lightest.max(1));
        if spec.prime_rules().is_some() {
            let tilt = Tilt::new(&universe, spec, &small, top);
            ratio = match large_shelves.is_empty() {
                true => (1, 1),
                false => tilt.ratio(&Grading { ratio, top }),
            };
            odds = (tilt.odds_against_none(ratio), 1);
            small = small.scanned();
        }
        let mut large = Multisets::new(large_shelves, top);
        let grading = Grading { ratio, top };
        let peak = match spec.prime_rules() {
            Some(_) => Tilt::peak(&small, ratio),
            None => Scatter::least_peak(&small, &grading),
        };
        let scatter = Scatter::new(&large, &small, &grading, peak);
        let mut candidate = None;
        let limits = universe.direct_limits();
        if top <= limits.top {
            large = large.counted();
            candidate = Some(Direct::new(&large, &small, top));
        }
        // Each side of this comparison estimates the points that one kind of proposal draws for a sample,
        // times the number of ideals. The denominators are cleared so that the choice is made in integers.
        let is_cheaper = |candidate: &Direct| {
            let power = |n: u64| BigUint::from(n).pow(top as u32);
            let scattered = &scatter.peak
                * large.count(0)
                * power(ratio.0)
                * (scatter.rate + SCATTER_OVERHEAD)
                * &odds.0;
            &candidate.total * power(ratio.1) * odds.1 * 100u8 <= scattered * limits.break_even
        };
        let proposal =
            match candidate.filter(|candidate| direct.unwrap_or_else(|| is_cheaper(candidate))) {
                Some(candidate) => Proposal::Direct(candidate),
                None => Proposal::Scatter(scatter),
            };
        let mut sampler = Self {
            universe,
            top,
            large,
            small,
            table_ranges,
            listed,
            proposal,
            most_trials: 0,
        };
        let points = sampler.points_per_trial();
        sampler.most_trials = match spec.prime_rules() {
            // The small part of a smooth ideal costs about as much as a point for each byte of the
            // bound.
            Some(_) => (1 << 34) / (points + spec.max_norm().bits() / 8 + 8),
            None => (1 << 29) / points,
        }
        .max(1 << 20);
        sampler
    }

    /// Estimates how many points a trial draws, as a measure of its cost.
    fn points_per_trial(&self) -> u64 {
        match &self.proposal {
            Proposal::Direct(_) => 1,
            Proposal::Scatter(scatter) => scatter.rate,
        }
    }
}

impl<U: Universe> PreparedMethod for Weighted<U> {
    fn table_bytes(&self) -> usize {
        self.listed.bytes() + self.small.bytes() + self.large.bytes()
    }

    fn draw(
        &self,
        addresses: &[Address],
        stop: &dyn Fn() -> bool,
        records: &mut Records,
        work: &mut Work,
    ) -> Result<(), DrawError> {
        let mut parts = Vec::new();
        for block in addresses.chunks(BLOCK) {
            parts.clear();
            let found = Crowd::new(self, block, stop).find(&mut parts, work)?;
            self.listed
                .write(&self.universe, &parts, &found, stop, records)?;
        }
        Ok(())
    }
}
