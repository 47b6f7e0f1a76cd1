//! A choice among sets in proportion to their sizes, which makes a uniform draw from their union.

use crate::arithmetic::Natural;
use crate::sampler::Stream;
use num_bigint::BigUint;

/// A list of sets to choose from. Each entry is a set's name, with the number of members in that set and all
/// the earlier ones together.
#[derive(Clone)]
pub(in crate::sampler) struct Pool<T>(Vec<(T, Natural)>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Pool<T> {
    pub(in crate::sampler) fn add(&mut self, name: T, size: &BigUint) {
        let before = self.0.last().map_or(&[][..], |(_, members)| members);
        self.0.push((name, Natural::from(size).plus(before)));
    }

    /// Draws a set. There must be one, and if it is the only one nothing is read from the stream.
    #[inline]
    pub(in crate::sampler) fn choose(&self, stream: &mut Stream) -> &T {
        let position = match &self.0[..] {
            [.., _, (_, total)] => {
                let ticket = stream.below_natural(total);
                self.0.partition_point(|(_, end)| *end <= ticket)
            }
            _ => 0,
        };
        &self.0[position].0
    }
}
