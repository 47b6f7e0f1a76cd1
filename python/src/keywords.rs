//! Keyword arguments, which Python has turned into text and truth values.

use crate::background::Watch;
use crate::errors::guarded;
use anyhow::Result;
use idealctl_runs::source::{Claims, Listener};
use idealctl_runs::{bad_input, typed};
use ideals::{Algorithm, Reading, Request};
use num_bigint::BigInt;
use pyo3::prelude::*;
use serde_json::{Map, Value};
use std::collections::BTreeMap;

/// The keyword arguments of a call, by name. Each name is a field of [`Request`], or `seed` or `samples`.
#[derive(FromPyObject)]
pub struct Keywords(BTreeMap<String, Typed>);

#[derive(FromPyObject)]
enum Typed {
    Switch(bool),
    Text(String),
}

impl Keywords {
    /// Turns the keywords into a request, and reads its field as the command line does. Notes and warnings on
    /// how the field was read go to `watch`.
    pub fn reading(self, watch: &Watch) -> Result<Reading> {
        ideals::instruction_set()?;
        let mut entries = Map::new();
        for (name, typed) in self.0 {
            let flag = &format!("--{}", name.replace('_', "-"));
            let value = match (name.as_str(), typed) {
                (_, Typed::Switch(is_on)) => is_on.into(),
                ("algorithm", Typed::Text(text)) => text.parse::<Algorithm>()?.name().into(),
                ("grid" | "residue_degree" | "stream_version", Typed::Text(text)) => {
                    typed::small_count(flag, &text)?.into()
                }
                (_, Typed::Text(text)) => typed::text(flag, &text)?.into(),
            };
            entries.insert(name, value);
        }
        let request: Request = serde_json::from_value(Value::Object(entries)).map_err(bad_input)?;
        let reading = Reading::new(&request)?;
        reading.notes.iter().for_each(|note| watch.note(note));
        reading
            .warnings
            .iter()
            .for_each(|warning| watch.warn(warning));
        Ok(reading)
    }

    pub fn claims(mut self, watch: &Watch) -> Result<Claims> {
        let mut take = |name, read: fn(&str) -> Result<u64>| match self.0.remove(name) {
            Some(Typed::Text(text)) => read(&text).map(Some),
            _ => Ok(None),
        };
        Ok(Claims {
            seed: take("seed", typed::seed)?,
            samples: take("samples", typed::samples)?,
            flags: self.reading(watch)?.request,
        })
    }
}

/// Writes an integer in decimal, which Python itself refuses to do past 4,300 digits.
#[pyfunction]
pub fn digits(number: BigInt) -> PyResult<String> {
    guarded(|| match number.bits() > 4 * ideals::input::MAX_BITS {
        true => Err(bad_input(format!(
            "an integer of {} bits is far past the limit",
            number.bits()
        ))),
        false => Ok(number.to_string()),
    })
}

/// The seed that is typed, or a random one.
#[pyfunction]
pub fn seed(text: Option<&str>) -> PyResult<u64> {
    guarded(|| text.map_or_else(|| Ok(typed::random_seed()), typed::seed))
}

/// The number of threads that is typed, or one for each core.
#[pyfunction]
pub fn threads(text: Option<&str>) -> PyResult<usize> {
    guarded(|| typed::threads(text))
}

/// The first index of a run, and the one after its last.
#[pyfunction]
pub fn indices(start: Option<&str>, samples: Option<&str>) -> PyResult<(u64, u64)> {
    let indices = guarded(|| typed::indices(start, samples.map(typed::samples).transpose()?))?;
    Ok((indices.start, indices.end))
}
