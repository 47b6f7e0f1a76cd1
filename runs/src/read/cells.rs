//! From the cells of a row, in any format, to samples.
//!
//! A row is *nested* if it holds a whole sample, with a list of factors in one cell. It is *flat* if it
//! holds one factor beside the sample's index and norm, as our CSV does.

use super::batch::{Batches, Entry, Location, batches, size_of_factor};
use super::numbers::digits;
use crate::text_file::MAX_LINE_BYTES;
use anyhow::{Context, Result, anyhow, bail, ensure};
use ideals::{Factor, Sample};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;
use std::borrow::Cow;

/// What programs write in a cell that holds nothing.
const BLANKS: [&str; 10] = [
    "", "null", "na", "n/a", "#n/a", "<na>", "nan", "none", "\\n", "-",
];

/// The text of one value. In JSON, a number or a list keeps its very characters, so no digit is lost.
#[derive(Default)]
pub(super) struct Cell<'a>(pub(super) Cow<'a, str>);

impl<'de: 'a, 'a> Deserialize<'de> for Cell<'a> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let raw = <&RawValue>::deserialize(from)?.get();
        Ok(Self(match raw.strip_prefix('"') {
            Some(_) if raw.contains('\\') => {
                Cow::Owned(serde_json::from_str(raw).map_err(serde::de::Error::custom)?)
            }
            Some(rest) => rest[..rest.len() - 1].trim().into(),
            None => raw.into(),
        }))
    }
}

impl Cell<'_> {
    fn filled(&self) -> Option<&str> {
        let is_blank =
            self.0.len() <= 4 && BLANKS.iter().any(|it| it.eq_ignore_ascii_case(&self.0));
        (!is_blank).then_some(&self.0)
    }

    /// The cell's number in plain digits, or else its text unchanged, as a polynomial. Gives `None` for a
    /// blank cell.
    fn polynomial(&self, name: &str) -> Result<Option<String>> {
        let read = |text| Ok(digits(name, text)?.unwrap_or(text.into()).into_owned());
        self.filled().map(read).transpose()
    }

    /// The text of a cell that must be filled, with a number in plain digits. Anything but a number is
    /// refused unless `is_polynomial`.
    fn required(&self, name: &str, is_polynomial: bool) -> Result<String> {
        let found = match is_polynomial {
            true => self.polynomial(name)?,
            false => digits(name, &self.0)?.map(Cow::into_owned),
        };
        found.ok_or_else(|| self.refusal(name))
    }

    fn number<T: std::str::FromStr>(&self, name: &str) -> Result<T> {
        let digits = digits(name, &self.0)?.ok_or_else(|| self.refusal(name))?;
        digits.parse().map_err(|_| anyhow!("{name} is too large"))
    }

    /// Reads the label of a class: the numbers in the cell's brackets, however those are quoted and
    /// separated. A cell with no brackets gives `None`, since it is from a column of the user's own that
    /// happens to have the same name.
    fn label(&self) -> Result<Option<Vec<String>>> {
        let Some((_, rest)) = self.0.split_once('[').or_else(|| self.0.split_once('(')) else {
            return Ok(None);
        };
        let (entries, _) = rest
            .split_once([']', ')'])
            .ok_or_else(|| self.refusal("class"))?;
        let entries = entries
            .split([',', ' ', '\n', '\t', '\'', '"'])
            .filter(|entry| !entry.is_empty());
        let number = |entry: &str| Cell(entry.into()).required("class", false);
        entries.map(number).collect::<Result<_>>().map(Some)
    }

    fn refusal(&self, name: &str) -> anyhow::Error {
        match &*self.0 {
            "" => anyhow!("{name} is missing"),
            text => anyhow!("{name} is \"{text:.60}\", which is no number"),
        }
    }
}

/// A row, or one factor in the list of a nested row.
#[derive(Default, Deserialize)]
#[serde(default, bound(deserialize = "'de: 'a"), expecting = "a sample")]
pub(super) struct Cells<'a> {
    index: Cell<'a>,
    pub(super) norm: Cell<'a>,
    degree: Cell<'a>,
    element: Cell<'a>,
    unit: Cell<'a>,
    class: Cell<'a>,
    pub(super) factors: Cell<'a>,
    p: Cell<'a>,
    e: Cell<'a>,
    f: Cell<'a>,
    #[serde(rename = "gen")]
    generator: Cell<'a>,
    exp: Cell<'a>,
    factor_element: Cell<'a>,
    factor_class: Cell<'a>,
}

