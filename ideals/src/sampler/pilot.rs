//! Refuses restrictions that admit too little, after a trial run that no seed enters.
//!
//! The run uses the default algorithm and a modest bound, so it is quick whatever the spec costs.
//! The admitted share hardly changes beyond that bound.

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

const MAX_NORM: u64 = 1 << 32;
/// The run ends well once it has admitted this many ideals.
const ENOUGH: u64 = 4;
/// At the rarest share that is allowed, the run ends badly with a chance of 1 in 10,000.
const MAX_ATTEMPTS: u64 = 4 * ENOUGH * RAREST;

pub(super) fn check(spec: &Spec, table: &Table, stop: &dyn Fn() -> bool) -> Result<()> {
    let (bound, least, attempts) = plan(spec);
    let modest = spec.unrestricted(bound)?;
    let source = match table.belongs_to(&modest) {
        true => unrestricted(&modest, table),
        false => unrestricted(&modest, &Table::build(&modest)),
    };
    let mut judge = Judge::new(spec, &least);
    let (mut made, mut admitted, mut objections) = (0, 0, BTreeMap::new());
    while made < attempts {
        let end = attempts.min(made + made.clamp(ENOUGH, CHUNK));
        let key = [0; 32];
        let addresses: Vec<_> = (made..end).map(|index| Address { key, index }).collect();
        let mut drawn = Records::default();
        source
            .draw(&addresses, stop, &mut drawn, &mut Work::default())
            .map_err(|error| Error::Limit(format!("a trial of the restrictions {error}")))?;
        for record in drawn.iter() {
            match judge.objection(record)? {
                Some(objection) => *objections.entry(objection).or_insert(0u64) += 1,
                None => admitted += 1,
            }
        }
        if admitted >= ENOUGH {
            return Ok(());
        }
        made = end;
    }
    let mut reasons: Vec<_> = objections
        .iter()
        .map(|(objection, count)| format!("{count} were {objection}"))
        .collect();
    if attempts < MAX_ATTEMPTS {
        reasons.push("the lower bound rejects more".into());
    }
    Err(Error::Limit(format!(
        "the restrictions leave no ideal, or too few to hit: the limit is about 1 in {RAREST}. \
         Of {made} ideals in a trial, {}",
        reasons.join(", and ")
    )))
}

/// The bound, the lower bound and the most attempts of the run.
fn plan(spec: &Spec) -> (Bound, BigUint, u64) {
    let least = &spec.restrictions().least;
    let max_degree = spec.field().q().map_or(0, |q| MAX_NORM.ilog(q).max(1));
    // Below the discriminant, the ideals (n) of Q make principal ideals look commoner than they are.
    let max_norm =
        (BigUint::from(spec.restrictions().principal_discriminant()) * 16u8).max(MAX_NORM.into());
    match spec.bound() {
        // A long range holds about its share of the ideals, so it is charged and not tried.
        Bound::Norm(most) if *most > max_norm => {
            let attempts = ((most - least + 1u8) * MAX_ATTEMPTS / most).to_u64();
            let attempts = attempts.expect("a share is at most 1");
            (Bound::Norm(max_norm), BigUint::ZERO, attempts)
        }
        // The last degree that has ideals is in the range, and has about half of them or more.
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
