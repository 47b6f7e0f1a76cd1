//! The crate `idealctl_client`, as of release 1.1.

use anyhow::Result;
use idealctl_client::{Address, OpenJob, Runtime, Session, listen, local, tls};
use idealctl_coordinator::{Coordinator, OpenError, Server};
use idealctl_proto::v1::{Job, SubmitRequest};
use idealctl_proto::{Connection, Token};
use idealctl_runs::{Supply, output::Run, source::Part};
use ideals::{Digests, Manifest, Request, Spec, stats::Summary};
use std::fmt::Debug;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;
use tokio::net::TcpListener;
use tonic::{Response, Status, Streaming, service::Routes};

items! {
    idealctl_client::data_dir: fn(Option<PathBuf>) -> Result<PathBuf>;
    idealctl_client::require_done: fn(&Job, &str) -> Result<()>;
    idealctl_client::status_as_json: fn(&Job) -> Result<serde_json::Value>;
    idealctl_client::submission: fn(&Request, u64, u64) -> SubmitRequest;
    idealctl_client::token: fn(Option<&Path>) -> Result<Option<Token>>;

    Address::Folder: fn(PathBuf) -> Address;

    OpenJob::has_samples: fn(&OpenJob) -> bool;
    OpenJob::run: fn(&OpenJob) -> Run;
    OpenJob::digests: fn(&OpenJob) -> Result<Digests>;
    OpenJob::manifest: fn(&OpenJob) -> Result<Manifest>;
    OpenJob::summary: fn(&OpenJob) -> Result<Summary>;

    Runtime::new: fn() -> Result<Runtime>;

    listen::address: fn(&str, &str) -> Result<SocketAddr>;
}

fn submit(
    to: &Connection,
    request: &SubmitRequest,
) -> impl Future<Output = Result<Response<Job>, Status>> + Send {
    idealctl_client::submit(to, request)
}

fn url(url: String, authority: Option<PathBuf>, token: Option<Token>) -> Address {
    Address::Url {
        url,
        authority,
        token,
    }
}

/// Another crate can match `Address` in full, so it cannot gain variants or fields.
fn variants(address: Address) {
    match address {
        Address::Folder(_) => {}
        Address::Url {
            url,
            authority,
            token,
        } => {
            let _: (String, Option<PathBuf>, Option<Token>) = (url, authority, token);
        }
    }
}

fn open_job(session: impl Into<Arc<Session>>, name: &str) -> Result<OpenJob> {
    OpenJob::new(session, name)
}

fn into_part<J: From<OpenJob>>(job: OpenJob, name: &str) -> Result<Part<J>> {
    OpenJob::into_part::<J>(job, name)
}

fn block_on<T>(runtime: &Runtime, task: impl Future<Output = T>) -> T {
    Runtime::block_on::<T>(runtime, task)
}

fn open(address: Address, remark: impl Fn(String) + Send + Sync + 'static) -> Result<Session> {
    Session::open(address, remark)
}

fn open_for_check(
    address: Address,
    remark: impl Fn(String) + Send + Sync + 'static,
) -> Result<Session> {
    Session::open_for_check(address, remark)
}

fn call<T>(
    session: &Session,
    attempt: impl AsyncFn(&Connection) -> Result<Response<T>, Status>,
) -> Result<T> {
    Session::call::<T>(session, attempt)
}

fn list<T>(
    session: &Session,
    attempt: impl AsyncFn(&Connection) -> Result<Response<Streaming<T>>, Status>,
) -> Result<Vec<T>> {
    Session::list::<T>(session, attempt)
}

fn list_slowly<T>(
    session: &Session,
    attempt: impl AsyncFn(&Connection) -> Result<Response<Streaming<T>>, Status>,
) -> Result<Vec<T>> {
    Session::list_slowly::<T>(session, attempt)
}

fn follow(
    session: &Session,
    job: Job,
    threads: Option<usize>,
    stop: impl Future<Output = ()>,
    observe: impl AsyncFnMut(&Job),
) -> Result<Option<Job>> {
    Session::follow(session, job, threads, stop, observe)
}

/// `Opener` is exactly this type of function.
const _: fn(&mut local::Opener) -> &mut fn(&Path, Duration) -> Result<Coordinator, OpenError> =
    |opener| opener;

fn open_locally(
    data_dir: &Path,
    lease_time: Duration,
    opener: local::Opener,
) -> impl Future<Output = Result<(Coordinator, Server)>> + Send {
    local::open(data_dir, lease_time, opener)
}

/// `listen::serve` and `Server::serve_tcp` both take the acceptor that `tls::acceptor` gives. Its type is
/// inferred, since this package does not depend on `tokio_rustls`.
fn serve_with_tls(server: Server, listener: TcpListener, chain: &Path, key: &Path) {
    fn share_a_type<A>(
        _acceptor: fn(&Path, &Path) -> Result<A>,
        _serve: fn(SocketAddr, Routes, Option<A>) -> Result<String>,
    ) {
    }
    share_a_type(tls::acceptor, listen::serve);
    drop(Server::serve_tcp(
        server,
        listener,
        tls::acceptor(chain, key).ok(),
    ));
}

fields! {
    OpenJob { job: Job, spec: Spec }
    Session { connection: Connection, runtime: Runtime }
}

traits! {
    Address: [Clone + Debug];
    OpenJob: [Supply];
    Runtime, Session: [];
}
