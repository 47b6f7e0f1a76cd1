//! The service that workers call.

use super::audit::Upload;
use crate::queue::Timing;
use crate::roster::refusal;
use crate::transport::server::Call;
use crate::{Coordinator, Listing, Reply, listing};
use idealctl_proto::Prepared;
use idealctl_proto::v1::{self, work_server::Work};
use prost::Message;
use std::sync::Arc;
use std::time::{Duration, Instant};
use tonic::{Request, Status, Streaming};

/// How long a request for a lease waits for work. Expiry wakes nobody, so this is also how long the
/// samples of an expired lease may wait for an idle worker.
const LEASE_WAIT: Duration = Duration::from_secs(1);
/// The shortest time that a worker is told to draw for before it uploads part of a shard.
const LEAST_CHECKPOINT: Duration = Duration::from_secs(2);
const LONGEST_HEARTBEAT: Duration = Duration::from_secs(1);
const TABLE_PIECE: usize = 1 << 20;
/// How long an upload may hold its turn while its message is still arriving. This bounds the time for which a
/// slow or frozen worker keeps others from uploading.
const RECEIVE_TIME: Duration = Duration::from_secs(1);
/// The most bytes in an upload that counts as small. An upload of slow samples is small, and checking one of
/// them may take minutes. So a small upload does not keep the turn that a large one needs.
const SMALL_UPLOAD: usize = 64 << 10;

impl Coordinator {
    /// Leases a shard if there is one, without waiting. It also starts the preparation of the jobs
    /// that the worker could draw.
    fn lease_now(&self, request: &v1::LeaseRequest) -> Result<Option<v1::Shard>, Status> {
        let worker = request.worker.clone().unwrap_or_default();
        let mut state = self.state();
        state.greet(&worker, Instant::now())?;
        let versions = &worker.stream_versions;
        // A worker that takes only one job is refused if it cannot draw that job, or it would wait for ever.
        let version = state.needed_version(&request.only_job);
        if state.store.ledger(&request.only_job).is_some() && !versions.contains(&version) {
            return Err(refusal(&format!(
                "it lacks stream version {version}, which job {} needs",
                request.only_job
            )));
        }
        for preparation in state.begin_preparing(&request.only_job, versions) {
            self.start(preparation);
        }
        let Some(grant) = state
            .queue
            .lease(worker.id, versions, &request.only_job, Instant::now())
        else {
            return Ok(None);
        };
        let job = state.job(&grant.job)?;
        Ok(Some(v1::Shard {
            lease: grant.lease,
            job: job.id,
            spec: job.spec,
            seed: job.seed,
            start: grant.range.start,
            end: grant.range.end,
            keep: job.keep,
            job_samples: job.samples,
            checkpoint_ms: (2 * grant.expected_time).max(LEAST_CHECKPOINT).as_millis() as u32,
        }))
    }

    /// Checks an upload and stores it, and says whether it was stored. A worker whose upload is
    /// wrong is convicted. The state is not locked during the checks.
    fn upload_now(&self, request: &v1::UploadRequest, arrived: Instant) -> Result<bool, Status> {
        let (job, is_proven) = {
            let mut state = self.state();
            let Some(id) = state.queue.job_of(request.lease, request.worker) else {
                return Ok(false);
            };
            let job = state.job(id)?;
            let member = state.roster.member(request.worker);
            let is_proven = member.is_some_and(|member| member.proven_in.contains(&job.id));
            (job, is_proven)
        };
        let convict = |fault: String| self.state().convict(request.worker, &fault);
        let upload = Upload::check(request, &job);
        let upload = upload.map_err(|fault| convict(format!("its upload is {fault}")))?;
        let spot = upload.spot((!is_proven).into());
        // A proven worker's samples are not drawn again if that means waiting for other samplers to be made.
        // The workers may be on more large specs than the coordinator can keep samplers for, and their
        // uploads must not then queue up behind the making of those.
        if !spot.is_empty()
            && (!is_proven || job.spec.as_ref().is_some_and(Prepared::is_within_reach))
        {
            let prepared = self.sampler(&job)?;
            if let Some(index) = upload.first_wrong(&prepared.sampler, job.seed, spot) {
                return Err(convict(format!(
                    "it drew sample {index} of job {} wrongly",
                    job.id
                )));
            }
        }
        let range = upload.entry.range();
        let chunk = request.chunk.clone().unwrap_or_default();
        let mut state = self.state();
        let busy = Duration::from_nanos(request.busy_ns);
        let stored = state.upload(
            request.lease,
            &upload.entry,
            &chunk,
            Timing { busy, arrived },
        );
        if let Some(member) = state.roster.member(request.worker).filter(|_| stored) {
            member.status.samples += range.end - range.start;
            member.proven_in.insert(job.id);
        }
        Ok(stored)
    }
}

