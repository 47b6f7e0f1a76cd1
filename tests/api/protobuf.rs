//! The generated part of the crate `idealctl_proto`.
//!
//! The protocol may gain fields, enum values and methods. So nothing here is an exhaustive
//! literal or match, and nothing implements a server trait.

use bytes::Bytes;
use idealctl_proto::v1::*;
use std::{convert::Infallible, fmt::Debug, hash::Hash, pin::Pin, sync::Arc};
use tokio_stream::Stream;
use tonic::codec::{Codec, CompressionEncoding};
use tonic::codegen::{Body, BoxFuture, Service, StdError, http};
use tonic::service::{Interceptor, interceptor::InterceptedService};
use tonic::{IntoRequest, IntoStreamingRequest, Request, Response, Status, Streaming};
use tonic::{client::GrpcService, server::NamedService, transport::Channel};
use tonic_prost::ProstCodec;

fields! {
    CacheEntry { key: String, bytes: u64 }
    Chunk { start: u64, end: u64, records: Bytes }
    ClearCacheResponse { tables: u64 }
    Digests { start: u64, end: u64, block_size: u64, sums: Bytes }
    ExtendJobRequest { job: String, samples: u64 }
    Factor { p: String, e: u32, f: u32, r#gen: String, exp: u32, element: Option<String> }
    HeartbeatRequest { worker: Option<Worker>, leases: Vec<u64> }
    HeartbeatResponse { revoked: Vec<u64>, wrap_up: Vec<u64>, next_heartbeat_ms: u32 }
    Job {
        id: String, name: String, spec: Option<Spec>, description: String, seed: u64, samples: u64,
        keep: i32, state: i32, error: String, done: u64, ready: u64, trials: u64, stored_bytes: u64,
        samples_per_second: f64, workers: u32, created_unix_ms: u64,
    }
    JobRequest { job: String }
    LeaseRequest { worker: Option<Worker>, only_job: String }
    LeaseResponse { shard: Option<Shard> }
    LeaveRequest { worker: u64 }
    ReadRequest { job: String, start: u64, end: Option<u64> }
    ReleaseRequest { worker: u64, lease: u64, error: String, hopeless: bool }
    Sample {
        index: u64, norm: String, degree: Option<u32>, factors: Vec<Factor>,
        element: Option<String>, unit: Option<String>,
    }
    Samples { samples: Vec<Sample> }
    Shard {
        lease: u64, job: String, spec: Option<Spec>, seed: u64, start: u64, end: u64, keep: i32,
        job_samples: u64, checkpoint_ms: u32,
    }
    Spec {
        field: Option<String>, max_norm: Option<String>, q: Option<String>, modulus: Option<String>,
        max_degree: Option<String>, algorithm: Option<String>, table_bound: Option<String>,
        grid: Option<u32>, min_norm: Option<String>, min_degree: Option<String>, squarefree: bool,
        coprime_to: Option<String>, principal: bool, elements: bool, force: bool,
        stream_version: Option<u32>,
    }
    SubmitRequest {
        spec: Option<Spec>, samples: u64, seed: Option<u64>, name: String, shard_size: u64,
        keep: i32, request_id: String,
    }
    Summary { counts: Bytes }
    TablePiece { data: Bytes }
    UploadRequest {
        worker: u64, lease: u64, digests: Option<Digests>, chunk: Option<Chunk>,
        summary: Option<Summary>, trials: u64, busy_ns: u64,
    }
    UploadResponse { stored: bool }
    Worker { id: u64, name: String, version: String, threads: u32, stream_versions: Vec<u32> }
    WorkerStatus { worker: Option<Worker>, leases: u32, samples: u64, refusal: String }
}

items! {
    Factor::element: fn(&Factor) -> &str;
    Job::keep: fn(&Job) -> Keep;
    Job::set_keep: fn(&mut Job, Keep);
    Job::state: fn(&Job) -> JobState;
    Job::set_state: fn(&mut Job, JobState);
    ReadRequest::end: fn(&ReadRequest) -> u64;
    Sample::degree: fn(&Sample) -> u32;
    Sample::element: fn(&Sample) -> &str;
    Sample::unit: fn(&Sample) -> &str;
    Shard::keep: fn(&Shard) -> Keep;
    Shard::set_keep: fn(&mut Shard, Keep);
    Spec::field: fn(&Spec) -> &str;
    Spec::max_norm: fn(&Spec) -> &str;
    Spec::q: fn(&Spec) -> &str;
    Spec::modulus: fn(&Spec) -> &str;
    Spec::max_degree: fn(&Spec) -> &str;
    Spec::algorithm: fn(&Spec) -> &str;
    Spec::table_bound: fn(&Spec) -> &str;
    Spec::grid: fn(&Spec) -> u32;
    Spec::min_norm: fn(&Spec) -> &str;
    Spec::min_degree: fn(&Spec) -> &str;
    Spec::coprime_to: fn(&Spec) -> &str;
    Spec::stream_version: fn(&Spec) -> u32;
    SubmitRequest::seed: fn(&SubmitRequest) -> u64;
    SubmitRequest::keep: fn(&SubmitRequest) -> Keep;
    SubmitRequest::set_keep: fn(&mut SubmitRequest, Keep);

    Keep::as_str_name: fn(&Keep) -> &'static str;
    Keep::from_str_name: fn(&str) -> Option<Keep>;
    Keep::is_valid: fn(i32) -> bool;

    JobState::as_str_name: fn(&JobState) -> &'static str;
    JobState::from_str_name: fn(&str) -> Option<JobState>;
    JobState::is_valid: fn(i32) -> bool;
}

#[allow(deprecated, reason = "a 1.0 user can still call these")]
const _: () = {
    items! {
        Keep::from_i32: fn(i32) -> Option<Keep>;
        JobState::from_i32: fn(i32) -> Option<JobState>;
    }
};

const _: () = {
    assert!(Keep::Samples as i32 == 0);
    assert!(Keep::Stats as i32 == 1);
    assert!(JobState::Unspecified as i32 == 0);
    assert!(JobState::Waiting as i32 == 1);
    assert!(JobState::Running as i32 == 2);
    assert!(JobState::Done as i32 == 3);
    assert!(JobState::Cancelled as i32 == 4);
    assert!(JobState::Failed as i32 == 5);
    assert!(Keep::is_valid(0) && JobState::is_valid(0));
};

/// This stands for `prost::Message`, which the codec asks of its types.
trait Message {}
impl<T> Message for T where ProstCodec<T, T>: Codec {}

traits! {
    CacheRequest, ClearCacheResponse, LeaveRequest, LeaveResponse, ListJobsRequest,
    ListWorkersRequest, ReleaseResponse, UploadResponse:
        [Message + Copy + Debug + Default + Eq + Hash];
    CacheEntry, Chunk, Digests, ExtendJobRequest, Factor, HeartbeatRequest, HeartbeatResponse,
    JobRequest, LeaseRequest, LeaseResponse, ReadRequest, ReleaseRequest, Shard, Spec,
    SubmitRequest, Summary, TablePiece, UploadRequest, Worker, WorkerStatus:
        [Message + Clone + Debug + Default + Eq + Hash];
    Job, Sample, Samples: [Message + Clone + Debug + Default + PartialEq];
    JobState, Keep: [Copy + Debug + Default + Ord + Hash + TryFrom<i32>];
    i32: [From<JobState> + From<Keep>];
}

/// Pins a service's client, server and trait. Each method lists what the client and the trait
/// take, and then what the client and the trait return.
macro_rules! service {
    ($client:ident::$Client:ident, $server:ident::{$Server:ident, $Trait:ident} {
        $($method:ident($sent:path, $received:ty) -> $read:ty, $written:ty;)*
    }) => {
        const _: () = {
            use {$client::$Client, $server::$Server, $server::$Trait};
            type HttpRequest = http::Request<tonic::body::Body>;
            type HttpResponse = http::Response<tonic::body::Body>;

            items! { $server::SERVICE_NAME: &str; }
            traits! {
                $Client<Channel>: [Clone + Debug];
                $Server<()>: [Clone + Debug + NamedService];
            }

            fn client<T>()
            where
                T: GrpcService<tonic::body::Body>,
                T::ResponseBody: Body<Data = Bytes, Error: Into<StdError> + Send> + Send + 'static,
            {
                let _: fn(T) -> $Client<T> = $Client::new;
                let _: fn(T, http::Uri) -> $Client<T> = $Client::with_origin;
                let _: [fn($Client<T>, CompressionEncoding) -> $Client<T>; 2] =
                    [$Client::accept_compressed, $Client::send_compressed];
                let _: [fn($Client<T>, usize) -> $Client<T>; 2] =
                    [$Client::max_decoding_message_size, $Client::max_encoding_message_size];
            }

            fn server<S, F: Interceptor>() {
                let _: fn(Channel, F) -> $Client<InterceptedService<Channel, F>> =
                    $Client::with_interceptor;
                let _: fn(S, F) -> InterceptedService<$Server<S>, F> = $Server::with_interceptor;
                let _: fn(S) -> $Server<S> = $Server::new;
                let _: fn(Arc<S>) -> $Server<S> = $Server::from_arc;
                let _: fn(&$Server<S>) -> $Server<S> = Clone::clone;
                let _: [fn($Server<S>, CompressionEncoding) -> $Server<S>; 2] =
                    [$Server::accept_compressed, $Server::send_compressed];
                let _: [fn($Server<S>, usize) -> $Server<S>; 2] =
                    [$Server::max_decoding_message_size, $Server::max_encoding_message_size];
            }

            fn serves<S: $Trait>() {
                let _: fn(&mut $Server<S>, HttpRequest) -> BoxFuture<HttpResponse, Infallible> =
                    Service::call;
                let _: fn(S) -> Box<dyn Send + Sync> = |service| Box::new(service);
            }

            $(const _: () = {
                fn call(
                    client: &mut $Client<Channel>,
                    request: impl $sent + Send,
                ) -> impl Future<Output = Result<Response<$read>, Status>> + Send {
                    $Client::$method(client, request)
                }

                fn answer<S: $Trait>(
                    service: &S,
                    request: Request<$received>,
                ) -> Pin<Box<dyn Future<Output = Result<Response<$written>, Status>> + Send + '_>> {
                    S::$method(service, request)
                }
            };)*
        };
    };
}

