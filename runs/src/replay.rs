//! Drawing a run again from its seed, and comparing it with its manifest.

use crate::output::Output;
use crate::{Drawing, Supply, bad_input, text_file};
use anyhow::{Result, bail};
use ideals::{Digests, Manifest, Records, Spec};
use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

/// What a manifest says of a run.
pub struct Claim {
    /// What was sampled.
    pub spec: Spec,
    /// The run's seed.
    pub seed: u64,
    digests: Digests,
    /// The digest of the whole run, if a file states one beside those of the blocks.
    stated_total: Option<String>,
}

impl Claim {
    /// The claim of a run whose spec is checked already.
    pub fn new(spec: Spec, seed: u64, digests: Digests) -> Self {
        Self {
            spec,
            seed,
            digests,
            stated_total: None,
        }
    }

    /// Reads a manifest file.
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&text_file::read_text(path)?, path.display())
    }

    /// Reads the text of a manifest. Messages call it `name`.
    pub fn parse(text: &str, name: impl Display) -> Result<Self> {
        let refusal = |error| bad_input(format!("{name} is not a manifest: {error}"));
        let fields: serde_json::Value = serde_json::from_str(text).map_err(refusal)?;
        let manifest: Manifest = serde_json::from_str(text).map_err(refusal)?;
        Ok(Self {
            stated_total: fields["digest"].as_str().map(Into::into),
            ..Self::new(Spec::new(&manifest.spec)?, manifest.seed, manifest.digests)
        })
    }

    /// The indices of the run.
    pub fn indices(&self) -> Range<u64> {
        self.digests.range()
    }

    /// The indices that must be drawn in order to check `wanted`, since a digest covers a block.
    pub fn covering(&self, wanted: &Range<u64>) -> Range<u64> {
        let blocks = self.blocks(wanted).map(|(block, _)| block);
        blocks
            .reduce(|first, last| first.start..last.end)
            .unwrap_or(wanted.clone())
    }

    /// The blocks that overlap `wanted`, each with its claimed digest.
    fn blocks(&self, wanted: &Range<u64>) -> impl Iterator<Item = (Range<u64>, u128)> {
        let blocks = self.digests.blocks();
        blocks.filter(|(block, _)| block.start < wanted.end && wanted.start < block.end)
    }

    /// Draws the blocks that cover `wanted`, and fails unless they have the claimed digests. If the samples
    /// are `stored` somewhere, the error names the first that differs. The wanted samples go to `output`,
    /// and `progress` hears the size of each batch.
    pub fn check(
        &self,
        drawing: &Drawing,
        stored: Option<&impl Supply>,
        wanted: &Range<u64>,
        threads: usize,
        output: Option<&mut Output>,
        progress: &dyn Fn(u64),
    ) -> Result<()> {
        let Some(block) = self.first_wrong_block(drawing, wanted, threads, output, progress)?
        else {
            return self.check_total();
        };
        if let Some(stored) = stored
            && let Some(index) = first_difference(stored, drawing, block.clone())?
        {
            bail!("the first sample that differs is {index}, in the block {block:?}");
        }
        bail!("the first block that differs is samples {block:?}")
    }

    fn first_wrong_block(
        &self,
        drawing: &Drawing,
        wanted: &Range<u64>,
        threads: usize,
        mut output: Option<&mut Output>,
        progress: &dyn Fn(u64),
    ) -> Result<Option<Range<u64>>> {
        let covered = self.covering(wanted);
        let mut found = self.digests.part(covered.clone());
        let take = |(first, records): (u64, Records)| {
            found.add(first, &records);
            progress(records.len() as u64);
            let Some(output) = &mut output else {
                return Ok(());
            };
            match records.within(first, wanted) {
                kept if kept.is_empty() => Ok(()),
                kept => output.write_records(first.max(wanted.start), &kept),
            }
        };
        drawing.process(
            covered,
            threads,
            || |first, records| Ok((first, records)),
            take,
        )?;
        let mut pairs = self.blocks(wanted).zip(found.sums());
        Ok(pairs
            .find(|((_, claimed), sum)| claimed != *sum)
            .map(|((block, _), _)| block))
    }

    /// Fails if the file's digest of the whole run is not the sum of its blocks' digests.
    fn check_total(&self) -> Result<()> {
        let total = format!("{:032x}", self.digests.total());
        if self
            .stated_total
            .as_ref()
            .is_some_and(|stated| !stated.eq_ignore_ascii_case(&total))
        {
            bail!("the manifest's digest differs from the sum of its blocks' digests");
        }
        Ok(())
    }
}

/// The first of these indices at which stored samples differ from those of the seed.
fn first_difference(
    stored: &impl Supply,
    drawing: &Drawing,
    indices: Range<u64>,
) -> Result<Option<u64>> {
    let mut difference = None;
    let compare = |(first, stored): (u64, Records)| {
        if difference.is_none() {
            let drawn = drawing.draw(first..first + stored.len() as u64, &|| false)?;
            let position = stored.iter().zip(drawn.iter()).position(|(a, b)| a != b);
            difference = position.map(|position| first + position as u64);
        }
        Ok(())
    };
    stored.process(
        indices,
        1,
        || |first, records| Ok((first, records)),
        compare,
    )?;
    Ok(difference)
}
