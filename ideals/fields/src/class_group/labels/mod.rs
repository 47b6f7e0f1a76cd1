//! The generators of the class group, and the label of an ideal on them.

pub(crate) mod generators;
pub(crate) mod labelling;
pub(crate) mod logarithm;
