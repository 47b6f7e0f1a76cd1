//! Reading a source once into a temporary file, which then gives random access to its samples.

use super::counter::Counter;
use super::scan::Visitor;
use super::{Listener, Part, Source};
use crate::pipeline::map_in_order;
use crate::{Supply, bad_input, write_error};
use anyhow::{Context, Result};
use ideals::stats::Summary;
use ideals::{Decoder, Encoder, Records, Sample};
use std::fs::File;
use std::io::Write;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use xxhash_rust::xxh3::Xxh3;

/// The samples of a source, as records in a temporary file that has no name.
pub struct Loaded {
    file: File,
    blocks: Vec<Block>,
    samples: u64,
    hasher: Box<Xxh3>,
    /// The indices of the samples so far, or `None` once they have failed to be consecutive.
    indices: Option<Range<u64>>,
}

/// Where one batch lies in the file. It is stored as records, each after its index in 8 bytes.
struct Block {
    positions: Range<u64>,
    bytes: Range<u64>,
}

impl<J: Supply + Sync> Source<J> {
    /// Reads every sample, and holds them to their manifests and to the spec as
    /// [`summarize`](Self::summarize) does. The shards of a run are put in order.
    pub fn load(&mut self, threads: usize, listener: &dyn Listener) -> Result<Loaded> {
        self.parts
            .sort_by_key(|part| Some((part.recorded.as_ref()?.seed, part.indices()?.start)));
        self.refuse_misleading_flags()?;
        let plain = self.spec.without_classes();
        let keeper = |part: &Part<J>| Keeper {
            counter: self.counter(part, &[]),
            decoder: Decoder::new(&plain),
            kept: Records::default(),
        };
        let mut loaded = Loaded {
            file: tempfile::tempfile().context("cannot make a temporary file")?,
            blocks: Vec::new(),
            samples: 0,
            hasher: Box::default(),
            indices: Some(0..0),
        };
        self.scan(threads, listener, keeper, |kept| loaded.append(&kept))?;
        Ok(loaded)
    }
}

impl Loaded {
    /// How many samples there are.
    pub fn samples(&self) -> u64 {
        self.samples
    }

    /// A hash of the samples, their indices and their order. It is no part of any stored format.
    pub fn digest(&self) -> u64 {
        self.hasher.digest()
    }

    /// The indices of the samples, if those are consecutive and in order.
    pub fn indices(&self) -> Option<Range<u64>> {
        self.indices.clone()
    }

    fn append(&mut self, kept: &Records) -> Result<()> {
        self.hasher.update(kept.as_bytes());
        let written = self.file.write_all(kept.as_bytes());
        written.map_err(|error| write_error(error, "a temporary file"))?;
        let (first, offset) = (
            self.samples,
            self.blocks.last().map_or(0, |last| last.bytes.end),
        );
        for (index, _) in kept.iter().map(split_index) {
            self.indices = match self.indices.take() {
                _ if self.samples == 0 => index.checked_add(1).map(|end| index..end),
                Some(so_far) if so_far.end == index => {
                    index.checked_add(1).map(|end| so_far.start..end)
                }
                _ => None,
            };
            self.samples += 1;
        }
        self.blocks.push(Block {
            positions: first..self.samples,
            bytes: offset..offset + kept.as_bytes().len() as u64,
        });
        Ok(())
    }

    /// The wanted samples of a block, in runs of consecutive indices, each with its first index.
    fn runs(&self, block: &Block, wanted: &Range<u64>) -> Result<Vec<(u64, Records)>> {
        let mut bytes = vec![0; (block.bytes.end - block.bytes.start) as usize];
        let read = self.file.read_exact_at(&mut bytes, block.bytes.start);
        read.context("cannot read a temporary file")?;
        let kept = Records::from_bytes(bytes)?.within(block.positions.start, wanted);
        let mut runs: Vec<(u64, Records)> = Vec::new();
        for (index, record) in kept.iter().map(split_index) {
            let continues =
                |(first, run): &(u64, Records)| index.checked_sub(*first) == Some(run.len() as u64);
            if !runs.last().is_some_and(continues) {
                runs.push((index, Records::default()));
            }
            runs.last_mut().expect("one was pushed").1.push(record);
        }
        Ok(runs)
    }
}

/// The range that `process` takes is one of positions: it counts the samples from 0, whatever their indices
/// are.
impl Supply for Loaded {
    fn process<T: Send, P: FnMut(u64, Records) -> Result<T>>(
        &self,
        positions: Range<u64>,
        threads: usize,
        new_processor: impl Fn() -> P + Sync,
        mut consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let wanted = &positions;
        let before = self
            .blocks
            .partition_point(|block| block.positions.end <= wanted.start);
        let blocks = self.blocks[before..].iter();
        let blocks = blocks.take_while(|block| block.positions.start < wanted.end);
        let new_worker = || {
            let mut process = new_processor();
            move |block| -> Result<Vec<T>> {
                let runs = self.runs(block, wanted)?.into_iter();
                runs.map(|(first, run)| process(first, run)).collect()
            }
        };
        map_in_order(blocks, threads, new_worker, |processed| {
            processed?.into_iter().try_for_each(&mut consume)
        })
    }
}

fn split_index(stored: &[u8]) -> (u64, &[u8]) {
    let (index, record) = stored.split_first_chunk().expect("it was stored so");
    (u64::from_le_bytes(*index), record)
}

struct Keeper<'a> {
    /// A counter that serves only to check each sample. Its counts are not used.
    counter: Counter<'a>,
    decoder: Decoder,
    kept: Records,
}

impl Visitor for Keeper<'_> {
    type Output = Records;
    const IS_STRICT: bool = false;

    fn visit<'a>(
        &mut self,
        sample: &Sample,
        position: Option<usize>,
        encoder: &'a mut Encoder,
    ) -> ideals::Result<&'a [u8]> {
        let record = self.counter.visit(sample, position, encoder)?;
        // A record that cannot be decoded to text again must fail here, while its location in the file is
        // known.
        self.decoder.decode(sample.index, record)?;
        self.visit_record(sample.index, record)?;
        Ok(record)
    }

    fn visit_record(&mut self, index: u64, record: &[u8]) -> ideals::Result<()> {
        self.kept.push(&[&index.to_le_bytes(), record].concat());
        Ok(())
    }

    fn take(&mut self) -> Records {
        std::mem::take(&mut self.kept)
    }

    fn take_counts(&mut self, _: &Summary) -> Result<Records> {
        Err(bad_input("the job keeps no samples"))
    }
}
