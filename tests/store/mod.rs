//! The data folder survives damage and bad disks.

pub(crate) mod damage;
pub(crate) mod disk;
