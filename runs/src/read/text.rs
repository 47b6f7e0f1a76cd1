//! Telling JSON from CSV, and finding where the samples begin.

use super::batch::Batches;
use super::filler::next_filled;
use super::{csv, json};
use crate::bad_input;
use crate::text_file::Lines;
use anyhow::Result;
use std::path::Path;

/// The most lines of titles and comments that may come before the samples.
const MAX_TITLE_LINES: usize = 100;

pub fn open(path: &Path) -> Result<Batches> {
    let mut lines = Lines::open(path)?.lossy();
    for titles in 0..=MAX_TITLE_LINES {
        let line = match next_filled(&mut lines)? {
            Some(line) => line,
            None if titles == 0 => return Ok(Box::new(std::iter::empty())),
            None => break,
        };
        if json::begins(&line) {
            return json::open(line, lines);
        } else if let Some(header) = csv::Header::read(&line) {
            return Ok(csv::open(header, lines));
        } else if line.contains("\"exp\":") {
            return Err(lines.line_refusal("truncated: the line begins in the middle of a sample"));
        } else if let Some(missing) = csv::missing_columns(&line) {
            return Err(lines.line_refusal(&format!("the header lacks {missing}")));
        } else if csv::is_data(&line) {
            // This is a row of data with no header before it. To skip it as a title would lose a sample.
            break;
        }
    }
    Err(bad_input(format!(
        "{} is not JSON Lines, Parquet, or CSV that begins with the header {}",
        lines.name(),
        csv::FLAT_COLUMNS.join(",")
    )))
}
