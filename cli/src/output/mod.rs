//! Writing samples. An [`Encoder`] on each thread turns records into a [`Batch`], and the one
//! [`Output`] takes the batches in order. The bytes never depend on where batches begin and end.

mod csv;
mod destination;
mod format;
pub mod jsonl;
pub mod parquet;
mod script;
pub mod text;

pub use destination::{Destination, remove_unfinished_files};
pub use format::Format;

use crate::exit::bad_input;
use anyhow::{Result, ensure};
use ideals::{Decoder, Digests, Manifest, Records, Sample, Spec};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

#[derive(clap::Args)]
pub struct OutputArgs {
    /// How samples are written [default: by the extension of -o, or text on a terminal, or jsonl]
    #[arg(long, value_name = "F", ignore_case = true)]
    pub format: Option<Format>,
    /// Write to this file, which appears only when complete, with FILE.manifest.json beside it
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

/// The samples that an output will hold.
#[derive(Clone)]
pub struct Run {
    pub spec: Spec,
    pub seed: u64,
    pub indices: Range<u64>,
}

/// Where the manifest of a file of samples lies.
pub fn manifest_path(samples: &Path) -> PathBuf {
    let mut path = samples.as_os_str().to_owned();
    path.push(".manifest.json");
    path.into()
}

impl OutputArgs {
    pub fn open(&self, run: Run) -> Result<Output> {
        let path = self.output.as_deref();
        let chosen = match (self.format, path) {
            (None, Some(path)) => Format::of_path(path)?,
            (format, _) => format,
        };
        let mut destination = Destination::open(path)?;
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
        Ok(Output {
            destination,
            closing,
            parquet: parquet.transpose()?,
            written: 0,
            encoding: Encoding(Arc::new(Shared {
                format,
                run,
                digests: manifest.is_some().then(|| digests.clone()),
                spare_buffers: Mutex::default(),
            })),
            manifest: manifest.map(|destination| (destination, digests)),
        })
    }
}

/// Where samples go. Dropped before [`Output::finish`], it leaves no file.
pub struct Output {
    destination: Destination,
    closing: &'static str,
    parquet: Option<parquet::Writer>,
    manifest: Option<(Destination, Digests)>,
    written: u64,
    encoding: Encoding,
}

impl Output {
    pub fn encoding(&self) -> Encoding {
        self.encoding.clone()
    }

    pub fn may_reach_terminal(&self) -> bool {
        self.destination.may_reach_terminal()
    }

    pub fn write(&mut self, mut batch: Batch) -> Result<()> {
        if let (Some((_, digests)), Some(part)) = (&mut self.manifest, &batch.digests) {
            digests.merge(part)?;
        }
        if let Some(parquet) = &mut self.parquet {
            let records = Records::from_bytes(std::mem::take(&mut batch.bytes))?;
            batch.bytes = parquet.add(batch.first, &records)?;
        }
        self.destination.write(&batch.bytes)?;
        self.written += batch.samples;
        if let (None, Ok(mut spare)) = (&self.parquet, self.encoding.0.spare_buffers.lock()) {
            batch.bytes.clear();
            spare.push(batch.bytes);
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        let run = &self.encoding.0.run;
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
        let manifest = Manifest::new(run.spec.request().clone(), run.seed, digests);
        beside.write((serde_json::to_string_pretty(&manifest)? + "\n").as_bytes())?;
        self.destination.finish()?;
        beside.finish()
    }
}

/// Makes encoders for one output, on any thread.
#[derive(Clone)]
pub struct Encoding(Arc<Shared>);

struct Shared {
    format: Format,
    run: Run,
    /// Of no samples. Present if a manifest will be written.
    digests: Option<Digests>,
    /// Fresh memory would cost a page fault every ten samples.
    spare_buffers: Mutex<Vec<Vec<u8>>>,
}

impl Encoding {
    pub fn encoder(&self) -> Encoder {
        Encoder {
            shared: self.0.clone(),
            decoder: Decoder::new(&self.0.run.spec),
        }
    }
}

pub struct Encoder {
    shared: Arc<Shared>,
    decoder: Decoder,
}

impl Encoder {
    /// Encodes consecutive samples, of which the first has the index `first`.
    pub fn encode(&mut self, first: u64, records: &Records) -> Result<Batch> {
        let samples = records.len() as u64;
        let indices = &self.shared.run.indices;
        let belongs = indices.start <= first && first.saturating_add(samples) <= indices.end;
        ensure!(belongs, "samples from {first} arrived for {indices:?}");
        let digests = self.shared.digests.as_ref().map(|whole| {
            let mut part = whole.part(first..first + samples);
            part.add(first, records);
            part
        });
        let bytes = match self.shared.format {
            Format::Text => self.spell(first, records, text::write)?,
            Format::Jsonl => self.spell(first, records, jsonl::write)?,
            Format::Csv => self.spell(first, records, csv::write)?,
            Format::Gp => self.spell(first, records, script::write_gp)?,
            Format::Sage => self.spell(first, records, script::write_sage)?,
            Format::Parquet => records.as_bytes().to_vec(),
        };
        Ok(Batch {
            first,
            samples,
            bytes,
            digests,
        })
    }

    fn spell(
        &mut self,
        first: u64,
        records: &Records,
        write: impl Fn(&Sample, &mut Vec<u8>) -> std::io::Result<()>,
    ) -> Result<Vec<u8>> {
        let spare = self
            .shared
            .spare_buffers
            .lock()
            .ok()
            .and_then(|mut spare| spare.pop());
        let mut bytes = spare.unwrap_or_default();
        for (index, record) in (first..).zip(records.iter()) {
            write(self.decoder.decode(index, record)?, &mut bytes)?;
        }
        Ok(bytes)
    }
}

/// Consecutive samples, ready to be written.
pub struct Batch {
    first: u64,
    samples: u64,
    /// Their text; or for Parquet, whose row groups span batches, their records.
    bytes: Vec<u8>,
    digests: Option<Digests>,
}

impl Batch {
    pub fn samples(&self) -> u64 {
        self.samples
    }
}
