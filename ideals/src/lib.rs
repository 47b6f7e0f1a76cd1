//! Exactly uniform random factored ideals in number fields and function fields.

mod digest;
mod error;
pub mod input;
mod manifest;
mod request;
mod sample;
mod scaffold;
mod shape;
pub mod stats;
mod verifier;

pub use digest::Digests;
pub use error::{DrawError, Error, Result};
pub use manifest::Manifest;
pub use request::{Algorithm, Request};
pub use sample::{Factor, Sample};
pub use scaffold::*;
pub use verifier::Verifier;
