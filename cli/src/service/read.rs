//! Reading a job's samples.

use super::{JobArgs, call, failure};
use crate::exit::bad_input;
use crate::spec_args;
use anyhow::{Result, ensure};
use idealctl_proto::v1::{Job, ReadRequest};
use idealctl_proto::{Connection, is_transient};
use ideals::{Digests, Manifest, Records};
use std::ops::Range;

#[derive(clap::Args)]
pub struct RangeArgs {
    /// Only the samples from A up to, and without, B. Either may be left out
    #[arg(long, value_name = "A..B", allow_hyphen_values = true)]
    range: Option<String>,
}

impl RangeArgs {
    pub fn within(&self, whole: Range<u64>) -> Result<Range<u64>> {
        let edges = self.range.as_deref().unwrap_or("..").split_once("..");
        let (start, end) =
            edges.ok_or_else(|| bad_input("--range takes A..B, for example 0..100"))?;
        let edge = |text: &str, default| {
            if text.is_empty() {
                Ok(default)
            } else {
                spec_args::count("--range", text)
            }
        };
        let range = edge(start, whole.start)?..edge(end, whole.end)?;
        match [whole.start, range.start, range.end, whole.end].is_sorted() {
            true => Ok(range),
            false => Err(bad_input(format!(
                "--range {range:?} is not within the run's {whole:?}"
            ))),
        }
    }
}

/// Passes on the records in order, with the index of the first. It outlasts a broken stream.
pub async fn records(
    connection: &Connection,
    job: &Job,
    indices: Range<u64>,
    mut take: impl FnMut(u64, Records) -> Result<()>,
) -> Result<()> {
    let Range {
        start: mut next,
        end,
    } = indices;
    while next < end {
        let request = ReadRequest {
            job: job.id.clone(),
            start: next,
            end: Some(end),
        };
        let mut chunks =
            call(async || connection.jobs().read_chunks(request.clone()).await).await?;
        loop {
            let (first, records) = match chunks.message().await {
                Ok(Some(chunk)) => chunk.unpack_within(next..end)?,
                Err(status) if !is_transient(&status) => return Err(failure(&status)),
                _ => break,
            };
            ensure!(first == next, "the coordinator skipped sample {next}");
            next += records.len() as u64;
            take(first, records)?;
        }
    }
    Ok(())
}

/// The manifest of a finished job, from its stored samples.
pub fn manifest(args: &JobArgs) -> Result<Manifest> {
    args.service.run(async |connection| {
        let job = call(async || connection.jobs().get_job(args.request()).await).await?;
        let mut digests = Digests::new(0..job.samples);
        records(connection, &job, 0..job.samples, |first, records| {
            digests.add(first, &records);
            Ok(())
        })
        .await?;
        Ok(Manifest::new(
            job.spec.unwrap_or_default().to_request()?,
            job.seed,
            digests,
        ))
    })
}
