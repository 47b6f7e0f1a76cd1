//! The service that workers call.

use crate::{Coordinator, Listing, Reply, checked, invalid, listing};
use idealctl_proto::compress;
use idealctl_proto::v1::{self, work_server::Work};
use ideals::Digests;
use std::time::{Duration, Instant};
use tonic::{Request, Status};

const LEASE_WAIT: Duration = Duration::from_secs(2);
const POLL: Duration = Duration::from_millis(25);
const CHECKPOINT_MS: u32 = 2000;
const TABLE_PIECE: usize = 1 << 20;

impl Coordinator {
    fn lease_now(&self, request: &v1::LeaseRequest) -> Result<Option<v1::Shard>, Status> {
        let (worker, mut state) = (request.worker.clone().unwrap_or_default(), self.state());
        let Some((lease, job, range)) =
            state
                .queue
                .lease(worker.id, &request.only_job, Instant::now())
        else {
            return Ok(None);
        };
        let v1::Job {
            spec,
            seed,
            samples: job_samples,
            ..
        } = state.job(&job)?;
        let version = spec.as_ref().map_or(0, v1::Spec::stream_version);
        if !worker.stream_versions.contains(&version) {
            state.queue.release_worker(worker.id);
            return Err(Status::permission_denied(format!(
                "job {job} needs stream version {version}, which this worker lacks"
            )));
        }
        Ok(Some(v1::Shard {
            lease,
            job,
            spec,
            seed,
            start: range.start,
            end: range.end,
            job_samples,
            checkpoint_ms: CHECKPOINT_MS,
        }))
    }
}

/// The chunk, if it has the range, count and digests that the upload claims.
fn intact(upload: &v1::UploadRequest) -> ideals::Result<&v1::Chunk> {
    let claimed = upload.digests.clone().unwrap_or_default().unpack()?;
    let chunk = upload
        .chunk
        .as_ref()
        .filter(|chunk| chunk.range() == claimed.range());
    let chunk = chunk.ok_or(ideals::Error::Damaged(
        "a chunk has another range than its digests",
    ))?;
    let mut found = Digests::from_sums(
        claimed.range(),
        claimed.block_size(),
        vec![0; claimed.sums().len()],
    )?;
    found.add(chunk.start, &chunk.unpack()?);
    (found == claimed)
        .then_some(chunk)
        .ok_or(ideals::Error::Damaged("a chunk does not match its digests"))
}

#[tonic::async_trait]
impl Work for Coordinator {
    type GetTableStream = Listing<v1::TablePiece>;

    async fn lease(&self, request: Request<v1::LeaseRequest>) -> Reply<v1::LeaseResponse> {
        let (request, deadline) = (request.into_inner(), Instant::now() + LEASE_WAIT);
        loop {
            let request = request.clone();
            let shard = self
                .answer(move |this| this.lease_now(&request))
                .await?
                .into_inner();
            if shard.is_some() || Instant::now() > deadline {
                return Ok(v1::LeaseResponse { shard }.into());
            }
            tokio::time::sleep(POLL).await;
        }
    }

    async fn heartbeat(
        &self,
        request: Request<v1::HeartbeatRequest>,
    ) -> Reply<v1::HeartbeatResponse> {
        self.answer(|this| {
            let (mut state, mut revoked) = (this.state(), request.into_inner().leases);
            revoked.retain(|&lease| !state.queue.renew(lease, Instant::now()));
            Ok(v1::HeartbeatResponse {
                revoked,
                next_heartbeat_ms: (this.lease_time.as_millis() / 4).min(1000) as u32,
            })
        })
        .await
    }

    async fn get_table(&self, request: Request<v1::JobRequest>) -> Reply<Self::GetTableStream> {
        self.answer(move |this| {
            let job = this.state().job(&request.get_ref().job)?;
            let frame = compress(&this.table(&checked(job.spec.as_ref())?)?.to_bytes());
            Ok(listing(frame.chunks(TABLE_PIECE).map(|piece| {
                v1::TablePiece {
                    data: piece.to_vec().into(),
                }
            })))
        })
        .await
    }

    async fn upload(&self, request: Request<v1::UploadRequest>) -> Reply<v1::UploadResponse> {
        self.answer(move |this| {
            let upload = request.get_ref();
            let chunk = intact(upload).map_err(invalid)?;
            let stored =
                this.state()
                    .upload(upload.lease, chunk, Duration::from_nanos(upload.busy_ns))?;
            Ok(v1::UploadResponse { stored })
        })
        .await
    }

    async fn release(&self, request: Request<v1::ReleaseRequest>) -> Reply<v1::ReleaseResponse> {
        let v1::ReleaseRequest {
            lease,
            error,
            hopeless,
            ..
        } = request.into_inner();
        self.answer(move |this| {
            this.state()
                .release(lease, &error, hopeless)
                .map(|()| v1::ReleaseResponse {})
        })
        .await
    }

    async fn leave(&self, request: Request<v1::LeaveRequest>) -> Reply<v1::LeaveResponse> {
        self.answer(move |this| {
            this.state().queue.release_worker(request.get_ref().worker);
            Ok(v1::LeaveResponse {})
        })
        .await
    }
}
