//! The gRPC services that clients and workers call, and the work that they start.

pub(crate) mod audit;
pub(crate) mod check;
pub(crate) mod jobs;
pub(crate) mod prepare;
pub(crate) mod read;
pub(crate) mod work;
