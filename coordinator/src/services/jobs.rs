//! The service that clients call.

use super::read::{Feed, spell};
use crate::state::Preparation;
use crate::store::{StoredJob, empty_tombstone};
use crate::{Coordinator, Listing, Reply, invalid, listing, lost, store_failed};
use idealctl_proto::v1::{self, Chunk, Job, JobRequest, JobState, jobs_server::Jobs};
use idealctl_proto::{SAMPLERS, random_word};
use ideals::{MAX_SAMPLES, STREAM_VERSIONS};
use std::time::{Duration, SystemTime};
use tonic::{Request, Status};
use xxhash_rust::xxh3::xxh3_64;

const MAX_NAME: usize = 200;
/// How long `Submit` waits for a job's preparation, so that most refusals reach the client as the answer to
/// that call.
const PREPARATION_WAIT: Duration = Duration::from_secs(2);

fn check_count(samples: u64) -> Result<(), Status> {
    (samples <= MAX_SAMPLES)
        .then_some(())
        .ok_or_else(|| invalid(format!("the limit is {MAX_SAMPLES} samples")))
}

impl Coordinator {
    /// Stores the job, and gives its id and the preparation that is to be started.
    fn submit_now(
        &self,
        request: v1::SubmitRequest,
    ) -> Result<(String, Option<Preparation>), Status> {
        check_count(request.samples)?;
        if request.name.chars().count() > MAX_NAME {
            return Err(invalid(format!("a name has at most {MAX_NAME} characters")));
        }
        v1::Keep::try_from(request.keep).map_err(|error| invalid(format!("keep: {error}")))?;
        let spec = request.spec.unwrap_or_default().check().map_err(invalid)?;
        let canonical = v1::Spec::from(spec.request());
        let id = if request.request_id.is_empty() {
            random_word()
        } else {
            xxh3_64(request.request_id.as_bytes())
        };
        let job = Job {
            id: format!("{:012x}", id >> 16),
            name: request.name,
            spec: Some(canonical),
            description: spec.to_string(),
            seed: request.seed.unwrap_or_else(random_word),
            samples: request.samples,
            keep: request.keep,
            state: JobState::Waiting.into(),
            created_unix_ms: SystemTime::UNIX_EPOCH
                .elapsed()
                .unwrap_or_default()
                .as_millis() as u64,
            ..Job::default()
        };
        let id = job.id.clone();
        let mut state = self.state();
        state.submit(StoredJob {
            job,
            shard_size: request.shard_size,
        })?;
        let preparation = state.begin_preparing(&id, STREAM_VERSIONS).pop();
        Ok((id, preparation))
    }

    fn delete_now(&self, name: &str) -> Result<Job, Status> {
        let (job, tombstone) = self.state().delete(name)?;
        empty_tombstone(&tombstone).map_err(store_failed)?;
        self.state().store.finish_deletion(&job.id, &tombstone);
        Ok(job)
    }

    async fn set_state(&self, job: String, state: JobState, samples: u64) -> Reply<Job> {
        self.answer_and_wake(move |this| this.state().change(&job, state, samples))
            .await
    }
}

#[tonic::async_trait]
impl Jobs for Coordinator {
    type ListJobsStream = Listing<Job>;
    type ListWorkersStream = Listing<v1::WorkerStatus>;
    type ListCacheStream = Listing<v1::CacheEntry>;
    type CheckStoreStream = Listing<v1::Finding>;
    type ReadChunksStream = Feed<Chunk>;
    type ReadSamplesStream = Feed<v1::Samples>;

