//! Checks on samples that come from outside, as text.

mod plausibility;
mod verifier;

pub(crate) use plausibility::{Outline, Plausibility, PrimeOutline, degree_in_t};
pub use verifier::Verifier;
