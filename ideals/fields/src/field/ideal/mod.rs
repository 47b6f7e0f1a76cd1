//! A factored ideal in each of its forms: as numbers, as text and as a lattice.

pub(crate) mod display;
pub(crate) mod lattice;
pub(crate) mod sample;
pub(crate) mod size;
pub(crate) mod typed;
