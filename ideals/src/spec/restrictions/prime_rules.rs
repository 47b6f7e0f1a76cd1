//! The prime rules: `--prime`, `--residue-degree`, `--min-prime` and `--max-prime`. These restrictions are
//! drawn directly, and not by rejection.

use crate::arithmetic::is_prime;
use crate::error::{About, Setting};
use crate::field::{Bound, Field, Ideal, Size};
use crate::input::{self, Algorithm, Request};
use crate::{Error, Result};
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use std::ops::RangeInclusive;

/// A spec's prime rules: which prime ideals may divide a sample, and whether a sample must itself be prime.
#[derive(Clone, Debug)]
pub(crate) struct PrimeRules {
    /// Whether every sample is one prime ideal.
    pub(crate) is_prime: bool,
    pub(crate) residue_degree: Option<usize>,
    /// The norms of the prime ideals that may occur. In a function field the ends are powers of q.
    pub(crate) norms: RangeInclusive<BigUint>,
    /// The range of `norms` as [`Size`]s, which are norms in a number field and degrees in a function field.
    pub(crate) sizes: RangeInclusive<Size>,
    /// `is_rough` says whether the rules leave out the smallest prime ideals, and `is_smooth` whether they
    /// leave out the largest within the bound.
    pub(crate) is_rough: bool,
    pub(crate) is_smooth: bool,
}

/// Reads `--min-prime` or `--max-prime`.
fn read(text: &Option<String>, setting: Setting) -> Result<Option<BigUint>> {
    let value = text.as_deref().map(input::parse_natural).transpose();
    value.about(setting)
}

impl PrimeRules {
    /// Reads the prime rules, if the request has any, and writes their canonical spelling into `canonical`.
    /// `least` is the lower bound on the norm of a sample, or on its degree.
    pub(super) fn new(
        request: &Request,
        field: &Field,
        (least, bound): (&BigUint, &Bound),
        canonical: &mut Request,
    ) -> Result<Option<Self>> {
        let Some(flag) = request.law_flag() else {
            return Ok(None);
        };
        if request.algorithm != Algorithm::Table {
            return Err(Error::Invalid(format!(
                "{flag} is for --algorithm table only"
            )));
        }
        let min = read(&request.min_prime, Setting::MinPrime)?;
        let max = read(&request.max_prime, Setting::MaxPrime)?;
        if min
            .as_ref()
            .zip(max.as_ref())
            .is_some_and(|(min, max)| min > max)
        {
            return Err(Error::Invalid(
                "--min-prime is above --max-prime, so no prime ideal is left".into(),
            ));
        }
        canonical.prime = request.prime;
        canonical.residue_degree = request.residue_degree;
        canonical.min_prime = min.as_ref().map(BigUint::to_string);
        canonical.max_prime = max.as_ref().map(BigUint::to_string);

        let (smallest, largest) = match bound {
            Bound::Norm(most) => (BigUint::from(2u32), most.clone()),
            &Bound::Degree(most) => (1u32.into(), most.into()),
        };
        let lower_bounds = [min, request.prime.then(|| least.clone())]
            .into_iter()
            .flatten();
        let first = lower_bounds
            .fold(smallest.clone(), Ord::max)
            .min(&largest + 1u32);
        let last = max.into_iter().fold(largest.clone(), Ord::min);
        let norm = |size: &BigUint| match field.q() {
            Some(q) => BigUint::from(q).pow(size.to_u32().expect("it is within the bound")),
            None => size.clone().max(1u32.into()),
        };
        Ok(Some(Self {
            is_prime: request.prime,
            residue_degree: residue_degree(request, field).about(Setting::ResidueDegree)?,
            norms: norm(&first)..=norm(&last),
            is_rough: first > smallest,
            is_smooth: last < largest,
            sizes: first.into()..=last.into(),
        }))
    }

    /// Whether a prime ideal of this norm and residue degree may occur.
    pub(crate) fn allows(&self, norm: u32, residue_degree: u16) -> bool {
        let [first, last] = [self.norms.start(), self.norms.end()].map(ToPrimitive::to_u32);
        first.is_some_and(|first| first <= norm)
            && last.is_none_or(|last| norm <= last)
            && self
                .residue_degree
                .is_none_or(|f| f == usize::from(residue_degree))
    }

    /// A lower bound on the norms of the prime ideals that the rules allow. In a number field, the start of
    /// the range is passed over if no prime ideal can have that norm. That matters for a round number, since
    /// the bound on norms is often a power of it.
    pub(crate) fn least_norm(&self, field: &Field) -> BigUint {
        let first = self.norms.start();
        let is_norm = |f: u32| {
            let p = first.nth_root(f);
            p.pow(f) == *first && is_prime(&p)
        };
        let mut degrees = 1..=first.bits().min(field.degree() as u64) as u32;
        first + u32::from(field.q().is_none() && !degrees.any(is_norm))
    }

    /// Gives the reason why an ideal is not admitted, if there is one.
    pub(super) fn objection(&self, ideal: &Ideal) -> Option<&'static str> {
        match &ideal.factors[..] {
            [only] if self.residue_degree.is_some_and(|f| f != only.f as usize) => {
                return Some("of another residue degree");
            }
            [only] if only.exp == 1 => {}
            _ if self.is_prime => return Some("not prime"),
            _ => {}
        }
        ideal
            .factors
            .iter()
            .find_map(|factor| match factor.prime_size() {
                size if size < *self.sizes.start() => {
                    Some("divisible by a prime ideal below --min-prime")
                }
                size if size > *self.sizes.end() => {
                    Some("divisible by a prime ideal above --max-prime")
                }
                _ => None,
            })
    }
}

/// Reads `--residue-degree`, and refuses one that the degree or the Galois group rules out.
fn residue_degree(request: &Request, field: &Field) -> Result<Option<usize>> {
    let Some(f) = request.residue_degree.map(|f| f as usize) else {
        return Ok(None);
    };
    let degree = field.degree();
    Err(Error::Invalid(
        match field.cyclotomic().map(|it| it.greatest_factor_degree()) {
            _ if !request.prime => "it needs --prime".into(),
            _ if !(1..=degree).contains(&f) => {
                format!(
                    "the field has no residue degree {f}, since they run from 1 to at most {degree}"
                )
            }
            Some(most) if !most.is_multiple_of(f) => {
                format!(
                    "the field has no residue degree {f}, since they are the divisors of {most}"
                )
            }
            _ => return Ok(Some(f)),
        },
    ))
}
