//! The prime ideals in the table, and the records of ideals that are made of them and of slots.

use super::universe::{Slot, SlotPower, Universe};
use crate::DrawError;
use crate::field::SmallPrime;
use crate::record::{Fragment, Records, Table};
use crate::sampler::Stream;
use crate::sampler::batches::in_batches;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub(in crate::sampler) struct Listed {
    /// The prime ideals, by ascending norm.
    primes: Arc<[SmallPrime]>,
    /// Entry i is prime ideal i as a record holds it. The entries that the table lacks are found on first
    /// use.
    generators: Vec<OnceLock<Fragment>>,
}

impl Listed {
    pub(in crate::sampler) fn new(table: &Table) -> Self {
        let mut generators = vec![OnceLock::new(); table.primes.len()];
        for (position, generator) in table.generators.iter() {
            generators[*position as usize] = generator.clone().into();
        }
        Self {
            primes: table.primes.clone(),
            generators,
        }
    }

    pub(in crate::sampler) fn bytes(&self) -> usize {
        size_of_val(&*self.primes) + size_of_val(&*self.generators)
    }

    /// Gives each weight that occurs, in ascending order, with the positions of its prime ideals.
    pub(in crate::sampler) fn by_weight(
        &self,
        universe: &impl Universe,
    ) -> Vec<(usize, Range<u32>)> {
        let mut spans = Vec::new();
        let mut start = 0;
        while let Some(first) = self.primes.get(start) {
            let weight = universe.weight(first.norm);
            let size =
                self.primes[start..].partition_point(|prime| universe.weight(prime.norm) == weight);
            spans.push((weight, start as u32..(start + size) as u32));
            start += size;
        }
        spans
    }

    /// Draws a uniform prime ideal among those at some positions, and gives that many copies of it.
    #[inline]
    pub(in crate::sampler) fn pick<U: Universe>(
        &self,
        universe: &U,
        positions: &Range<u32>,
        copies: u32,
        stream: &mut Stream,
    ) -> SlotPower<U::Prime> {
        let position = positions.start + stream.below(positions.len() as u64) as u32;
        let prime = self.primes[position as usize];
        let slot = Slot {
            p: universe.numbered(prime.below),
            residue_degree: prime.residue_degree,
            rank: prime.rank,
        };
        SlotPower {
            slot,
            copies,
            listed: Some(position),
        }
    }

    /// Draws one copy of a uniform prime ideal among all that are listed.
    pub(in crate::sampler) fn pick_any<U: Universe>(
        &self,
        universe: &U,
        stream: &mut Stream,
    ) -> SlotPower<U::Prime> {
        self.pick(universe, &(0..self.primes.len() as u32), 1, stream)
    }

    /// Appends a record for each ideal in `found`, which gives each as the range of its factors in `parts`.
    /// Other entries of `parts` are not looked at, and need not be prime. The generators that are not yet
    /// known are computed in batches, and those of listed prime ideals are kept.
    pub(in crate::sampler) fn write<U: Universe>(
        &self,
        universe: &U,
        parts: &[SlotPower<U::Prime>],
        found: &[Range<usize>],
        stop: &dyn Fn() -> bool,
        records: &mut Records,
    ) -> Result<(), DrawError> {
        let mut unknown = Vec::new();
        // Each entry is a known generator, or else the position that its generator will have in `fresh`.
        let mut generators = Vec::with_capacity(parts.len());
        for part in found.iter().flat_map(|ideal| &parts[ideal.clone()]) {
            let known = part
                .listed
                .and_then(|listed| self.generators[listed as usize].get());
            generators.push(known.ok_or_else(|| {
                unknown.push(part);
                unknown.len() - 1
            }));
        }
        let slots = Vec::from_iter(unknown.iter().map(|part| &part.slot));
        let fresh = in_batches(&slots, universe.batch(), stop, |slots| {
            Ok(universe.spell(slots))
        })?;
        for (part, generator) in unknown.iter().zip(&fresh) {
            if let Some(listed) = part.listed {
                self.generators[listed as usize].get_or_init(|| generator.clone());
            }
        }
        let mut generators = generators.into_iter();
        let mut record = Vec::new();
        for ideal in found.iter().map(|ideal| &parts[ideal.clone()]) {
            record.clear();
            universe.start_record(ideal, &mut record);
            for (part, generator) in ideal.iter().zip(&mut generators) {
                let generator = generator.unwrap_or_else(|among_fresh| &fresh[among_fresh]);
                generator.write(&mut record, part.copies);
            }
            records.push(&record);
        }
        Ok(())
    }
}
