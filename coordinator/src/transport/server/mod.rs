//! Serves routes on sockets, within the limits of the process.

mod call;
mod pool;

pub(crate) use call::Call;

use axum::Router;
use axum::body::Body;
use axum::http::header::CONTENT_TYPE;
use axum::http::{HeaderMap, Request, StatusCode, Version};
use axum::response::{IntoResponse, Response};
use hyper::body::Incoming;
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use hyper_util::server::conn::auto::Builder;
use ideals::ProcessLocal;
use pool::{Pool, Seat};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use std::convert::Infallible;
use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream, UnixListener};
use tokio_rustls::TlsAcceptor;
use tonic::Status;
use tonic::service::Routes;
use tower::Service;

/// How many file descriptors are kept from connections, for the store, the listeners and the runtime.
const RESERVED_DESCRIPTORS: u64 = 64;
const MOST_CONNECTIONS: u64 = 10_000;
const STREAMS_PER_CONNECTION: u32 = 100;
/// The bytes that one call may buffer in each direction. A call that waits its turn, or whose answer is not
/// read, holds this much.
const STREAM_BUFFER: u32 = 64 << 10;
/// The HTTP/2 flow-control window of a connection. It is more than all its streams can hold, so that waiting
/// uploads never block a heartbeat.
const CONNECTION_WINDOW: u32 = 8 << 20;
const HANDSHAKE_TIME: Duration = Duration::from_secs(10);
/// The time between HTTP/2 pings, which end the connections of peers that have vanished.
const PING_INTERVAL: Duration = Duration::from_secs(30);
const ACCEPT_PAUSE: Duration = Duration::from_millis(200);

/// The pool of connections. File descriptors belong to the process, so all its servers share one pool.
static POOL: ProcessLocal<Arc<Pool>> = ProcessLocal::new(|| {
    let limit = raise_descriptor_limit(MOST_CONNECTIONS + RESERVED_DESCRIPTORS);
    let connections = limit - RESERVED_DESCRIPTORS.min(limit / 2);
    Pool::new(connections.min(MOST_CONNECTIONS) as usize)
});

/// Raises the soft limit on file descriptors as near to `wanted` as the hard one allows, and gives the soft
/// limit that then holds.
fn raise_descriptor_limit(wanted: u64) -> u64 {
    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let soft = current.unwrap_or(u64::MAX);
    let raised = wanted.min(maximum.unwrap_or(u64::MAX)).max(soft);
    let current = Some(raised);
    setrlimit(Resource::Nofile, Rlimit { current, maximum }).map_or(soft, |()| raised)
}

trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

/// Serves gRPC or web routes. The first connection raises the process's limit on descriptors.
#[derive(Clone)]
pub struct Server(Router);

impl Server {
    /// A server of these routes.
    pub fn new(routes: Routes) -> Self {
        Self(routes.prepare().into_axum_router())
    }

    /// Serves a port until it is dropped.
    pub async fn serve_tcp(self, listener: TcpListener, tls: Option<TlsAcceptor>) {
        loop {
            let Some((stream, _)) = accepted(listener.accept().await).await else {
                continue;
            };
            let _ = stream.set_nodelay(true);
            let (server, tls) = (self.clone(), tls.clone());
            seat(async move |seat| match tls {
                Some(tls) => server.converse_in_tls(stream, tls, seat).await,
                None => server.converse(Box::new(stream), seat).await,
            })
            .await;
        }
    }

    /// Serves a Unix socket until it is dropped.
    pub async fn serve_unix(self, listener: UnixListener) {
        loop {
            if let Some((stream, _)) = accepted(listener.accept().await).await {
                self.serve_stream(stream).await;
            }
        }
    }

    /// Serves one connection in the background, once there is room for it.
    pub async fn serve_stream(&self, stream: impl AsyncRead + AsyncWrite + Send + Unpin + 'static) {
        let server = self.clone();
        seat(move |seat| server.converse(Box::new(stream), seat)).await;
    }

