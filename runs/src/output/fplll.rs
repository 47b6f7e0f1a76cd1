//! A Hermite basis for each sample, as the rows of a matrix in fplll's brackets.

use anyhow::{Context, Result};
use ideals::{HermiteBases, IdealReader, Spec};
use std::io::Write;

pub struct Writer {
    reader: IdealReader,
    bases: HermiteBases,
    text: Vec<u8>,
}

impl Writer {
    pub fn new(spec: &Spec) -> Result<Self> {
        Ok(Self {
            reader: IdealReader::new(spec),
            bases: HermiteBases::new(spec.field()).context("--format fplll")?,
            text: Vec::new(),
        })
    }

    /// Spells the matrix of a record, with a line for each row.
    pub fn spell(&mut self, record: &[u8]) -> Result<&[u8]> {
        let text = &mut self.text;
        text.clear();
        text.push(b'[');
        for row in self.bases.of(self.reader.read(record)?)? {
            let mut separator = b'[';
            for entry in row {
                text.push(std::mem::replace(&mut separator, b' '));
                // Nearly every entry is 0, which is not worth the cost of formatting.
                match entry.bits() {
                    0 => text.push(b'0'),
                    _ => write!(text, "{entry}")?,
                }
            }
            text.extend(b"]\n");
        }
        text.pop();
        text.extend(b"]\n");
        Ok(text)
    }
}
