//! The service that clients call.

use crate::store::StoredJob;
use crate::{Coordinator, Listing, Reply, checked, invalid, listing};
use idealctl_proto::v1::{self, Chunk, Job, JobRequest, JobState, jobs_server::Jobs};
use ideals::{MAX_SAMPLES, Sampler};
use std::time::SystemTime;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Status};
use xxhash_rust::xxh3::xxh3_64;

const MAX_NAME: usize = 200;

fn check_count(samples: u64) -> Result<(), Status> {
    (samples <= MAX_SAMPLES)
        .then_some(())
        .ok_or_else(|| invalid(format!("the limit is {MAX_SAMPLES} samples")))
}

impl Coordinator {
    fn submit_now(&self, request: v1::SubmitRequest) -> Result<Job, Status> {
        check_count(request.samples)?;
        if request.name.chars().count() > MAX_NAME {
            return Err(invalid(format!("a name has at most {MAX_NAME} characters")));
        }
        let spec = checked(request.spec.as_ref())?;
        Sampler::new(&spec, &self.table(&spec)?).map_err(invalid)?;
        let id = if request.request_id.is_empty() {
            rand::random()
        } else {
            xxh3_64(request.request_id.as_bytes())
        };
        let job = Job {
            id: format!("{:012x}", id >> 16),
            name: request.name,
            spec: Some(spec.request().into()),
            description: spec.to_string(),
            seed: request.seed.unwrap_or_else(rand::random),
            samples: request.samples,
            state: JobState::Waiting.into(),
            created_unix_ms: SystemTime::UNIX_EPOCH
                .elapsed()
                .unwrap_or_default()
                .as_millis() as u64,
            ..Job::default()
        };
        self.state().submit(StoredJob {
            job,
            shard_size: request.shard_size,
        })
    }

    /// The chunk that holds a sample. A damaged one is drawn again from the seed.
    fn chunk(&self, job: &Job, sample: u64) -> Result<Chunk, Status> {
        let entry = self.state().store.entry(&job.id, sample)?;
        let stored = self.state().store.chunk(&job.id, &entry);
        if let Some(chunk) = stored.ok().filter(|chunk| chunk.unpack().is_ok()) {
            return Ok(chunk);
        }
        tracing::warn!(
            job = job.id,
            entry.start,
            entry.end,
            "drawing a damaged chunk again"
        );
        let spec = checked(job.spec.as_ref())?;
        let sampler = Sampler::new(&spec, &self.table(&spec)?).map_err(invalid)?;
        let drawn = sampler.draw(job.seed, entry.start..entry.end, &|| false);
        Ok(Chunk::pack(
            entry.start,
            &drawn
                .map_err(|error| Status::data_loss(error.to_string()))?
                .0,
        ))
    }

    async fn set_state(&self, job: String, state: JobState, samples: u64) -> Reply<Job> {
        self.answer(move |this| this.state().change(&job, state, "", samples))
            .await
    }
}

#[tonic::async_trait]
impl Jobs for Coordinator {
    type ListJobsStream = Listing<Job>;
    type ListCacheStream = Listing<v1::CacheEntry>;
    type ReadChunksStream = ReceiverStream<Result<Chunk, Status>>;

    async fn submit(&self, request: Request<v1::SubmitRequest>) -> Reply<Job> {
        self.answer(|this| this.submit_now(request.into_inner()))
            .await
    }

    async fn get_job(&self, request: Request<JobRequest>) -> Reply<Job> {
        self.answer(move |this| this.state().job(&request.get_ref().job))
            .await
    }

    async fn list_jobs(&self, _: Request<v1::ListJobsRequest>) -> Reply<Listing<Job>> {
        self.answer(|this| Ok(listing(this.state().jobs()))).await
    }

    async fn cancel_job(&self, request: Request<JobRequest>) -> Reply<Job> {
        self.set_state(request.into_inner().job, JobState::Cancelled, 0)
            .await
    }

    async fn resume_job(&self, request: Request<JobRequest>) -> Reply<Job> {
        self.set_state(request.into_inner().job, JobState::Waiting, 0)
            .await
    }

    async fn extend_job(&self, request: Request<v1::ExtendJobRequest>) -> Reply<Job> {
        let v1::ExtendJobRequest { job, samples } = request.into_inner();
        check_count(samples)?;
        let job = self
            .get_job(Request::new(JobRequest { job }))
            .await?
            .into_inner();
        if samples < job.samples {
            return Err(invalid(format!(
                "--samples is the new total, and the job has {} already",
                job.samples
            )));
        }
        self.set_state(job.id, JobState::Waiting, samples).await
    }

    async fn delete_job(&self, request: Request<JobRequest>) -> Reply<Job> {
        self.answer(move |this| this.state().delete(&request.get_ref().job))
            .await
    }

    async fn read_chunks(
        &self,
        request: Request<v1::ReadRequest>,
    ) -> Reply<Self::ReadChunksStream> {
        let v1::ReadRequest {
            job,
            mut start,
            end,
        } = request.into_inner();
        let job = self
            .get_job(Request::new(JobRequest { job }))
            .await?
            .into_inner();
        let end = end.unwrap_or(job.samples);
        if start > end || end > job.samples {
            return Err(invalid(format!(
                "the range {start}..{end} is not within the job's 0..{}",
                job.samples
            )));
        } else if end > job.ready {
            return Err(Status::failed_precondition(format!(
                "the job is unfinished: only --range 0..{} is ready",
                job.ready
            )));
        }
        let (this, (sender, receiver)) = (self.clone(), tokio::sync::mpsc::channel(2));
        tokio::task::spawn_blocking(move || {
            while start < end {
                let chunk = this.chunk(&job, start);
                start = chunk.as_ref().map_or(end, |chunk| chunk.end);
                if sender.blocking_send(chunk).is_err() {
                    break;
                }
            }
        });
        Ok(ReceiverStream::new(receiver).into())
    }

    async fn list_cache(&self, _: Request<v1::CacheRequest>) -> Reply<Self::ListCacheStream> {
        let entry = |(key, frame): (sled::IVec, sled::IVec)| v1::CacheEntry {
            key: String::from_utf8_lossy(&key).into(),
            bytes: frame.len() as u64,
        };
        self.answer(move |this| {
            let entries: sled::Result<Vec<_>> = this
                .state()
                .store
                .tables
                .iter()
                .map(|pair| pair.map(entry))
                .collect();
            Ok(listing(entries.map_err(std::io::Error::from)?))
        })
        .await
    }

    async fn clear_cache(&self, _: Request<v1::CacheRequest>) -> Reply<v1::ClearCacheResponse> {
        self.answer(|this| {
            let cache = this.state().store.tables.clone();
            let tables = cache.len() as u64;
            cache
                .clear()
                .and_then(|()| cache.flush())
                .map_err(std::io::Error::from)?;
            Ok(v1::ClearCacheResponse { tables })
        })
        .await
    }
}
