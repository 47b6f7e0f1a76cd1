//! Runs of samples on this machine: drawing them on threads, and writing, reading, replaying and
//! reporting on files of them. It prints nothing, and reports progress through callbacks.
//!
//! ```
//! use idealctl_runs::output::{Output, Run};
//! use idealctl_runs::source::{Claims, Part, Source};
//! use idealctl_runs::Drawing;
//! use ideals::{Request, Spec};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("run.csv");
//! let spec = Spec::new(&Request::default())?;
//! let drawing = Drawing::new(&spec, 1, &|_share_of_table| {})?;
//!
//! let mut output = Output::open(Some(&path), None, Run::new(spec, 1, 0..100))?;
//! output.write_all(&drawing, 2, &|_samples| {})?;
//! output.finish()?;
//!
//! let parts = vec![Part::<Drawing>::of_file(&path)?];
//! for source in Source::gather(parts, &Claims::default(), &())? {
//!     assert_eq!(source.verify(2, &())?, 100);
//! }
//! # Ok::<(), anyhow::Error>(())
//! ```

mod advance;
mod compression;
mod error;
pub mod invariants;
pub mod output;
pub mod pipeline;
mod read;
pub mod replay;
pub mod report;
pub mod source;
pub mod specs;
mod supply;
pub mod text_file;
pub mod typed;
#[cfg(not(feature = "parquet"))]
mod without_parquet;
pub mod words;

pub use advance::Advance;
pub use error::{Fault, bad_input, write_error};
pub use supply::{Drawing, Supply};
