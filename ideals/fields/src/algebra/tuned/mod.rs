//! The forms of `F_q[t]` that the hot loop uses, whose coefficients are packed into words.

pub(crate) mod binary;
pub(crate) mod binary_quotient;
pub(crate) mod packed;
pub(crate) mod traits;
