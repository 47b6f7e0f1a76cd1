//! A ledger, which is all that the store knows of one job, apart from its samples. The protobuf tags here,
//! and those of `Job`, are part of the store format.

use super::Entry;
use crate::ranges::Ranges;
use idealctl_proto::v1::Job;
use prost::Message;
use std::collections::BTreeMap;

/// A job's description: what was asked for, and whether the job is cancelled or has failed.
#[derive(Clone, PartialEq, Message)]
pub struct StoredJob {
    #[prost(message, required, tag = "1")]
    pub job: Job,
    /// The number of samples in a shard, or 0 if shards are sized by the measured speed.
    #[prost(uint64, tag = "2")]
    pub shard_size: u64,
}

/// One atomic change to a job's ledger: it is applied whole or not at all.
#[derive(Clone, Message)]
pub struct Change {
    /// The ledger's revision, which is its count of changes, after this one. The store fills it in.
    #[prost(uint64, tag = "1")]
    pub(super) revision: u64,
    /// The job's new description, if that changes.
    #[prost(message, optional, tag = "2")]
    pub(super) stored: Option<StoredJob>,
    /// The entries to remove, each named by the index of its first sample. They are removed before `added` is
    /// applied.
    #[prost(uint64, repeated, tag = "3")]
    pub(super) removed: Vec<u64>,
    #[prost(message, repeated, tag = "4")]
    pub(super) added: Vec<Entry>,
}

impl Change {
    pub(super) fn is_empty(&self) -> bool {
        self.stored.is_none() && self.removed.is_empty() && self.added.is_empty()
    }

    pub fn of_job(stored: StoredJob) -> Self {
        let stored = Some(stored);
        Self {
            stored,
            ..Self::default()
        }
    }

    pub fn of_entries(removed: Vec<u64>, added: Vec<Entry>) -> Self {
        Self {
            removed,
            added,
            ..Self::default()
        }
    }
}

/// A job's description, and the entries for all of its samples that are drawn.
#[derive(Clone, Default, PartialEq)]
pub struct Ledger {
    pub stored: StoredJob,
    /// The number of changes made to the ledger, by which a copy that lacks the latest ones is recognised. It
    /// is 0 in store format 1.
    pub(super) revision: u64,
    /// The entries, by the indices of their first samples. They stay encoded as protobuf, which takes a third
    /// of the memory that decoded ones would.
    entries: BTreeMap<u64, Box<[u8]>>,
    /// The total length of the encoded entries.
    entry_bytes: usize,
}

impl Ledger {
    pub(super) fn apply(&mut self, change: &Change) {
        self.revision = change.revision;
        if let Some(stored) = &change.stored {
            self.stored = stored.clone();
        }
        change.removed.iter().for_each(|&first| self.remove(first));
        change.added.iter().for_each(|entry| self.insert(entry));
    }

    pub(super) fn insert(&mut self, entry: &Entry) {
        self.remove(entry.first_sample());
        self.entry_bytes += entry.encoded_len();
        self.entries
            .insert(entry.first_sample(), entry.encode_to_vec().into());
    }

    fn remove(&mut self, first: u64) {
        self.entry_bytes -= self.entries.remove(&first).map_or(0, |old| old.len());
    }

    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        self.entries.values().map(|bytes| decode(bytes))
    }

    /// The last entry that starts at or before a sample.
    pub fn entry(&self, sample: u64) -> Option<Entry> {
        self.entries
            .range(..=sample)
            .next_back()
            .map(|(_, bytes)| decode(bytes))
    }

    /// The approximate size of the encoded ledger, in bytes.
    pub(super) fn bytes(&self) -> u64 {
        (self.stored.encoded_len() + self.entry_bytes) as u64
    }

    /// Drops the entries that overlap an earlier one or lie outside the job, as those from a damaged
    /// catalog may. Gives the number of samples that are left.
    pub(super) fn drop_contradictions(&mut self) -> u64 {
        let mut free = Ranges::default().complement(self.stored.job.samples);
        let mut kept = 0;
        for entry in Vec::from_iter(self.entries()) {
            match entry.drawn().all(|range| free.remove(&range)) {
                true => kept += entry.samples(),
                false => self.remove(entry.first_sample()),
            }
        }
        kept
    }
}

fn decode(bytes: &[u8]) -> Entry {
    Entry::decode(bytes).expect("the ledger encoded it")
}
