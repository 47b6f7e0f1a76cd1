//! What can be said of Charles's algorithms before they run: their parameters, and their cost.

pub(crate) mod estimate;
pub(crate) mod plan;
