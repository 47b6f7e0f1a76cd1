//! The checks that need all the samples of a source in order: digests, and indices that come twice.

use super::part::{Origin, read_manifest};
use super::repeats::Repeats;
use super::{Listener, Part};
use crate::read::Location;
use crate::words::{counted, grouped};
use anyhow::{Result, anyhow, bail, ensure};
use ideals::{Digests, Records, Request};
use roaring::RoaringTreemap;
use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

/// The samples of one batch that passed their own checks.
#[derive(Default)]
pub(super) struct Trail {
    /// The location and the index of each sample.
    pub(super) samples: Vec<(Location, u64)>,
    pub(super) records: Records,
}

/// The audit of a whole source: what is remembered from one part to the next.
pub(super) struct Audit {
    /// Whether a file must hold all of its manifest's run, in order.
    is_strict: bool,
    /// The indices that have come, for each run.
    seen: HashMap<(Request, u64), Indices>,
    /// The search for repeated samples, which is needed only if some part is of an unknown run.
    pub(super) repeats: Option<Repeats>,
}

/// A set of indices. It stays small while they come in order.
#[derive(Default)]
struct Indices {
    earlier: RoaringTreemap,
    /// The latest range of consecutive indices, which is not in `earlier` yet.
    streak: Range<u64>,
}

impl Indices {
    /// Adds an index, and says whether it is new.
    fn insert(&mut self, index: u64) -> bool {
        if self.streak.contains(&index) || self.earlier.contains(index) {
            return false;
        } else if index != self.streak.end {
            let streak = std::mem::replace(&mut self.streak, index..index);
            match streak.end - streak.start {
                1 => _ = self.earlier.insert(streak.start),
                _ => _ = self.earlier.insert_range(streak),
            }
        }
        self.streak.end = index.saturating_add(1);
        true
    }
}

impl Audit {
    pub(super) fn new<J>(parts: &[Part<J>], is_strict: bool) -> Self {
        let has_unknown_run = parts.iter().any(|part| part.recorded.is_none());
        Self {
            is_strict,
            seen: HashMap::new(),
            repeats: has_unknown_run.then(Repeats::default),
        }
    }

    pub(super) fn begin<'a, J>(&'a mut self, part: &'a Part<J>) -> Result<PartAudit<'a>> {
        let manifest = match &part.origin {
            Origin::File(_, Some(path)) => Some(Comparison::new(path)?),
            _ => None,
        };
        let key = part.recorded.as_ref().map(|recorded| recorded.run_key());
        Ok(PartAudit {
            name: &part.name,
            is_strict: self.is_strict,
            seen: key.map(|key| self.seen.entry(key).or_default()),
            repeats: self.repeats.as_mut(),
            manifest,
            count: 0,
            span: None,
        })
    }
}

/// The audit of one part.
pub(super) struct PartAudit<'a> {
    name: &'a str,
    is_strict: bool,
    seen: Option<&'a mut Indices>,
    repeats: Option<&'a mut Repeats>,
    manifest: Option<Comparison<'a>>,
    pub(super) count: u64,
    /// The least range that holds the indices so far.
    pub(super) span: Option<Range<u64>>,
}

impl PartAudit<'_> {
    pub(super) fn add(&mut self, trail: &Trail) -> Result<()> {
        for (&(location, index), record) in trail.samples.iter().zip(trail.records.iter()) {
            if let Some(seen) = &mut self.seen {
                ensure!(
                    seen.insert(index),
                    "{location}: sample {index} of this run comes twice"
                );
            }
            if let Some(manifest) = &mut self.manifest {
                let due = manifest.claimed.range().start + self.count;
                manifest.add(location, index, record)?;
                ensure!(
                    index == due || !self.is_strict,
                    "{location}: sample {index} stands where the manifest has {due}"
                );
            }
            if let Some(repeats) = &mut self.repeats {
                repeats.add(self.name, location, index, record);
            }
            let span = self.span.get_or_insert(index..index);
            *span = span.start.min(index)..span.end.max(index.saturating_add(1));
            self.count += 1;
        }
        Ok(())
    }

    /// Refuses a file that lacks some of its manifest's run. The beginning of a run is a fair sample too, so
    /// it passes with a warning if the audit is not strict and the digest of the first block shows that it is
    /// this run.
    pub(super) fn finish(&self, listener: &dyn Listener) -> Result<()> {
        let Some(manifest) = &self.manifest else {
            return Ok(());
        };
        let range = manifest.claimed.range();
        let promised = range.end - range.start;
        if self.count == promised {
            return Ok(());
        }
        let shortfall = format!(
            "found {}, but the run has {}",
            counted(self.count, "sample"),
            grouped(promised)
        );
        let is_beginning = self.span == Some(range.start..range.start + self.count);
        match self.is_strict {
            true => bail!("{shortfall}"),
            false if is_beginning && manifest.lacking[0] == 0 => {
                listener.warn(&format!("{}: {shortfall}", self.name));
                Ok(())
            }
            false => Err(manifest.mismatch(&format!("{shortfall}, and a selection may be biased"))),
        }
    }
}

/// The digests of a manifest, beside those of the samples so far.
struct Comparison<'a> {
    path: &'a Path,
    claimed: Digests,
    found: Digests,
    /// How many samples of each block have not come yet.
    lacking: Vec<u64>,
    buffer: Vec<u8>,
}

impl<'a> Comparison<'a> {
    fn new(path: &'a Path) -> Result<Self> {
        let claimed = read_manifest(path)?.digests;
        Ok(Self {
            path,
            found: claimed.part(claimed.range()),
            lacking: claimed
                .blocks()
                .map(|(block, _)| block.end - block.start)
                .collect(),
            claimed,
            buffer: Vec::new(),
        })
    }

    /// Takes a sample whose index has not come before, and checks its block if that completes it.
    fn add(&mut self, location: Location, index: u64, record: &[u8]) -> Result<()> {
        let range = self.claimed.range();
        if !range.contains(&index) {
            return Err(self.mismatch(&format!(
                "{location}: sample {index} is outside the run's {range:?}"
            )));
        }
        let block = (self.found).add_hash(index, Digests::hash(index, record, &mut self.buffer));
        self.lacking[block] -= 1;
        if self.lacking[block] == 0 && self.found.sums()[block] != self.claimed.sums()[block] {
            let (indices, _) = self.claimed.blocks().nth(block).expect("it has a digest");
            return Err(self.mismatch(&format!(
                "{location}: samples {indices:?} have another digest"
            )));
        }
        Ok(())
    }

    fn mismatch(&self, evidence: &str) -> anyhow::Error {
        anyhow!(
            "{evidence}. The file is not the run that {} records. To read it all the same, move that \
             manifest away and give the spec as flags",
            self.path.display()
        )
    }
}
