//! Digests of a run that do not depend on how it was cut into shards.
//!
//! A sample's hash is XXH3-128 of its index (8 bytes, little-endian) followed by its record. A
//! block's digest is the sum of its samples' hashes modulo 2^128, so parts merge in any order.
//! This detects accidents. It is no signature: a forger could find a collision.

use crate::record::Records;
use crate::{Error, Result};
use std::ops::Range;
use xxhash_rust::xxh3::xxh3_128;

const MAX_BLOCKS: u64 = 1024;

/// The digests of the blocks that a range of indices touches. Blocks start at multiples of their
/// size, which is a power of two; the first and last may reach outside the range.
///
/// ```
/// use ideals::{Digests, Request, Sampler, Spec, Table};
///
/// let spec = Spec::new(&Request::default())?;
/// let sampler = Sampler::new(&spec, &Table::build(&spec))?;
/// let draw = |indices| sampler.draw(7, indices, &|| false).unwrap().0;
///
/// let mut whole = Digests::new(0..3000);
/// whole.add(0, &draw(0..3000));
///
/// let mut merged = Digests::new(0..3000);
/// for shard in [1234..3000, 0..1234] {
///     let mut part = merged.part(shard.clone());
///     part.add(shard.start, &draw(shard));
///     merged.merge(&part)?;
/// }
/// assert_eq!(merged, whole);
/// # Ok::<(), ideals::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Digests {
    range: Range<u64>,
    /// The number of indices in a whole block, which is a power of two.
    block_size: u64,
    sums: Vec<u128>,
}

impl Digests {
    /// Starts the digests of a range, with no samples added. The blocks are the smallest of which
    /// at most 1,024 cover the range.
    pub fn new(range: Range<u64>) -> Self {
        let mut block_size = 1;
        while block_count(&range, block_size) > MAX_BLOCKS {
            block_size *= 2;
        }
        Self::zeroed(range, block_size)
    }

    /// Starts the digests of a part of this range, in blocks of the same size.
    ///
    /// # Panics
    /// If `range` reaches outside this one.
    pub fn part(&self, range: Range<u64>) -> Self {
        assert!(self.covers(&range), "{range:?} is outside {:?}", self.range);
        Self::zeroed(range, self.block_size)
    }

    /// Reassembles what [`range`](Self::range), [`block_size`](Self::block_size) and
    /// [`sums`](Self::sums) returned.
    pub fn from_sums(range: Range<u64>, block_size: u64, sums: Vec<u128>) -> Result<Self> {
        if !block_size.is_power_of_two() {
            let cause = format!("the block size {block_size} is not a power of two");
            return Err(Error::Invalid(cause));
        }
        let (needed, found) = (block_count(&range, block_size), sums.len());
        if needed != found as u64 {
            return Err(Error::Invalid(format!(
                "samples {range:?} in blocks of {block_size} need {needed} digests, not {found}"
            )));
        }
        Ok(Self {
            range,
            block_size,
            sums,
        })
    }

    fn zeroed(range: Range<u64>, block_size: u64) -> Self {
        debug_assert!(block_size.is_power_of_two());
        Self {
            sums: vec![0; block_count(&range, block_size) as usize],
            range,
            block_size,
        }
    }

    /// Adds consecutive samples, the first of which has index `start`.
    ///
    /// # Panics
    /// If a sample lies outside the range.
    pub fn add(&mut self, start: u64, records: &Records) {
        let mut message = Vec::new();
        for (record, index) in records.iter().zip(start..) {
            self.add_hash(index, Self::hash(index, record, &mut message));
        }
    }

    /// The hash of one sample. `buffer` is scratch space that a caller may keep for the next.
    #[inline]
    pub fn hash(index: u64, record: &[u8], buffer: &mut Vec<u8>) -> u128 {
        buffer.clear();
        buffer.extend_from_slice(&index.to_le_bytes());
        buffer.extend_from_slice(record);
        xxh3_128(buffer)
    }

    /// Adds one sample by its [`hash`](Self::hash), and gives the position of its block.
    ///
    /// # Panics
    /// If the sample lies outside the range.
    #[inline]
    pub fn add_hash(&mut self, index: u64, hash: u128) -> usize {
        assert!(self.range.contains(&index), "sample {index} is outside");
        let shift = self.block_size.trailing_zeros();
        let block = ((index >> shift) - (self.range.start >> shift)) as usize;
        self.sums[block] = self.sums[block].wrapping_add(hash);
        block
    }

