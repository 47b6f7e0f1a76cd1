//! Exactly uniform random factored ideals in number fields and function fields.
//!
//! A [`Request`] is checked into a [`Spec`]. With the [`Table`] of its small primes that makes a
//! [`Sampler`], whose compact [`Records`] a [`Decoder`] spells out, and an [`IdealReader`] gives
//! as numbers. Sample i depends only on the spec, the seed and i.
//!
//! ```
//! use ideals::{Decoder, Request, Sampler, Spec, Table};
//!
//! let mut request = Request::default();
//! request.field = Some("x^3 - 2".into());
//! request.max_norm = Some("1e30".into());
//! let spec = Spec::new(&request)?;
//! let sampler = Sampler::new(&spec, &Table::build(&spec))?;
//! let (records, _) = sampler.draw(42, 0..10, &|| false)?;
//!
//! let mut decoder = Decoder::new(&spec);
//! for (index, record) in (0..).zip(records.iter()) {
//!     let ideal = decoder.decode(index, record)?;
//!     assert_eq!(spec.field().norm(&ideal.factors)?, ideal.norm);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Precision
//!
//! No rounding error decides an outcome. Primality is proved below 2^64; above, it rests on
//! the Baillie-PSW test, to which no exception is known.

mod algebra;
mod arithmetic;
mod check;
mod class_group;
mod control;
mod error;
mod field;
pub mod input;
mod record;
mod sampler;
mod spec;
pub mod stats;

pub use arithmetic::{instruction_set, strong_tests};
pub use check::Verifier;
pub use class_group::ClassGroup;
#[doc(hidden)]
pub use control::{Lazy, ProcessLocal};
pub use control::{Observer, Stage, Stopped, checkpoint, observe};
pub use error::{DrawError, Error, Result};
pub use field::{
    Bound, Factor, Field, FieldElement, HermiteBases, Ideal, OrderProgress, PrimePower, Reading,
    Sample, Scalar,
};
pub use input::request::{Algorithm, Request};
pub use record::{Decoder, Digests, Encoder, IdealReader, Manifest, Records, Table};
pub use sampler::{BatchSize, Sampler, Work};
pub use spec::version::STREAM_VERSIONS;
pub use spec::{MAX_SAMPLES, Spec};