    async fn converse_in_tls(self, stream: TcpStream, tls: TlsAcceptor, seat: Seat) {
        const TLS_HANDSHAKE: u8 = 22;
        let mut first = [TLS_HANDSHAKE];
        let _ = tokio::time::timeout(HANDSHAKE_TIME, stream.peek(&mut first)).await;
        if first != [TLS_HANDSHAKE] {
            let advise = async |headers: HeaderMap| {
                refusal(
                    is_grpc(&headers),
                    "this port uses TLS, so its URL begins with https://",
                )
            };
            return Self(Router::new().fallback(advise))
                .converse(Box::new(stream), seat)
                .await;
        }
        let handshake = tokio::time::timeout(HANDSHAKE_TIME, tls.accept(stream));
        match handshake.await.unwrap_or_else(|late| Err(late.into())) {
            Ok(stream) => self.converse(Box::new(stream), seat).await,
            Err(error) => tracing::debug!(%error, "a TLS handshake failed"),
        }
    }

    /// Serves HTTP on one connection. The types of the stream and the future are erased so that hyper's
    /// server is compiled once, and in this crate alone.
    fn converse(
        self,
        stream: Box<dyn Stream>,
        seat: Seat,
    ) -> Pin<Box<dyn Future<Output = ()> + Send>> {
        Box::pin(self.serve_http(stream, seat))
    }

    async fn serve_http(self, stream: Box<dyn Stream>, seat: Seat) {
        let mut builder = Builder::new(TokioExecutor::new());
        builder
            .http1()
            .timer(TokioTimer::new())
            .max_buf_size(STREAM_BUFFER as usize);
        builder
            .http2()
            .timer(TokioTimer::new())
            .max_concurrent_streams(STREAMS_PER_CONNECTION)
            .initial_stream_window_size(STREAM_BUFFER)
            .max_send_buf_size(STREAM_BUFFER as usize)
            .initial_connection_window_size(CONNECTION_WINDOW)
            .keep_alive_interval(PING_INTERVAL);
        let service =
            hyper::service::service_fn(|request| self.clone().answer(request, seat.clone()));
        if let Err(error) = builder
            .serve_connection(TokioIo::new(stream), service)
            .await
        {
            tracing::debug!(%error, "a connection failed");
        }
    }

    async fn answer(
        mut self,
        request: Request<Incoming>,
        seat: Seat,
    ) -> Result<Response, Infallible> {
        let wants_grpc = request.version() == Version::HTTP_2 && is_grpc(request.headers());
        let call = Call::begin(seat);
        let mut request = request.map(|body| call.request(Body::new(body)));
        request.extensions_mut().insert(call.clone());
        let mut response = self.0.call(request).await?;
        if wants_grpc && !is_grpc(response.headers()) {
            let advice = "this is an --http port, for web pages and probes; --coordinator takes the \
                          address that the coordinator was given as --listen";
            response = refusal(true, advice);
        }
        Ok(response.map(|body| call.response(body)))
    }
}

/// Waits until the pool has a seat for a connection, and then runs `converse` in the background until it ends
/// or the pool takes the seat back.
async fn seat<F: Future<Output = ()> + Send + 'static>(converse: impl FnOnce(Seat) -> F) {
    let admission = POOL.get().admit().await;
    let conversation = converse(admission.seat.clone());
    tokio::spawn(async move {
        admission
            .seat
            .closing
            .run_until_cancelled(conversation)
            .await;
        drop(admission);
    });
}

async fn accepted<T>(outcome: io::Result<T>) -> Option<T> {
    if let Err(error) = &outcome {
        tracing::warn!(%error, "cannot accept a connection");
        tokio::time::sleep(ACCEPT_PAUSE).await;
    }
    outcome.ok()
}

/// Whether a request or a response has gRPC's content type.
pub(crate) fn is_grpc(headers: &HeaderMap) -> bool {
    let kind = headers.get(CONTENT_TYPE).map(|kind| kind.as_bytes());
    let rest = kind.and_then(|kind| kind.strip_prefix(b"application/grpc"));
    matches!(rest, Some([] | [b'+' | b';', ..]))
}

/// Makes the answer for a caller at the wrong address, with `advice` in the caller's own protocol.
fn refusal(in_grpc: bool, advice: &str) -> Response {
    match in_grpc {
        true => Status::failed_precondition(advice).into_http(),
        false => (StatusCode::BAD_REQUEST, format!("{advice}\n")).into_response(),
    }
}