impl<'a> Cells<'a> {
    /// The cell of the column with this name, if that is one of ours.
    pub(super) fn named(&mut self, name: &str) -> Option<&mut Cell<'a>> {
        Some(match name {
            "index" => &mut self.index,
            "norm" => &mut self.norm,
            "degree" => &mut self.degree,
            "element" => &mut self.element,
            "unit" => &mut self.unit,
            "class" => &mut self.class,
            "factors" => &mut self.factors,
            "p" => &mut self.p,
            "e" => &mut self.e,
            "f" => &mut self.f,
            "gen" => &mut self.generator,
            "exp" => &mut self.exp,
            "factor_element" => &mut self.factor_element,
            "factor_class" => &mut self.factor_class,
            _ => return None,
        })
    }

    /// The sample of a nested row. For a flat row, it is a sample with only that row's factor, if any.
    pub(super) fn sample(&self) -> Result<Sample> {
        let mut sample = Sample::default();
        sample.index = self.index.number("index")?;
        let degree = self.degree.filled().map(|_| self.degree.number("degree"));
        sample.degree = degree.transpose()?;
        let in_t = sample.degree.is_some();
        sample.norm = self.norm.required("norm", in_t)?;
        sample.element = self.element.polynomial("element")?;
        sample.unit = self.unit.polynomial("unit")?;
        sample.class = self.class.label()?;
        let of_a_factor = [&self.p, &self.e, &self.f, &self.generator, &self.exp];
        if let Some(list) = self.factors.filled() {
            let factors = list_of_factors(list).with_context(|| {
                format!("factors is \"{list:.60}\", which is no list of factors")
            })?;
            let factors = factors
                .iter()
                .map(|cells| cells.factor(&cells.element, &cells.class, in_t));
            sample.factors = factors.collect::<Result<_>>()?;
        } else if of_a_factor.iter().any(|cell| cell.filled().is_some()) {
            sample
                .factors
                .push(self.factor(&self.factor_element, &self.factor_class, in_t)?);
        }
        Ok(sample)
    }

    fn factor(&self, element: &Cell, class: &Cell, in_t: bool) -> Result<Factor> {
        let mut factor = Factor::default();
        factor.p = self.p.required("p", in_t)?;
        factor.e = self.e.number("e")?;
        factor.f = self.f.number("f")?;
        factor.generator = self.generator.required("gen", true)?;
        factor.exp = self.exp.number("exp")?;
        factor.element = element.polynomial("element")?;
        factor.class = class.label()?;
        Ok(factor)
    }
}

/// Reads a list of objects as JSON, or as pandas and DuckDB print one into CSV. Those differ in their
/// quotes and commas, and no value of ours has a colon or a brace in it. Only a class has commas, within
/// its brackets.
fn list_of_factors(list: &str) -> Option<Vec<Cells<'_>>> {
    if let Ok(factors) = serde_json::from_str(list) {
        return Some(factors);
    }
    fn bare(text: &str) -> &str {
        text.trim().trim_matches(['\'', '"'])
    }
    // Python prints some numbers and texts as calls, such as `Decimal('2')` and `np.int64(2)`.
    fn argument(value: &str) -> Option<&str> {
        let (name, rest) = value.trim().split_once('(')?;
        let is_type = name == "Decimal" || name.starts_with("np.") && name != "np.array";
        rest.strip_suffix(')').filter(|_| is_type)
    }
    let objects = list
        .strip_prefix('[')?
        .strip_suffix(']')?
        .trim()
        .split_terminator('}');
    let factors = objects.map(|object| {
        let mut cells = Cells::default();
        let mut depth = 0;
        let ends_entry = |character| {
            depth += i32::from("[(".contains(character)) - i32::from("])".contains(character));
            character == ',' && depth == 0
        };
        for entry in object
            .trim_start_matches([',', ' ', '\n'])
            .strip_prefix('{')?
            .split(ends_entry)
        {
            let (name, value) = entry.split_once(':')?;
            if let Some(cell) = cells.named(bare(name)) {
                *cell = Cell(bare(argument(value).unwrap_or(value)).into());
            }
        }
        Some(cells)
    });
    factors.collect()
}

/// A row that has been read.
pub(super) struct Row {
    pub(super) location: Location,
    pub(super) sample: Sample,
    /// Whether it may hold a further factor of the sample before it.
    pub(super) may_continue: bool,
}

/// Joins consecutive rows that have the same index into one sample.
pub(super) fn join(mut next_row: impl FnMut() -> Result<Option<Row>> + Send + 'static) -> Batches {
    let mut current: Option<(Location, Sample)> = None;
    let entry = |(location, sample)| (location, Entry::Parsed(sample));
    batches(move || {
        let mut bytes = 0;
        while let Some(Row {
            location,
            sample: mut row,
            may_continue,
        }) = next_row()?
        {
            let goes_on =
                |(_, sample): &&mut (Location, Sample)| may_continue && sample.index == row.index;
            let Some((first, sample)) = current.as_mut().filter(goes_on) else {
                match current.replace((location, row)) {
                    Some(complete) => return Ok(Some(entry(complete))),
                    None => continue,
                }
            };
            let same = (
                &sample.norm,
                sample.degree,
                &sample.element,
                &sample.unit,
                &sample.class,
            ) == (&row.norm, row.degree, &row.element, &row.unit, &row.class);
            ensure!(
                same,
                "{first} and {location}: the rows of sample {} disagree",
                row.index
            );
            let factor = row
                .factors
                .pop()
                .filter(|it| sample.factors.first() != Some(it));
            let factor = factor.with_context(|| format!("{location} repeats {first}"))?;
            bytes += size_of_factor(&factor);
            if bytes > MAX_LINE_BYTES / 4 {
                bail!(
                    "{location}: the rows of sample {} are longer than the limit of 64 MiB",
                    row.index
                );
            }
            sample.factors.push(factor);
        }
        Ok(current.take().map(entry))
    })
}
