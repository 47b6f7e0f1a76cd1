//! `idealctl export`.

use crate::exit::bad_input;
use crate::output::{OutputArgs, Run};
use crate::progress::Progress;
use crate::service::{JobArgs, call, failure};
use crate::{interrupt, spec_args};
use anyhow::Result;
use idealctl_proto::{is_transient, v1::ReadRequest};
use std::ops::Range;

#[derive(clap::Args)]
pub struct Args {
    /// Only the samples from A up to, and without, B. Either may be left out
    #[arg(long, value_name = "A..B", allow_hyphen_values = true)]
    range: Option<String>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    job: JobArgs,
}

fn range(text: &str, samples: u64) -> Result<Range<u64>> {
    let (start, end) = text
        .split_once("..")
        .ok_or_else(|| bad_input("--range takes A..B, for example 0..100"))?;
    let edge = |text: &str, default| {
        if text.is_empty() {
            Ok(default)
        } else {
            spec_args::count("--range", text)
        }
    };
    Ok(edge(start, 0)?..edge(end, samples)?)
}

pub fn run(args: Args) -> Result<()> {
    interrupt::exit_on_signal()?;
    args.job.service.run(async |connection| {
        let job = call(async || connection.jobs().get_job(args.job.request()).await).await?;
        let indices = range(args.range.as_deref().unwrap_or(".."), job.samples)?;
        let Range {
            start: mut next,
            end,
        } = indices;
        let read = async |start| {
            let request = ReadRequest {
                job: job.id.clone(),
                start,
                end: Some(end),
            };
            call(async || connection.jobs().read_chunks(request.clone()).await).await
        };
        let mut chunks = read(next).await?;
        let spec = job.spec.clone().unwrap_or_default().check()?;
        let mut output = args.output.open(Run {
            spec,
            seed: job.seed,
            indices,
        })?;
        let (progress, mut encoder) = (
            Progress::beside(&output, end - next),
            output.encoding().encoder(),
        );
        while next < end {
            match chunks.message().await {
                Ok(Some(chunk)) => {
                    let (first, records) = chunk.unpack_within(next..end)?;
                    anyhow::ensure!(first == next, "the coordinator skipped sample {next}");
                    output.write(encoder.encode(first, &records)?)?;
                    progress.advance(records.len() as u64);
                    next += records.len() as u64;
                }
                Err(status) if !is_transient(&status) => return Err(failure(&status)),
                _ => chunks = read(next).await?,
            }
        }
        drop(progress);
        output.finish()
    })
}
