//! What release 1.1 added to the crates `idealctl_proto` (by hand) and `idealctl_coordinator`, and the
//! library of `idealctl`. The crate `idealctl_worker` has the same items in 1.0 and 1.1.

use bytes::Bytes;
use idealctl_coordinator::{Coordinator, OpenError, Server};
use idealctl_proto::{Cache, Prepared, v1};
use ideals::{BatchSize, Error, Sampler, Spec, Table};
use std::ffi::OsString;
use std::hash::Hash;
use std::path::Path;
use std::sync::{Arc, LazyLock};
use std::time::Duration;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, UnixListener};
use tonic::{Status, service::Routes};

items! {
    idealctl_proto::in_words: fn(u64) -> String;
    idealctl_proto::is_from_elsewhere: fn(&Status) -> bool;
    idealctl_proto::printable: fn(&str, &[char]) -> String;
    idealctl_proto::rounded_rate: fn(f64) -> f64;
    idealctl_proto::unpack_table: fn(&Spec, &[u8]) -> Result<Table, Error>;
    idealctl_proto::versions_in_words: fn(&[u32]) -> String;

    Prepared::is_within_reach: fn(&v1::Spec) -> bool;

    v1::Job::stream_version: fn(&v1::Job) -> u32;
    v1::Job::phase: fn(&v1::Job) -> &'static str;
    v1::Job::preparation: fn(&v1::Job) -> Option<String>;

    Coordinator::open_for_check: fn(&Path, Duration) -> Result<Coordinator, OpenError>;
    Coordinator::is_read_only: fn(&Coordinator) -> bool;
    Coordinator::insecure_web_routes: fn(&Coordinator) -> Routes;

    Server::new: fn(Routes) -> Server;
}

fn run(words: impl IntoIterator<Item = OsString>) -> u8 {
    idealctl::run(words)
}

fn samplers() -> &'static LazyLock<Cache<v1::Spec, Prepared>> {
    &idealctl_proto::SAMPLERS
}

fn cache<K: Clone + Eq + Hash, V>() {
    let _: fn(usize, fn(&V) -> usize) -> Cache<K, V> = Cache::<K, V>::new;
    let _: fn(&Cache<K, V>) = Cache::<K, V>::clear;
}

/// Any future can make a value, even one that borrows or is not `Send`.
async fn get_or_make<K: Clone + Eq + Hash, V, E>(
    cache: &Cache<K, V>,
    key: &K,
    make: impl Future<Output = Result<V, E>>,
) -> Result<Arc<V>, E> {
    Cache::<K, V>::get_or_make::<E>(cache, key, make).await
}

/// The wait for a sampler is `Send` whenever `make` is.
fn get_or_make_is_send(
    cache: &Cache<v1::Spec, Prepared>,
    key: &v1::Spec,
    make: impl Future<Output = Result<Prepared, Error>> + Send,
) -> impl Send {
    Cache::get_or_make(cache, key, make)
}

fn prepare(spec: v1::Spec, table: Bytes) -> impl Future<Output = Result<Prepared, Error>> + Send {
    Prepared::make(spec, table)
}

/// The client's pins tie the last argument to the type that `tls::acceptor` gives.
fn serve_tcp(server: Server, listener: TcpListener) -> impl Future<Output = ()> + Send + 'static {
    Server::serve_tcp(server, listener, None)
}

fn serve_unix(server: Server, listener: UnixListener) -> impl Future<Output = ()> + Send + 'static {
    Server::serve_unix(server, listener)
}

fn serve_stream(
    server: &Server,
    stream: impl AsyncRead + AsyncWrite + Send + Unpin + 'static,
) -> impl Future<Output = ()> + Send {
    Server::serve_stream(server, stream)
}

fields! {
    Prepared { spec: Spec, sampler: Sampler, batch_size: BatchSize }
}

traits! {
    Cache<v1::Spec, Prepared>, Prepared: [];
    Server: [Clone];
}
