//! `idealctl verify`.

use crate::console::{self, Remarks};
use crate::flags::SourceArgs;
use crate::interrupt;
use anyhow::Result;
use idealctl_runs::words::counted;

const EXAMPLES: &str = "\
The spec comes from the job, from the manifest beside the file, or from the flags.

Examples:
  idealctl verify run.jsonl
  idealctl verify shards/
  idealctl sample --field 'x^3-2' | idealctl verify - --field 'x^3-2' --max-norm 1e18";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: Args) -> Result<()> {
    interrupt::exit_on_signal()?;
    let sources = args.source.open()?;
    let threads = args.source.threads.count()?;
    let remarks = Remarks::with_bar(&sources);
    let counts = sources
        .iter()
        .map(|source| source.verify(threads, &remarks));
    let counts = counts.collect::<Result<Vec<_>>>()?;
    drop(remarks);
    sources.iter().zip(counts).try_for_each(|(source, count)| {
        console::print(format_args!(
            "ok: {} of {}",
            counted(count, "sample"),
            source.spec
        ))
    })
}
