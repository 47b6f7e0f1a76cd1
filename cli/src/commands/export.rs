//! `idealctl export`.

use crate::interrupt;
use crate::output::{OutputArgs, Run};
use crate::progress::Progress;
use crate::service::{JobArgs, call, read};
use anyhow::Result;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    range: read::RangeArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    job: JobArgs,
}

pub fn run(args: Args) -> Result<()> {
    interrupt::exit_on_signal()?;
    args.job.service.run(async |connection| {
        let job = call(async || connection.jobs().get_job(args.job.request()).await).await?;
        let indices = args.range.within(0..job.samples)?;
        let spec = job.spec.clone().unwrap_or_default().check()?;
        let mut output = args.output.open(Run {
            spec,
            seed: job.seed,
            indices: indices.clone(),
        })?;
        let progress = Progress::beside(&output, indices.end - indices.start);
        let mut encoder = output.encoding().encoder();
        read::records(connection, &job, indices, |first, records| {
            progress.advance(records.len() as u64);
            output.write(encoder.encode(first, &records)?)
        })
        .await?;
        drop(progress);
        output.finish()
    })
}
