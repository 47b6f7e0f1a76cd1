//! `idealctl sample`.

use crate::console::{self, Progress, SpeedHint};
use crate::flags::{OutputArgs, SpecArgs, ThreadArgs};
use crate::interrupt;
use anyhow::Result;
use idealctl_runs::output::Run;
use idealctl_runs::words::{counted, rate_in_figures};
use idealctl_runs::{Drawing, bad_input, typed};
use ideals::Spec;
use std::ops::Range;
use std::time::Instant;

const EXAMPLES: &str = "\
Examples:
  idealctl sample --field 'x^3-2' --max-norm 1e30 --samples 5
  idealctl sample --q 9 --field 'x^2-t^3-a*t' --max-degree 20
  idealctl sample --field 'Q(zeta_16)' --samples 1e6 --seed 1 -o run.parquet
  idealctl sample --field 'Q(zeta_256)' --prime --min-norm 2^99 --max-norm 2^100 --format fplll
  idealctl sample --field x --max-norm 1e100 --max-prime 1e4
  idealctl sample --samples 1e6 --seed 1 --shard 3/100 -o part-3.jsonl";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The index of the first sample [default: 0]
    #[arg(long, value_name = "I", allow_hyphen_values = true)]
    start: Option<String>,
    /// Draw only part i of n, counting from 0. Needs --seed
    #[arg(long, value_name = "i/n", allow_hyphen_values = true)]
    shard: Option<String>,
    #[command(flatten)]
    threads: ThreadArgs,
    /// Report the time, rounds and primality tests per sample
    #[arg(short, long)]
    verbose: bool,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    spec: SpecArgs,
}

pub fn run(args: Args) -> Result<()> {
    interrupt::exit_on_signal()?;
    let whole_run = typed::indices(args.start.as_deref(), args.spec.samples()?)?;
    let indices = args.part_of(whole_run.clone())?;
    let count = indices.end - indices.start;
    let seed = args.spec.seed_or_random()?;
    let threads = args.threads.count()?;
    let request = args.spec.request()?;
    let spec = Spec::new(&request)?;
    let mut output = args.output.open(Run {
        whole_run: (whole_run != indices).then_some(whole_run),
        ..Run::new(spec.clone(), seed, indices.clone())
    })?;
    let samples = counted(count, "sample");
    console::note(match indices.start {
        0 => format!("{samples} of {spec}; seed {seed}"),
        first => format!("{samples} from index {first} of {spec}; seed {seed}"),
    });

    let drawing = Drawing::new(&spec, seed, &|_| {})?;
    console::note_estimate(&spec, count);
    let hint = SpeedHint::new(&request, move || Some(spec));
    let progress = Progress::beside(&output, count)
        .of_drawing()
        .with_hint(hint, count);
    let began = Instant::now();
    output.write_all(&drawing, threads, &|samples| progress.advance(samples))?;
    drop(progress);
    output.finish()?;

    if args.verbose && count > 0 {
        let work = drawing.work();
        let seconds = began.elapsed().as_secs_f64();
        console::note(format!(
            "{:.2} rounds and {:.2} primality tests per sample; {seconds:.3} s on {}, {} samples a second",
            work.trials as f64 / count as f64,
            work.primality_tests as f64 / count as f64,
            counted(threads as u64, "thread"),
            rate_in_figures(count as f64 / seconds),
        ));
    }
    Ok(())
}

impl Args {
    fn part_of(&self, whole_run: Range<u64>) -> Result<Range<u64>> {
        match &self.shard {
            None => Ok(whole_run),
            Some(_) if self.spec.seed()?.is_none() => Err(bad_input(
                "--shard needs --seed, so that all the shards belong to one run",
            )),
            Some(text) => shard(text, whole_run),
        }
    }
}

/// The part of `whole` that `i/n` names. The parts differ in length by at most one.
fn shard(text: &str, whole: Range<u64>) -> Result<Range<u64>> {
    let Some((part, parts)) = text.split_once('/') else {
        return Err(bad_input("--shard takes i/n, for example 0/4"));
    };
    let part = typed::count("--shard", part)?;
    let parts = typed::count("--shard", parts)?;
    if part >= parts {
        return Err(bad_input(format!(
            "--shard {part}/{parts}: shards count from 0, so i must be below n"
        )));
    }
    let length = u128::from(whole.end - whole.start);
    let edge = |part: u64| whole.start + (length * u128::from(part) / u128::from(parts)) as u64;
    Ok(edge(part)..edge(part + 1))
}
