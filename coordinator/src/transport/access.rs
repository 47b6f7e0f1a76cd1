//! Decides who may call the coordinator, by a request's token, protocol and host name.

use super::server::{Call, is_grpc};
use axum::http::header::HOST;
use axum::http::uri::Authority;
use axum::http::{self, StatusCode, Version};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use base64::prelude::{BASE64_STANDARD, Engine};
use idealctl_proto::Token;
use std::net::IpAddr;
use std::sync::Arc;
use tonic::service::Interceptor;
use tonic::{Request, Status};

/// Admits the callers that have the token, or everyone if there is no token.
#[derive(Clone)]
pub struct Gate(pub Option<Token>);

impl Gate {
    /// Checks an `Authorization` header. The token may come as a bearer token or, for browsers, as
    /// the password of any user.
    pub fn check(&self, authorization: Option<&[u8]>) -> Result<(), &'static str> {
        let Some(token) = &self.0 else { return Ok(()) };
        let header = authorization.and_then(|header| str::from_utf8(header).ok()?.split_once(' '));
        let offered = match header {
            Some((scheme, secret)) if scheme.eq_ignore_ascii_case("bearer") => secret.into(),
            Some((scheme, pair)) if scheme.eq_ignore_ascii_case("basic") => {
                let pair = BASE64_STANDARD.decode(pair).unwrap_or_default();
                pair.into_iter()
                    .skip_while(|&byte| byte != b':')
                    .skip(1)
                    .collect::<Vec<_>>()
            }
            _ => return Err("the coordinator needs a token: set IDEALCTL_TOKEN or --token-file"),
        };
        token
            .matches(&offered)
            .then_some(())
            .ok_or("the token is wrong")
    }
}

impl Interceptor for Gate {
    fn call(&mut self, request: Request<()>) -> Result<Request<()>, Status> {
        let header = request.metadata().get("authorization");
        let verdict = self.check(header.map(|value| value.as_bytes()));
        verdict.map_err(Status::unauthenticated)?;
        if let Some(call) = request.extensions().get::<Arc<Call>>() {
            call.authorize();
        }
        Ok(request)
    }
}

/// Refuses every request that is not gRPC over HTTP/2, since tonic would take a web page's request
/// for a call. A page can send any body to loopback, but not over plain HTTP/2, and not with gRPC's
/// content type unless the server consents first.
pub async fn only_grpc(request: axum::extract::Request, next: Next) -> Response {
    if request.version() == Version::HTTP_2 && is_grpc(request.headers()) {
        return next.run(request).await;
    }
    let advice = "This port takes only gRPC, over HTTP/2. The status page is on the --http port.\n";
    (StatusCode::UNSUPPORTED_MEDIA_TYPE, advice).into_response()
}

/// Whether a request was addressed to this machine by a name that nobody else controls. A web page
/// can point its own name at loopback and then read the answers, but that name shows here. Browsers
/// always send one.
pub fn is_for_loopback<T>(request: &http::Request<T>) -> bool {
    let is_loopback = |authority: &Authority| {
        let host = authority.host().to_ascii_lowercase();
        let name = host.strip_suffix('.').unwrap_or(&host);
        match name.trim_matches(['[', ']']).parse::<IpAddr>() {
            Ok(address) => address.to_canonical().is_loopback(),
            Err(_) => name == "localhost" || name.ends_with(".localhost"),
        }
    };
    let mut hosts = request.headers().get_all(HOST).iter();
    request.uri().authority().is_none_or(is_loopback)
        && hosts.all(|host| Authority::try_from(host.as_bytes()).is_ok_and(|it| is_loopback(&it)))
}

#[test]
fn only_names_of_loopback_pass() {
    let passes = |host| {
        let in_header = http::Request::get("/").header(HOST, host).body(()).unwrap();
        let in_uri = http::Request::get(format!("http://{host}/"))
            .body(())
            .unwrap();
        assert_eq!(is_for_loopback(&in_header), is_for_loopback(&in_uri));
        is_for_loopback(&in_header)
    };
    for host in [
        "localhost",
        "LocalHost.:7434",
        "a.localhost",
        "127.0.0.2:1",
        "[::1]:7434",
    ] {
        assert!(passes(host), "{host}");
    }
    for host in [
        "evil.test",
        "localhost.evil.test",
        "127.0.0.1.evil.test:1",
        "notlocalhost",
        "0.0.0.0",
    ] {
        assert!(!passes(host), "{host}");
    }
}
