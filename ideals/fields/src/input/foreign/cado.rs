//! The polynomial files of the number field sieve: those of CADO-NFS and GGNFS, and msieve's `.fb`.
//!
//! Such a file has a polynomial for each side. One is usually linear, and the other is the field.

use super::{Rewritten, pattern};
use crate::input::field::spell_list;
use crate::input::{MAX_DEGREE, excerpt};
use crate::{Error, Result};
use std::collections::BTreeMap;

/// Takes the field's polynomial out of a file for the number field sieve. Gives `None` unless every line is a
/// comment or a key with a value, and some are coefficients.
pub(super) fn read(text: &str) -> Result<Option<Rewritten>> {
    let lines = text
        .lines()
        .map(|line| line.split('#').next().unwrap_or_default().trim());
    let entry = |line| {
        let found = pattern!(r"^([A-Za-z_]+)(\d*)(?:\s*[:=]\s*| )(\S.*)$").captures(line)?;
        Some(found.extract().1)
    };
    let entries: Option<Vec<[&str; 3]>> =
        lines.filter(|line| !line.is_empty()).map(entry).collect();
    let mut sides = BTreeMap::<String, BTreeMap<u32, &str>>::new();
    for [key, number, value] in entries.into_iter().flatten() {
        let (side, coefficients) = match (key, number.parse::<u32>()) {
            ("c" | "X" | "Y" | "A" | "R", Ok(power)) => (key.into(), vec![(power, value)]),
            ("poly", Ok(_)) if value.contains(',') => {
                let listed = (0..).zip(value.split(',').map(str::trim));
                (format!("poly{number}"), listed.collect())
            }
            _ => continue,
        };
        let known = sides.entry(side).or_default();
        for (power, coefficient) in coefficients {
            let complaint = if !pattern!(r"^[+-]?\d+$").is_match(coefficient) {
                format!("has {}, which is no integer", excerpt(coefficient))
            } else if power > MAX_DEGREE {
                format!("is past the degree limit of {MAX_DEGREE}")
            } else if known.insert(power, coefficient).is_some() {
                "comes twice; keep one pair of polynomials in the file".into()
            } else {
                continue;
            };
            return Err(Error::Invalid(format!(
                "{key}{} {complaint}",
                excerpt(number)
            )));
        }
    }
    let spell_nonlinear = |side: &BTreeMap<u32, &str>| {
        let (&degree, _) = side
            .iter()
            .rfind(|(_, c)| !pattern!("^[+-]?0+$").is_match(c))?;
        let coefficient = |power| side.get(&power).copied().unwrap_or("0");
        (degree > 1).then(|| spell_list(&Vec::from_iter((0..=degree).map(coefficient))))
    };
    match &Vec::from_iter(sides.values().filter_map(spell_nonlinear))[..] {
        [] if sides.is_empty() => Ok(None),
        [] => Err(Error::Invalid(
            "this file for the number field sieve has no polynomial of degree 2 or more".into(),
        )),
        [polynomial] => Ok(Some(Rewritten::with_remark(
            polynomial,
            "the algebraic side of a file for the number field sieve",
        ))),
        [first, second, ..] => Err(Error::Invalid(format!(
            "both sides of this file for the number field sieve are number fields; give one: {} or {}",
            excerpt(first),
            excerpt(second)
        ))),
    }
}
