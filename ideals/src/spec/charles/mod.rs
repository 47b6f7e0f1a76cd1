//! The parameters and the cost of Charles's algorithms, which are known before they run.
//!
//! The source is Z. Charles, "Generating random factored ideals in number fields" (2018). The
//! corrections that are made to it are in `docs/mathematics.md`.

pub(crate) mod estimate;
pub(crate) mod plan;
