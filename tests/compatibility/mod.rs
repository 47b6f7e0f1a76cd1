//! What a release has stored or drawn stays the same.

pub(crate) mod deep_index;
pub(crate) mod frozen;
pub(crate) mod upgrade;
pub(crate) mod versions;
