//! Refuses restrictions that admit too few ideals, by trying them in a pilot run.
//!
//! The run has a fixed key, so its verdict does not depend on the seed. It uses the default
//! algorithm and a modest bound, so it is quick whatever the spec costs. The admitted share hardly
//! changes beyond that bound. That is not so among smooth and rough ideals, or the prime ideals of a
//! narrow range, and those are tried at their own bound.
//!
//! The numbers in this file are not free to tune, since they decide which specs are refused.

use super::rejection::Judge;
use super::{Address, CHUNK, unrestricted};
use crate::field::Bound;
use crate::record::{Records, Table};
use crate::sampler::Work;
use crate::spec::Spec;
use crate::spec::restrictions::RAREST;
use crate::{Error, Result};
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use std::collections::BTreeMap;

/// The run lowers a greater bound on norms to this, unless [`plan`] finds that it needs more.
const MAX_NORM: u64 = 1 << 32;
/// The spec is accepted once the run has admitted this many ideals.
const ENOUGH: u64 = 4;
/// The most ideals that the run draws. Restrictions that admit the rarest share that is allowed are
/// then refused with a chance of about 1 in 10,000.
const MAX_ATTEMPTS: u64 = 4 * ENOUGH * RAREST;

/// A run whose samples have an estimated cost is cut to about this many seconds, and then needs to admit
/// only one ideal.
const MOST_SECONDS: u32 = 120;
/// It is never cut to fewer ideals than this.
const LEAST_ATTEMPTS: u64 = 64;
/// A range of prime ideals is wide if the primes below them span this many bits.
const WIDE_BITS: u64 = 32;
/// A wide range of prime ideals is lowered to norms of this many bits.
const MAX_PRIME_BITS: u64 = 160;

/// Makes the pilot run. If it admits too few ideals, the error says why the others were rejected.
pub(super) fn check(spec: &Spec, table: &Table, stop: &dyn Fn() -> bool) -> Result<()> {
    let is_wide = spec.span_bits().is_some_and(|bits| bits > WIDE_BITS);
    let (modest, least, planned) = match spec.law() {
        None => {
            let (bound, least, attempts) = plan(spec);
            (spec.unrestricted(bound)?, least, attempts)
        }
        // Only the principal ones can be rare among so many prime ideals.
        Some(_) if is_wide && spec.restrictions().principal_discriminant() == 0 => return Ok(()),
        Some(_) if is_wide && spec.max_prime_norm().bits() > MAX_PRIME_BITS => {
            let most = BigUint::from(1u32) << MAX_PRIME_BITS;
            (
                spec.primes_between(&(&most >> 1), most),
                BigUint::ZERO,
                MAX_ATTEMPTS,
            )
        }
        Some(_) => (
            spec.clone(),
            spec.restrictions().least.clone(),
            MAX_ATTEMPTS,
        ),
    };
    let affordable = match modest.effort() {
        Some(effort) => effort.times_within(MOST_SECONDS).max(LEAST_ATTEMPTS),
        None => planned,
    };
    let (attempts, enough) = match affordable < planned {
        true if spec.request().force => return Ok(()),
        true => (affordable, 1),
        false => (planned, ENOUGH),
    };
    let source = match table.belongs_to(&modest) {
        true => unrestricted(&modest, table),
        false => unrestricted(&modest, &Table::build(&modest)),
    };
    let mut judge = Judge::new(spec, &least);
    let mut attempted = 0;
    let mut admitted = 0;
    let mut objections = BTreeMap::new();
    while attempted < attempts {
        // The batches double in size, so that mild restrictions pass after a few ideals.
        let end = attempts.min(attempted + attempted.clamp(enough, CHUNK));
        let addresses: Vec<_> = (attempted..end)
            .map(|index| Address {
                index,
                ..Address::FIXED
            })
            .collect();
        let mut drawn = Records::default();
        source.draw(&addresses, stop, &mut drawn, &mut Work::default())?;
        for record in drawn.iter() {
            match judge.objection(record)? {
                Some(objection) => *objections.entry(objection).or_insert(0u64) += 1,
                None => admitted += 1,
            }
        }
        if admitted >= enough {
            return Ok(());
        }
        attempted = end;
    }
    let mut reasons: Vec<_> = objections
        .iter()
        .map(|(objection, count)| format!("{count} were {objection}"))
        .collect();
    if planned < MAX_ATTEMPTS {
        reasons.push("the lower bound rejects more".into());
    }
    let limit = match attempts < planned {
        true => format!("at this cost the limit is about 1 in {attempts}, unless --force is given"),
        false => format!("the limit is about 1 in {RAREST}"),
    };
    Err(Error::Limit(format!(
        "the restrictions leave no ideal, or too few to hit: {limit}. \
         Of {attempted} ideals in a trial, {}",
        reasons.join(", and ")
    )))
}

/// Chooses the run's upper bound, its lower bound, and the most ideals that it may draw.
fn plan(spec: &Spec) -> (Bound, BigUint, u64) {
    let least = &spec.restrictions().least;
    let max_degree = spec.field().q().map_or(0, |q| MAX_NORM.ilog(q).max(1));
    // Below the discriminant, the ideals that integers generate make principal ideals look commoner
    // than they are. So a run that tests principality goes well past it.
    let max_norm =
        (BigUint::from(spec.restrictions().principal_discriminant()) * 16u8).max(MAX_NORM.into());
    match spec.bound() {
        // The spec's lower bound does not apply to the run's smaller range. The norms from `least`
        // to `most` hold about their share of the ideals, so the attempts are cut to that share
        // instead.
        Bound::Norm(most) if *most > max_norm => {
            let attempts = ((most - least + 1u8) * MAX_ATTEMPTS / most).to_u64();
            let attempts = attempts.expect("a share is at most 1");
            (Bound::Norm(max_norm), BigUint::ZERO, attempts)
        }
        // The lower bound can be ignored. It always admits the greatest degree that has ideals, and
        // about half of all the ideals or more have that degree.
        &Bound::Degree(most) if most > max_degree => {
            (Bound::Degree(max_degree), BigUint::ZERO, MAX_ATTEMPTS)
        }
        bound => (bound.clone(), least.clone(), MAX_ATTEMPTS),
    }
}

#[test]
fn the_limit_holds_from_both_sides() {
    let is_accepted = |flags: &str| {
        let spec = super::tests::spec(flags);
        check(&spec, &Table::build(&spec), &|| false).is_ok()
    };
    for most in [3_000_000u64, 5_000_000, 1_000_000_000] {
        let least = most - most / RAREST;
        assert!(is_accepted(&format!(
            "field=x max_norm={most} min_norm={least}"
        )));
    }
    // PARI gives the class number 3,791,896.
    assert!(!is_accepted(
        "field=x^2+4311527414591923 max_norm=1e30 principal"
    ));
}
