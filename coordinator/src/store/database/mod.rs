//! Reads and writes sled databases. sled does the writing, but a database that is only to be read is parsed
//! here, for two reasons. On opening, sled rewrites up to a segment of its log, which fails on a full or
//! read-only disk. It also takes the first bad record for the end of the log, and erases the rest.

mod image;
mod log;
#[cfg(test)]
mod tests;
mod writer;

pub use image::Image;
pub use writer::{Writer, require_threads_of_sled};

/// sled's default size in bytes for a segment of its log, which every database of store format 1 has.
pub const DEFAULT_SEGMENT_BYTES: usize = 512 << 10;
