//! The samples of a file, in batches that any thread can unpack.

use anyhow::Result;
use ideals::Sample;

pub type Batches = Box<dyn Iterator<Item = Result<Batch>> + Send>;

/// Samples, each with the number of its line or row.
pub enum Batch {
    /// Lines that are not parsed yet. Parsing JSON is most of the work, so the threads share it.
    JsonLines(Vec<(u64, String)>),
    /// Parsed samples, after the word for what their numbers count: "line" or "row".
    Parsed(&'static str, Vec<(u64, Sample)>),
}

/// Groups items, each with its size in bytes, into batches. An error comes after the items before
/// it, and ends the stream.
pub fn batches<T: 'static>(
    mut next: impl FnMut() -> Result<Option<(T, usize)>> + Send + 'static,
    wrap: fn(Vec<T>) -> Batch,
) -> Batches {
    const BATCH_BYTES: usize = 1 << 18;
    let mut ended = false;
    let mut failure = None;
    Box::new(std::iter::from_fn(move || {
        let mut items = Vec::new();
        let mut bytes = 0;
        while !ended && bytes < BATCH_BYTES {
            match next() {
                Ok(Some((item, size))) => {
                    items.push(item);
                    bytes += size;
                }
                end => (ended, failure) = (true, end.err()),
            }
        }
        match items.is_empty() {
            true => failure.take().map(Err),
            false => Some(Ok(wrap(items))),
        }
    }))
}

/// Pairs a numbered sample with about the bytes of memory that it takes.
pub fn with_size((number, sample): (u64, Sample)) -> ((u64, Sample), usize) {
    let factors = sample.factors.iter();
    let factors: usize = factors
        .map(|one| 50 + one.p.len() + one.generator.len())
        .sum();
    let size = 50 + sample.norm.len() + factors;
    ((number, sample), size)
}
