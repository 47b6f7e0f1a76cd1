//! Reading what a job has stored.

use crate::store::Entry;
use crate::{Coordinator, Reply, invalid, lost, store_failed};
use idealctl_proto::v1::{self, Chunk, Job, Keep};
use ideals::stats::Summary;
use ideals::{Decoder, Digests, Spec};
use prost::Message;
use std::io;
use std::ops::Range;
use tokio_stream::wrappers::ReceiverStream;
use tonic::Status;

/// A message of samples ends once it passes this size, which is a quarter of gRPC's usual limit.
const SAMPLES_BYTES: usize = 1 << 20;

pub type Feed<T> = ReceiverStream<Result<T, Status>>;

/// Fails unless every sample below the index `end` is drawn.
fn require_ready(job: &Job, end: u64) -> Result<(), Status> {
    let unfinished = || {
        format!(
            "the job is unfinished: only --range 0..{} is ready",
            job.ready
        )
    };
    (end <= job.ready)
        .then_some(())
        .ok_or_else(|| Status::failed_precondition(unfinished()))
}

impl Coordinator {
    /// The job and the indices that a request names, if they can be read.
    pub(crate) fn readable(&self, request: &v1::ReadRequest) -> Result<(Job, Range<u64>), Status> {
        let job = self.state().job(&request.job)?;
        let range = request.start..request.end.unwrap_or(job.samples);
        let whole = 0..job.samples;
        if range.start > range.end || range.end > whole.end {
            return Err(invalid(format!(
                "the range {range:?} is not within the job's {whole:?}"
            )));
        } else if job.keep() == Keep::Stats {
            return Err(Status::failed_precondition(
                "the job keeps statistics, not samples",
            ));
        }
        require_ready(&job, range.end).map(|()| (job, range))
    }

    /// Sends the messages made from each chunk of a range, no faster than the client reads.
    pub(crate) fn feed<T: Send + 'static>(
        &self,
        job: Job,
        mut range: Range<u64>,
        messages: impl Fn(Chunk) -> Result<Vec<T>, Status> + Clone + Send + 'static,
    ) -> Reply<Feed<T>> {
        let this = self.clone();
        let (sender, receiver) = tokio::sync::mpsc::channel(1);
        tokio::spawn(async move {
            while !range.is_empty() {
                let job = job.clone();
                let messages = messages.clone();
                let read = this.blocking(move |this| {
                    let chunk = this.chunk(&job, range.start)?;
                    Ok((chunk.end, messages(chunk)?))
                });
                match read.await {
                    Err(status) => return sender.send(Err(status)).await.ok(),
                    Ok((end, messages)) => {
                        range.start = end;
                        for message in messages {
                            sender.send(Ok(message)).await.ok()?;
                        }
                    }
                }
            }
            None
        });
        Ok(ReceiverStream::new(receiver).into())
    }

    /// Gives the chunk that holds a sample. A damaged chunk is drawn again and replaced.
    fn chunk(&self, job: &Job, sample: u64) -> Result<Chunk, Status> {
        let mut state = self.state();
        let entry = state
            .store
            .ledger(&job.id)
            .and_then(|ledger| ledger.entry(sample));
        let entry = entry.filter(|entry| entry.range().contains(&sample));
        let entry =
            entry.ok_or_else(|| Status::aborted(format!("sample {sample} is no longer stored")))?;
        if let Some(chunk) = state.store.chunk(&job.id, &entry).map_err(store_failed)? {
            return Ok(chunk);
        }
        drop(state);
        tracing::warn!(job = job.id, samples = ?entry.range(), "drawing a damaged chunk again");
        let chunk = self.redraw(job, &entry)?;
        if let Err(error) = self.restore(job, entry, &chunk) {
            tracing::warn!(job = job.id, %error, "cannot store the repaired chunk");
        }
        Ok(chunk)
    }

    /// Draws the chunk of an entry again from the seed. It blocks, and the state must not be
    /// locked.
    pub(crate) fn redraw(&self, job: &Job, entry: &Entry) -> Result<Chunk, Status> {
        let drawn = self
            .sampler(job)?
            .sampler
            .draw(job.seed, entry.range(), &|| false);
        Ok(Chunk::pack(entry.range().start, &drawn.map_err(lost)?.0))
    }

    /// Stores a chunk that was drawn again, unless its entry has changed or gone meanwhile.
    pub(crate) fn restore(&self, job: &Job, entry: Entry, chunk: &Chunk) -> io::Result<()> {
        let store = &mut self.state().store;
        match store.holds(&job.id, &entry) {
            true => store.put(&job.id, None, entry, Some(chunk)).map(drop),
            false => Ok(()),
        }
    }

    pub(crate) fn digests(&self, name: &str) -> Result<v1::Digests, Status> {
        let state = self.state();
        let job = state.job(name)?;
        require_ready(&job, job.samples)?;
        let mut digests = Digests::new(0..job.samples);
        for entry in state.ledger(&job.id).entries() {
            entry
                .digests
                .unpack()
                .and_then(|part| digests.merge(&part))
                .map_err(lost)?;
        }
        Ok((&digests).into())
    }

    pub(crate) fn summary(&self, name: &str) -> Result<v1::Summary, Status> {
        let state = self.state();
        let job = state.job(name)?;
        if job.keep() != Keep::Stats {
            return Err(Status::failed_precondition(
                "the job keeps samples, not statistics",
            ));
        }
        let mut summary = Summary::default();
        for entry in state.ledger(&job.id).entries() {
            summary.merge(&entry.summary.unwrap_or_default().unpack().map_err(lost)?);
        }
        Ok((&summary).into())
    }
}

/// Decodes the samples of a chunk that lie in `wanted` into text, and groups them into messages of about
/// `SAMPLES_BYTES`.
pub fn spell(spec: &Spec, chunk: &Chunk, wanted: Range<u64>) -> ideals::Result<Vec<v1::Samples>> {
    let (first, records) = chunk.unpack_within(wanted)?;
    let mut decoder = Decoder::new(spec);
    let mut messages = Vec::new();
    let mut samples = Vec::new();
    let mut bytes = 0;
    for (index, record) in (first..).zip(records.iter()) {
        let sample = v1::Sample::from(decoder.decode(index, record)?);
        if bytes > SAMPLES_BYTES {
            messages.push(v1::Samples { samples });
            (samples, bytes) = (Vec::new(), 0);
        }
        bytes += sample.encoded_len();
        samples.push(sample);
    }
    messages.push(v1::Samples { samples });
    Ok(messages)
}
