//! `idealctl stats`.

use crate::console::{self, Remarks};
use crate::flags::SourceArgs;
use crate::interrupt;
use anyhow::Result;
use idealctl_runs::output::Destination;
use idealctl_runs::report::Document;
use idealctl_runs::source::{Source, check_comparable};
use idealctl_runs::{bad_input, typed};
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
The spec comes from the job, from the manifest beside the file, or from the flags. Runs of one
spec are pooled, and runs that differ in their bound are compared.

Examples:
  idealctl stats run.jsonl --smooth 1e6 --smooth 2^30
  idealctl stats run.parquet --html run.html
  idealctl stats shards/ --plots figures
  idealctl stats 1e20.jsonl 1e30.jsonl 1e40.jsonl --smooth 1e8 --html sweep.html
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
    /// Also write each plot into this folder as SVG, with its data as CSV
    #[arg(long, value_name = "DIR")]
    plots: Option<PathBuf>,
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: Args) -> Result<()> {
    interrupt::exit_on_signal()?;
    let bounds = typed::smooth_bounds(&args.smooth)?;
    let sources = args.source.open()?;
    check_comparable(&sources)?;
    let threads = args.source.threads.count()?;
    // A path that is wrong is found now, and not after a long read.
    let page = args
        .html
        .as_deref()
        .map(|path| open_unless_read(path, &sources));
    let page = page.transpose()?;
    if let Some(folder) = &args.plots {
        std::fs::create_dir_all(folder).map_err(|error| {
            bad_input(format!(
                "--plots: cannot make {}: {error}",
                folder.display()
            ))
        })?;
    }

    let remarks = Remarks::with_bar(&sources);
    let results = sources
        .iter()
        .map(|source| source.summarize(&bounds, threads, &remarks));
    let document = Document::new(results.collect::<Result<_>>()?);
    drop(remarks);

    if let Some(page) = page {
        write(page, &document.html())?;
    }
    if let Some(folder) = &args.plots {
        let plots = document.plots();
        for plot in &plots {
            for (extension, text) in [("svg", &plot.svg), ("csv", &plot.csv)] {
                let path = folder.join(format!("{}.{extension}", plot.name));
                write(open_unless_read(&path, &sources)?, text)?;
            }
        }
        let names = Vec::from_iter(plots.iter().map(|plot| plot.name.as_str()));
        console::note(format!(
            "figures in {}: {}",
            folder.display(),
            names.join(", ")
        ));
    }
    console::print(if args.json {
        document.json()?
    } else {
        document.text()
    })
}

/// Opens a file for writing, but never one that holds the samples.
fn open_unless_read<J>(path: &Path, sources: &[Source<J>]) -> Result<Destination> {
    let mut read = sources
        .iter()
        .flat_map(Source::paths)
        .flat_map(Path::canonicalize);
    match path
        .canonicalize()
        .is_ok_and(|path| read.any(|other| other == path))
    {
        true => Err(bad_input(format!(
            "{} holds the samples, and would be overwritten",
            path.display()
        ))),
        false => Destination::open(Some(path)),
    }
}

fn write(mut destination: Destination, text: &str) -> Result<()> {
    destination.write(text.as_bytes())?;
    destination.finish()
}
