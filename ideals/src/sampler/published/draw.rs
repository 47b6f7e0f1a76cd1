//! What the published algorithms share: they repeat trials until one is accepted.

use crate::DrawError;
use crate::field::Global;
use crate::record::Records;
use crate::sampler::{Address, PreparedMethod, Stream, Work};
use num_bigint::BigUint;

/// The result of a step that the stop signal may interrupt.
pub(super) type Drawn<T> = Result<T, DrawError>;

/// An algorithm that draws one sample at a time, by independent trials.
pub(super) trait Trials: Send + Sync {
    /// Runs one trial. It gives the record of a sample, or `None` if the trial is rejected.
    fn trial(&self, draw: &mut Draw) -> Drawn<Option<Vec<u8>>>;
}

/// What the trials of one sample share: its stream, the stop signal, and the count of the work
/// done.
pub(super) struct Draw<'a> {
    pub(super) stream: Stream,
    stop: &'a dyn Fn() -> bool,
    work: &'a mut Work,
}

impl<'a> Draw<'a> {
    pub(super) fn new(stream: Stream, stop: &'a dyn Fn() -> bool, work: &'a mut Work) -> Self {
        Self { stream, stop, work }
    }

    /// Repeats `trial` until it gives a value. Each trial is counted, and the stop signal is polled
    /// before it.
    pub(super) fn until_accepted<T>(
        &mut self,
        mut trial: impl FnMut(&mut Self) -> Drawn<Option<T>>,
    ) -> Drawn<T> {
        loop {
            DrawError::check(self.stop)?;
            self.work.trials += 1;
            if let Some(accepted) = trial(self)? {
                return Ok(accepted);
            }
        }
    }

    /// Polls the stop signal, and then runs and counts a primality test of a positive or monic `a`.
    pub(super) fn is_prime<B: Global>(&mut self, base: &B, a: &B::Elem) -> Drawn<bool> {
        DrawError::check(self.stop)?;
        self.work.primality_tests += 1;
        Ok(base.is_prime(a))
    }

    /// Returns true with probability `numerator / denominator`, which must be at most 1.
    pub(super) fn coin(&mut self, numerator: &BigUint, denominator: &BigUint) -> bool {
        debug_assert!(numerator <= denominator, "a probability exceeds 1");
        self.stream.below_big(denominator) < *numerator
    }
}

impl<A: Trials> PreparedMethod for A {
    fn draw(
        &self,
        addresses: &[Address],
        stop: &dyn Fn() -> bool,
        records: &mut Records,
        work: &mut Work,
    ) -> Drawn<()> {
        for address in addresses {
            let mut draw = Draw::new(Stream::new(address), stop, work);
            records.push(&draw.until_accepted(|draw| self.trial(draw))?);
        }
        Ok(())
    }
}
