//! What the samplers' tests share.

use super::{Address, PreparedMethod, Work};
use crate::field::Sample;
use crate::input::Request;
use crate::record::{Decoder, Records};
use crate::spec::Spec;
use std::collections::HashMap;

/// Builds a spec from flags such as `field=x^2+1 max_norm=100 squarefree`.
pub(crate) fn spec(flags: &str) -> Spec {
    let entry = |flag: &str| match flag.split_once('=') {
        Some((name @ ("grid" | "residue_degree" | "stream_version"), number)) => {
            (name.to_owned(), number.parse::<u32>().unwrap().into())
        }
        Some((name, value)) => (name.to_owned(), value.into()),
        None => (flag.to_owned(), true.into()),
    };
    let request: Request = serde_json::from_value(serde_json::Value::Object(
        flags.split(' ').map(entry).collect(),
    ))
    .unwrap();
    Spec::new(&request).unwrap()
}

/// Measures how badly the counts in `seen` fit the expected proportions in `law`, which need
/// not add up to 1. The result is Pearson's chi-square, turned into a normal deviate as in E. B. Wilson and
/// M. M. Hilferty, "The distribution of chi-square" (1931).
pub(crate) fn deviation(seen: &[u64], law: &[f64]) -> f64 {
    let scale = seen.iter().sum::<u64>() as f64 / law.iter().sum::<f64>();
    let cells = seen
        .iter()
        .zip(law)
        .filter(|&(&seen, &law)| seen > 0 || law > 0.0);
    let terms: Vec<f64> = cells
        .map(|(&seen, law)| (seen as f64 - law * scale).powi(2) / (law * scale))
        .collect();
    let freedom = (terms.len() - 1).max(1) as f64;
    ((terms.iter().sum::<f64>() / freedom).cbrt() - 1.0 + 2.0 / (9.0 * freedom))
        / (2.0 / (9.0 * freedom)).sqrt()
}

/// A test of frequencies fails at this many standard deviations. It is free to tune.
pub(crate) const MOST_DEVIATION: f64 = 4.5;

/// Panics unless the counts in `seen` plausibly follow the expected proportions in `law`.
#[track_caller]
pub(crate) fn assert_frequencies(seen: &[u64], law: &[f64]) {
    let z = deviation(seen, law);
    assert!(z < MOST_DEVIATION, "z = {z:.1} for {seen:?}");
}

/// Gives the [`deviation`] of the records from being uniform on `ideals`. It panics if a record
/// holds any other ideal.
pub(crate) fn deviation_from_uniform(spec: &Spec, records: &Records, ideals: Vec<Sample>) -> f64 {
    let mut by_record = std::collections::BTreeMap::new();
    records
        .iter()
        .for_each(|record| *by_record.entry(record).or_insert(0) += 1);
    let mut seen: HashMap<_, u64> = ideals
        .into_iter()
        .map(|mut ideal| {
            ideal.index = 0;
            (ideal, 0)
        })
        .collect();
    let mut decoder = Decoder::new(spec);
    for (record, count) in by_record {
        let sample = decoder.decode(0, record).unwrap();
        *seen
            .get_mut(sample)
            .unwrap_or_else(|| panic!("{sample:?} is not among the {spec}")) += count;
    }
    deviation(
        &seen.values().copied().collect::<Vec<_>>(),
        &vec![1.0; seen.len()],
    )
}

pub(super) fn addresses(count: usize) -> Vec<Address> {
    let key = [1; 32];
    (0..count as u64)
        .map(|index| Address { key, index })
        .collect()
}

pub(super) fn draw(prepared: &dyn PreparedMethod, count: usize) -> Records {
    let (mut records, mut work) = (Records::default(), Work::default());
    prepared
        .draw(&addresses(count), &|| false, &mut records, &mut work)
        .unwrap();
    records
}

/// Draws 60 samples for each ideal in range, and measures how far they are from uniform.
pub(super) fn deviation_of(spec: &Spec, prepared: &dyn PreparedMethod) -> f64 {
    let ideals = spec.field().list(spec.bound()).unwrap();
    deviation_from_uniform(spec, &draw(prepared, 60 * ideals.len()), ideals)
}
