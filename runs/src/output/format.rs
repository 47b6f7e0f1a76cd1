//! Choosing a format.

use crate::bad_input;
use crate::compression::Compression;
use anyhow::Result;
use std::path::Path;

/// A way to write samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A line for each sample, for people.
    Text,
    /// A JSON object on each line.
    Jsonl,
    /// A row for each factor.
    Csv,
    /// A row for each sample, with a list of its factors.
    Parquet,
    /// A script for PARI/GP.
    Gp,
    /// A script for Sage.
    Sage,
    /// A lattice basis for each sample, as fplll reads it.
    Fplll,
}

/// Extensions that promise something that we do not write.
const MISLEADING: [&str; 11] = [
    "gz", "bz2", "xz", "zst", "zip", "xls", "xlsx", "ods", "tsv", "html", "pdf",
];

impl Format {
    /// Every format, in the order in which the help lists them.
    pub const ALL: &[Self] = &[
        Self::Text,
        Self::Jsonl,
        Self::Csv,
        Self::Parquet,
        Self::Gp,
        Self::Sage,
        Self::Fplll,
    ];

    /// The name that `--format` takes, and then any aliases.
    pub fn names(self) -> &'static [&'static str] {
        match self {
            Self::Text => &["text"],
            Self::Jsonl => &["jsonl", "ndjson"],
            Self::Csv => &["csv"],
            Self::Parquet => &["parquet"],
            Self::Gp => &["gp"],
            Self::Sage => &["sage"],
            Self::Fplll => &["fplll"],
        }
    }

    /// Whether samples can be read back from it.
    pub fn can_be_read(self) -> bool {
        matches!(self, Self::Jsonl | Self::Csv | Self::Parquet)
    }

    /// The format of this name or alias, in any case.
    pub fn named(name: &str) -> Option<Self> {
        let is_named = |format: &Self| {
            format
                .names()
                .iter()
                .any(|own| own.eq_ignore_ascii_case(name))
        };
        Self::ALL.iter().copied().find(is_named)
    }

    /// The format that a file's name asks for, if any. A last `.gz` or `.zst` does not count.
    pub fn of_path(path: &Path) -> Result<Option<Self>> {
        let (_, path) = Compression::of_path(path);
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        Ok(Some(match extension.to_ascii_lowercase().as_str() {
            "txt" | "text" => Self::Text,
            "jsonl" | "ndjson" | "json" => Self::Jsonl,
            "csv" => Self::Csv,
            "parquet" | "pq" => Self::Parquet,
            "gp" => Self::Gp,
            "sage" => Self::Sage,
            "fplll" => Self::Fplll,
            other if MISLEADING.contains(&other) => {
                return Err(bad_input(format!(
                    "idealctl writes no .{other} files; use .jsonl, .csv, .parquet, .gp, .sage, \
                     .fplll or .txt, with .gz or .zst after it to compress, or give --format"
                )));
            }
            _ => return Ok(None),
        }))
    }
}
