//! The lower bound on norms.

use super::{MODEST_NORM, RAREST};
use crate::error::{About, Setting};
use crate::field::{Bound, Field, compact};
use crate::input::{self, Algorithm, Request};
use crate::{Error, Result};
use num_bigint::BigUint;

/// The least norm, or degree, that the algorithm draws if left alone.
pub(super) fn natural_least(algorithm: Algorithm, bound: &Bound) -> BigUint {
    match bound {
        Bound::Degree(_) => BigUint::ZERO,
        Bound::Norm(most) if algorithm == Algorithm::Bach => most / 2u8 + 1u8,
        Bound::Norm(_) => 1u8.into(),
    }
}

/// Reads `--min-norm` or `--min-degree`, whichever suits the field. Gives 0 if neither is given.
pub(super) fn stated_least(request: &Request, field: &Field, bound: &Bound) -> Result<BigUint> {
    match (bound, &request.min_norm, &request.min_degree) {
        (_, None, None) => Ok(BigUint::ZERO),
        (Bound::Norm(most), Some(text), None) => {
            least_norm(text, most, request, field).about(Setting::MinNorm)
        }
        (&Bound::Degree(most), None, Some(text)) => {
            least_degree(text, most, field).about(Setting::MinDegree)
        }
        (Bound::Norm(_), ..) => Err(Error::Invalid(
            "--min-degree is for function fields, which need --q; a number field takes --min-norm"
                .into(),
        )),
        (Bound::Degree(_), ..) => Err(Error::Invalid(
            "--min-norm is for number fields; a function field takes --min-degree, and no --min-norm".into(),
        )),
    }
}

/// Whether the norms from `least` up are too small a part of the bound to be hit by rejection, if ideals are
/// spread evenly over the norms. Prime ideals are drawn in the range itself.
pub(super) fn is_narrow(request: &Request, least: &BigUint, bound: &Bound) -> bool {
    matches!(bound, Bound::Norm(most) if !request.prime && (most + 1u8 - least) * RAREST < *most)
}

/// Reads `--min-norm`, and refuses a range that is empty, or is sure to be too narrow to hit. Where ideals
/// crowd on few norms, a narrow range is left to the pilot run.
fn least_norm(text: &str, most: &BigUint, request: &Request, field: &Field) -> Result<BigUint> {
    let least = input::parse_natural(text)?;
    if least > *most {
        return Err(Error::Invalid(format!(
            "it is above --max-norm {}, so no ideal is left",
            input::excerpt(&compact(most))
        )));
    }
    let is_even =
        request.law_flag().is_none() && (field.degree() == 1 || *most > MODEST_NORM.into());
    if is_even && is_narrow(request, &least, &Bound::Norm(most.clone())) {
        return Err(Error::Limit(format!(
            "the range is too narrow to hit; the limit is 1/{RAREST} of --max-norm, except with --prime"
        )));
    }
    Ok(least)
}

/// Reads `--min-degree`, and refuses a range that holds no multiple of the degree of the constants.
fn least_degree(text: &str, most: u32, field: &Field) -> Result<BigUint> {
    let least = input::parse_count(text)?;
    if least > most.into() {
        return Err(Error::Invalid(format!(
            "it is above --max-degree {most}, so no ideal is left"
        )));
    }
    let step = field.constant_degree();
    if least > (most - most % step).into() {
        return Err(Error::Invalid(format!(
            "no ideal is left: the field's constants have degree {step} over F_q, so the degree of \
             every norm is a multiple of {step}"
        )));
    }
    Ok(least.into())
}
