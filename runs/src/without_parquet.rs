//! Stands in for the reader and the writer of Parquet, in a build that has left them out.

use crate::bad_input;
use anyhow::Result;
use ideals::{Records, Request};
use std::path::Path;

fn refuse<T>() -> Result<T> {
    Err(bad_input(
        "this idealctl was built without its feature `parquet`; use JSON Lines or CSV",
    ))
}

/// A writer that cannot be made.
pub enum Writer {}

impl Writer {
    pub fn new<Run>(_: &Run) -> Result<Self> {
        refuse()
    }

    pub fn add(&mut self, _: u64, _: &Records) -> Result<Vec<u8>> {
        match *self {}
    }

    pub fn finish(self) -> Result<Vec<u8>> {
        match self {}
    }
}

pub fn recorded(_: &Path) -> Result<Option<(Request, u64)>> {
    refuse()
}

pub fn open<Batches>(_: &Path) -> Result<Batches> {
    refuse()
}
