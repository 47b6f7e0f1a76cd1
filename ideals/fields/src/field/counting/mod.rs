//! Counting and listing the ideals up to a bound.

pub(crate) mod count;
pub(crate) mod listing;
pub(crate) mod zeta;
