//! Writing samples. Each thread turns records into a batch of bytes, and the one
//! [`Output`] takes the batches in order. The bytes never depend on where batches begin and end.

mod csv;
mod destination;
mod encoder;
mod format;
mod fplll;
#[cfg(feature = "parquet")]
pub(crate) mod parquet;
mod script;
pub mod text;

pub use destination::{Destination, remove_unfinished_files};
pub use format::Format;
pub use fplll::PARTIAL_BASIS;

use crate::compression::Compression;
#[cfg(not(feature = "parquet"))]
use crate::without_parquet as parquet;
use crate::{Supply, bad_input};
use anyhow::{Result, ensure};
use encoder::{Batch, Encoding};
use ideals::{Decoder, Digests, Manifest, Records, Spec};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// Lattice bases for fplll are written out once they fill this many bytes.
const FPLLL_BUFFER: usize = 1 << 16;

/// The samples that an output will hold.
#[derive(Clone)]
pub struct Run {
    /// What is sampled.
    pub spec: Spec,
    /// The seed of the whole run.
    pub seed: u64,
    /// The indices of the samples.
    pub indices: Range<u64>,
    /// If these are one shard of a run, the indices of all its shards together.
    pub whole_run: Option<Range<u64>>,
}

impl Run {
    /// Samples that are no shard of a longer run.
    pub fn new(spec: Spec, seed: u64, indices: Range<u64>) -> Self {
        Self {
            spec,
            seed,
            indices,
            whole_run: None,
        }
    }
}

/// What the name of a manifest adds to that of its file of samples.
pub const MANIFEST_SUFFIX: &str = ".manifest.json";

/// Where the manifest of a file of samples lies.
pub fn manifest_path(samples: &Path) -> PathBuf {
    let mut path = samples.as_os_str().to_owned();
    path.push(MANIFEST_SUFFIX);
    path.into()
}

/// Where samples go. If it is dropped before [`Output::finish`], it leaves no file.
pub struct Output {
    destination: Destination,
    /// The text that ends the format.
    closing: &'static str,
    parquet: Option<parquet::Writer>,
    fplll: Option<fplll::Writer>,
    /// Where the manifest goes, and the digests of what is written so far.
    manifest: Option<(Destination, Digests)>,
    written: u64,
    encoding: Arc<Encoding>,
}

impl Output {
    /// Opens a file, which gets a manifest beside it, or standard output for no path or `-`. With no
    /// format it goes by the extension, and else is text on a terminal and JSON Lines elsewhere. A
    /// name that ends in `.gz` or `.zst` has the file compressed.
    pub fn open(path: Option<&Path>, format: Option<Format>, run: Run) -> Result<Self> {
        let chosen = match (format, path) {
            (None, Some(path)) => Format::of_path(path)?,
            (format, _) => format,
        };
        run.spec.check_class_group()?;
        let fplll = (chosen == Some(Format::Fplll)).then(|| fplll::Writer::new(&run.spec));
        let fplll = fplll.transpose()?;
        let mut destination = Destination::open(path)?;
        // Parquet is compressed inside, and its readers must seek.
        if let Some(compression) = path.and_then(|path| Compression::of_path(path).0) {
            match (chosen, format) {
                (Some(Format::Parquet), None) => {
                    return Err(bad_input(
                        "Parquet is compressed already; end the name in .parquet",
                    ));
                }
                (Some(Format::Parquet), Some(_)) => {}
                _ => destination.compress(compression)?,
            }
        }
        let format = match (chosen, destination.is_terminal()) {
            (Some(Format::Parquet), true) => {
                return Err(bad_input("Parquet is not for a terminal; give -o FILE"));
            }
            (Some(format), _) => format,
            (None, true) => Format::Text,
            (None, false) => Format::Jsonl,
        };
        let beside = path.filter(|_| destination.is_new_file());
        let manifest = beside.map(|path| Destination::open(Some(&manifest_path(path))));
        let manifest = manifest.transpose()?;
        let (opening, closing) = match format {
            Format::Csv => (csv::header(&run.spec), ""),
            Format::Gp => script::gp_frame(&run),
            Format::Sage => script::sage_frame(&run),
            _ => Default::default(),
        };
        destination.write(opening.as_bytes())?;
        let parquet = (format == Format::Parquet).then(|| parquet::Writer::new(&run));
        let digests = Digests::new(run.indices.clone());
        Ok(Self {
            destination,
            closing,
            parquet: parquet.transpose()?,
            fplll,
            written: 0,
            encoding: Arc::new(Encoding {
                format,
                run,
                blocks: manifest.is_some().then(|| digests.clone()),
                spare_buffers: Mutex::default(),
            }),
            manifest: manifest.map(|destination| (destination, digests)),
        })
    }

