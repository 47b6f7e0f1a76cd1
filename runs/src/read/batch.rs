//! The samples of a file, in batches that any thread can unpack.

use anyhow::{Context, Result};
use ideals::Sample;
use std::borrow::Cow;

pub type Batches = Box<dyn Iterator<Item = Result<Batch>> + Send>;

/// Where a sample stands in its source, such as line 7.
#[derive(Clone, Copy, Debug)]
pub struct Location {
    pub unit: &'static str,
    pub number: u64,
}

impl Location {
    pub fn line(number: u64) -> Self {
        Self {
            unit: "line",
            number,
        }
    }

    pub fn row(number: u64) -> Self {
        Self {
            unit: "row",
            number,
        }
    }
}

impl std::fmt::Display for Location {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{} {}", self.unit, self.number)
    }
}

/// Consecutive samples of a file.
pub struct Batch(Vec<(Location, Entry)>);

pub(super) enum Entry {
    /// The text of a sample, with the function that parses it. Parsing is most of the work of reading, so it
    /// is left to the threads.
    Unparsed(String, fn(&str) -> Result<Sample>),
    Parsed(Sample),
}

impl Batch {
    pub fn samples(&self) -> impl Iterator<Item = Result<(Location, Cow<'_, Sample>)>> {
        self.0.iter().map(|(location, entry)| match entry {
            Entry::Unparsed(text, parse) => {
                Ok((*location, Cow::Owned(parse(text).context(*location)?)))
            }
            Entry::Parsed(sample) => Ok((*location, Cow::Borrowed(sample))),
        })
    }
}

impl Entry {
    /// Roughly how many bytes of memory the entry takes.
    fn size(&self) -> usize {
        match self {
            Self::Unparsed(text, _) => 50 + text.len(),
            Self::Parsed(sample) => {
                let factors = sample.factors.iter().map(size_of_factor);
                50 + sample.norm.len() + factors.sum::<usize>()
            }
        }
    }
}

pub(super) fn size_of_factor(factor: &ideals::Factor) -> usize {
    let element = factor.element.as_ref().map_or(0, String::len);
    let class: usize = factor
        .class
        .iter()
        .flatten()
        .map(|entry| size_of::<String>() + entry.len())
        .sum();
    size_of::<ideals::Factor>() + factor.p.len() + factor.generator.len() + element + class
}

/// Groups entries into batches. An error comes after the entries before it, and ends the stream.
pub(super) fn batches(
    mut next: impl FnMut() -> Result<Option<(Location, Entry)>> + Send + 'static,
) -> Batches {
    const BATCH_BYTES: usize = 1 << 18;
    let mut ended = false;
    let mut failure = None;
    Box::new(std::iter::from_fn(move || {
        let mut entries = Vec::new();
        let mut bytes = 0;
        while !ended && bytes < BATCH_BYTES {
            match next() {
                Ok(Some((location, entry))) => {
                    bytes += entry.size();
                    entries.push((location, entry));
                }
                end => (ended, failure) = (true, end.err()),
            }
        }
        match entries.is_empty() {
            true => failure.take().map(Err),
            false => Some(Ok(Batch(entries))),
        }
    }))
}
