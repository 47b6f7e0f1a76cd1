//! Reading files of samples, as idealctl writes them and as other programs save them again.

mod batch;
mod cells;
mod csv;
mod filler;
mod frame;
mod json;
mod numbers;
#[cfg(feature = "parquet")]
pub mod parquet;
mod text;

#[cfg(not(feature = "parquet"))]
pub(crate) use crate::without_parquet as parquet;
pub use batch::{Batch, Batches, Location};
pub use numbers::{ROUNDING, looks_rounded};

use anyhow::Result;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Opens a file of any format, which it tells by the content. `-` is standard input.
pub fn open(path: &Path) -> Result<Batches> {
    match is_parquet(path) {
        true => parquet::open(path),
        false => text::open(path),
    }
}

/// Whether a file begins as Parquet does.
pub fn is_parquet(path: &Path) -> bool {
    let mut magic = [0; 4];
    // A pipe must keep its first bytes for the text reader.
    let read = path.is_file()
        && File::open(path)
            .and_then(|mut f| f.read_exact(&mut magic))
            .is_ok();
    read && &magic == b"PAR1"
}
