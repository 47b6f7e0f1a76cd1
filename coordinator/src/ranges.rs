//! Sets of indices.

use rangemap::RangeSet;
use std::ops::Range;

/// Indices, as ranges that ascend and do not touch.
#[derive(Default)]
pub struct Ranges(RangeSet<u64>);

impl Ranges {
    /// Adds a range, which must not overlap the set.
    pub fn insert(&mut self, range: Range<u64>) {
        if !range.is_empty() {
            debug_assert!(!self.0.overlaps(&range), "a sample is counted twice");
            self.0.insert(range);
        }
    }

    /// Removes a range if it is not empty and all of it is there, and says whether it did.
    pub fn remove(&mut self, range: &Range<u64>) -> bool {
        let is_there = !range.is_empty() && self.0.gaps(range).next().is_none();
        if is_there {
            self.0.remove(range.clone());
        }
        is_there
    }

    /// The indices below `end` that are not in the set.
    pub fn complement(&self, end: u64) -> Self {
        Self(self.0.gaps(&(0..end)).collect())
    }

    /// The number of indices in the set.
    pub fn count(&self) -> u64 {
        self.iter().map(|range| range.end - range.start).sum()
    }

    pub fn first(&self) -> Option<Range<u64>> {
        self.0.first().cloned()
    }

    pub fn iter(&self) -> impl Iterator<Item = Range<u64>> {
        self.0.iter().cloned()
    }
}
