//! How a slot holds its integer. A plain word makes the hot loop faster where it suffices.

use crate::arithmetic::Natural;
use std::borrow::Cow;

/// A type that holds the p of a slot. A value that is converted to it must fit.
pub(in crate::sampler) trait Width: Clone + Ord + Send + Sync {
    fn from_wide(n: u128) -> Self;
    fn from_natural(n: Natural) -> Self;
    fn natural(&self) -> Cow<'_, Natural>;
    /// Gives the value as one word, or `None` if it is too large.
    fn word(&self) -> Option<u64>;
}

impl Width for u64 {
    #[inline(always)]
    fn from_wide(n: u128) -> Self {
        debug_assert!(n <= u128::from(u64::MAX));
        n as u64
    }

    fn from_natural(n: Natural) -> Self {
        debug_assert!(n.len() <= 1);
        n.low_word()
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
    fn from_wide(n: u128) -> Self {
        Natural::from_wide(n)
    }

    #[inline(always)]
    fn from_natural(n: Natural) -> Self {
        n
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
