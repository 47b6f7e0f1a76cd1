//! Stream versions. A version fixes the map from a spec and a seed to samples for ever.
//!
//! Every tunable number and choice that can change a sample is in its version's file, and
//! [`Version::requested`] is the only function that turns a version's number into those. The bytes of a
//! sample also depend on the layout of records, and on the choices that `field` marks as frozen. A named
//! constant anywhere else changes no sample, though some decide which specs are refused.

pub(crate) mod v1;
pub(crate) mod v2;

use super::restrictions::PrimeRules;
use crate::field::{Bound, Field};
use crate::input::{Algorithm, Request};
use crate::{Error, Result};
use num_bigint::BigUint;

const VERSIONS: [&Version; 2] = [&v1::VERSION, &v2::VERSION];

/// The stream versions that this build can draw, oldest first.
pub const STREAM_VERSIONS: &[u32] = &{
    let mut numbers = [0; VERSIONS.len()];
    let mut position = 0;
    while position < VERSIONS.len() {
        numbers[position] = VERSIONS[position].number;
        position += 1;
    }
    numbers
};

/// The code that draws a spec's ideals, before any restriction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// Counts the small prime ideals and searches for the large ones.
    Weighted,
    /// Splits a prime power off an integer, and recurses for the cofactor.
    Recursion,
    /// Draws the degrees of the prime ideals from the zeta function, and searches for each.
    Counted,
    /// Draws one listed prime ideal or slot, until it has a prime ideal.
    Primes,
    /// Draws a polynomial over F_q and factors it.
    Factoring,
    Charles,
    Kalai,
    Bach,
}

impl Method {
    /// Whether the method draws norms past the limit of version 1, up to the limit of the arithmetic.
    pub(super) fn has_the_higher_limit(self) -> bool {
        matches!(self, Self::Recursion | Self::Counted | Self::Primes)
    }
}

/// What one stream version has chosen.
#[derive(Debug)]
pub(crate) struct Version {
    pub(crate) number: u32,
    /// Chooses the code that draws an algorithm's samples in a field, given the bound on norms, the table
    /// bound and the prime rules.
    pub(crate) method: fn(Algorithm, &Field, &Bound, u32, Option<&PrimeRules>) -> Method,
    /// The table bound for a request that gives none, before it is lowered to the bound on norms.
    pub(crate) default_table_bound: fn(&Field, &Bound, Option<&PrimeRules>) -> u32,
    /// The grid for a request that gives none, from the bits of the bound on norms.
    pub(crate) default_grid: fn(u64, Option<&PrimeRules>) -> u32,
    pub(crate) proposals: Proposals,
    pub(crate) wheels: Wheels,
}

/// When the weighted method proposes directly, and when it scatters.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Proposals {
    /// The method always scatters if the greatest weight of an ideal in range is above this.
    pub(crate) most_direct_weight: usize,
    /// In a number field, the method proposes directly while that is estimated to cost at most this
    /// percentage of scattering.
    pub(crate) number_field_break_even: u8,
    /// In a function field, the method proposes directly while that is estimated to cost at most this
    /// percentage of scattering.
    pub(crate) function_field_break_even: u8,
}

/// Which slots of a number field are left out because a congruence shows them to be empty.
#[derive(Debug)]
pub(crate) struct Wheels {
    /// Each of these primes joins the wheel's modulus in turn, if the table lists it and the limits
    /// below allow.
    pub(crate) primes: &'static [u64],
    /// A congruence is built into the wheel only if the primes of this modulus still fit beside it.
    pub(crate) essential_modulus: u64,
    pub(crate) max_modulus: u64,
    /// The limit on the modulus times the degree of the field.
    pub(crate) max_slots: u64,
    /// The discriminant is searched for a congruence only in fields up to this degree.
    pub(crate) max_discriminant_degree: usize,
    /// The discriminant is not searched for a congruence if it is estimated to have more bits than this.
    pub(crate) max_discriminant_bits: u64,
    /// The search for a congruence divides the discriminant by no prime above this.
    pub(crate) max_trial_divisor: u32,
}

impl Version {
    /// The stream version that a request names. A request that names none gets version 1, or version 2 if
    /// version 1 cannot draw its spec.
    pub(crate) fn requested(
        request: &Request,
        field: &Field,
        max_norm: &BigUint,
    ) -> Result<&'static Self> {
        let lack = match request.law_flag() {
            Some(flag) => Some(format!("{flag} needs stream version 2")),
            None if request.class.is_some() => Some("--class needs stream version 2".into()),
            None if request.principal && field.degree() > 2 && field.q().is_none() => {
                Some("--principal needs stream version 2 in a degree above 2".into())
            }
            None if field.is_of_high_degree() => {
                Some("the field is past the degree limit of stream version 1, which is 64".into())
            }
            None if !v1::allows(max_norm) => Some(
                "the bound is past the size limit of stream version 1, a norm of 2^4096".into(),
            ),
            None => None,
        };
        let number = match (request.stream_version, lack) {
            (Some(1), Some(lack)) => {
                return Err(Error::Limit(format!("{lack}; leave out --stream-version")));
            }
            (number, lack) => number.unwrap_or(1 + u32::from(lack.is_some())),
        };
        let found = VERSIONS
            .into_iter()
            .find(|version| version.number == number);
        found.ok_or_else(|| {
            let newest = VERSIONS[VERSIONS.len() - 1].number;
            Error::Invalid(format!(
                "--stream-version: stream version {number} is unknown to this idealctl, whose newest is {newest}"
            ))
        })
    }
}