#[tonic::async_trait]
impl Work for Coordinator {
    type GetTableStream = Listing<v1::TablePiece>;

    async fn lease(&self, request: Request<v1::LeaseRequest>) -> Reply<v1::LeaseResponse> {
        let request = request.into_inner();
        let deadline = Instant::now() + LEASE_WAIT;
        loop {
            let request = request.clone();
            let woken = self.0.new_work.notified();
            let shard = self.blocking(move |this| this.lease_now(&request)).await?;
            if shard.is_some()
                || tokio::time::timeout_at(deadline.into(), woken)
                    .await
                    .is_err()
            {
                return Ok(v1::LeaseResponse { shard }.into());
            }
        }
    }

    async fn heartbeat(
        &self,
        request: Request<v1::HeartbeatRequest>,
    ) -> Reply<v1::HeartbeatResponse> {
        let v1::HeartbeatRequest { worker, mut leases } = request.into_inner();
        self.answer(move |this| {
            let mut state = this.state();
            let now = Instant::now();
            let worker = worker.unwrap_or_default();
            state.greet(&worker, now)?;
            let wrap_up = state
                .queue
                .overstaying(&leases, &worker.stream_versions, now);
            leases.retain(|&lease| !state.queue.renew(lease, now));
            Ok(v1::HeartbeatResponse {
                revoked: leases,
                wrap_up,
                next_heartbeat_ms: (this.0.lease_time / 4).min(LONGEST_HEARTBEAT).as_millis()
                    as u32,
            })
        })
        .await
    }

    async fn get_table(&self, request: Request<v1::JobRequest>) -> Reply<Self::GetTableStream> {
        let find = move |this: &Self| {
            let state = this.state();
            let job = state.job(&request.get_ref().job)?;
            Ok((state.withdrawn(&job.id), job))
        };
        let (withdrawn, job) = self.blocking(find).await?;
        let frame = self.table(&job, &withdrawn).await?;
        let pieces = frame
            .chunks(TABLE_PIECE)
            .map(|piece| frame.slice_ref(piece));
        Ok(listing(pieces.map(|data| v1::TablePiece { data })).into())
    }

    async fn upload(
        &self,
        request: Request<Streaming<v1::UploadRequest>>,
    ) -> Reply<v1::UploadResponse> {
        let arrived = Instant::now();
        let call = request.extensions().get::<Arc<Call>>();
        let is_from_stranger = call.is_some_and(|call| call.is_from_stranger());
        let take_turn = || self.0.uploads.clone().acquire_owned();
        let mut stream = request.into_inner();
        let mut message = std::pin::pin!(stream.message());
        let mut received = None;
        // A stranger, which is a connection with no whole authorized call yet, may never send its message. So
        // it gets no turn until it has.
        if !is_from_stranger {
            let turn = take_turn().await;
            let upload = tokio::time::timeout(RECEIVE_TIME, &mut message).await;
            received = upload.ok().map(|upload| (upload, turn));
        }
        let (upload, mut turn) = match received {
            Some((upload, turn)) => (upload?, turn),
            None => (message.await?, take_turn().await),
        };
        let upload = upload.ok_or_else(|| Status::cancelled("the upload never came"))?;
        if upload.encoded_len() <= SMALL_UPLOAD {
            drop(turn);
            turn = self.0.small_uploads.clone().acquire_owned().await;
        }
        self.answer(move |this| {
            let _until_stored = turn;
            let stored = this.upload_now(&upload, arrived)?;
            Ok(v1::UploadResponse { stored })
        })
        .await
    }

    async fn release(&self, request: Request<v1::ReleaseRequest>) -> Reply<v1::ReleaseResponse> {
        let v1::ReleaseRequest {
            worker,
            lease,
            error,
            hopeless,
        } = request.into_inner();
        self.answer_and_wake(move |this| {
            this.state().release(lease, worker, &error, hopeless);
            Ok(v1::ReleaseResponse {})
        })
        .await
    }

    async fn leave(&self, request: Request<v1::LeaveRequest>) -> Reply<v1::LeaveResponse> {
        let worker = request.get_ref().worker;
        self.answer_and_wake(move |this| {
            let mut state = this.state();
            state.queue.release_worker(worker);
            state.roster.leave(worker, Instant::now());
            Ok(v1::LeaveResponse {})
        })
        .await
    }
}
