//! Buchmann's search for the relations that define the class group.

pub(crate) mod buchmann;
pub(crate) mod elimination;
pub(crate) mod factor_base;
pub(crate) mod relations;
pub(crate) mod stopping;