service! {
    jobs_client::JobsClient, jobs_server::{JobsServer, Jobs} {
        submit(IntoRequest<SubmitRequest>, SubmitRequest) -> Job, Job;
        get_job(IntoRequest<JobRequest>, JobRequest) -> Job, Job;
        list_jobs(IntoRequest<ListJobsRequest>, ListJobsRequest)
            -> Streaming<Job>, S::ListJobsStream;
        cancel_job(IntoRequest<JobRequest>, JobRequest) -> Job, Job;
        resume_job(IntoRequest<JobRequest>, JobRequest) -> Job, Job;
        extend_job(IntoRequest<ExtendJobRequest>, ExtendJobRequest) -> Job, Job;
        delete_job(IntoRequest<JobRequest>, JobRequest) -> Job, Job;
        read_samples(IntoRequest<ReadRequest>, ReadRequest)
            -> Streaming<Samples>, S::ReadSamplesStream;
        read_chunks(IntoRequest<ReadRequest>, ReadRequest) -> Streaming<Chunk>, S::ReadChunksStream;
        get_digests(IntoRequest<JobRequest>, JobRequest) -> Digests, Digests;
        get_summary(IntoRequest<JobRequest>, JobRequest) -> Summary, Summary;
        list_workers(IntoRequest<ListWorkersRequest>, ListWorkersRequest)
            -> Streaming<WorkerStatus>, S::ListWorkersStream;
        list_cache(IntoRequest<CacheRequest>, CacheRequest)
            -> Streaming<CacheEntry>, S::ListCacheStream;
        clear_cache(IntoRequest<CacheRequest>, CacheRequest)
            -> ClearCacheResponse, ClearCacheResponse;
    }
}