    /// Sets a function that is called, at most once, if the output does not describe the samples in full.
    /// That happens with a lattice basis that spans only a part of its ideal.
    pub fn on_warning(&mut self, warn: impl FnOnce(&str) + Send + Sync + 'static) {
        if let Some(fplll) = &mut self.fplll {
            fplll.on_partial_basis = Some(Box::new(|| warn(PARTIAL_BASIS)));
        }
    }

    /// The format that was chosen.
    pub fn format(&self) -> Format {
        self.encoding.format
    }

    /// Whether the samples go to a terminal, or to a program that may print them on one.
    pub fn may_reach_terminal(&self) -> bool {
        self.destination.may_reach_terminal()
    }

    /// Writes the whole run, encoding it on `threads` threads. `progress` hears each batch's size.
    pub fn write_all(
        &mut self,
        supply: &impl Supply,
        threads: usize,
        progress: &dyn Fn(u64),
    ) -> Result<()> {
        let encoding = &*self.encoding.clone();
        let new_encoder = || {
            let mut decoder = Decoder::new(&encoding.run.spec);
            move |first, records| encoding.encode(&mut decoder, first, &records)
        };
        supply.process(
            encoding.run.indices.clone(),
            threads,
            new_encoder,
            |batch| {
                progress(batch.samples);
                self.write(batch)
            },
        )
    }

    /// Writes the samples that come next, of which the first has the index `first`.
    pub fn write_records(&mut self, first: u64, records: &Records) -> Result<()> {
        let mut decoder = Decoder::new(&self.encoding.run.spec);
        self.write(self.encoding.encode(&mut decoder, first, records)?)
    }

    fn write(&mut self, mut batch: Batch) -> Result<()> {
        if let (Some((_, digests)), Some(part)) = (&mut self.manifest, &batch.digests) {
            digests.merge(part)?;
        }
        if let Some(parquet) = &mut self.parquet {
            let records = Records::from_bytes(std::mem::take(&mut batch.bytes))?;
            batch.bytes = parquet.add(batch.first, &records)?;
        } else if let Some(fplll) = &mut self.fplll {
            for record in Records::from_bytes(std::mem::take(&mut batch.bytes))?.iter() {
                batch.bytes.extend(fplll.spell(record)?);
                if batch.bytes.len() >= FPLLL_BUFFER {
                    self.destination.write(&std::mem::take(&mut batch.bytes))?;
                }
            }
        }
        self.destination.write(&batch.bytes)?;
        self.written += batch.samples;
        let is_text = self.parquet.is_none() && self.fplll.is_none();
        if let (true, Ok(mut spare)) = (is_text, self.encoding.spare_buffers.lock()) {
            batch.bytes.clear();
            spare.push(batch.bytes);
        }
        Ok(())
    }

    /// Completes the file and its manifest, unless samples are missing.
    pub fn finish(mut self) -> Result<()> {
        let run = &self.encoding.run;
        let (written, expected) = (self.written, run.indices.end - run.indices.start);
        ensure!(
            written == expected,
            "only {written} of {expected} samples arrived"
        );
        if let Some(parquet) = self.parquet {
            self.destination.write(&parquet.finish()?)?;
        }
        self.destination.write(self.closing.as_bytes())?;
        let Some((mut beside, digests)) = self.manifest else {
            return self.destination.finish();
        };
        let mut manifest = Manifest::new(run.spec.request().clone(), run.seed, digests);
        manifest.whole_run = run.whole_run.clone();
        beside.write((serde_json::to_string_pretty(&manifest)? + "\n").as_bytes())?;
        self.destination.finish()?;
        beside.finish()
    }
}
