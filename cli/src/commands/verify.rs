//! `idealctl verify`.

use crate::console::{self, Progress};
use crate::flags::SourceArgs;
use crate::interrupt;
use anyhow::Result;
use idealctl_runs::bad_input;
use idealctl_runs::words::counted;

const EXAMPLES: &str = "\
The spec comes from the job, from the manifest beside the file, or from the flags.

Examples:
  idealctl verify run.jsonl
  idealctl sample --field 'x^3-2' | idealctl verify - --field 'x^3-2' --max-norm 1e18";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: Args) -> Result<()> {
    interrupt::exit_on_signal()?;
    let source = args.source.open()?;
    if source.job().is_some_and(|job| !job.has_samples()) {
        return Err(bad_input(
            "the job keeps no samples; export a --range of it, and verify that",
        ));
    }
    let spec = source.spec.clone();
    let progress = Progress::new(source.samples);
    let count = source.verify(args.source.threads.count()?, &|samples| {
        progress.advance(samples)
    })?;
    drop(progress);
    console::print(format_args!("ok: {} of {spec}", counted(count, "sample")))
}
