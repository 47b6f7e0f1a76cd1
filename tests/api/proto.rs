//! The hand-written part of the crate `idealctl_proto`.

use idealctl_proto::v1::{self, jobs_client::JobsClient, work_client::WorkClient};
use idealctl_proto::{Authorization, Backoff, BadToken, Connection, Token};
use ideals::{Digests, Error, Records, Request, Sample, Spec, stats::Summary};
use std::{fmt::Debug, ops::Range};
use tonic::Status;
use tonic::service::{Interceptor, interceptor::InterceptedService};
use tonic::transport::{Channel, Endpoint};

items! {
    idealctl_proto::AUDIT_ONE_IN: u64;
    idealctl_proto::DESCRIPTORS: &[u8];
    idealctl_proto::compress: fn(&[u8]) -> Vec<u8>;
    idealctl_proto::decompress: fn(&[u8], usize) -> Result<Vec<u8>, Error>;
    idealctl_proto::explain: fn(&Status) -> String;
    idealctl_proto::is_transient: fn(&Status) -> bool;

    Connection::new: fn(Channel, Option<Token>) -> Connection;
    Connection::with_timeouts: fn(Endpoint) -> Endpoint;
    Connection::jobs: fn(&Connection) -> JobsClient<InterceptedService<Channel, Authorization>>;
    Connection::work: fn(&Connection) -> WorkClient<InterceptedService<Channel, Authorization>>;

    Token::new: fn(&str) -> Result<Token, BadToken>;
    Token::matches: fn(&Token, &[u8]) -> bool;

    v1::Chunk::pack: fn(u64, &Records) -> v1::Chunk;
    v1::Chunk::range: fn(&v1::Chunk) -> Range<u64>;
    v1::Chunk::unpack: fn(&v1::Chunk) -> Result<Records, Error>;
    v1::Chunk::unpack_within: fn(&v1::Chunk, Range<u64>) -> Result<(u64, Records), Error>;
    v1::Digests::unpack: fn(&v1::Digests) -> Result<Digests, Error>;
    v1::Job::percent: fn(&v1::Job) -> f64;
    v1::Job::seconds_left: fn(&v1::Job) -> Option<f64>;
    v1::Job::time_left: fn(&v1::Job) -> Option<String>;
    v1::JobState::word: fn(v1::JobState) -> &'static str;
    v1::JobState::is_queued: fn(v1::JobState) -> bool;
    v1::Spec::to_request: fn(&v1::Spec) -> Result<Request, Error>;
    v1::Spec::check: fn(&v1::Spec) -> Result<Spec, Error>;
    v1::Summary::unpack: fn(&v1::Summary) -> Result<Summary, Error>;
    v1::WorkerStatus::state: fn(&v1::WorkerStatus) -> &'static str;
}

fn wait(backoff: &mut Backoff) -> impl Future<Output = ()> + Send {
    Backoff::wait(backoff)
}

traits! {
    Authorization: [Interceptor];
    Authorization, Connection, Token: [Clone + Debug];
    Backoff: [Debug + Default];
    BadToken: [std::error::Error];
    v1::Digests: [for<'a> From<&'a Digests>];
    v1::Sample: [for<'a> From<&'a Sample>];
    v1::Spec: [for<'a> From<&'a Request>];
    v1::Summary: [for<'a> From<&'a Summary>];
}
