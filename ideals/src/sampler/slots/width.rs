//! How a slot holds its integer. A plain word makes the hot loop faster where it suffices.

use crate::arithmetic::Natural;
use smallvec::SmallVec;
use std::borrow::Cow;

/// A type that holds the p of a slot.
pub(in crate::sampler) trait Width:
    Clone + Ord + Send + Sync + From<u64>
{
    /// Builds a value by letting `fill` write it into zeroed limbs, and returns it with the result of `fill`.
    /// `limbs` is the number of limbs needed, which is two or more. The value must fit in this type.
    fn build<T>(limbs: usize, fill: impl Fn(&mut [u64]) -> T) -> (Self, T);
    fn natural(&self) -> Cow<'_, Natural>;
    /// Gives the value as one word, or `None` if it is too large.
    fn word(&self) -> Option<u64>;
}

/// Runs `fill` on the first `LIMBS` of four zeroed words. The loops in `fill` can be unrolled, since that
/// length is a constant.
#[inline(always)]
fn short<const LIMBS: usize, T>(fill: impl Fn(&mut [u64]) -> T) -> ([u64; 4], T) {
    let mut words = [0; 4];
    let result = fill(&mut words[..LIMBS]);
    (words, result)
}

impl Width for u64 {
    #[inline(always)]
    fn build<T>(limbs: usize, fill: impl Fn(&mut [u64]) -> T) -> (Self, T) {
        // In a field of high degree, the position of a slot can be longer than its p.
        let (words, result) = short::<2, T>(fill);
        debug_assert!(limbs <= 2 && words[1] == 0);
        (words[0], result)
    }

    #[inline(always)]
    fn natural(&self) -> Cow<'_, Natural> {
        Cow::Owned((*self).into())
    }

    #[inline(always)]
    fn word(&self) -> Option<u64> {
        Some(*self)
    }
}

impl Width for Natural {
    #[inline(always)]
    fn build<T>(limbs: usize, fill: impl Fn(&mut [u64]) -> T) -> (Self, T) {
        let (words, result) = match limbs {
            2 => short::<2, T>(fill),
            3 | 4 => short::<4, T>(fill),
            _ => {
                // The limbs are allocated first and zeroed afterwards, since asking the allocator for zeroed
                // memory would miss its cache.
                let mut words = Vec::with_capacity(limbs);
                words.resize(std::hint::black_box(limbs), 0);
                let result = fill(&mut words);
                return (Self::new(SmallVec::from_vec(words)), result);
            }
        };
        (Self::from_words(words), result)
    }

    #[inline(always)]
    fn natural(&self) -> Cow<'_, Natural> {
        Cow::Borrowed(self)
    }

    #[inline(always)]
    fn word(&self) -> Option<u64> {
        self.to_u64()
    }
}
