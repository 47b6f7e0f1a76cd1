//! Checks on samples that come from outside, as text.

mod plausibility;
mod verifier;

pub(crate) use plausibility::{Outline, Plausibility, PrimeOutline};
pub use verifier::Verifier;
