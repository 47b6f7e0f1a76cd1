//! Choosing a format.

use crate::exit::bad_input;
use anyhow::Result;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    #[value(alias = "ndjson")]
    Jsonl,
    Csv,
    Parquet,
    Gp,
    Sage,
}

/// Extensions that promise something that we do not write.
const MISLEADING: [&str; 11] = [
    "gz", "bz2", "xz", "zst", "zip", "xls", "xlsx", "ods", "tsv", "html", "pdf",
];

impl Format {
    /// The format that a file's name asks for, if any.
    pub fn of_path(path: &Path) -> Result<Option<Self>> {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        Ok(Some(match extension.to_ascii_lowercase().as_str() {
            "txt" | "text" => Self::Text,
            "jsonl" | "ndjson" | "json" => Self::Jsonl,
            "csv" => Self::Csv,
            "parquet" | "pq" => Self::Parquet,
            "gp" => Self::Gp,
            "sage" => Self::Sage,
            other if MISLEADING.contains(&other) => {
                return Err(bad_input(format!(
                    "idealctl writes no .{other} files; use .jsonl, .csv, .parquet, .gp, .sage \
                     or .txt, or give --format"
                )));
            }
            _ => return Ok(None),
        }))
    }
}
