//! The files of deploy/, run as an operator runs them.

pub mod certificates;
mod cluster;
mod compose;
mod docker;
mod image;
mod kubernetes;
mod manifests;
mod slurm;
