//! The default sampler, for number fields and function fields alike.
//!
//! Law: exactly uniform on the ideals of norm at most N. An ideal is L S, where S is made of the
//! prime ideals in the table. A trial proposes L, draws S among all that weigh little enough, and
//! rejects if the norm passes N. `docs/mathematics.md` has the proof.
//!
//! Cost: a few primality tests a sample while N is below the cube of the table bound, and of the
//! order of (log N)^2 small ones and log N full-sized ones beyond.
//!
//! Source: the idea of a random product and a rejection is from Z. Charles, "Generating random
//! factored ideals in number fields" (2018).

mod crowd;
mod lottery;
mod multisets;
mod powers;
mod proposal;
#[cfg(test)]
mod tests;
mod walker;

use super::slots::{Listed, Numbers, Polynomials, Shelf, Universe};
use crate::DrawError;
use crate::arithmetic::{Dispatch, Natural};
use crate::field::{AnySplitter, with_extension, with_splitter};
use crate::record::{Records, Table};
use crate::sampler::{Address, Source, Work};
use crate::spec::Spec;
use crate::spec::version::v1::SCATTER_OVERHEAD;
use crowd::Crowd;
use multisets::Multisets;
use num_bigint::BigUint;
use proposal::{Direct, Scatter};
use std::ops::Range;

/// The generators of this many samples are found together. It is free to tune.
const BLOCK: usize = 4096;

/// Prepares the default sampler. In a number field, slots hold plain words if the bound fits in
/// one.
pub(super) fn source(spec: &Spec, table: &Table) -> Box<dyn Source> {
    with_extension!(
        spec.field(),
        |field| match spec.max_norm().bits() {
            ..=64 => boxed(Numbers::<u64>::new(field, spec, Dispatch::BEST), table),
            _ => boxed(Numbers::<Natural>::new(field, spec, Dispatch::BEST), table),
        },
        |_function| with_splitter!(AnySplitter::of(spec.field()), |splitter| boxed(
            Polynomials::new(splitter, spec),
            table
        ))
    )
}

fn boxed(universe: impl Universe + 'static, table: &Table) -> Box<dyn Source> {
    Box::new(Weighted::new(universe, table, None))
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
    /// The multisets of listed prime ideals, from which S is drawn. Shelf 0 holds one blank item of
    /// weight 1, so the multisets of weight n stand for the small ideals of weight at most n.
    small: Multisets,
    /// For each small shelf, this gives the positions of its prime ideals in `listed`.
    stretches: Vec<Range<u32>>,
    listed: Listed,
    proposal: Proposal,
}

impl<U: Universe> Weighted<U> {
    /// Counts the small ideals and chooses the proposal that is estimated to be cheaper. Tests may
    /// dictate that choice with `direct`, but past the limit on the top weight it always scatters.
    fn new(universe: U, table: &Table, direct: Option<bool>) -> Self {
        let grading = universe.grading();
        let top = grading.top;
        let blank = Shelf {
            weight: 1,
            size: 1u32.into(),
        };
        let mut shelves = vec![blank];
        let mut stretches = vec![Range::default()];
        let listed = Listed::new(table);
        for (weight, positions) in listed.by_weight(&universe) {
            let size = positions.len().into();
            shelves.push(Shelf { weight, size });
            stretches.push(positions);
        }
        let small = Multisets::new(shelves, top).counted();
        let large_shelves = universe.shelves();
        let lightest = large_shelves
            .first()
            .map_or(top, |shelf| shelf.weight)
            .max(1);
        let mut large = Multisets::new(large_shelves, top);
        let scatter = Scatter::new(&large, &small, &grading);
        let mut candidate = None;
        let limits = universe.direct_limits();
        if top <= limits.top {
            large = large.counted();
            candidate = Some(Direct::new(&large, &small, top));
        }
        // Each side estimates the points drawn for a sample, times the number of ideals, with the
        // denominators cleared so that the choice is made in integers. The chance that scattering
        // finds no prime ideal at all is about lightest / top.
        let is_cheaper = |candidate: &Direct| {
            let power = |n: u64| BigUint::from(n).pow(top as u32);
            let scattered = &scatter.peak
                * large.count(0)
                * power(grading.ratio.0)
                * (scatter.rate + SCATTER_OVERHEAD)
                * top.max(1);
            &candidate.total * power(grading.ratio.1) * lightest * 100u8
                <= scattered * limits.break_even
        };
        let proposal =
            match candidate.filter(|candidate| direct.unwrap_or_else(|| is_cheaper(candidate))) {
                Some(candidate) => Proposal::Direct(candidate),
                None => Proposal::Scatter(scatter),
            };
        Self {
            universe,
            top,
            large,
            small,
            stretches,
            listed,
            proposal,
        }
    }

    /// Estimates how many points a trial draws, as a measure of its cost.
    fn points_per_trial(&self) -> u64 {
        match &self.proposal {
            Proposal::Direct(_) => 1,
            Proposal::Scatter(scatter) => scatter.rate,
        }
    }
}

impl<U: Universe> Source for Weighted<U> {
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
