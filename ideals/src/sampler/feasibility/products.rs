//! Proves from the sizes of the allowed prime ideals that no product of them is admitted, or next to none.

use super::budget::FULL_PILOT;
use crate::field::Bound;
use crate::record::Table;
use crate::sampler::weighted::most_factors;
use crate::spec::Spec;
use crate::{Error, Result};
use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// A spec is refused without a pilot run if a full one would need to be more than this many times as long to
/// see one squarefree ideal.
const HOPELESS: u64 = 25;

/// Refuses smooth or rough ideals whose products all miss the range. The table must list only prime ideals
/// that the spec allows.
pub(super) fn check(spec: &Spec, table: &Table) -> Result<()> {
    let Some(prime_rules) = spec.prime_rules() else {
        return Ok(());
    };
    let least = &spec.restrictions().least;
    let least = match spec.bound() {
        Bound::Norm(_) => least.clone(),
        Bound::Degree(_) => {
            Bound::Degree(least.to_u32().expect("it is within the bound")).norm(spec.field().q())?
        }
    };
    let is_all_listed = spec.least_unlisted_norm() > *prime_rules.norms.end();
    let greatest = match table.primes.last().filter(|_| is_all_listed) {
        Some(last) => last.norm.into(),
        None if is_all_listed => 1u8.into(),
        None => prime_rules.norms.end().clone(),
    };
    let factors = most_factors(spec, table).expect("the spec has prime rules");
    if greatest.pow(factors as u32) < least {
        return Err(Error::Invalid(format!(
            "no ideal is left, since no product of the allowed prime ideals is in range: one of up to \
             {factors} is below the lower bound, and any longer one is above the upper bound"
        )));
    }
    match spec.request().squarefree && is_all_listed && !table.primes.is_empty() {
        true => check_squarefree(spec, table, &least, factors),
        false => Ok(()),
    }
}

/// Refuses squarefree products of the listed prime ideals if they cannot reach the norm `least`, or are far
/// too rare for a pilot run. No ideal in range has more than `most_factors`.
fn check_squarefree(
    spec: &Spec,
    table: &Table,
    least: &BigUint,
    most_factors: usize,
) -> Result<()> {
    let largest_first = table.primes.iter().rev().map(|prime| prime.norm);
    if largest_first
        .clone()
        .take(most_factors)
        .product::<BigUint>()
        < *least
    {
        return Err(Error::Invalid(
            "no ideal is left: a product of the allowed prime ideals is either not squarefree or out of range"
                .into(),
        ));
    }
    // Of k prime ideals, 2^k products are squarefree. If any n of them stay within the bound, then at least
    // binomial(k + n, n) products do.
    let (k, greatest, bound) = (
        table.primes.len(),
        largest_first.max().unwrap_or(2),
        spec.max_norm(),
    );
    let powers = std::iter::successors(Some(BigUint::from(greatest)), |it| Some(it * greatest));
    let fitting = (1..).zip(powers).take_while(|(_, power)| *power <= bound);
    let products = fitting.fold(BigUint::from(1u8), |binomial, (n, _)| {
        binomial * (k + n) / n
    });
    match products >> k > (HOPELESS * FULL_PILOT).into() {
        true => Err(Error::Limit(format!(
            "nearly all products of so few prime ideals are not squarefree, and the others are too few to hit: \
             under 1 in {}",
            HOPELESS * FULL_PILOT
        ))),
        false => Ok(()),
    }
}
