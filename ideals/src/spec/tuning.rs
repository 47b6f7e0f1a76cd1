//! The table bound and the grid: their limits, and their canonical values.

use super::restrictions::PrimeRules;
use super::version::{Method, Version};
use crate::error::{About, Setting};
use crate::field::{Bound, Field};
use crate::input::{self, Algorithm, Request};
use crate::{Error, Result};
use num_traits::ToPrimitive;

const MAX_TABLE_BOUND: u32 = 1 << 26;
/// The limit on the table bound in a field of high degree that is not cyclotomic. There a prime might be too
/// hard to split, so each prime of the table is looked at when the spec is checked.
const MAX_CHECKED_TABLE_BOUND: u32 = 1 << 20;
const MAX_GRID: u32 = 64;
/// The limit on the grid times the bits of the bound. The time to prepare a sampler grows with the
/// square of that product.
const MAX_STEPS: u64 = 1 << 16;

fn only_for_the_default(flag: &str) -> Error {
    Error::Invalid(format!("{flag} is for --algorithm table only"))
}

/// Gives the canonical table bound. The requested or default value is lowered to the greatest norm
/// of a prime ideal that may occur, and in a function field to a power of q, which lists the same
/// primes. It is 1 where no table is used.
pub(crate) fn table_bound(
    request: &Request,
    version: &Version,
    field: &Field,
    bound: &Bound,
    prime_rules: Option<&PrimeRules>,
) -> Result<u32> {
    if request.algorithm != Algorithm::Table {
        return match request.table_bound.as_deref() {
            None | Some("1") => Ok(1),
            Some(_) => Err(only_for_the_default("--table-bound")),
        };
    }
    let wanted = match &request.table_bound {
        Some(text) => input::parse_natural(text).about(Setting::TableBound)?,
        None => (version.default_table_bound)(field, bound, prime_rules).into(),
    };
    let most = prime_rules.map_or(bound.norm(field.q())?, |prime_rules| {
        prime_rules.norms.end().clone()
    });
    let highest = match field.is_of_high_degree() && field.cyclotomic().is_none() {
        true => MAX_CHECKED_TABLE_BOUND,
        false => MAX_TABLE_BOUND,
    };
    match (wanted.min(most).to_u32(), field.q()) {
        (Some(0), _) => Err(Error::Invalid("--table-bound must be at least 1".into())),
        (Some(_), Some(_)) if field.degree() == 1 && prime_rules.is_none() => Ok(1),
        (Some(limit), q) if limit <= highest => {
            Ok(q.map_or(limit, |q| q.pow(u64::from(limit).ilog(q)) as u32))
        }
        _ => Err(Error::Limit(format!(
            "--table-bound is past the limit of 2^{}",
            highest.ilog2()
        ))),
    }
}

/// Gives the requested or default grid, or `None` for a function field, a published algorithm, the
/// recursion or prime ideals, which use none.
pub(crate) fn grid(
    request: &Request,
    version: &Version,
    bound: &Bound,
    method: Method,
    prime_rules: Option<&PrimeRules>,
) -> Result<Option<u32>> {
    match (bound, request.grid) {
        (_, None) if request.algorithm != Algorithm::Table => Ok(None),
        _ if request.algorithm != Algorithm::Table => Err(only_for_the_default("--grid")),
        (Bound::Degree(_), None) => Ok(None),
        (Bound::Degree(_), Some(_)) => {
            Err(Error::Invalid("--grid is for number fields only".into()))
        }
        (_, None) if matches!(method, Method::Recursion | Method::Primes) => Ok(None),
        _ if method == Method::Primes => Err(Error::Invalid("--grid has no use with --prime".into())),
        _ if method == Method::Recursion => Err(Error::Invalid(
            "--grid has no use in stream version 2 over Q, at a bound above the fourth power of the table bound".into(),
        )),
        (Bound::Norm(norm), None) => Ok(Some((version.default_grid)(norm.bits(), prime_rules))),
        (Bound::Norm(norm), Some(grid)) => {
            let most = MAX_GRID.min((MAX_STEPS / norm.bits()) as u32);
            let limit = || {
                Error::Limit(format!(
                    "--grid must be from 1 to the limit of {most} at this bound"
                ))
            };
            (1..=most)
                .contains(&grid)
                .then_some(Some(grid))
                .ok_or_else(limit)
        }
    }
}
