//! Exactly uniform random factored ideals in number fields and function fields.

mod error;
mod request;
mod sample;
mod scaffold;

pub use error::{DrawError, Error, Result};
pub use request::{Algorithm, Request};
pub use sample::{Factor, Sample};
pub use scaffold::*;
