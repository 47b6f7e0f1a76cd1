//! Reading Parquet. Each row is turned into a JSON object for the JSON reader, so that columns of other types
//! than we write are accepted just as they are in JSON.

use super::batch::{Batches, Location};
use super::json;
use crate::bad_input;
use crate::output::parquet::{SEED_KEY, SPEC_KEY};
use anyhow::{Context, Result, anyhow};
use ideals::Request;
use parquet::basic::Compression;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::reader::RowIter;
use parquet::record::{Field, Row};
use std::fs::File;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

fn damaged(path: &Path) -> String {
    format!("{} is truncated or damaged", path.display())
}

fn reader(path: &Path) -> Result<SerializedFileReader<File>> {
    SerializedFileReader::new(File::open(path)?).with_context(|| damaged(path))
}

/// The value of a key in a file's metadata.
fn entry<'a>(file: &'a SerializedFileReader<File>, key: &str) -> Option<&'a str> {
    let entries = file.metadata().file_metadata().key_value_metadata()?;
    entries.iter().find(|one| one.key == key)?.value.as_deref()
}

/// The indices of the rows, if pandas has stored them as a range in the metadata and not as a column. It
/// does that when our column `index` is the index of its frame, and rises or falls in equal steps.
fn range_index(file: &SerializedFileReader<File>) -> Option<impl Iterator<Item = i64> + use<>> {
    let columns = file.metadata().file_metadata().schema().get_fields();
    let pandas: serde_json::Value = serde_json::from_str(entry(file, "pandas")?).ok()?;
    let index = pandas.get("index_columns")?.get(0)?;
    let is_ours = index["kind"] == "range" && index["name"] == "index";
    let (start, step) = (index["start"].as_i64()?, index["step"].as_i64()?);
    let indices = std::iter::successors(Some(start), move |index| index.checked_add(step));
    (is_ours && columns.iter().all(|column| column.name() != "index")).then_some(indices)
}

/// The spec and the seed, if a file's metadata has both.
pub fn recorded(path: &Path) -> Result<Option<(Request, u64)>> {
    let file = reader(path)?;
    let (Some(spec), Some(seed)) = (entry(&file, SPEC_KEY), entry(&file, SEED_KEY)) else {
        return Ok(None);
    };
    let spec = serde_json::from_str(spec).with_context(|| damaged(path))?;
    Ok(Some((spec, seed.parse().with_context(|| damaged(path))?)))
}

pub(super) fn open(path: &Path) -> Result<Batches> {
    let file = reader(path)?;
    let name = path.display().to_string();
    let mut columns = file
        .metadata()
        .row_groups()
        .iter()
        .flat_map(|group| group.columns());
    if columns.any(|it| matches!(it.compression(), Compression::BROTLI(_) | Compression::LZO)) {
        return Err(bad_input(format!(
            "{name} is compressed with Brotli or LZO; save it with Snappy, gzip, LZ4 or zstd"
        )));
    }
    let mut indices = range_index(&file);
    let mut rows = RowIter::from_file_into(Box::new(file));
    let mut location = Location::row(0);
    let next = move || {
        location.number += 1;
        // The row reader has assertions that a damaged file can break, so its panics are caught.
        let row = catch_unwind(AssertUnwindSafe(|| rows.next()));
        let Some(row) = row.map_err(|_| anyhow!("{location} is damaged"))? else {
            return Ok(None);
        };
        let mut text = Vec::with_capacity(512);
        write_object(&row.context(location)?, &mut text)?;
        if let Some(index) = indices.as_mut().and_then(Iterator::next) {
            text.splice(1..1, format!("\"index\":{index},").into_bytes());
        }
        Ok(Some((location, String::from_utf8(text)?)))
    };
    json::of_objects(Box::new(next), &name)
}

fn write_object(row: &Row, out: &mut Vec<u8>) -> Result<()> {
    out.push(b'{');
    for (position, (name, field)) in row.get_column_iter().enumerate() {
        out.extend((position > 0).then_some(b','));
        serde_json::to_writer(&mut *out, name)?;
        out.push(b':');
        write_value(field, out)?;
    }
    out.push(b'}');
    Ok(())
}

fn write_value(field: &Field, out: &mut Vec<u8>) -> Result<()> {
    match field {
        Field::Int(number) => serde_json::to_writer(out, number)?,
        Field::Long(number) => serde_json::to_writer(out, number)?,
        Field::Double(number) => serde_json::to_writer(out, number)?,
        Field::Float(number) => serde_json::to_writer(out, number)?,
        Field::Str(text) => serde_json::to_writer(out, text)?,
        Field::Bytes(bytes) => serde_json::to_writer(out, &String::from_utf8_lossy(bytes.data()))?,
        Field::Group(row) => write_object(row, out)?,
        Field::ListInternal(list) => {
            out.push(b'[');
            for (position, element) in list.elements().iter().enumerate() {
                out.extend((position > 0).then_some(b','));
                write_value(element, out)?;
            }
            out.push(b']');
        }
        Field::Byte(_)
        | Field::Short(_)
        | Field::UByte(_)
        | Field::UShort(_)
        | Field::UInt(_)
        | Field::ULong(_)
        | Field::Decimal(_) => write!(out, "\"{field}\"")?,
        _ => out.extend_from_slice(b"null"),
    }
    Ok(())
}
