//! Exactly uniform random factored ideals in number fields and function fields.
//!
//! ```
//! use ideals::Spec;
//! use num_bigint::BigUint;
//!
//! let spec = Spec::builder().field("x^3 - 2").max_norm(BigUint::from(10u8).pow(30)).build()?;
//! for ideal in spec.sampler()?.ideals(42).take(10) {
//!     let ideal = ideal?;
//!     println!("{} = {ideal}", ideal.norm());
//! }
//! # Ok::<(), ideals::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | say what to draw | [`Spec::builder`], or a [`Request`] if the settings are text |
//! | draw | [`Spec::sampler`] and [`Sampler::ideals`] |
//! | look at an ideal | [`Ideal`] and its [`PrimePower`]s |
//! | split a prime, or count ideals | [`Field`] |
//! | find the class of an ideal, or its lattice | [`ClassGroup`] and [`HermiteBases`] |
//! | follow or stop long work | [`observe`] |
//! | keep samples as compact bytes, and spell them later | [`Sampler::draw`], [`Records`] and [`Decoder`] |
//! | check samples from elsewhere, or count their statistics | [`Verifier`] and [`stats`] |
//!
//! Sample i depends only on the spec, the seed and i. No rounding error decides an outcome. Primality is proved
//! below 2^64; above, it rests on the Baillie-PSW test, to which no exception is known.
//!
//! In the repository, `docs/library.md` is a guide, and `docs/reproducibility.md` says what every release keeps.

mod check;
#[doc(hidden)]
pub mod input;
mod record;
mod sampler;
mod spec;
pub mod stats;
#[cfg(test)]
mod stopping_tests;

use idealctl_arithmetic as arithmetic;
use idealctl_control as control;
use idealctl_fields::{algebra, class_group, error, field};

pub use check::Verifier;
pub use class_group::ClassGroup;
pub use control::{Observer, Stage, Stopped, checkpoint, observe};
pub use error::{DrawError, Error, Result, Setting};
pub use field::{
    Bound, Factor, Field, FieldElement, HermiteBases, Ideal, PrimePower, Sample, Scalar,
};
pub use idealctl_fields::input::{Algorithm, Request};
pub use record::{Decoder, IdealReader, Records, Table};
pub use sampler::{Ideals, Sampler, Work};
pub use spec::version::STREAM_VERSIONS;
pub use spec::{MAX_SAMPLES, Spec, SpecBuilder};

// These serve the other crates of idealctl. They are left out of the documentation, but stay at their paths.
#[doc(hidden)]
pub use {
    arithmetic::strong_tests,
    control::{Lazy, ProcessLocal},
    field::{OrderProgress, Reading},
    record::{Digests, Encoder, Manifest},
    sampler::BatchSize,
};

/// Names the highest instruction set in use: `portable`, `avx2` or `avx512`. The environment
/// variable `IDEALCTL_CPU` lowers it to one of those. Any other value is an error here, and makes
/// the rest of the library use portable code.
pub fn instruction_set() -> Result<&'static str> {
    arithmetic::instruction_set().map_err(Error::Invalid)
}

/// The examples of the guide run as tests.
#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct Guide;
