//! Decides whether a spec has enough ideals to be drawn, before any sample is.
//!
//! Every check here keeps three rules.
//!
//! - It has a [`budget`] that is counted in draws, and not by the clock, and its random choices have a fixed
//!   key. So the verdict depends on neither the seed nor the machine.
//! - It stops when the thread's observer asks.
//! - It may try a *stand-in*, which is a cheaper spec with a smaller bound. A stand-in can have the spec
//!   accepted. If the stand-in fails, the spec itself is tried before it is refused.
//!
//! The numbers in this folder change no sample, but they decide which specs are refused. A spec that a
//! release has drawn samples of must stay accepted.

mod budget;
mod class_share;
mod pilot;
mod prime_range;
mod products;
mod smooth_trials;
mod spread;
#[cfg(test)]
mod tests;

pub(super) use budget::most_attempts;

use super::allowed;
use crate::control::Stage;
use crate::record::Table;
use crate::spec::Spec;
use crate::spec::version::Method;
use crate::{Error, Result};
use class_share::ClassShare;
use pilot::Findings;

/// Refuses a spec that has no ideal, or too few to hit. Proofs come first, since they are quick.
pub(super) fn check(spec: &Spec, table: &Table) -> Result<()> {
    let _stage = Stage::CheckingFeasibility.begin();
    let mut findings = Findings {
        is_inhabited: false,
        extra_effort: 1,
    };
    // How a spec is tuned has no say in which ideals it admits, and with every prime ideal in the table a
    // pilot run is quick.
    let listing_all = (spec.listing_all_primes()).filter(|_| spec.restrictions().reject_any());
    let (plain, its_table) = match &listing_all {
        Some(plain) => (plain, &Table::build(plain)),
        None => (spec, table),
    };
    if spec.method() == Method::Primes {
        prime_range::check(plain, &allowed(plain, its_table))?;
    } else if spec.prime_rules().is_some() {
        products::check(plain, &allowed(plain, its_table))?;
        findings.extra_effort = smooth_trials::check(spec, &allowed(spec, table))?;
    }
    match class_share::find(spec)? {
        ClassShare::Known if !pilot::is_needed_but_for_class(spec) => return Ok(()),
        share => findings.is_inhabited = share == ClassShare::Inhabited,
    }
    match pilot::check(plain, its_table, findings) {
        // Another table draws other ideals, so near the limit the spec itself may still pass.
        Err(Error::Limit(_)) if listing_all.is_some() => pilot::check(spec, table, findings),
        verdict => verdict,
    }
}
