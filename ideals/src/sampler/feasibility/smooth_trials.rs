//! Refuses smooth ideals whose trials succeed too rarely.

use super::budget;
use crate::record::Table;
use crate::sampler::weighted::try_two_samples;
use crate::spec::Spec;
use crate::{DrawError, Error, Result};

/// The check may run this many times the trials that a sample is estimated to need, however costly they are.
const LEAST_MARGIN: u64 = 32;
/// A grid below this is coarser than any default for smooth ideals.
const FINE_GRID: u32 = 15;

/// Draws two samples within the budget, unless the request is forced. Only a coarse grid or a narrow band of
/// primes can fail, so other specs are spared the cost. The table must list only prime ideals that the spec
/// allows.
///
/// It gives the factor by which the samples' trials exceeded `LEAST_MARGIN` times their estimate, or 1 if
/// they did not, which is nearly always so. A pilot run scales its estimate of effort by that factor.
pub(super) fn check(spec: &Spec, table: &Table) -> Result<u64> {
    let is_coarse = spec.request().grid.is_some_and(|grid| grid < FINE_GRID);
    let may_fail = (spec.prime_rules())
        .is_some_and(|prime_rules| prime_rules.is_smooth && (prime_rules.is_rough || is_coarse));
    if !may_fail || spec.request().force {
        return Ok(1);
    }
    let (effort, usual) = spec.effort_of_trials();
    let affordable = (effort.times_within(budget::SECONDS)).max(LEAST_MARGIN * usual);
    match try_two_samples(spec, table, affordable) {
        (trials, Err(DrawError::GaveUp { .. })) => Err(Error::Limit(format!(
            "{trials} trials found no ideal, so these are too rare to hit. A finer --grid, a larger \
             --table-bound or a wider range from --min-prime to --max-prime would help"
        ))),
        (_, trials) => Ok((trials? / (LEAST_MARGIN * usual)).max(1)),
    }
}
