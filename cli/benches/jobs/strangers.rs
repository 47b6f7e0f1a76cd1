//! A job beside connections that are idle or half-sent, with few descriptors.

use crate::process::{Process, measure};
use crate::siege::lay_siege;
use axum::body::Body;
use hyper_util::rt::{TokioExecutor, TokioIo};
use std::path::Path;
use tokio_stream::StreamExt;

const LARGE_CALLS: usize = 100;

pub fn run(folder: &Path) {
    std::fs::write(folder.join("token"), "sesame").unwrap();
    for (descriptors, token) in [
        (1024, "--token-file token"),
        (256, "--token-file token"),
        (1024, ""),
        (256, ""),
    ] {
        let (coordinator, url, web_url) =
            Process::coordinator_after(folder, &format!("ulimit -n {descriptors}"), token);
        let to = format!("--coordinator {url} {token}");
        let _worker = Process::start(folder, &format!("worker --threads 1 {to}"));
        let job = format!("submit --samples 2e6 {to}");
        let at_peace = measure(folder, &job).seconds;

        let runtime = tokio::runtime::Runtime::new().unwrap();
        for path in ["/grpc.health.v1.Health/Check", "/idealctl.v1.Jobs/Submit"].repeat(LARGE_CALLS)
        {
            runtime.spawn(send_nearly_all(url.clone(), path));
        }
        measure(folder, &job);
        let _held = lay_siege(&url, &web_url);
        let answer = measure(folder, &format!("jobs {to}")).seconds;
        println!(
            "  ulimit -n {descriptors} {token}: an answer takes {answer:.2} s, and a job {:.2} times as long; \
             the coordinator peaks at {:.0} MB",
            measure(folder, &job).seconds / at_peace,
            coordinator.peak_megabytes().unwrap()
        );
    }
}

/// Sends all but the last byte of a message of 4 MB, and keeps the call open.
async fn send_nearly_all(url: String, path: &str) -> Option<()> {
    const LENGTH: u32 = 4_000_000;
    let stream = tokio::net::TcpStream::connect(url.trim_start_matches("http://"))
        .await
        .ok()?;
    let handshake =
        hyper::client::conn::http2::handshake(TokioExecutor::new(), TokioIo::new(stream));
    let (mut sender, connection) = handshake.await.ok()?;
    tokio::spawn(connection);
    let bytes = [
        &[0][..],
        &LENGTH.to_be_bytes(),
        &vec![0; LENGTH as usize - 1],
    ]
    .concat();
    let body = tokio_stream::once(std::io::Result::Ok(bytes)).chain(tokio_stream::pending());
    let request =
        hyper::Request::post(format!("{url}{path}")).header("content-type", "application/grpc");
    let _answer = sender
        .send_request(request.body(Body::from_stream(body)).ok()?)
        .await;
    std::future::pending().await
}
