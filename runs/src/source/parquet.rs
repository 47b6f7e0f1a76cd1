//! Reading the Parquet files that idealctl writes.

use super::batch::{Batch, Batches, batches, with_size};
use crate::output::parquet::{SEED_KEY, SPEC_KEY};
use anyhow::{Context, Result, anyhow};
use ideals::Request;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::reader::RowIter;
use parquet::record::{Field, Row};
use serde_json::Value;
use std::fs::File;
use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

pub fn is_parquet(path: &Path) -> bool {
    let mut magic = [0; 4];
    // A pipe must keep its first bytes for the text reader.
    let read = path.is_file()
        && File::open(path)
            .and_then(|mut f| f.read_exact(&mut magic))
            .is_ok();
    read && &magic == b"PAR1"
}

/// Opens a file, and gives its samples, with the spec and seed if its metadata has both.
pub fn open(path: &Path) -> Result<(Batches, Option<(Request, u64)>)> {
    let damaged = || format!("{} is truncated or damaged", path.display());
    let file = SerializedFileReader::new(File::open(path)?).with_context(damaged)?;
    let entries = file.metadata().file_metadata().key_value_metadata();
    let entry = |key| entries?.iter().find(|one| one.key == key)?.value.as_deref();
    let recorded = match (entry(SPEC_KEY), entry(SEED_KEY)) {
        (Some(spec), Some(seed)) => Some((
            serde_json::from_str(spec).with_context(damaged)?,
            seed.parse().with_context(damaged)?,
        )),
        _ => None,
    };
    let mut rows = RowIter::from_file_into(Box::new(file));
    let mut number = 0;
    let next = move || {
        number += 1;
        let place = || format!("row {number}");
        // The row reader has assertions that a damaged file can break, so its panics are caught.
        let row = catch_unwind(AssertUnwindSafe(|| rows.next()));
        let Some(row) = row.map_err(|_| anyhow!("row {number} is damaged"))? else {
            return Ok(None);
        };
        let sample = serde_json::from_value(object(row.with_context(place)?));
        Ok(Some(with_size((number, sample.with_context(place)?))))
    };
    Ok((batches(next, |rows| Batch::Parsed("row", rows)), recorded))
}

/// Turns a row into the JSON object that the same sample has in JSON Lines.
fn object(row: Row) -> Value {
    let columns = row.into_columns().into_iter();
    columns.map(|(name, field)| (name, value(field))).collect()
}

fn value(field: Field) -> Value {
    match field {
        Field::Int(number) => number.into(),
        Field::Long(number) => number.into(),
        Field::Str(text) => text.into(),
        Field::Group(row) => object(row),
        Field::ListInternal(list) => list.elements().iter().cloned().map(value).collect(),
        _ => Value::Null,
    }
}
