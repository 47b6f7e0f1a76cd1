//! From records to the bytes of a format, on any thread.

use super::{Format, Run, csv, script, text};
use anyhow::{Result, ensure};
use ideals::{Decoder, Digests, Records, Sample};
use std::sync::Mutex;

/// What the encoders of one output share.
pub struct Encoding {
    pub format: Format,
    pub run: Run,
    /// Empty digests that say how the run is cut into blocks, or `None` if no manifest is written.
    pub blocks: Option<Digests>,
    /// Buffers that have been written out and can be used again. Fresh memory would cost a page
    /// fault every ten samples.
    pub spare_buffers: Mutex<Vec<Vec<u8>>>,
}

/// Consecutive samples, ready to be written.
pub struct Batch {
    pub first: u64,
    pub samples: u64,
    /// The text of the samples, or their records for two formats: for Parquet, since a row group spans
    /// batches, and for fplll, since the bases of a batch might not fit in memory.
    pub bytes: Vec<u8>,
    /// The digests of these samples, if a manifest is written.
    pub digests: Option<Digests>,
}

impl Encoding {
    /// Encodes consecutive samples, of which the first has the index `first`.
    pub fn encode(&self, decoder: &mut Decoder, first: u64, records: &Records) -> Result<Batch> {
        let samples = records.len() as u64;
        let indices = &self.run.indices;
        let belongs = indices.start <= first && first.saturating_add(samples) <= indices.end;
        ensure!(belongs, "samples from {first} arrived for {indices:?}");
        let digests = self.blocks.as_ref().map(|whole| {
            let mut part = whole.part(first..first + samples);
            part.add(first, records);
            part
        });
        let bytes = match self.format {
            Format::Text => self.spell(decoder, first, records, text::write)?,
            Format::Jsonl => self.fill(first, records, |index, record, bytes| {
                Ok(decoder.write_json(index, record, bytes)?)
            })?,
            Format::Csv => self.spell(decoder, first, records, csv::write)?,
            Format::Gp => self.spell(decoder, first, records, script::write_gp)?,
            Format::Sage => self.spell(decoder, first, records, script::write_sage)?,
            Format::Parquet | Format::Fplll => records.as_bytes().to_vec(),
        };
        Ok(Batch {
            first,
            samples,
            bytes,
            digests,
        })
    }

    /// Decodes each record, and has `write` append its text.
    fn spell(
        &self,
        decoder: &mut Decoder,
        first: u64,
        records: &Records,
        write: impl Fn(&Sample, &mut Vec<u8>) -> std::io::Result<()>,
    ) -> Result<Vec<u8>> {
        self.fill(first, records, |index, record, bytes| {
            Ok(write(decoder.decode(index, record)?, bytes)?)
        })
    }

    /// Has `write` append the text of each record, given its index.
    fn fill(
        &self,
        first: u64,
        records: &Records,
        mut write: impl FnMut(u64, &[u8], &mut Vec<u8>) -> Result<()>,
    ) -> Result<Vec<u8>> {
        let mut bytes = self.spare_buffers.lock().unwrap().pop().unwrap_or_default();
        for (index, record) in (first..).zip(records.iter()) {
            write(index, record, &mut bytes)?;
        }
        Ok(bytes)
    }
}