    /// Adds the samples of a part of this range, whose blocks are no larger than these.
    pub fn merge(&mut self, part: &Self) -> Result<()> {
        if !self.covers(&part.range) || part.block_size > self.block_size {
            return Err(Error::Damaged("digests of another run"));
        }
        let first_block = self.range.start / self.block_size;
        for (block, addend) in part.blocks() {
            let sum = &mut self.sums[(block.start / self.block_size - first_block) as usize];
            *sum = sum.wrapping_add(addend);
        }
        Ok(())
    }

    fn covers(&self, range: &Range<u64>) -> bool {
        self.range.start <= range.start && range.end <= self.range.end
    }

    /// The range of sample indices that the digests describe.
    pub fn range(&self) -> Range<u64> {
        self.range.clone()
    }

    /// The number of indices in a whole block.
    pub fn block_size(&self) -> u64 {
        self.block_size
    }

    /// Each block's digest, in order.
    pub fn sums(&self) -> &[u128] {
        &self.sums
    }

    /// Each block's indices within the range, with its digest.
    pub fn blocks(&self) -> impl Iterator<Item = (Range<u64>, u128)> {
        let numbers = self.range.start / self.block_size..;
        self.sums.iter().zip(numbers).map(|(&sum, number)| {
            let start = number * self.block_size;
            let end = start.saturating_add(self.block_size);
            (start.max(self.range.start)..end.min(self.range.end), sum)
        })
    }

    /// The digest of the whole range, whatever the block size.
    pub fn total(&self) -> u128 {
        let add = |total: u128, &sum| total.wrapping_add(sum);
        self.sums.iter().fold(0, add)
    }
}

/// Counts the blocks that the range touches.
fn block_count(range: &Range<u64>, block_size: u64) -> u64 {
    if range.is_empty() {
        return 0;
    }
    (range.end - 1) / block_size - range.start / block_size + 1
}

#[cfg(test)]
mod tests {
    use super::*;

    fn records(values: impl IntoIterator<Item = u64>) -> Records {
        let mut records = Records::default();
        for value in values {
            records.push(&(value as u32).to_le_bytes());
        }
        records
    }

    fn digests(range: Range<u64>) -> Digests {
        let mut digests = Digests::new(range.clone());
        digests.add(range.start, &records(range));
        digests
    }

    #[test]
    fn blocks_are_the_smallest_of_which_1024_suffice() {
        let shape = |range| {
            let digests = Digests::new(range);
            (digests.block_size(), digests.sums().len())
        };
        assert_eq!(shape(0..0), (1, 0));
        assert_eq!(shape(0..1024), (1, 1024));
        assert_eq!(shape(0..1025), (2, 513));
        assert_eq!(shape(1..2049), (4, 513));
        assert_eq!(shape(0..1_000_000_000_000), (1 << 30, 932));
        assert_eq!(shape(0..u64::MAX), (1 << 54, 1024));
    }

    #[test]
    fn finer_parts_merge_to_the_whole_in_any_order() {
        let mut merged = Digests::new(5..9000);
        for part in [4001..9000, 5..6, 6..4001] {
            merged.merge(&digests(part)).unwrap();
        }
        assert_eq!(merged, digests(5..9000));
        assert_eq!(merged.blocks().next().unwrap().0, 5..16);
        assert_eq!(merged.blocks().last().unwrap().0, 8992..9000);
        let foreign = Err(Error::Damaged("digests of another run"));
        assert_eq!(merged.merge(&digests(0..10)), foreign);
        assert_eq!(
            digests(0..10).merge(&Digests::new(0..9000).part(0..10)),
            foreign
        );
        assert_eq!(merged, digests(5..9000));
    }

    #[test]
    fn exchanging_two_samples_changes_their_block_alone() {
        let mut exchanged = Digests::new(0..4096);
        let order = (0..4096).map(|index| if index / 2 == 50 { index ^ 1 } else { index });
        exchanged.add(0, &records(order));
        let original = digests(0..4096);
        let pairs = original.blocks().zip(exchanged.blocks());
        let differing: Vec<_> = pairs.filter(|(a, b)| a != b).map(|(a, _)| a.0).collect();
        assert_eq!(differing.as_slice(), std::slice::from_ref(&(100..104)));
    }
}
