//! Floating-point and fixed-point work that steers the search, and the exact norms that check it.

pub(crate) mod embeddings;
pub(crate) mod lll;
pub(crate) mod norm;
pub(crate) mod regulator;
