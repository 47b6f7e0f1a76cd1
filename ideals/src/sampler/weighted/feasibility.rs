//! Refuses smooth ideals whose trials succeed too rarely, after some trials with a fixed key. The
//! numbers in this file decide which specs are refused, and change no sample.

use super::Weighted;
use super::crowd::Crowd;
use crate::record::Table;
use crate::sampler::slots::{Universe, with_universe};
use crate::sampler::{Address, Work};
use crate::spec::Spec;
use crate::{DrawError, Error, Result};

/// A law must show its first samples in so many times fewer trials than a sample may take.
const MARGIN: u64 = 256;
/// It has fewer still if their tests would take more than this many seconds.
const MOST_SECONDS: u32 = 120;
/// It always has so many times the trials that it is estimated to need.
const LEAST_MARGIN: u64 = 32;

/// A grid below this is coarser than any default for smooth ideals.
const FINE_GRID: u32 = 15;

/// Only a coarse grid or a narrow band of primes can fail, so other laws are spared the cost.
pub(in crate::sampler) fn check(spec: &Spec, table: &Table, stop: &dyn Fn() -> bool) -> Result<()> {
    let is_coarse = spec.request().grid.is_some_and(|grid| grid < FINE_GRID);
    if !(spec.law()).is_some_and(|law| law.is_smooth && (law.is_rough || is_coarse)) {
        return Ok(());
    }
    let (effort, usual) = spec.effort_of_trials();
    let affordable = effort.times_within(MOST_SECONDS).max(LEAST_MARGIN * usual);
    with_universe!(spec, |universe| {
        let sampler = Weighted::new(universe, spec, table, None);
        let trials = affordable.min(sampler.most_trials / MARGIN);
        sampler.try_out(trials, stop)
    })
}

impl<U: Universe> Weighted<U> {
    /// Fails unless two samples with a fixed key each come within this many trials.
    pub(super) fn try_out(mut self, trials: u64, stop: &dyn Fn() -> bool) -> Result<()> {
        self.most_trials = trials;
        let addresses = [0, 1].map(|index| Address {
            index,
            ..Address::FIXED
        });
        match Crowd::new(&self, &addresses, stop).find(&mut Vec::new(), &mut Work::default()) {
            Err(DrawError::GaveUp { .. }) => Err(Error::Limit(format!(
                "{trials} trials found no ideal, so these are too rare to hit. A finer --grid, a larger \
                 --table-bound or a wider range from --min-prime to --max-prime would help"
            ))),
            outcome => Ok(outcome.map(drop)?),
        }
    }
}
