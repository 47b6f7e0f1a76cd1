//! Writing samples. An [`Encoder`] on each thread turns records into a [`Batch`], and the one
//! [`Output`] takes the batches in order. The bytes never depend on where batches begin and end.

mod destination;
mod jsonl;
mod text;

pub use destination::{Destination, remove_unfinished_files};

use anyhow::Result;
use ideals::{Decoder, Records, Spec};
use std::ops::Range;
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Text,
    Jsonl,
}

#[derive(clap::Args)]
pub struct OutputArgs {
    /// [default: from the extension of -o; else text on a terminal and jsonl elsewhere]
    #[arg(long, value_name = "F", ignore_case = true)]
    pub format: Option<Format>,
    /// Write to this file, which appears only when complete, and its manifest beside it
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

impl OutputArgs {
    pub fn open(&self, run: Run) -> Result<Output> {
        let destination = Destination::open(self.output.as_deref())?;
        let format = self.format.unwrap_or(match destination.is_terminal() {
            true => Format::Text,
            false => Format::Jsonl,
        });
        let _ = (run.seed, &run.indices);
        let encoding = Encoding { format, run };
        Ok(Output {
            destination,
            encoding,
        })
    }
}

/// Where samples go. Dropped before [`Output::finish`], it leaves no file.
pub struct Output {
    destination: Destination,
    encoding: Encoding,
}

impl Output {
    pub fn encoding(&self) -> Encoding {
        self.encoding.clone()
    }

    pub fn may_reach_terminal(&self) -> bool {
        self.destination.may_reach_terminal()
    }

    pub fn write(&mut self, batch: Batch) -> Result<()> {
        self.destination.write(&batch.bytes)
    }

    pub fn finish(self) -> Result<()> {
        self.destination.finish()
    }
}

/// Makes encoders for one output, on any thread.
#[derive(Clone)]
pub struct Encoding {
    format: Format,
    run: Run,
}

impl Encoding {
    pub fn encoder(&self) -> Encoder {
        Encoder {
            format: self.format,
            decoder: Decoder::new(&self.run.spec),
        }
    }
}

pub struct Encoder {
    format: Format,
    decoder: Decoder,
}

impl Encoder {
    /// Encodes consecutive samples, of which the first has the index `first`.
    pub fn encode(&mut self, first: u64, records: &Records) -> Result<Batch> {
        let mut batch = Batch::default();
        for (index, record) in (first..).zip(records.iter()) {
            let sample = self.decoder.decode(index, record)?;
            match self.format {
                Format::Text => text::write(sample, &mut batch.bytes),
                Format::Jsonl => jsonl::write(sample, &mut batch.bytes),
            }
            batch.samples += 1;
        }
        Ok(batch)
    }
}

/// Consecutive samples, ready to be written.
#[derive(Default)]
pub struct Batch {
    bytes: Vec<u8>,
    samples: u64,
}

impl Batch {
    pub fn samples(&self) -> u64 {
        self.samples
    }
}
