//! The gRPC protocol of idealctl, and what both of its ends share.
//!
//! The protocol itself is in `idealctl/v1/*.proto`. In the repository, `docs/reproducibility.md` says what every
//! release keeps.

mod cache;
mod chunk;
mod connection;
mod convert;
mod random;
mod retry;
mod samplers;
mod text;

pub use cache::Cache;
pub use chunk::{compress, decompress, unpack_table};
pub use connection::{Authorization, BadToken, Connection, Token};
pub use random::random_word;
pub use retry::{Backoff, explain, is_from_elsewhere, is_transient};
pub use samplers::{Prepared, SAMPLERS};
pub use text::versions_in_words;
// These helpers are re-exported because released code may name them by this path.
pub use idealctl_runs::words::{in_words, printable, rounded_rate};

/// The coordinator draws one uploaded sample in this many again, to check its worker.
pub const AUDIT_ONE_IN: u64 = 1024;

/// The compiled .proto files, for gRPC reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// The messages, clients and servers of the package `idealctl.v1`.
#[allow(missing_docs, clippy::all, reason = "generated")]
pub mod v1 {
    include!(concat!(env!("OUT_DIR"), "/idealctl.v1.rs"));
}
