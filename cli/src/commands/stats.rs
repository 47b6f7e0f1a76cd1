//! `idealctl stats`.

use crate::console::{self, Progress};
use crate::flags::SourceArgs;
use crate::interrupt;
use anyhow::{Context, Result};
use idealctl_runs::bad_input;
use idealctl_runs::output::Destination;
use idealctl_runs::report::Results;
use idealctl_runs::words::{counted, grouped};
use ideals::stats::Report;
use num_bigint::BigUint;
use std::path::PathBuf;

const EXAMPLES: &str = "\
The spec comes from the job, from the manifest beside the file, or from the flags.

Examples:
  idealctl stats run.jsonl --smooth 1e6 --smooth 2^30
  idealctl stats run.parquet --html run.html
  idealctl sample --samples 1e6 | idealctl stats - --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Report the share whose prime factors all have norm at most B, or with --q degree at most B.
    /// May be repeated
    #[arg(long, value_name = "B", allow_hyphen_values = true)]
    smooth: Vec<String>,
    /// Print JSON instead of tables
    #[arg(long)]
    json: bool,
    /// Also write a self-contained page of plots
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: Args) -> Result<()> {
    interrupt::exit_on_signal()?;
    let bounds = args.smooth.iter().map(|text| smooth_bound(text));
    let bounds = bounds.collect::<Result<Vec<_>>>()?;
    let source = args.source.open()?;
    let page = args
        .html
        .as_deref()
        .map(|path| Destination::open(Some(path)));
    let page = page.transpose()?;
    let threads = args.source.threads.count()?;
    let seed = source.seed;
    let promised = source.samples;
    let (spec, summary) = match source.job().filter(|job| !job.has_samples()) {
        Some(job) => (job.spec.clone(), job.summary()?),
        None => {
            let progress = Progress::new(promised);
            let advance = |samples| progress.advance(samples);
            (
                source.spec.clone(),
                source.summarize(&bounds, threads, &advance)?,
            )
        }
    };
    let report = Report::new(&spec, &summary, &bounds)?;
    if let Some(promised) = promised.filter(|&promised| promised != report.samples) {
        let found = counted(report.samples, "sample");
        console::warn(format!(
            "found {found}, but the run has {}",
            grouped(promised)
        ));
    }
    let results = Results { spec, seed, report };
    if let Some(mut page) = page {
        page.write(results.html().as_bytes())?;
        page.finish()?;
    }
    console::print(if args.json {
        results.json()?
    } else {
        results.text()
    })
}

fn smooth_bound(text: &str) -> Result<BigUint> {
    match ideals::input::parse_natural(text).context("--smooth")? {
        bound if bound == BigUint::ZERO => Err(bad_input("--smooth must be at least 1")),
        bound => Ok(bound),
    }
}
