//! Checks an upload against itself, and a few of its samples against the seed.

use crate::store::Entry;
use idealctl_proto::v1::{Job, Keep, UploadRequest};
use idealctl_proto::{AUDIT_ONE_IN, random_word};
use ideals::{Digests, Error, Records, Result, Sampler};
use std::ops::Range;

/// An upload whose range, count and digests agree.
pub struct Upload {
    pub entry: Entry,
    records: Records,
}

impl Upload {
    /// Checks that an upload agrees with itself and fits the job. It draws no sample again.
    pub fn check(request: &UploadRequest, job: &Job) -> Result<Self> {
        let require = |holds: bool, fault| holds.then_some(()).ok_or(Error::Damaged(fault));
        let claimed = request.digests.clone().unwrap_or_default().unpack()?;
        let range = claimed.range();
        let whole = Digests::new(0..job.samples);
        require(
            !range.is_empty() && range.end <= job.samples,
            "its range is not in the job",
        )?;
        require(
            claimed.block_size() <= whole.block_size(),
            "its blocks are too large",
        )?;
        let chunk = request.chunk.clone().unwrap_or_default();
        let records = chunk.unpack()?;
        let is_whole = chunk.range() == range;
        let is_prefix = chunk.start == range.start && chunk.end <= range.end && !records.is_empty();
        require(
            is_whole || (is_prefix && job.keep() == Keep::Stats),
            "its chunk has another range",
        )?;
        if is_whole {
            let zeros = vec![0; claimed.sums().len()];
            let mut found = Digests::from_sums(range.clone(), claimed.block_size(), zeros)?;
            found.add(range.start, &records);
            require(found == claimed, "its samples do not match its digests")?;
        }
        let mut entry = Entry::new(&claimed, request.worker, request.trials);
        if job.keep() == Keep::Stats {
            let counted = request
                .summary
                .clone()
                .unwrap_or_default()
                .unpack()?
                .samples();
            require(
                counted == range.end - range.start,
                "its summary has another count",
            )?;
            entry.summary = request.summary.clone();
        }
        Ok(Self { entry, records })
    }

    /// Picks a random range of indices to draw again: one in [`AUDIT_ONE_IN`] on average, and at
    /// least `least`, but no more than the upload has records for.
    pub fn spot(&self, least: u64) -> Range<u64> {
        let Range { start, end } = self.entry.range();
        let at_hand = self.records.len() as u64;
        let share = (end - start + random_word() % AUDIT_ONE_IN) / AUDIT_ONE_IN;
        let count = share.max(least).min(at_hand);
        let first = start + random_word() % (at_hand - count + 1);
        first..first + count
    }

    /// The first index in `spot` whose uploaded sample differs from the seed's, or its start if the
    /// drawing fails. `spot` must come from [`spot`](Self::spot).
    pub fn first_wrong(&self, sampler: &Sampler, seed: u64, spot: Range<u64>) -> Option<u64> {
        debug_assert!(spot.start >= self.entry.range().start);
        let Ok((right, _)) = sampler.draw(seed, spot.clone(), &|| false) else {
            return Some(spot.start);
        };
        let uploaded = self
            .records
            .iter()
            .skip((spot.start - self.entry.range().start) as usize);
        let mut pairs = spot.zip(right.iter().zip(uploaded));
        pairs
            .find(|(_, (right, uploaded))| right != uploaded)
            .map(|(index, _)| index)
    }
}
