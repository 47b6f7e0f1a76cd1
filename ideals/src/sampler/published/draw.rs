//! What the published algorithms share: they repeat rounds until one is accepted.

use crate::DrawError;
use crate::field::Global;
use crate::record::Records;
use crate::sampler::{Address, Source, Stream, Work};
use num_bigint::BigUint;

pub(super) type Drawn<T> = Result<T, DrawError>;

/// An algorithm that draws one sample at a time.
pub(super) trait Rounds: Send + Sync {
    /// The record of a sample, unless the round is rejected.
    fn round(&self, draw: &mut Draw) -> Drawn<Option<Vec<u8>>>;
}

/// One sample in the making.
pub(super) struct Draw<'a> {
    pub(super) stream: Stream,
    stop: &'a dyn Fn() -> bool,
    work: &'a mut Work,
}

impl<'a> Draw<'a> {
    pub(super) fn new(stream: Stream, stop: &'a dyn Fn() -> bool, work: &'a mut Work) -> Self {
        Self { stream, stop, work }
    }

    pub(super) fn until_accepted<T>(
        &mut self,
        mut round: impl FnMut(&mut Self) -> Drawn<Option<T>>,
    ) -> Drawn<T> {
        loop {
            DrawError::check(self.stop)?;
            self.work.trials += 1;
            if let Some(accepted) = round(self)? {
                return Ok(accepted);
            }
        }
    }

    pub(super) fn is_prime<B: Global>(&mut self, base: &B, a: &B::Elem) -> Drawn<bool> {
        DrawError::check(self.stop)?;
        self.work.primality_tests += 1;
        Ok(base.is_prime(a))
    }

    /// True with probability `numerator / denominator`, which is at most 1.
    pub(super) fn coin(&mut self, numerator: &BigUint, denominator: &BigUint) -> bool {
        self.stream.below_big(denominator) < *numerator
    }
}

impl<A: Rounds> Source for A {
    fn draw(
        &self,
        addresses: &[Address],
        stop: &dyn Fn() -> bool,
        records: &mut Records,
        work: &mut Work,
    ) -> Drawn<()> {
        for address in addresses {
            let mut draw = Draw::new(Stream::new(address), stop, work);
            records.push(&draw.until_accepted(|draw| self.round(draw))?);
        }
        Ok(())
    }
}
