//! A run of records, each after its length.

use super::varint::{Reader, write_framed};
use crate::Result;
use std::ops::Range;

/// Consecutive samples in their compact form: about 25 bytes each at norm 10^18.
/// A record's bytes are fixed by the stream version, so digests may be taken over them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Records {
    bytes: Vec<u8>,
    count: usize,
}

impl Records {
    /// Reads stored bytes, and checks only their framing. The stored forms of two runs of records
    /// may be concatenated.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self> {
        let mut reader = Reader(&bytes);
        let mut count = 0;
        while !reader.0.is_empty() {
            reader.framed()?;
            count += 1;
        }
        Ok(Self { bytes, count })
    }

    /// The stored form.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Appends a record.
    pub fn push(&mut self, record: &[u8]) {
        write_framed(&mut self.bytes, record);
        self.count += 1;
    }

    /// The records, in order.
    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        let mut reader = Reader(&self.bytes);
        std::iter::from_fn(move || reader.framed().ok())
    }

    /// Keeps the records whose indices lie in `wanted`, given that the first has the index `first`.
    pub fn within(self, first: u64, wanted: &Range<u64>) -> Self {
        if wanted.start <= first && first + self.count as u64 <= wanted.end {
            return self;
        }
        let mut kept = Self::default();
        for (record, index) in self.iter().zip(first..) {
            if wanted.contains(&index) {
                kept.push(record);
            }
        }
        kept
    }

    /// The number of records.
    pub fn len(&self) -> usize {
        self.count
    }

    /// Whether there are no records.
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }
}
