//! What the user says the samples are, against what is recorded of them.

use super::part::Recorded;
use crate::specs;
use anyhow::{Result, bail};
use ideals::{Algorithm, Field, Request, Spec};
use num_bigint::BigUint;
use std::cmp::Ordering;

/// What is said of the samples apart from any manifest. Each entry may be left out.
#[derive(Clone, Debug, Default)]
pub struct Claims {
    /// Entries of the spec, which take the place of the recorded ones.
    pub flags: Request,
    /// The seed.
    pub seed: Option<u64>,
    /// The number of samples.
    pub samples: Option<u64>,
}

impl Claims {
    pub(super) fn has_bound(&self) -> bool {
        self.flags.max_norm.is_some() || self.flags.max_degree.is_some()
    }

    /// The recorded spec with the flags in place of its entries. It refuses flags that no sample of the run
    /// could bear out, such as another field or seed. `name` is that of the file or job.
    pub(super) fn applied_to(&self, recorded: &Recorded, name: &str) -> Result<Spec> {
        let Self { flags, seed, .. } = self;
        let drawn = &recorded.request;
        if let Some(seed) = seed.filter(|&seed| seed != recorded.seed) {
            bail!(
                "{name} is recorded with the seed {}, but --seed is {seed}",
                recorded.seed
            );
        } else if flags.elements && !drawn.elements {
            bail!("{name} is recorded without --elements");
        }
        let merged = overlay(drawn, flags)?;
        let field_of = |request: &Request| {
            (
                request.field.clone(),
                request.q.clone(),
                request.modulus.clone(),
            )
        };
        let other_field = || {
            let over = drawn
                .q
                .as_ref()
                .map_or(String::new(), |q| format!(" over F_{q}"));
            let modulus =
                (drawn.modulus.as_ref()).map_or(String::new(), |it| format!(" with {it} = 0"));
            let field = drawn.field.as_deref().unwrap_or_default();
            anyhow::anyhow!(
                "{name} is recorded as ideals of the field {field:.200}{over}{modulus}, but --field, --q or \
                 --modulus names another"
            )
        };
        let spec = match specs::check(&merged) {
            Ok(spec) => spec,
            // If the flags name another field, the rest of the spec may make no sense in it. The error should
            // then blame the field, which is the real cause.
            Err(refusal) => {
                let is_same = |field: Field| {
                    Some(field.to_string()) == drawn.field
                        && field.q().map(|q| q.to_string()) == drawn.q
                };
                let is_other = field_of(&merged) != field_of(drawn)
                    && Field::new(&merged).is_ok_and(|field| !is_same(field));
                return Err(if is_other {
                    other_field()
                } else {
                    refusal.into()
                });
            }
        };
        match field_of(&merged) == field_of(drawn) || field_of(spec.request()) == field_of(drawn) {
            true => Ok(spec),
            false => Err(other_field()),
        }
    }

    /// The first flag that makes `claimed` a law of which the run that was `drawn` is no fair sample, or that
    /// misstates how it was drawn. A flag that only leaves ideals out does not mislead: if every sample meets
    /// it, they are uniform under it too.
    pub(super) fn misleading_flag(
        &self,
        claimed: &Request,
        drawn: &Request,
    ) -> Option<&'static str> {
        let flags = &self.flags;
        type Entry = fn(&Request) -> &Option<String>;
        let limits: [(_, Entry, _); 6] = [
            ("--max-norm", |it| &it.max_norm, Ordering::Greater),
            ("--max-degree", |it| &it.max_degree, Ordering::Greater),
            ("--max-prime", |it| &it.max_prime, Ordering::Greater),
            ("--min-norm", |it| &it.min_norm, Ordering::Less),
            ("--min-degree", |it| &it.min_degree, Ordering::Less),
            ("--min-prime", |it| &it.min_prime, Ordering::Less),
        ];
        let number = |text: &Option<String>| text.as_ref()?.parse::<BigUint>().ok();
        let widened = limits.map(|(flag, entry, wider)| {
            // A canonical request leaves out a limit that excludes nothing.
            let is_wider = |old| number(entry(claimed)).is_none_or(|new| new.cmp(&old) == wider);
            (
                flag,
                entry(flags).is_some() && number(entry(drawn)).is_some_and(is_wider),
            )
        });
        let others = [
            (
                "--coprime-to",
                drawn.coprime_to.is_some() && claimed.coprime_to != drawn.coprime_to,
            ),
            (
                "--algorithm",
                flags.algorithm != Algorithm::default() && flags.algorithm != drawn.algorithm,
            ),
            // Bach's algorithm draws only the upper half of the range.
            (
                "--algorithm",
                drawn.algorithm == Algorithm::Bach && claimed.algorithm != Algorithm::Bach,
            ),
            (
                "--table-bound",
                flags.table_bound.is_some() && claimed.table_bound != drawn.table_bound,
            ),
            ("--grid", flags.grid.is_some() && claimed.grid != drawn.grid),
            (
                "--stream-version",
                flags
                    .stream_version
                    .is_some_and(|it| Some(it) != drawn.stream_version),
            ),
        ];
        (widened.into_iter().chain(others)).find_map(|(flag, misleads)| misleads.then_some(flag))
    }
}

/// The part of a canonical request that determines the law. Entries that change only which samples a seed
/// gives, or which columns they have, are reset.
pub(super) fn law_of(request: &Request) -> Request {
    let mut law = request.clone();
    (law.stream_version, law.grid, law.table_bound, law.force) = (None, None, None, false);
    law.classes = false;
    if law.algorithm != Algorithm::Bach {
        law.algorithm = Algorithm::default();
    }
    law
}

/// The recorded spec, with each flag that was given in the place of its own entry.
fn overlay(recorded: &Request, flags: &Request) -> Result<Request> {
    type Entries = serde_json::Map<String, serde_json::Value>;
    let entries = |request: &Request| serde_json::from_value::<Entries>(serde_json::json!(request));
    let defaults = entries(&Request::default())?;
    let given = entries(flags)?.into_iter();
    let mut recorded = recorded.clone();
    if flags.law_flag().is_some() && recorded.law_flag().is_none() {
        // The flags add a prime rule. These entries say how the run was drawn without one, and that method
        // may not suit a spec that has one.
        (recorded.stream_version, recorded.grid, recorded.table_bound) = (None, None, None);
        recorded.algorithm = Default::default();
    } else if flags.prime && !recorded.prime {
        recorded.grid = None;
    }
    if (flags.class.is_some() || flags.principal && !recorded.principal)
        && recorded.stream_version == Some(1)
    {
        recorded.stream_version = None;
    }
    let mut merged = entries(&recorded)?;
    merged.extend(given.filter(|(key, value)| defaults.get(key) != Some(value)));
    Ok(serde_json::from_value(merged.into())?)
}
