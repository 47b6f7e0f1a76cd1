//! Finding the files of samples in a folder.

use super::part::{find_manifest, former_names};
use super::{Listener, Part};
use crate::compression::Compression;
use crate::output::{Format, MANIFEST_SUFFIX};
use crate::{bad_input, read};
use anyhow::Result;
use std::path::{Path, PathBuf};

impl<J> Part<J> {
    /// The files of samples in a folder, without those of its subfolders. It says what it passes over.
    pub fn of_folder(folder: &Path, listener: &dyn Listener) -> Result<Vec<Self>> {
        let entries = std::fs::read_dir(folder)
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> = entries
            .map_err(|error| bad_input(format!("cannot read {}: {error}", folder.display())))?;
        paths.sort();
        let mut parts = Vec::new();
        for path in paths.iter().filter(|path| path.is_file()) {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if let Some(samples) = name.strip_suffix(MANIFEST_SUFFIX) {
                let samples = path.with_file_name(samples);
                if !former_names(&samples).iter().any(|name| name.exists()) {
                    listener.warn(&format!(
                        "{} is missing; only its manifest is there",
                        samples.display()
                    ));
                }
            } else if name.starts_with('.') {
                // This may be a shard that is still being written.
            } else if let Some(why) = objection(path) {
                match find_manifest(path) {
                    Some(_) => listener.warn(&format!("passing over {}: {why}", path.display())),
                    None => listener.note(&format!("passing over {}: {why}", path.display())),
                }
            } else {
                parts.push(Self {
                    is_from_folder: true,
                    ..Self::of_file(path)?
                });
            }
        }
        match parts.is_empty() {
            true => Err(bad_input(format!(
                "the folder {} has no files of samples as JSON Lines, CSV or Parquet",
                folder.display()
            ))),
            false => Ok(parts),
        }
    }
}

/// Why a file is not taken for samples. One that ought to be is taken even if it is damaged, so that
/// reading it fails.
fn objection(path: &Path) -> Option<&'static str> {
    let extension = Compression::of_path(path)
        .1
        .extension()
        .map(|it| it.to_ascii_lowercase());
    let is = |name| {
        extension
            .as_ref()
            .is_some_and(|extension| extension == name)
    };
    let has_manifest = find_manifest(path).is_some();
    match Format::of_path(path).ok().flatten() {
        Some(Format::Jsonl | Format::Csv | Format::Parquet) if has_manifest => None,
        // Reports and the data of figures have the two extensions that are left out here.
        Some(Format::Jsonl | Format::Parquet) if !is("json") => None,
        Some(Format::Jsonl | Format::Csv) => {
            read::open(path).is_err().then_some("it holds no samples")
        }
        None if has_manifest || is("tsv") => {
            read::open(path).is_err().then_some("it holds no samples")
        }
        _ => Some("it is not JSON Lines, CSV or Parquet"),
    }
}
