//! Reading files of samples, as idealctl writes them and as other programs save them again.

mod batch;
mod cells;
mod csv;
mod frame;
mod json;
mod numbers;
pub mod parquet;
mod text;

pub use batch::{Batch, Batches, Place};
pub use numbers::{ROUNDING, looks_rounded};

use anyhow::Result;
use std::path::Path;

/// Opens a file of any format, which it tells by the content. `-` is standard input.
pub fn open(path: &Path) -> Result<Batches> {
    match parquet::is_parquet(path) {
        true => parquet::open(path),
        false => text::open(path),
    }
}
