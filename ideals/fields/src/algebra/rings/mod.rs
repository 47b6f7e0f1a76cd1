//! The traits of rings, and the rings that have them: Z, finite fields and quotients.

pub(crate) mod base;
pub(crate) mod constants;
pub(crate) mod galois_field;
pub(crate) mod integers;
pub(crate) mod prime_field;
pub(crate) mod residue;
pub(crate) mod traits;
