//! Coordinators, workers and clients.

pub(crate) mod access;
pub(crate) mod example_client;
pub(crate) mod kills;
pub(crate) mod protocol;
pub(crate) mod running;
pub(crate) mod strangers;
pub(crate) mod waiting;
