//! The samples of one seed, as an iterator of typed ideals.

use super::{BatchSize, Sampler};
use crate::field::Ideal;
use crate::record::IdealReader;
use crate::spec::MAX_SAMPLES;
use crate::{DrawError, Error, Result};
use std::collections::VecDeque;
use std::ops::Range;
use std::time::Instant;

impl Sampler {
    /// The ideals that a seed gives, from index 0 on. There is no practical end to them, so use `take`.
    pub fn ideals(&self, seed: u64) -> Ideals {
        self.ideals_at(seed, 0..MAX_SAMPLES)
    }

    /// The ideals with these indices among those that a seed gives. The ones before them are not drawn, so
    /// threads can each take a range.
    pub fn ideals_at(&self, seed: u64, indices: Range<u64>) -> Ideals {
        Ideals {
            reader: IdealReader::new(&self.spec),
            sampler: self.clone(),
            seed,
            undrawn: indices,
            ready: VecDeque::new(),
            batch_size: BatchSize::default(),
            has_failed_batch: false,
        }
    }
}

/// An iterator over independent, exactly uniform random ideals, which [`Sampler::ideals`] makes.
///
/// It draws on the calling thread, in batches that take up to about a second. `skip` and `nth` draw nothing
/// for the ideals that they pass over. An item is an error only if that sample is out of reach, and it is then
/// the last item: going on without it would bias the rest.
#[must_use]
pub struct Ideals {
    sampler: Sampler,
    reader: IdealReader,
    seed: u64,
    undrawn: Range<u64>,
    /// The ideals that have been drawn and not yet given out. They come just before `undrawn`.
    ready: VecDeque<Ideal>,
    batch_size: BatchSize,
    /// Whether some sample of a batch has failed. Samples are then drawn one by one, so that the error comes
    /// at its own index, wherever the batches began.
    has_failed_batch: bool,
}

impl Ideals {
    /// Moves the first `count` ideals from `undrawn` to `ready`.
    fn draw(&mut self, count: u64) -> std::result::Result<(), DrawError> {
        let (start, began) = (self.undrawn.start, Instant::now());
        let (records, _) = (self.sampler).draw(self.seed, start..start + count, &|| false)?;
        (self.batch_size).learn(count, records.as_bytes().len(), began.elapsed());
        let ideals = records.iter().map(|it| self.reader.read(it).cloned());
        self.ready = ideals.collect::<Result<_>>()?;
        self.undrawn.start += count;
        Ok(())
    }
}

impl Iterator for Ideals {
    type Item = Result<Ideal>;

    fn next(&mut self) -> Option<Result<Ideal>> {
        while self.ready.is_empty() && !self.undrawn.is_empty() {
            let count = match self.has_failed_batch {
                true => 1,
                false => (self.batch_size.get()).min(self.undrawn.end - self.undrawn.start),
            };
            match self.draw(count) {
                Ok(()) => {}
                // An observer's stop is no fault of the sample, so the iterator can go on later.
                Err(stop @ DrawError::Stopped) => return Some(Err(Error::Limit(stop.to_string()))),
                Err(_) if count > 1 => self.has_failed_batch = true,
                Err(error) => {
                    self.undrawn.start = self.undrawn.end;
                    return Some(Err(match error {
                        DrawError::Refused(error) => error,
                        other => Error::Limit(other.to_string()),
                    }));
                }
            }
        }
        self.ready.pop_front().map(Ok)
    }

    fn nth(&mut self, skipped: usize) -> Option<Result<Ideal>> {
        let of_ready = skipped.min(self.ready.len());
        self.ready.drain(..of_ready);
        let start = (self.undrawn.start).saturating_add((skipped - of_ready) as u64);
        self.undrawn.start = start;
        self.next()
    }
}

impl std::iter::FusedIterator for Ideals {}

#[test]
fn an_error_comes_at_its_own_index_and_ends_the_ideals() {
    use super::{Address, PreparedMethod, Work};
    use crate::record::Records;
    use std::sync::Arc;

    /// Draws as the method that it wraps does, but fails any batch that holds sample 100.
    struct Failing(Arc<dyn PreparedMethod>);
    impl PreparedMethod for Failing {
        fn draw(
            &self,
            addresses: &[Address],
            stop: &dyn Fn() -> bool,
            records: &mut Records,
            work: &mut Work,
        ) -> std::result::Result<(), DrawError> {
            match addresses.iter().any(|it| it.index == 100) {
                true => Err(Error::Limit("out of reach".into()).into()),
                false => self.0.draw(addresses, stop, records, work),
            }
        }
    }
    let mut sampler = super::tests::spec("max_norm=1000").sampler().unwrap();
    let mut expected = Vec::from_iter(sampler.ideals(1).take(100));
    expected.push(Err(Error::Limit("out of reach".into())));
    sampler.prepared = Arc::new(Failing(sampler.prepared));
    assert_eq!(Vec::from_iter(sampler.ideals(1)), expected);
}
