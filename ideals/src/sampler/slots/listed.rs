//! The prime ideals in the table, and the records of ideals that are made of them and of slots.

use super::universe::{Part, Slot, Universe};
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
    /// Each of them as a record holds it. Those that the table lacks are found on first use.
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
        let mut stretches = Vec::new();
        let mut start = 0;
        while let Some(first) = self.primes.get(start) {
            let weight = universe.weight(first.norm);
            let size =
                self.primes[start..].partition_point(|prime| universe.weight(prime.norm) == weight);
            stretches.push((weight, start as u32..(start + size) as u32));
            start += size;
        }
        stretches
    }

    /// Draws a uniform prime ideal among those at some positions, and gives that many copies of it.
    #[inline]
    pub(in crate::sampler) fn pick<U: Universe>(
        &self,
        universe: &U,
        positions: &Range<u32>,
        copies: u32,
        stream: &mut Stream,
    ) -> Part<U::Prime> {
        let position = positions.start + stream.below(positions.len() as u64) as u32;
        let prime = self.primes[position as usize];
        let slot = Slot {
            p: universe.numbered(prime.below),
            residue_degree: prime.residue_degree,
            rank: prime.rank,
        };
        Part {
            slot,
            copies,
            listed: Some(position),
        }
    }

    /// Appends a record for each ideal in `found`, which is a range of `parts`. The generators that
    /// are not yet known are computed in batches, and those of listed prime ideals are kept.
    pub(in crate::sampler) fn write<U: Universe>(
        &self,
        universe: &U,
        parts: &[Part<U::Prime>],
        found: &[Range<usize>],
        stop: &dyn Fn() -> bool,
        records: &mut Records,
    ) -> Result<(), DrawError> {
        let mut unknown = Vec::new();
        let mut look_up = |part: &'_ Part<U::Prime>, position| {
            let known = part
                .listed
                .and_then(|listed| self.generators[listed as usize].get());
            known.ok_or_else(|| {
                unknown.push(position);
                unknown.len() - 1
            })
        };
        // Each entry is a known generator, or else the place that its generator will have in
        // `fresh`.
        let generators: Vec<_> = parts
            .iter()
            .zip(0..)
            .map(|(part, position)| look_up(part, position))
            .collect();
        let slots: Vec<_> = unknown
            .iter()
            .map(|&position: &usize| &parts[position].slot)
            .collect();
        let fresh = in_batches(&slots, universe.batch(), stop, |slots| {
            universe.spell(slots)
        })?;
        for (&position, generator) in unknown.iter().zip(&fresh) {
            if let Some(listed) = parts[position].listed {
                self.generators[listed as usize].get_or_init(|| generator.clone());
            }
        }
        let mut record = Vec::new();
        for ideal in found {
            record.clear();
            universe.start_record(&parts[ideal.clone()], &mut record);
            for position in ideal.clone() {
                generators[position]
                    .unwrap_or_else(|place| &fresh[place])
                    .write(&mut record, parts[position].copies);
            }
            records.push(&record);
        }
        Ok(())
    }
}
