//! The prime ideals of a field as samplers see them: those that the table lists, and the slots that
//! the others fill.

mod function;
mod listed;
mod number;
mod universe;
mod wheel;
mod width;

pub(super) use function::Polynomials;
pub(super) use listed::Listed;
pub(super) use number::Numbers;
pub(super) use universe::{Grading, Part, Shelf, Slot, Status, Universe, sort_and_merge};
#[cfg(test)]
pub(super) use {universe::DirectLimits, width::Width};
