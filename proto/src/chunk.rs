//! Samples and tables in compressed form.

use crate::v1::Chunk;
use ideals::{Error, Records, Result, Spec, Table};
use prost::bytes::Bytes;
use std::ops::Range;
use zstd::zstd_safe::{CParameter, get_frame_content_size};

/// The most that a chunk may unpack to. It is far above what a worker sends, and bounds the memory
/// that a small message can make us allocate.
const MAX_UNPACKED_BYTES: usize = 16 << 20;
const MAX_TABLE_BYTES: usize = 1 << 30;

/// Compresses bytes into one zstd frame, which states their length and checksum.
pub fn compress(bytes: &[u8]) -> Vec<u8> {
    // Records are mostly random bits: higher levels cost time and gain nothing.
    let frame = zstd::bulk::Compressor::new(1).and_then(|mut compressor| {
        compressor.set_parameter(CParameter::ChecksumFlag(true))?;
        compressor.compress(bytes)
    });
    frame.expect("compressing in memory cannot fail")
}

/// Undoes [`compress`], unless that would give more than `limit` bytes.
pub fn decompress(frame: &[u8], limit: usize) -> Result<Vec<u8>> {
    let length = match get_frame_content_size(frame) {
        Ok(Some(length)) if length <= limit as u64 => length as usize,
        _ => return Err(Error::Damaged("no compressed frame of a sensible length")),
    };
    zstd::bulk::decompress(frame, length).map_err(|_| Error::Damaged("a bad compressed frame"))
}

/// The table in a frame that [`compress`] made from [`Table::to_bytes`].
pub fn unpack_table(spec: &Spec, frame: &[u8]) -> Result<Table> {
    Table::from_bytes(spec, &decompress(frame, MAX_TABLE_BYTES)?)
}

fn unpack_records(frame: &[u8]) -> Result<Records> {
    Records::from_bytes(decompress(frame, MAX_UNPACKED_BYTES)?)
}

impl Chunk {
    /// Packs consecutive samples, the first of which has index `start`.
    pub fn pack(start: u64, records: &Records) -> Self {
        Self {
            start,
            end: start + records.len() as u64,
            records: compress(records.as_bytes()).into(),
        }
    }

    /// The chunk whose compressed records are `frame`, if those are intact.
    pub fn of_frame(start: u64, frame: Bytes) -> Result<Self> {
        let count = unpack_records(&frame)?.len() as u64;
        Ok(Self {
            start,
            end: start.saturating_add(count),
            records: frame,
        })
    }

    /// The indices of the samples that the chunk claims to hold.
    pub fn range(&self) -> Range<u64> {
        self.start..self.end
    }

    /// The records, if they are intact and as many as claimed.
    pub fn unpack(&self) -> Result<Records> {
        let records = unpack_records(&self.records)?;
        match self.end.checked_sub(self.start) == Some(records.len() as u64) {
            true => Ok(records),
            false => Err(Error::Damaged("a chunk has the wrong number of samples")),
        }
    }

    /// The first index and the records of the samples that lie in `wanted`.
    pub fn unpack_within(&self, wanted: Range<u64>) -> Result<(u64, Records)> {
        let kept = self.unpack()?.within(self.start, &wanted);
        Ok((wanted.start.max(self.start), kept))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    fn records(values: Range<u32>) -> Records {
        let mut records = Records::default();
        values.for_each(|value| records.push(&value.wrapping_mul(0x9e37_79b9).to_le_bytes()));
        records
    }

    #[test]
    fn a_chunk_gives_back_the_samples_asked_for() {
        let chunk = Chunk::pack(10, &records(10..50));
        assert_eq!(chunk.unpack_within(0..99), Ok((10, records(10..50))));
        assert_eq!(chunk.unpack_within(12..49), Ok((12, records(12..49))));
        assert!(Chunk { end: 51, ..chunk }.unpack().is_err());
    }

    #[test]
    fn a_small_frame_cannot_claim_much_memory() {
        let frame = compress(&vec![0; 1 << 20]);
        assert!(frame.len() < 100);
        assert!(decompress(&frame, (1 << 20) - 1).is_err());
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_damaged_chunk_never_yields_other_samples(
            count in 0u32..200,
            changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 0..4),
            cut in 0usize..3,
        ) {
            let mut chunk = Chunk::pack(0, &records(0..count));
            let mut bytes = chunk.records.to_vec();
            for (position, value) in changes {
                *position.get_mut(&mut bytes) = value;
            }
            bytes.truncate(bytes.len() - cut);
            let intact = bytes == chunk.records;
            chunk.records = bytes.into();
            match chunk.unpack() {
                Ok(unpacked) => prop_assert_eq!(unpacked, records(0..count)),
                Err(_) => prop_assert!(!intact),
            }
        }
    }
}
