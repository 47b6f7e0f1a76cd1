//! A Hermite basis for each sample, as the rows of a matrix in fplll's brackets.

use anyhow::{Context, Result};
use ideals::{HermiteBases, IdealReader, Spec};
use std::io::Write;

/// What to tell the user of a basis that spans only a part of its ideal.
pub const PARTIAL_BASIS: &str = "Z[x] is not the ring of integers of this field, so a lattice is not its ideal, \
    but only the part of it that lies in Z[x]. Different ideals may have the same lattice";

pub struct Writer {
    /// This is called at the first basis that spans only a part of its ideal.
    pub on_partial_basis: Option<Box<dyn FnOnce() + Send + Sync>>,
    reader: IdealReader,
    bases: HermiteBases,
    text: Vec<u8>,
}

impl Writer {
    pub fn new(spec: &Spec) -> Result<Self> {
        Ok(Self {
            on_partial_basis: None,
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
        let ideal = self.reader.read(record)?;
        let basis = self.bases.of(ideal)?;
        if let Some(tell) =
            (self.on_partial_basis).take_if(|_| self.bases.falls_short(ideal, &basis))
        {
            tell();
        }
        for row in basis {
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