service! {
    work_client::WorkClient, work_server::{WorkServer, Work} {
        lease(IntoRequest<LeaseRequest>, LeaseRequest) -> LeaseResponse, LeaseResponse;
        heartbeat(IntoRequest<HeartbeatRequest>, HeartbeatRequest)
            -> HeartbeatResponse, HeartbeatResponse;
        get_table(IntoRequest<JobRequest>, JobRequest) -> Streaming<TablePiece>, S::GetTableStream;
        upload(IntoStreamingRequest<Message = UploadRequest>, Streaming<UploadRequest>)
            -> UploadResponse, UploadResponse;
        release(IntoRequest<ReleaseRequest>, ReleaseRequest) -> ReleaseResponse, ReleaseResponse;
        leave(IntoRequest<LeaveRequest>, LeaveRequest) -> LeaveResponse, LeaveResponse;
    }
}

type Items<T> = Pin<Box<dyn Stream<Item = Result<T, Status>> + Send>>;

fn jobs_streams<S: jobs_server::Jobs>() {
    let _: fn(S::ListJobsStream) -> Items<Job> = |stream| Box::pin(stream);
    let _: fn(S::ReadSamplesStream) -> Items<Samples> = |stream| Box::pin(stream);
    let _: fn(S::ReadChunksStream) -> Items<Chunk> = |stream| Box::pin(stream);
    let _: fn(S::ListWorkersStream) -> Items<WorkerStatus> = |stream| Box::pin(stream);
    let _: fn(S::ListCacheStream) -> Items<CacheEntry> = |stream| Box::pin(stream);
}

fn work_streams<S: work_server::Work>() {
    let _: fn(S::GetTableStream) -> Items<TablePiece> = |stream| Box::pin(stream);
}
