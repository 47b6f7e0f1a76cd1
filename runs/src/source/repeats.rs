//! Finding samples that come twice, where no manifest says which run they are of.
//!
//! Independent runs share their indices, and if there are few ideals they also share the ideal at some
//! index by chance. So this counts the samples whose index and ideal have both come before, and objects
//! only if chance explains that less than once in a million times.
//!
//! Memory is bounded. Once it is full, only the lowest indices and a pseudorandom share of the others are
//! followed. A repeat of any other is seen if it comes soon after the first.

use crate::read::Location;
use crate::words::counted;
use ideals::Spec;
use ideals::stats::ln;
use num_bigint::BigUint;
use std::collections::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_64;

/// The most samples that `followed` holds, and also the length of `recent`.
const CAPACITY: usize = 1 << 15;
const SIGNIFICANCE: f64 = 1e-6;

#[derive(Default)]
pub(super) struct Repeats {
    /// Each followed index, with a hash of an ideal that it has had.
    followed: HashSet<(u64, u64)>,
    /// The number of different ideals that each followed index has had.
    ideals_at: HashMap<u64, u64>,
    /// The share of the indices that is followed is 2^-level.
    level: u32,
    /// The latest sample for each value of an index's low bits.
    recent: Vec<Option<(u64, u64)>>,
    /// How often a sample was compared with a different earlier one at its index, or with itself.
    comparisons: u64,
    matches: u64,
    /// The first match, as the name of its part, its location and its index.
    first: Option<(String, Location, u64)>,
}

impl Repeats {
    pub(super) fn add(&mut self, name: &str, location: Location, index: u64, record: &[u8]) {
        let sample = (index, xxh3_64(record));
        self.recent.resize(CAPACITY, None);
        let latest = self.recent[index as usize % CAPACITY].replace(sample);
        let (comparisons, is_match) = if is_followed(index, self.level) {
            let is_new = self.followed.insert(sample);
            let count = self.ideals_at.entry(index).or_default();
            (
                std::mem::replace(count, *count + u64::from(is_new)),
                !is_new,
            )
        } else {
            (
                latest.is_some_and(|it| it.0 == index).into(),
                latest == Some(sample),
            )
        };
        self.comparisons += comparisons;
        if is_match {
            self.matches += 1;
            self.first
                .get_or_insert_with(|| (name.into(), location, index));
        }
        while self.followed.len() > CAPACITY {
            let level = self.level + 1;
            self.followed
                .retain(|&(index, _)| is_followed(index, level));
            self.ideals_at.retain(|&index, _| is_followed(index, level));
            self.level = level;
        }
    }

    /// Describes the repeats, if chance does not explain them. `ln_largest` is the logarithm of the
    /// largest norm among the samples.
    pub(super) fn objection(&self, spec: &Spec, ln_largest: f64) -> Option<String> {
        let (name, location, index) = self.first.as_ref()?;
        let ln_chance = (-ln_fewest_ideals(spec, ln_largest)).max(self.observed_chance().ln());
        let matches = self.matches as f64;
        let ln_expected = ln_chance + (self.comparisons as f64).ln();
        // This is Chernoff's bound for the upper tail of a sum of rare events.
        let ln_tail = matches * (1.0 + ln_expected - matches.ln()) - ln_expected.exp();
        (matches.ln() > ln_expected && ln_tail < SIGNIFICANCE.ln()).then(|| {
            format!(
                "{name}, {location}: sample {index} comes twice, with the same ideal. There are at least {} of \
                 that kind, too many for chance; a run or a part of it seems to be there twice",
                counted(self.matches, "repeat")
            )
        })
    }

    /// An upper estimate of the chance that two independent samples are the same ideal. It comes from the
    /// pairs of followed samples with different indices, and is 0 if no such pair is equal.
    fn observed_chance(&self) -> f64 {
        let mut times = HashMap::<u64, u64>::new();
        (self.followed.iter()).for_each(|(_, ideal)| *times.entry(*ideal).or_default() += 1);
        let pairs = |count: u64| (count * count.saturating_sub(1) / 2) as f64;
        let equal: f64 = times.into_values().map(pairs).sum();
        let at_one_index: f64 = self.ideals_at.values().copied().map(pairs).sum();
        match equal {
            0.0 => 0.0,
            _ => (equal + 3.0 * equal.sqrt()) / (pairs(self.followed.len() as u64) - at_one_index),
        }
    }
}

fn is_followed(index: u64, level: u32) -> bool {
    let is_low = index < (CAPACITY as u64 / 2).unbounded_shr(level);
    // The product scatters consecutive indices, and the sum keeps 0 from being followed for ever.
    let scattered = index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    is_low || scattered.leading_zeros() >= level
}

/// The logarithm of a low guess at the number of ideals that the samples were drawn from. It goes by the
/// largest norm that was seen, since the spec's bound may be only assumed. If there are fewer ideals still,
/// then samples with different indices are equal too, and `observed_chance` detects that.
fn ln_fewest_ideals(spec: &Spec, ln_largest: f64) -> f64 {
    let ln_size = |size: BigUint| match spec.field().q() {
        Some(q) => ln(&size).exp() * (q as f64).ln(),
        None => ln(&size),
    };
    let ln_width =
        (spec.min_norm()).map_or(ln_largest, |least| ln(&(spec.max_norm() - least + 1u8)));
    let mut ln_count = ln_largest.min(ln_width);
    if spec.is_prime() {
        ln_count =
            ln_count / f64::from(spec.residue_degree().unwrap_or(1)) - ln_largest.max(1.0).ln();
    } else if let Some(most) = spec.max_prime() {
        ln_count = ln_count.min(ln_size(most));
    }
    (ln_count * 2.0 / 3.0).max(0.0)
}
