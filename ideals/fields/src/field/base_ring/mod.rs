//! Z and `F_q[t]`, the two rings that fields are built on.

pub(crate) mod constants;
pub(crate) mod function;
pub(crate) mod global;
pub(crate) mod number;
