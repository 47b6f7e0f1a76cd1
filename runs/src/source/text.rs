//! Reading JSON Lines and CSV, told apart by the first line.

use super::batch::{Batch, Batches, batches, with_size};
use crate::bad_input;
use crate::text_file::Lines;
use anyhow::{Context, Result, anyhow, ensure};
use ideals::{Factor, Sample};
use std::path::Path;

const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];
/// The columns that a CSV file must have. Those from `p` on describe a factor.
const REQUIRED: [&str; 7] = ["index", "norm", "p", "e", "f", "gen", "exp"];

/// Opens a file as JSON Lines if its first filled line begins with `{`, and otherwise as CSV.
pub fn open(path: &Path) -> Result<Batches> {
    let mut lines = Lines::open(path)?;
    let mut first = next_filled(&mut lines)?;
    if let Some((_, line)) = first
        .as_ref()
        .filter(|(_, line)| !line.trim_start().starts_with('{'))
    {
        let mut rows = Rows::after_header(line, lines).ok_or_else(|| {
            bad_input(format!(
                "{} is not JSON Lines, Parquet, or CSV that begins with the header {}",
                path.display(),
                REQUIRED.join(",")
            ))
        })?;
        let next = move || Ok(rows.next_sample()?.map(with_size));
        return Ok(batches(next, |samples| Batch::Parsed("line", samples)));
    }
    let next = move || {
        let line = first
            .take()
            .map_or_else(|| next_filled(&mut lines), |line| Ok(Some(line)))?;
        Ok(line.map(|(number, line)| {
            let size = line.len();
            ((number, line), size)
        }))
    };
    Ok(batches(next, Batch::JsonLines))
}

/// The next line that holds anything, with its number.
fn next_filled(lines: &mut Lines) -> Result<Option<(u64, String)>> {
    while let Some(line) = lines.next_line()? {
        if !line
            .chars()
            .all(|c| c.is_whitespace() || c == '\x1a' || DELIMITERS.contains(&c))
        {
            return Ok(Some((lines.number(), line)));
        }
    }
    Ok(None)
}

pub fn parse_json(line: &str) -> Result<Sample> {
    serde_json::from_str(line).map_err(|error| {
        let why = error.to_string().replace("line 1 column", "column");
        match error.is_eof() {
            true => anyhow!("truncated: the line ends in the middle of a sample"),
            false => anyhow!("not a sample: {why:.200}"),
        }
    })
}

/// A reader of CSV, which joins consecutive rows with the same index into one sample.
struct Rows {
    lines: Lines,
    delimiter: char,
    columns: Vec<String>,
    /// The sample whose rows are being read, with the number of its first line.
    current: Option<(u64, Sample)>,
}

impl Rows {
    /// Reads the lines after `header`. Gives `None` if no delimiter splits the header into names
    /// that include the required columns.
    fn after_header(header: &str, lines: Lines) -> Option<Self> {
        let names = |delimiter| Vec::from_iter(cells(header, delimiter).map(str::to_lowercase));
        let is_complete = |names: &[String]| REQUIRED.iter().all(|r| names.iter().any(|n| n == r));
        let delimiter = DELIMITERS.into_iter().find(|&d| is_complete(&names(d)))?;
        Some(Self {
            lines,
            delimiter,
            columns: names(delimiter),
            current: None,
        })
    }

    fn next_sample(&mut self) -> Result<Option<(u64, Sample)>> {
        while let Some((number, line)) = next_filled(&mut self.lines)? {
            // Shards that were joined repeat the header.
            if cells(&line, self.delimiter).eq(self.columns.iter().map(String::as_str)) {
                continue;
            }
            let mut row = self
                .parse_row(&line)
                .with_context(|| format!("line {number}"))?;
            let factors = std::mem::take(&mut row.factors);
            if let Some((_, sample)) = self.current.as_mut().filter(|(_, s)| s.index == row.index) {
                let same = (&sample.norm, sample.degree, &sample.element, &sample.unit)
                    == (&row.norm, row.degree, &row.element, &row.unit);
                ensure!(
                    same,
                    "line {number}: the rows of sample {} disagree",
                    row.index
                );
                sample.factors.extend(factors);
                continue;
            }
            row.factors = factors;
            if let Some(complete) = self.current.replace((number, row)) {
                return Ok(Some(complete));
            }
        }
        Ok(self.current.take())
    }

    /// Parses a row as a sample with one factor, or with none if the factor's columns are empty.
    fn parse_row(&self, line: &str) -> Result<Sample> {
        let cells = Vec::from_iter(cells(line, self.delimiter));
        let (found, needed) = (cells.len(), self.columns.len());
        ensure!(found >= needed, "truncated: {found} of {needed} columns");
        let cell = |name: &str| {
            let position = self.columns.iter().position(|column| column == name);
            position.map(|at| cells[at]).filter(|text| !text.is_empty())
        };
        let text = |name| cell(name).with_context(|| format!("{name} is empty"));
        let number = |name| -> Result<u64> {
            let refusal = || format!("{name} is not a whole number in plain digits");
            text(name)?.parse().ok().with_context(refusal)
        };
        let small =
            |name| u32::try_from(number(name)?).with_context(|| format!("{name} is too large"));
        let mut sample = Sample::default();
        (sample.index, sample.norm) = (number("index")?, text("norm")?.into());
        sample.degree = cell("degree").map(|_| small("degree")).transpose()?;
        sample.element = cell("element").map(String::from);
        sample.unit = cell("unit").map(String::from);
        if REQUIRED[2..].iter().any(|name| cell(name).is_some()) {
            let mut factor = Factor::default();
            (factor.p, factor.generator) = (text("p")?.into(), text("gen")?.into());
            (factor.e, factor.f, factor.exp) = (small("e")?, small("f")?, small("exp")?);
            factor.element = cell("factor_element").map(String::from);
            sample.factors.push(factor);
        }
        Ok(sample)
    }
}

/// Splits a line at the delimiters outside quotes, and trims space and quotes from each cell.
fn cells(line: &str, delimiter: char) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    let ends_cell = move |character| {
        quoted ^= character == '"';
        character == delimiter && !quoted
    };
    line.split(ends_cell)
        .map(|cell| cell.trim().trim_matches('"').trim())
}
