//! Reading JSON: a sample on each line, or objects that are indented, in an array, or in a data frame.

use super::batch::{Batches, Entry, Location, batches};
use super::cells::{Cells, Row, join};
use super::filler::next_filled;
use super::frame;
use super::numbers::is_digits;
use crate::bad_input;
use crate::text_file::{Lines, MAX_LINE_BYTES};
use anyhow::{Context, Result, anyhow, bail};
use ideals::Sample;

/// A function that gives the text of the next JSON object with its location, or `None` at the end.
pub(super) type Objects = Box<dyn FnMut() -> Result<Option<(Location, String)>> + Send>;

/// An object of more bytes than this is parsed as soon as it is read, so that many such texts are never in
/// memory at once.
const LONG_OBJECT_BYTES: usize = 1 << 20;

/// Whether JSON begins on this line. A title may begin with a square bracket too.
pub(super) fn begins(line: &str) -> bool {
    let line = line.trim_start();
    let after_bracket = line.strip_prefix('[').map(str::trim_start);
    line.starts_with('{')
        || after_bracket.is_some_and(|it| it.is_empty() || it.starts_with(['{', ']']))
}

/// Reads a file whose first line of JSON has been read already.
pub(super) fn open(first: String, mut lines: Lines) -> Result<Batches> {
    let name = lines.name().to_owned();
    let is_line_by_line = first.trim_start().starts_with('{') && first.trim() != "{";
    let mut first = Some(first);
    let objects: Objects = if is_line_by_line {
        Box::new(move || {
            let line = first
                .take()
                .map_or_else(|| next_filled(&mut lines), |line| Ok(Some(line)))?;
            Ok(line.map(|line| (Location::line(lines.number()), line)))
        })
    } else {
        let mut splitter = Splitter {
            line: first.unwrap_or_default(),
            lines,
            offset: 0,
            is_in_array: false,
            count: 0,
        };
        Box::new(move || splitter.next_object())
    };
    of_objects(objects, &name)
}

/// Reads objects that are samples, flat rows, or one whole data frame. The first shows which.
pub(super) fn of_objects(mut objects: Objects, name: &str) -> Result<Batches> {
    let Some((location, text)) = objects()? else {
        return Ok(Box::new(std::iter::empty()));
    };
    let cells = serde_json::from_str::<Cells>(&text).ok();
    let is_flat = (cells.as_ref()).is_some_and(|cells| cells.factors.0.is_empty());
    if cells.is_some_and(|cells| cells.norm.0.is_empty() || cells.norm.0.starts_with(['{', '['])) {
        let rows = frame::rows(&text).filter(|_| matches!(objects(), Ok(None)));
        let what = match text.contains("\"manifest_version\"") {
            true => "is a manifest; give the file of samples beside it, or use replay",
            false => "holds no samples: it lacks index, norm and factors",
        };
        let mut rows = (1..)
            .map(Location::row)
            .zip(rows.ok_or_else(|| bad_input(format!("{name} {what}")))?);
        return of_objects(Box::new(move || Ok(rows.next())), name);
    }
    let mut first = Some((location, text));
    let mut next = move || {
        first
            .take()
            .map_or_else(&mut objects, |first| Ok(Some(first)))
    };
    Ok(match is_flat {
        true => join(move || {
            let row = |(location, text): (Location, String)| {
                let sample = parse_loosely(&text).context(location)?;
                Ok(Row {
                    location,
                    sample,
                    may_continue: true,
                })
            };
            next()?.map(row).transpose()
        }),
        false => batches(move || {
            let entry = |(location, text): (Location, String)| match text.len() > LONG_OBJECT_BYTES
            {
                true => Ok((location, Entry::Parsed(parse(&text).context(location)?))),
                false => Ok((location, Entry::Unparsed(text, parse))),
            };
            next()?.map(entry).transpose()
        }),
    })
}

fn parse(text: &str) -> Result<Sample> {
    let is_as_written = |sample: &Sample| {
        let mut numbers = sample
            .factors
            .iter()
            .map(|factor| &factor.p)
            .chain([&sample.norm]);
        sample.degree.is_some()
            || numbers.all(|number| is_digits(number) && !number.starts_with('0'))
    };
    let quickly = serde_json::from_str(text).ok().filter(is_as_written);
    quickly.map_or_else(|| parse_loosely(text), Ok)
}

/// Parses a sample leniently: it accepts a number where text is expected, and text where a number is.
fn parse_loosely(text: &str) -> Result<Sample> {
    let cells: Cells = serde_json::from_str(text).map_err(|error| {
        let why = error.to_string().replace("line 1 column", "column");
        match error.is_eof() {
            true => anyhow!("truncated: the line ends in the middle of a sample"),
            false => anyhow!("not a sample: {why:.200}"),
        }
    })?;
    cells.sample()
}

/// Cuts objects out of a text, wherever its lines end and whether or not they stand in arrays.
struct Splitter {
    lines: Lines,
    line: String,
    /// The first byte of the line that has not been looked at.
    offset: usize,
    is_in_array: bool,
    count: u64,
}

impl Splitter {
    fn next_object(&mut self) -> Result<Option<(Location, String)>> {
        self.count += 1;
        let location = Location::row(self.count);
        let mut object = String::new();
        let (mut depth, mut is_in_string, mut is_escaped) = (0u64, false, false);
        loop {
            let rest = &self.line[self.offset..];
            let mut start = 0;
            for (offset, byte) in rest.bytes().enumerate() {
                match byte {
                    _ if is_escaped => is_escaped = false,
                    b'{' if depth == 0 => (depth, start) = (1, offset),
                    b'[' if depth == 0 && !self.is_in_array => self.is_in_array = true,
                    b']' if depth == 0 && self.is_in_array => self.is_in_array = false,
                    b',' | b' ' | b'\t' | b'\x1a' if depth == 0 => {}
                    _ if depth == 0 => bail!("line {}: expected a sample", self.lines.number()),
                    b'"' => is_in_string = !is_in_string,
                    b'\\' => is_escaped = is_in_string,
                    b'{' if !is_in_string => depth += 1,
                    b'}' if !is_in_string && depth > 1 => depth -= 1,
                    b'}' if !is_in_string => {
                        self.offset += offset + 1;
                        return Ok(Some((location, object + &rest[start..=offset])));
                    }
                    _ => {}
                }
            }
            if depth > 0 && object.len() + rest.len() >= MAX_LINE_BYTES / 2 {
                bail!("{location} is longer than the limit of 128 MiB; save a sample on each line");
            } else if depth > 0 {
                object.extend([&rest[start..], " "]);
            }
            self.offset = self.line.len();
            let next = match depth {
                0 => next_filled(&mut self.lines)?,
                _ => self.lines.next_line()?,
            };
            match next {
                Some(line) => (self.line, self.offset) = (line, 0),
                None if depth == 0 && !self.is_in_array => return Ok(None),
                None => bail!("{location}: truncated: the file ends in the middle of its JSON"),
            }
        }
    }
}
