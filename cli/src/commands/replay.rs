//! `idealctl replay`.

use crate::console::{self, Progress};
use crate::flags::{ClassesArgs, JobFinder, OutputArgs, RangeArgs, ThreadArgs};
use crate::interrupt;
use anyhow::Result;
use idealctl_runs::Drawing;
use idealctl_runs::output::{Format, MANIFEST_SUFFIX, Output, Run};
use idealctl_runs::replay::Claim;
use idealctl_runs::words::counted;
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
    classes: ClassesArgs,
    /// A job's id or name
    job: String,
    #[command(flatten)]
    jobs: JobFinder,
}

pub fn run(args: Args) -> Result<()> {
    interrupt::exit_on_signal()?;
    let path = Path::new(&args.job);
    let is_file = path.is_file();
    let (claim, stored) = match is_file {
        true => (Claim::read(path)?, None),
        false => args.jobs.claim(&args.job)?,
    };
    let wanted = args.range.within(claim.indices())?;
    let run = Run::new(
        args.classes.added_to(&claim.spec)?,
        claim.seed,
        wanted.clone(),
    );
    let mut output = args
        .output
        .is_given()
        .then(|| args.output.open(run))
        .transpose()?;
    let threads = args.threads.count()?;

    let drawing = Drawing::new(&claim.spec, claim.seed, &|_| {})?;
    let covered = claim.covering(&wanted);
    let count = covered.end - covered.start;
    let progress = Progress::new(Some(count)).of_drawing();
    let advance = |samples| progress.advance(samples);
    claim.check(
        &drawing,
        stored.as_ref(),
        &wanted,
        threads,
        output.as_mut(),
        &advance,
    )?;
    drop(progress);
    output.map(Output::finish).transpose()?;
    console::note(format!("ok: {} match", counted(count, "sample")));
    if let Some(beside) = args
        .job
        .strip_suffix(MANIFEST_SUFFIX)
        .filter(|beside| is_file && can_be_verified(beside))
    {
        console::note(format!(
            "replay drew them from the seed, and did not read {beside}; `idealctl verify` checks that file"
        ));
    }
    Ok(())
}

/// Whether `verify` may read a file of this name. One with no known extension may hold any format.
fn can_be_verified(name: &str) -> bool {
    let format = Format::of_path(Path::new(name)).ok().flatten();
    format.is_none_or(Format::can_be_read)
}
