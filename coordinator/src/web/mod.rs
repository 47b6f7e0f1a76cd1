//! What people and Prometheus read over HTTP. Nothing here changes anything.

mod metrics;
mod page;

use crate::Coordinator;
use crate::state::State;
use crate::transport::access::{Gate, is_for_loopback};
use axum::Router;
use axum::extract::Request;
use axum::http::StatusCode;
use axum::http::header::{
    AUTHORIZATION, CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, WWW_AUTHENTICATE,
};
use axum::response::IntoResponse;
use axum::routing::get;

/// The routes of the status page, the metrics and the health check. With `only_loopback`, the first
/// two answer only to the host names of loopback.
pub fn router(coordinator: Coordinator, gate: Gate, only_loopback: bool) -> Router {
    let guarded = |content_type: &'static str, render: fn(&State) -> String| {
        let coordinator = coordinator.clone();
        let gate = gate.clone();
        get(async move |request: Request| {
            if only_loopback && !is_for_loopback(&request) {
                let cause =
                    "With no token, this page answers only as localhost, 127.0.0.1 or [::1].\n";
                return (StatusCode::FORBIDDEN, cause).into_response();
            }
            let authorization = request.headers().get(AUTHORIZATION);
            if let Err(cause) = gate.check(authorization.map(|value| value.as_bytes())) {
                let challenge = [(WWW_AUTHENTICATE, "Basic realm=\"idealctl\"")];
                return (StatusCode::UNAUTHORIZED, challenge, cause).into_response();
            }
            let headers = [
                (CONTENT_TYPE, content_type),
                (CACHE_CONTROL, "no-store"),
                (
                    CONTENT_SECURITY_POLICY,
                    "default-src 'none'; style-src 'unsafe-inline'",
                ),
            ];
            match coordinator
                .blocking(move |this| Ok(render(&this.state())))
                .await
            {
                Ok(body) => (headers, body).into_response(),
                Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
            }
        })
    };
    let watched = coordinator.clone();
    let health = async move || match watched.is_alive().await {
        true => (StatusCode::OK, "ok\n"),
        false => (
            StatusCode::SERVICE_UNAVAILABLE,
            "stuck: the store does not answer\n",
        ),
    };
    Router::new()
        .route("/", guarded("text/html; charset=utf-8", page::render))
        .route(
            "/metrics",
            guarded("text/plain; version=0.0.4", metrics::render),
        )
        .route("/healthz", get(health))
}
