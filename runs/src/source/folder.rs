//! Finding the files of samples that some paths name.

use super::part::{find_manifest, former_names};
use super::{Listener, Part};
use crate::compression::Compression;
use crate::output::{Format, MANIFEST_SUFFIX};
use crate::{bad_input, read};
use anyhow::Result;
use std::path::{Path, PathBuf};

impl<J> Part<J> {
    /// The parts in these files and folders, of which `-` is standard input. For a path that does not exist,
    /// `missing` gives the part or the error.
    pub fn of_paths(
        paths: &[PathBuf],
        listener: &dyn Listener,
        mut missing: impl FnMut(&Path) -> Result<Self>,
    ) -> Result<Vec<Self>> {
        let is_stdin = |path: &Path| path == Path::new("-");
        if paths.iter().filter(|path| is_stdin(path)).count() > 1 {
            return Err(bad_input("standard input can be read only once"));
        }
        // A pattern such as shards/* brings the manifests along.
        let is_manifest = |path: &Path| path.to_string_lossy().ends_with(MANIFEST_SUFFIX);
        let has_samples = !paths.iter().all(|path| is_manifest(path));
        let mut parts = Vec::new();
        for path in paths
            .iter()
            .filter(|path| !(has_samples && is_manifest(path)))
        {
            if path.is_dir() {
                parts.extend(Self::of_folder(path, listener)?);
            } else if path.exists() || is_stdin(path) {
                parts.push(Self::of_file(path)?);
            } else {
                parts.push(missing(path)?);
            }
        }
        Ok(parts)
    }

    /// The files of samples in a folder, without those of its subfolders. It says what it passes over.
    fn of_folder(folder: &Path, listener: &dyn Listener) -> Result<Vec<Self>> {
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

/// The reason to skip a file in a folder, or `None` if it is to be read as samples. A file that ought to hold
/// samples is not skipped even if it is damaged, so that reading it fails.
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
        Some(format) if format.can_be_read() && has_manifest => None,
        // A `.json` file may be a report and a `.csv` file the data of a figure, so those two are left to the
        // next arm, which looks inside them.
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