    async fn submit(&self, request: Request<v1::SubmitRequest>) -> Reply<Job> {
        let submitted = self.blocking_in_turn(&self.0.spec_checks, move |this| {
            let (id, preparation) = this.submit_now(request.into_inner())?;
            // The preparation is started here, since the rest of this call is dropped if the client hangs up.
            Ok((id, preparation.map(|preparation| this.start(preparation))))
        });
        let (id, preparing) = submitted.await?;
        if let Some(preparing) = preparing {
            let _ = tokio::time::timeout(PREPARATION_WAIT, preparing).await;
        }
        self.answer(move |this| {
            let job = this.state().job(&id)?;
            match job.refused {
                true => Err(invalid(this.delete_now(&id)?.error)),
                false => Ok(job),
            }
        })
        .await
    }

    async fn get_job(&self, request: Request<JobRequest>) -> Reply<Job> {
        self.answer(move |this| this.state().job(&request.get_ref().job))
            .await
    }

    async fn list_jobs(&self, _: Request<v1::ListJobsRequest>) -> Reply<Listing<Job>> {
        self.answer(|this| Ok(listing(this.state().jobs()))).await
    }

    async fn list_workers(
        &self,
        _: Request<v1::ListWorkersRequest>,
    ) -> Reply<Self::ListWorkersStream> {
        self.answer(|this| Ok(listing(this.state().workers())))
            .await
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
        let job = self.blocking(move |this| this.state().job(&job)).await?;
        if samples < job.samples {
            return Err(invalid(format!(
                "--samples is the new total, and the job has {} already",
                job.samples
            )));
        }
        self.set_state(job.id, JobState::Waiting, samples).await
    }

    async fn delete_job(&self, request: Request<JobRequest>) -> Reply<Job> {
        self.answer(move |this| this.delete_now(&request.get_ref().job))
            .await
    }

    async fn read_chunks(&self, request: Request<v1::ReadRequest>) -> Reply<Feed<Chunk>> {
        let (job, range) = self
            .blocking(move |this| this.readable(request.get_ref()))
            .await?;
        self.feed(job, range, |chunk| Ok(vec![chunk]))
    }

    async fn read_samples(&self, request: Request<v1::ReadRequest>) -> Reply<Feed<v1::Samples>> {
        let (job, range) = self
            .blocking(move |this| this.readable(request.get_ref()))
            .await?;
        let spec = self.spec(&job).await?;
        self.feed(job, range.clone(), move |chunk| {
            spell(&spec, &chunk, range.clone()).map_err(lost)
        })
    }

    async fn get_digests(&self, request: Request<JobRequest>) -> Reply<v1::Digests> {
        self.answer(move |this| this.digests(&request.get_ref().job))
            .await
    }

    async fn get_summary(&self, request: Request<JobRequest>) -> Reply<v1::Summary> {
        self.answer(move |this| this.summary(&request.get_ref().job))
            .await
    }

    async fn list_cache(&self, _: Request<v1::CacheRequest>) -> Reply<Self::ListCacheStream> {
        self.answer(|this| {
            let tables = this.0.tables.stored.lock().list().map_err(store_failed)?;
            Ok(listing(
                tables
                    .into_iter()
                    .map(|(key, bytes)| v1::CacheEntry { key, bytes }),
            ))
        })
        .await
    }

    async fn clear_cache(&self, _: Request<v1::CacheRequest>) -> Reply<v1::ClearCacheResponse> {
        self.answer(|this| {
            SAMPLERS.clear();
            let tables = this.0.tables.clear().map_err(store_failed)?;
            Ok(v1::ClearCacheResponse { tables })
        })
        .await
    }

    async fn check_store(
        &self,
        request: Request<v1::CheckStoreRequest>,
    ) -> Reply<Self::CheckStoreStream> {
        let repair = request.get_ref().repair;
        self.answer(move |this| Ok(listing(this.check(repair).map_err(store_failed)?)))
            .await
    }

    async fn get_stream_versions(
        &self,
        _: Request<v1::StreamVersionsRequest>,
    ) -> Reply<v1::StreamVersions> {
        let versions = STREAM_VERSIONS.into();
        Ok(v1::StreamVersions { versions }.into())
    }
}
