//! Reading CSV, with any of the usual delimiters and its columns in any order.

use super::batch::{Batches, Location};
use super::cells::{Cell, Cells, Row, join};
use super::filler::{DELIMITERS, next_filled};
use crate::text_file::Lines;
use anyhow::{Context, Result, bail, ensure};
use ideals::Sample;

/// The columns that a file must have if it has a row for each factor. `NESTED_COLUMNS` are those for a row
/// for each sample.
pub(super) const FLAT_COLUMNS: [&str; 7] = ["index", "norm", "p", "e", "f", "gen", "exp"];
const NESTED_COLUMNS: [&str; 3] = ["index", "norm", "factors"];
/// A quoted cell may go on over several lines, up to this many bytes.
const MAX_CONTINUED_BYTES: usize = 16 << 20;

pub(super) struct Header {
    delimiter: char,
    /// The names of the columns, in lower case.
    names: Vec<String>,
}

impl Header {
    /// Gives `None` unless some delimiter splits the line into names that include the required ones.
    pub(super) fn read(line: &str) -> Option<Self> {
        const LONGEST: usize = 1 << 20;
        let split = |delimiter| Self {
            delimiter,
            names: cells(line, delimiter).map(str::to_lowercase).collect(),
        };
        let mut candidates = DELIMITERS
            .into_iter()
            .filter(|_| line.len() <= LONGEST)
            .map(split);
        candidates.find(|header| header.has(&FLAT_COLUMNS) || header.has(&NESTED_COLUMNS))
    }

    fn has(&self, columns: &[&str]) -> bool {
        (columns.iter()).all(|column| self.names.iter().any(|name| name == column))
    }

    fn parse(&self, line: &str) -> Result<Sample> {
        let mut row = Cells::default();
        let mut found = 0;
        for (name, text) in self.names.iter().zip(cells(line, self.delimiter)) {
            found += 1;
            if let Some(cell) = row.named(name).filter(|cell| cell.0.is_empty()) {
                *cell = match text.contains("\"\"") {
                    true => Cell(text.replace("\"\"", "\"").into()),
                    false => Cell(text.into()),
                };
            }
        }
        // A spreadsheet may drop the empty cells at the end of the unit ideal's row.
        let needed = self.names.len();
        let sample = row.sample();
        let is_complete = |sample: &Sample| sample.norm == "1" || !sample.factors.is_empty();
        let is_truncated = found < needed && !sample.as_ref().is_ok_and(is_complete);
        ensure!(!is_truncated, "truncated: {found} of {needed} columns");
        sample
    }
}

/// The columns that a header lacks, if the line has enough of them to be one.
pub(super) fn missing_columns(line: &str) -> Option<String> {
    DELIMITERS.into_iter().find_map(|delimiter| {
        let is_missing = |name: &&str| {
            !cells(line, delimiter)
                .take(100)
                .any(|it| it.eq_ignore_ascii_case(name))
        };
        let missing = Vec::from_iter(FLAT_COLUMNS.into_iter().filter(is_missing));
        (missing.len() <= 2).then(|| missing.join(" and "))
    })
}

/// Whether a line looks like a row of samples, and not like a title.
pub(super) fn is_data(line: &str) -> bool {
    let is_number = |cell: &&str| cell.starts_with(|c: char| c.is_ascii_digit());
    let numbers = |delimiter| cells(line, delimiter).take(20).filter(is_number).count();
    let is_unit_ideal = |delimiter| cells(line, delimiter).nth(1) == Some("1");
    DELIMITERS
        .into_iter()
        .any(|it| numbers(it) >= 5 || numbers(it) >= 2 && is_unit_ideal(it))
}

/// Reads the lines after the header.
pub(super) fn open(mut header: Header, mut lines: Lines) -> Batches {
    let mut is_flat = header.has(&FLAT_COLUMNS);
    join(move || {
        let mut may_continue = is_flat;
        while let Some(mut line) = next_filled(&mut lines)? {
            let location = Location::line(lines.number());
            complete_quotes(&mut line, &mut lines).context(location)?;
            match header.parse(&line) {
                Ok(sample) => {
                    return Ok(Some(Row {
                        location,
                        sample,
                        may_continue,
                    }));
                }
                // Files that were joined each bring their header.
                Err(fault) => header = Header::read(&line).ok_or(fault).context(location)?,
            }
            (is_flat, may_continue) = (header.has(&FLAT_COLUMNS), false);
        }
        Ok(None)
    })
}

/// Appends the further lines of a row that has a line end inside quotes.
fn complete_quotes(row: &mut String, lines: &mut Lines) -> Result<()> {
    let is_odd = |text: &str| memchr::memchr_iter(b'"', text.as_bytes()).count() % 2 == 1;
    let mut is_open = is_odd(row);
    while is_open {
        let Some(line) = lines
            .next_line()?
            .filter(|_| row.len() < MAX_CONTINUED_BYTES)
        else {
            bail!("truncated: a quotation mark is never closed");
        };
        is_open ^= is_odd(&line);
        row.extend(["\n", &line]);
    }
    Ok(())
}

/// Splits a line at the delimiters outside quotes. It strips from each cell its space and quotes, and the `=`
/// or `'` that keeps a spreadsheet from rounding it.
fn cells(line: &str, delimiter: char) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    let ends_cell = move |character| {
        quoted ^= character == '"';
        character == delimiter && !quoted
    };
    line.split(ends_cell).map(|cell| {
        let cell = cell.trim().trim_matches('"');
        let bare = cell.strip_prefix("=\"").unwrap_or(cell);
        bare.trim_matches(['"', '\'']).trim()
    })
}
