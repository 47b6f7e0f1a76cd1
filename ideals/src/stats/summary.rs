//! Counts that merge, and their stored form.

use crate::record::write_number;
use crate::{Error, Result};
use num_bigint::BigUint;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const STORED_VERSION: u64 = 1;
const HISTOGRAMS: usize = 10;

/// A count for each key from 0. Keys past the end of the list count as zero, and sums saturate.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Histogram(Vec<u64>);

impl Histogram {
    pub fn add(&mut self, key: usize, count: u64) {
        if key >= self.0.len() {
            self.0.resize(key + 1, 0);
        }
        self.0[key] = self.0[key].saturating_add(count);
    }

    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, key: usize) -> u64 {
        self.0.get(key).copied().unwrap_or(0)
    }

    /// Adds up the counts of the keys below this one.
    pub fn below(&self, key: usize) -> u64 {
        let counts = self.0.iter().take(key);
        counts.fold(0, |total, &count| total.saturating_add(count))
    }

    /// The keys that occur, ascending, with their counts.
    pub fn entries(&self) -> impl DoubleEndedIterator<Item = (usize, u64)> {
        let entries = self.0.iter().copied().enumerate();
        entries.filter(|&(_, count)| count > 0)
    }
}

/// What [`Report`](super::Report) needs to know of some samples of one spec: a few kilobytes at
/// norm 10^18, however many samples there are.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Summary {
    /// Counts the samples by their number of distinct prime factors.
    pub(super) distinct: Histogram,
    /// Counts the samples by their number of prime factors with multiplicity.
    pub(super) with_multiplicity: Histogram,
    /// Counts the squarefree samples under key 1, and the others under key 0.
    pub(super) squarefree: Histogram,
    /// Counts the samples by their largest prime factor. The key is its degree in a function field,
    /// and otherwise the decimal key of its norm.
    pub(super) largest: Histogram,
    /// Counts the samples by the binary key of the norm of their largest prime factor. It is empty in a
    /// function field.
    pub(super) largest_binary: Histogram,
    /// Counts the samples by the bin that their norm lies in, or by its degree in a function field.
    pub(super) norms: Histogram,
    /// Three sums over the samples, each keyed by the residue degree f. If a sample has n distinct
    /// prime factors, of which k have degree f, it adds k, k^2 and k n to them.
    pub(super) residue_degrees: [Histogram; 3],
    /// Counts the samples whose class is known, by the bin of that class. The stored form has this histogram
    /// last, and leaves it out if it is empty.
    #[serde(default, skip_serializing_if = "Histogram::is_empty")]
    pub(super) classes: Histogram,
    /// The exact number of smooth samples for each bound that was known in advance. These are left
    /// out of the stored form.
    #[serde(skip)]
    pub(super) smooth: BTreeMap<BigUint, u64>,
}

impl Summary {
    /// How many samples were counted.
    pub fn samples(&self) -> u64 {
        self.distinct.below(usize::MAX)
    }

    /// Whether the class of every sample was counted.
    pub fn has_classes(&self) -> bool {
        self.classes.below(usize::MAX) == self.samples()
    }

    /// Adds the counts of other samples of the same spec.
    pub fn merge(&mut self, other: &Self) {
        if self.samples() == 0 {
            self.smooth.clone_from(&other.smooth);
        } else if other.samples() > 0 {
            // A bound stays exact only if both sides counted it.
            self.smooth.retain(|bound, count| {
                let more = other.smooth.get(bound);
                more.inspect(|&more| *count += more).is_some()
            });
        }
        for (sum, addend) in self.histograms_mut().into_iter().zip(other.histograms()) {
            addend
                .entries()
                .for_each(|(key, count)| sum.add(key, count));
        }
    }

    /// The stored form: a version, then each histogram's length and counts, in LEB128.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        write_number(&mut bytes, STORED_VERSION);
        let all = self.histograms();
        for Histogram(counts) in &all[..all.len() - usize::from(self.classes.is_empty())] {
            write_number(&mut bytes, counts.len() as u64);
            counts.iter().for_each(|&n| write_number(&mut bytes, n));
        }
        bytes
    }

    /// Reads the stored form, and checks that its histograms count the same samples.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let mut bytes = bytes.iter().copied().peekable();
        if read_number(&mut bytes)? != STORED_VERSION {
            return Err(Error::Damaged("a summary of an unknown version"));
        }
        let mut summary = Self::default();
        for (position, Histogram(counts)) in summary.histograms_mut().into_iter().enumerate() {
            if position == HISTOGRAMS - 1 && bytes.peek().is_none_or(|&length| length == 0) {
                break;
            }
            let length = read_number(&mut bytes)?;
            let numbers = (0..length).map(|_| read_number(&mut bytes));
            *counts = numbers.collect::<Result<_>>()?;
        }
        let samples = summary.samples();
        let totals = summary.histograms().map(|counts| counts.below(usize::MAX));
        // The first five histograms count every sample once. So do the sixth and the last, unless empty.
        let agree = totals[..5].iter().all(|&total| total == samples);
        let is_whole = |position: usize| [0, samples].contains(&totals[position]);
        if bytes.next().is_some() || !agree || !is_whole(5) || !is_whole(HISTOGRAMS - 1) {
            return Err(Error::Damaged("the counts of a summary disagree"));
        }
        Ok(summary)
    }

    /// Lists the histograms in the order of the stored form.
    fn histograms(&self) -> [&Histogram; HISTOGRAMS] {
        let [sums, squares, products] = &self.residue_degrees;
        [
            &self.distinct,
            &self.with_multiplicity,
            &self.squarefree,
            &self.norms,
            &self.largest,
            &self.largest_binary,
            sums,
            squares,
            products,
            &self.classes,
        ]
    }

    /// Lists the histograms for changing. The order must be that of [`histograms`](Self::histograms).
    fn histograms_mut(&mut self) -> [&mut Histogram; HISTOGRAMS] {
        let [sums, squares, products] = &mut self.residue_degrees;
        [
            &mut self.distinct,
            &mut self.with_multiplicity,
            &mut self.squarefree,
            &mut self.norms,
            &mut self.largest,
            &mut self.largest_binary,
            sums,
            squares,
            products,
            &mut self.classes,
        ]
    }
}

/// Reads a number of up to 64 bits in LEB128.
fn read_number(bytes: &mut impl Iterator<Item = u8>) -> Result<u64> {
    let mut number = 0;
    for (shift, byte) in (0..64).step_by(7).zip(bytes) {
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(number);
        }
    }
    Err(Error::Damaged("a summary is cut short"))
}
