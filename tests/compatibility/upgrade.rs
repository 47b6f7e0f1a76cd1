//! Pools in which only some of the workers and coordinators have stream version 2.

use crate::support::Sandbox;
use crate::support::daemon::{Daemon, assert_export, http_get, start_coordinator};
use crate::support::puppet::{Puppet, assert_turned_away, unspoiled};
use axum::routing::post;
use hyper_util::rt::{TokioExecutor, TokioIo};
use idealctl_proto::v1::ReleaseRequest;
use serde_json::{Value, json};
use std::time::Duration;
use tonic::Status;
use tower::Service;

const FIRST: &str = "--table-bound 1000 --seed 1 --samples 20";
const SECOND: &str = "--table-bound 1000 --seed 1 --samples 20 --stream-version 2";

fn listed(sandbox: &Sandbox, command: &str) -> Value {
    serde_json::from_str(&sandbox.stdout(&format!("{command} --json"))).unwrap()
}

#[tokio::test(flavor = "multi_thread")]
async fn an_old_worker_draws_what_it_can_and_a_new_one_draws_the_rest() {
    let sandbox = Sandbox::new();
    let (_coordinator, url) = start_coordinator(&sandbox, "--lease 3600");
    let to = format!("--coordinator {url}");
    let submit = |spec, name| {
        let line = format!("submit {spec} --shard-size 20 --name {name} --detach {to}");
        sandbox.stdout(&line).trim().to_owned()
    };
    let second = submit(SECOND, "second");
    let first = submit(FIRST, "first");

    let old = Puppet::new(&url, 1);
    let shard = old.lease().await.unwrap();
    assert_eq!(shard.job, first);
    // The lease has had its turn after a second. It is not asked back all the same, since this worker cannot
    // draw the job that is waiting.
    tokio::time::sleep(Duration::from_millis(1100)).await;
    assert_eq!(old.heartbeat(&[shard.lease]).await.unwrap(), [0; 0]);
    assert_turned_away(old.ask(&second).await, "lacks stream version 2");
    assert!(old.send(old.upload_of(&shard, unspoiled)).await.unwrap());
    assert_eq!(old.ask("").await.unwrap(), None);
    assert_eq!(listed(&sandbox, "workers")[0]["state"], "idle");

    let _new = Daemon::start(&sandbox, &format!("worker --threads 1 {to}"));
    submit(FIRST, "third");
    for (job, spec) in [("first", FIRST), ("second", SECOND), ("third", FIRST)] {
        sandbox.stdout(&format!("wait {job} {to}"));
        assert_export(&sandbox, job, spec);
    }
    // A coordinator of release 1.0 turns away a worker that does not list version 1.
    let workers = listed(&sandbox, "workers");
    assert_eq!(workers[0]["stream_versions"], json!([1]));
    assert_eq!(workers[1]["stream_versions"], json!([1, 2]));
    let lines = sandbox.stdout("workers");
    assert!(
        lines.contains("  stream version 1  ") && lines.contains("  stream versions 1 and 2  ")
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn jobs_that_need_a_class_group_are_left_to_new_workers() {
    let sandbox = Sandbox::new();
    let (_coordinator, url) = start_coordinator(&sandbox, "--lease 3600");
    let labelled = format!("{FIRST} --field x^3-11 --classes");
    let principal = format!("{FIRST} --field x^2-10^15-37 --principal");
    let submit = |spec, name| {
        sandbox.stdout(&format!(
            "submit {spec} --name {name} --detach --coordinator {url}"
        ))
    };
    submit(&labelled, "labelled");
    let id = submit(&principal, "principal");

    // Release 1.0 takes the second job, since that is of version 1, and then refuses its regulator.
    let old = Puppet::new(&url, 1);
    let shard = old.lease().await.unwrap();
    assert_eq!(shard.job, id.trim());
    let refusal = ReleaseRequest {
        worker: 1,
        lease: shard.lease,
        error: "--principal: the regulator is past the limit of about 5 million".into(),
        hopeless: false,
    };
    old.0.work().release(refusal).await.unwrap();
    assert_turned_away(old.ask(&shard.job).await, "lacks stream version 2");

    let _new = Daemon::start(&sandbox, &format!("worker --threads 1 --coordinator {url}"));
    for (job, spec) in [("labelled", &labelled), ("principal", &principal)] {
        sandbox.stdout(&format!("wait {job} --coordinator {url}"));
        assert_export(&sandbox, job, spec);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_job_that_nobody_can_draw_says_why_for_as_long_as_that_is_so() {
    let sandbox = Sandbox::new();
    let (coordinator, url) = start_coordinator(&sandbox, "--lease 3600 --http 127.0.0.1:0");
    let web = coordinator.logged("status page on ");
    let submit = format!("submit {SECOND} --coordinator {url}");
    let reason = || sandbox.status("run")["wait_reason"].clone();

    Puppet::new(&url, 1).heartbeat(&[]).await.unwrap();
    sandbox
        .run(&format!("{submit} --name run --detach"))
        .fails(0, "the one connected has only version 1");
    Puppet::new(&url, 2).heartbeat(&[]).await.unwrap();
    let mut alien = Puppet::new(&url, 3);
    alien.1.stream_versions = vec![99];
    assert_turned_away(alien.ask("").await, "shares no stream version");

    let why = "waits for a worker that has stream version 2; the 2 connected have only version 1";
    assert_eq!(
        Daemon::start(&sandbox, &submit).logged("the job waits"),
        why["waits".len()..]
    );
    let page = http_get(&web, "/", "Host: localhost").1;
    for text in [sandbox.stdout("status run"), sandbox.stdout("jobs"), page] {
        assert!(text.contains(why), "{text}");
    }
    // Clients of release 1.0 skip the new field, and find the others as they know them.
    let job = &listed(&sandbox, "jobs")[0];
    assert_eq!(
        [&job["state"], &job["error"], &job["wait_reason"]],
        ["waiting", "", why]
    );

    sandbox.stdout("cancel run");
    assert_eq!(reason(), "");
    sandbox.stdout(&format!("resume run --detach --coordinator {url}"));
    assert_eq!(reason(), why);
    let mut new = Puppet::new(&url, 4);
    new.1.stream_versions = vec![1, 2];
    new.heartbeat(&[]).await.unwrap();
    assert_eq!(reason(), "");

    drop(coordinator);
    assert_eq!(reason(), "waits for a worker; none is connected");
}

#[tokio::test(flavor = "multi_thread")]
async fn an_old_worker_starts_no_table_for_a_job_that_it_cannot_draw() {
    let sandbox = Sandbox::new();
    let (coordinator, url) = start_coordinator(&sandbox, "");
    // The table of this spec takes far longer to build than the test runs.
    let endless = "--field x^64-x-1 --table-bound 2^26 --samples 10 --stream-version 2";
    sandbox.stdout(&format!(
        "submit {endless} --name slow --detach --coordinator {url}"
    ));
    drop(coordinator);

    let (_coordinator, url) = start_coordinator(&sandbox, "");
    let mut worker = Puppet::new(&url, 1);
    for (versions, is_preparing) in [(vec![1], false), (vec![1, 2], true)] {
        worker.1.stream_versions = versions;
        assert_eq!(worker.ask("").await.unwrap(), None);
        assert_eq!(
            sandbox.status("slow")["preparing"].is_number(),
            is_preparing
        );
    }
}

/// Starts a mock coordinator of release 1.0, which refuses every spec with the message `refusal`, and gives
/// its URL.
async fn old_coordinator(refusal: &'static str) -> String {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let answer =
        |status: Status| async move |_: bytes::Bytes| status.into_http::<axum::body::Body>();
    let router = axum::Router::new()
        .route(
            "/idealctl.v1.Jobs/Submit",
            post(answer(Status::invalid_argument(refusal))),
        )
        .fallback(answer(Status::unimplemented("")));
    tokio::spawn(async move {
        while let Ok((stream, _)) = listener.accept().await {
            let service = hyper::service::service_fn(|request| router.clone().call(request));
            let server = hyper::server::conn::http2::Builder::new(TokioExecutor::new());
            let _ = server.serve_connection(TokioIo::new(stream), service).await;
        }
    });
    url
}

#[tokio::test(flavor = "multi_thread")]
async fn a_coordinator_that_lacks_a_stream_version_is_said_to_be_too_old() {
    let sandbox = Sandbox::new();
    let submit = |spec: &str, url: &str| sandbox.run(&format!("submit {spec} --coordinator {url}"));
    let url =
        old_coordinator("stream version 2 is unknown to this idealctl, whose newest is 1").await;
    submit(&format!("{FIRST} --classes"), &url).fails(1, "too old for --classes");
    let refused = submit(SECOND, &url);
    refused.fails(
        1,
        "the coordinator is too old: this job needs stream version 2",
    );
    refused.fails(1, "or submit with --stream-version 1");
    submit(&format!("{SECOND} --field x^2-1"), &url).fails(2, "reducible");

    let url = old_coordinator("the restrictions leave no ideal").await;
    submit(FIRST, &url).fails(2, "leave no ideal");
    let (_coordinator, url) = start_coordinator(&sandbox, "");
    submit(
        "--max-norm 3 --min-norm 3 --samples 1 --stream-version 2",
        &url,
    )
    .fails(2, "leave no ideal");
}

#[tokio::test(flavor = "multi_thread")]
async fn an_old_coordinator_is_never_left_to_drop_a_flag() {
    let sandbox = Sandbox::new();
    let url = old_coordinator("stream version 2 is unknown").await;
    let submit = |flags| {
        sandbox.run(&format!(
            "submit {flags} --samples 1 --detach --coordinator {url}"
        ))
    };
    submit("--max-prime 9 --stream-version 1").fails(2, "needs stream version 2");
    submit("--max-prime 9").fails(1, "the coordinator is too old");
}
