//! `idealctl export`.

use crate::console::Progress;
use crate::flags::{ClassesArgs, JobArgs, OutputArgs, RangeArgs, ThreadArgs};
use crate::interrupt;
use anyhow::Result;
use idealctl_runs::Drawing;

const EXAMPLES: &str = "\
Examples:
  idealctl export JOB -o run.parquet
  idealctl export JOB --range 0..10 --format text";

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
    #[command(flatten)]
    job: JobArgs,
}

pub fn run(args: Args) -> Result<()> {
    interrupt::exit_on_signal()?;
    let open = args.job.open()?;
    let threads = args.threads.count()?;
    let mut run = open.run();
    run.indices = args.range.within(run.indices)?;
    run.spec = args.classes.added_to(&run.spec)?;
    let count = run.indices.end - run.indices.start;
    let mut output = args.output.open(run)?;
    let drawing = (!open.has_samples()).then(|| Drawing::new(&open.spec, open.job.seed, &|_| {}));
    let progress = Progress::beside(&output, count);
    let advance = |samples| progress.advance(samples);
    match drawing.transpose()? {
        Some(drawing) => output.write_all(&drawing, threads, &advance)?,
        None => output.write_all(&open, threads, &advance)?,
    }
    drop(progress);
    output.finish()
}
