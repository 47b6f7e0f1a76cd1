//! Reading a job's results.

use crate::session::Session;
use anyhow::{Result, ensure};
use idealctl_proto::Connection;
use idealctl_proto::v1::{Chunk, Job, JobRequest, Keep, ReadRequest};
use idealctl_runs::Supply;
use idealctl_runs::output::Run;
use idealctl_runs::pipeline::map_in_order;
use idealctl_runs::source::Part;
use ideals::stats::Summary;
use ideals::{Digests, Manifest, Records, Spec};
use std::ops::Range;
use std::sync::Arc;
use tonic::{Response, Status, Streaming};

/// A job as it was when it was looked up, and the way to its results.
pub struct OpenJob {
    /// The job's state and its progress.
    pub job: Job,
    /// The spec that the job samples.
    pub spec: Spec,
    session: Arc<Session>,
}

impl OpenJob {
    /// Looks a job up by its id or its name. Several jobs may share a session.
    pub fn new(session: impl Into<Arc<Session>>, name: &str) -> Result<Self> {
        let session = session.into();
        let job =
            session.call(async |to| to.jobs().get_job(JobRequest { job: name.into() }).await)?;
        let spec = job.spec.clone().unwrap_or_default().check()?;
        Ok(Self { job, spec, session })
    }

    /// Whether the job stores its samples. If it keeps only statistics, they must be drawn again.
    pub fn has_samples(&self) -> bool {
        self.job.keep() == Keep::Samples
    }

    fn request(&self) -> JobRequest {
        JobRequest {
            job: self.job.id.clone(),
        }
    }

    /// The run of all the samples that the job asks for, whether or not they are drawn yet.
    pub fn run(&self) -> Run {
        Run::new(self.spec.clone(), self.job.seed, 0..self.job.samples)
    }

    /// Turns the job into a part for `stats` or `verify` to read. The part has the samples that are ready, or
    /// the counts so far if the job keeps no samples. Messages refer to it as "job" followed by `name`.
    pub fn into_part<J: From<Self>>(self, name: &str) -> Result<Part<J>> {
        let (run, ready, name) = (self.run(), self.job.ready, &format!("job {name}"));
        Ok(match self.has_samples() {
            true => Part::of_job(name, self.into(), run, ready),
            false => Part::of_counts(name, self.summary()?, run),
        })
    }

    /// The digests of a finished job.
    pub fn digests(&self) -> Result<Digests> {
        let digests = self
            .session
            .call(async |to| to.jobs().get_digests(self.request()).await)?;
        Ok(digests.unpack()?)
    }

    /// The manifest of a finished job.
    pub fn manifest(&self) -> Result<Manifest> {
        Ok(Manifest::new(
            self.spec.request().clone(),
            self.job.seed,
            self.digests()?,
        ))
    }

    /// The statistics of the samples drawn so far, for a job that keeps only statistics.
    pub fn summary(&self) -> Result<Summary> {
        let summary = self
            .session
            .call(async |to| to.jobs().get_summary(self.request()).await)?;
        Ok(summary.unpack()?)
    }

    /// Reads the stored records of the samples `indices`, in batches of about 64 kB, each with the index of
    /// its first sample.
    fn stored(
        &self,
        mut indices: Range<u64>,
    ) -> impl Iterator<Item = Result<(u64, Records)>> + Send {
        let mut stream = None;
        let chunks = std::iter::from_fn(move || {
            let read =
                (!indices.is_empty()).then(|| self.next_chunk(&mut stream, indices.clone()))?;
            indices.start = read
                .as_ref()
                .map_or(indices.end, |(first, records)| first + records.len() as u64);
            Some(read)
        });
        chunks.flat_map(|read| match read {
            Ok((first, records)) => short_runs(first, &records).into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        })
    }

    /// Reads the next chunk from `stream`, and gives those of its samples that lie in `wanted`, with the
    /// index of the first. A stream that is broken or not yet open is opened at the start of `wanted`.
    fn next_chunk(
        &self,
        stream: &mut Option<Streaming<Chunk>>,
        wanted: Range<u64>,
    ) -> Result<(u64, Records)> {
        let request = ReadRequest {
            job: self.job.id.clone(),
            start: wanted.start,
            end: Some(wanted.end),
        };
        let unbroken = stream.take().and_then(|mut chunks| {
            let chunk = self.session.runtime.block_on(chunks.message()).ok()??;
            Some((chunk, chunks))
        });
        // The first chunk is part of the call, so a stream that keeps breaking ends in an error.
        let open = async |to: &Connection| {
            let mut chunks = to.jobs().read_chunks(request.clone()).await?.into_inner();
            let chunk = chunks.message().await?;
            let chunk = chunk.ok_or_else(|| Status::unavailable("its samples ended early"))?;
            Ok(Response::new((chunk, chunks)))
        };
        let (chunk, chunks) = unbroken.map_or_else(|| self.session.call(open), Ok)?;
        let (first, records) = chunk.unpack_within(wanted.clone())?;
        ensure!(
            first == wanted.start,
            "the coordinator skipped sample {}",
            wanted.start
        );
        *stream = Some(chunks);
        Ok((first, records))
    }
}

/// The samples that a job has stored.
impl Supply for OpenJob {
    fn process<T: Send, P: FnMut(u64, Records) -> Result<T>>(
        &self,
        indices: Range<u64>,
        threads: usize,
        new_processor: impl Fn() -> P + Sync,
        mut consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let new_worker = || {
            let mut process = new_processor();
            move |run: Result<(u64, Records)>| {
                run.and_then(|(first, records)| process(first, records))
            }
        };
        map_in_order(self.stored(indices), threads, new_worker, |processed| {
            consume(processed?)
        })
    }
}

/// Cuts a chunk's records into runs of about 64 kB, each with its first index. A whole chunk would make some
/// 15 MB of text on each thread.
fn short_runs(first: u64, records: &Records) -> Vec<(u64, Records)> {
    const RUN_BYTES: usize = 1 << 16;
    let mut runs: Vec<(u64, Records)> = Vec::new();
    for (index, record) in (first..).zip(records.iter()) {
        match runs
            .last_mut()
            .filter(|(_, run)| run.as_bytes().len() < RUN_BYTES)
        {
            Some((_, run)) => run.push(record),
            None => {
                let mut run = Records::default();
                run.push(record);
                runs.push((index, run));
            }
        }
    }
    runs
}
