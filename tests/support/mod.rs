//! What the tests share.

pub(crate) mod daemon;
pub(crate) mod puppet;
mod sandbox;

pub(crate) use sandbox::*;
