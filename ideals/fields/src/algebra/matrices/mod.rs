//! Linear algebra over finite fields and over Z.

pub(crate) mod hermite;
pub(crate) mod linear;
