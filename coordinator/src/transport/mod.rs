//! Connections to the coordinator, and who may call over them.

pub(crate) mod access;
pub(crate) mod server;
