//! `idealctl replay`.

use crate::exit::bad_input;
use crate::output::{OutputArgs, Run};
use crate::progress::Progress;
use crate::service::{JobArgs, range::RangeArgs, read::OpenJob};
use crate::spec_args::ThreadArgs;
use crate::{input_file, interrupt, pipeline, terminal};
use anyhow::{Result, bail};
use ideals::{Manifest, Records, Sampler, Spec};
use std::ops::Range;
use std::path::Path;

const EXAMPLES: &str = "\
JOB may be a manifest file. With -o, the samples are written once they match.

Examples:
  idealctl replay run.jsonl.manifest.json
  idealctl replay JOB --range 100..200 -o part.jsonl";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    range: RangeArgs,
    #[command(flatten)]
    threads: ThreadArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    job: JobArgs,
}

pub fn run(args: Args) -> Result<()> {
    interrupt::exit_on_signal()?;
    let path = Path::new(&args.job.job);
    let job = (!path.is_file()).then(|| args.job.open()).transpose()?;
    let (
        Manifest {
            spec,
            seed,
            digests,
            ..
        },
        stated_total,
    ) = match &job {
        None => read_manifest(path)?,
        Some(job) => (job.manifest()?, None),
    };
    let (spec, wanted) = (Spec::new(&spec)?, args.range.within(digests.range())?);
    let blocks: Vec<_> = digests
        .blocks()
        .filter(|(block, _)| block.start < wanted.end && wanted.start < block.end)
        .collect();
    let covered = blocks
        .first()
        .zip(blocks.last())
        .map_or(wanted.clone(), |(first, last)| first.0.start..last.0.end);
    let run = Run {
        spec: spec.clone(),
        seed,
        indices: wanted.clone(),
    };
    let mut output = args
        .output
        .output
        .as_ref()
        .map(|_| args.output.open(run))
        .transpose()?;
    let mut encoder = output.as_ref().map(|output| output.encoding().encoder());

    let sampler = pipeline::sampler(&spec)?;
    let (mut found, count) = (digests.part(covered.clone()), covered.end - covered.start);
    let progress = Progress::new(Some(count)).of_drawing();
    let take = |(first, records): (u64, Records)| {
        found.add(first, &records);
        progress.advance(records.len() as u64);
        let Some((output, encoder)) = output.as_mut().zip(encoder.as_mut()) else {
            return Ok(());
        };
        let kept = records.within(first, &wanted);
        if kept.is_empty() {
            Ok(())
        } else {
            output.write(encoder.encode(first.max(wanted.start), &kept)?)
        }
    };
    pipeline::draw(
        &sampler,
        seed,
        covered,
        args.threads.count()?,
        || |first, records| Ok((first, records)),
        take,
    )?;
    drop(progress);
    if let Some(((block, _), _)) = blocks
        .iter()
        .zip(found.sums())
        .find(|((_, claimed), sum)| claimed != *sum)
    {
        if let Some(job) = job.filter(OpenJob::has_samples)
            && let Some(index) = first_difference(&job, &sampler, block.clone())?
        {
            bail!("the first sample that differs is {index}, in the block {block:?}");
        }
        bail!("the first block that differs is samples {block:?}");
    }
    if stated_total
        .is_some_and(|stated| !stated.eq_ignore_ascii_case(&format!("{:032x}", digests.total())))
    {
        bail!("the manifest's digest differs from the sum of its blocks' digests");
    }
    output.map(|output| output.finish()).transpose()?;
    terminal::note(format!("ok: {} match", terminal::counted(count, "sample")));
    Ok(())
}

/// With the digest that it states for the whole run.
fn read_manifest(path: &Path) -> Result<(Manifest, Option<String>)> {
    let refusal = |error| bad_input(format!("{} is not a manifest: {error}", path.display()));
    let text = input_file::read_text(path)?;
    let fields: serde_json::Value = serde_json::from_str(&text).map_err(refusal)?;
    let manifest = serde_json::from_str(&text).map_err(refusal)?;
    Ok((manifest, fields["digest"].as_str().map(Into::into)))
}

fn first_difference(job: &OpenJob, sampler: &Sampler, block: Range<u64>) -> Result<Option<u64>> {
    for run in job.stored(block) {
        let (first, stored) = run?;
        let (drawn, _) =
            sampler.draw(job.job.seed, first..first + stored.len() as u64, &|| false)?;
        if let Some(place) = stored.iter().zip(drawn.iter()).position(|(a, b)| a != b) {
            return Ok(Some(first + place as u64));
        }
    }
    Ok(None)
}
