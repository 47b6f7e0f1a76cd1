//! Statistics of samples, in one pass and bounded memory.
//!
//! A [`Summarizer`] counts samples into a [`Summary`]. Summaries hold only integers, so merging
//! them in any order gives the same [`Report`].
//!
//! ```
//! use ideals::stats::{Report, Summarizer};
//! use ideals::{Decoder, Request, Sampler, Spec, Table};
//!
//! let spec = Spec::new(&Request::default())?;
//! let sampler = Sampler::new(&spec, &Table::build(&spec))?;
//! let (records, _) = sampler.draw(7, 0..1000, &|| false)?;
//!
//! let mut decoder = Decoder::new(&spec);
//! let mut summarizer = Summarizer::new(&spec);
//! for (index, record) in (0..).zip(records.iter()) {
//!     summarizer.add(decoder.decode(index, record)?)?;
//! }
//! let report = Report::new(&spec, &summarizer.finish(), &[])?;
//! let squarefree = report.squarefree.share;
//! assert!(squarefree.low < squarefree.high && squarefree.high - squarefree.low < 0.07);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod asymptotic;
mod classes;
mod estimate;
mod logarithm;
mod report;
mod scale;
mod summarizer;
mod summary;
#[cfg(test)]
mod tests;

pub use asymptotic::{dickman_rho, ln};
pub use classes::{ClassRange, Classes};
pub use estimate::{CONFIDENCE, Estimate};
pub use logarithm::{ln_norm, ln_prime_norm};
pub use report::{FactorCount, FactorCounts, NormRange, Report, ResidueDegree, Share, Smooth};
pub use summarizer::Summarizer;
pub use summary::Summary;
