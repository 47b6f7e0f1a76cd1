//! A command that waits says what for, and one at the wrong address says which is right.

use crate::support::Sandbox;
use crate::support::daemon::{Daemon, http_get, start_coordinator, wait_until};
use axum::http::StatusCode;
use axum::response::Html;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A spec whose table takes minutes to build.
const ENDLESS: &str = "--field x^64-x-1 --table-bound 2^26 --samples 10";

#[test]
fn a_job_with_a_slow_table_is_queued_at_once_holds_up_no_other_and_can_be_cancelled() {
    let sandbox = Sandbox::new();
    let (coordinator, url) = start_coordinator(&sandbox, "");
    let to = format!("--coordinator {url}");
    let _worker = Daemon::start(&sandbox, &format!("worker --threads 1 {to}"));
    sandbox
        .run(&format!("submit {ENDLESS} --name slow --detach {to}"))
        .fails(0, "preparing");
    // How far the table has come by now depends on the machine.
    let status = sandbox.stdout("status slow");
    let percent = (status.split_once("  preparing  0/10 (0%)  table "))
        .and_then(|(_, rest)| rest.split_once('%')?.0.parse::<u8>().ok());
    assert!(percent.is_some_and(|percent| percent < 100), "{status}");
    wait_until(|| sandbox.status("slow")["preparing"].as_f64() > Some(0.0));
    assert_eq!(sandbox.status("slow")["state"], "waiting");
    sandbox.stdout(&format!("submit --samples 10 {to}"));

    let stops = || {
        coordinator
            .log()
            .matches("stopped building a table")
            .count()
    };
    sandbox.stdout("cancel slow");
    wait_until(|| stops() == 1);
    assert!(sandbox.status("slow")["preparing"].is_null());
    let follower = Daemon::start(&sandbox, &format!("resume slow {to}"));
    follower.logged("preparing the table: ");
    sandbox.stdout("delete slow");
    wait_until(|| stops() == 2);
}

#[test]
fn restrictions_that_admit_nothing_are_bad_input_however_late_that_is_found() {
    let sandbox = Sandbox::new();
    // There is no ideal of norm 3 in the Gaussian integers.
    sandbox
        .run("submit --max-norm 3 --min-norm 3 --samples 1")
        .fails(2, "leave no ideal");
    let late = "--field x --max-norm 2^512 --max-prime 2000 --squarefree --samples 1";
    sandbox
        .run(&format!("submit {late}"))
        .fails(2, "leave no ideal");
    assert!(!sandbox.stdout("jobs").contains("waiting"));
}

#[test]
fn a_job_with_no_workers_says_so() {
    let sandbox = Sandbox::new();
    let (_coordinator, url) = start_coordinator(&sandbox, "");
    let line = format!("submit --samples 10 --coordinator {url}");
    sandbox
        .run(&format!("{line} --detach"))
        .fails(0, "no workers are connected");
    let mut submit = Daemon::start(&sandbox, &line);
    let advice = submit.logged("To start one: idealctl ").replace('\'', "");
    let _worker = Daemon::start(&sandbox, &advice);
    assert_eq!(submit.exit_code(), Some(0));
}

#[test]
fn long_counts_tables_and_samples_say_what_is_going_on() {
    let sandbox = Sandbox::new();
    // A sample takes many minutes, and no table comes first.
    let slow_samples = "--field x^4+1 --algorithm charles --force --samples 1";
    let cases = [
        ("count --field x^64-x-1 --max-norm 1e9".into(), "counting: "),
        (format!("sample {ENDLESS}"), "preparing the table: "),
        ("split --field x^64-x-1 2^11213-1".into(), "splitting: "),
        (
            format!("sample {slow_samples} --threads 1"),
            "no sample has come in",
        ),
        (
            format!("submit {slow_samples} --threads 1"),
            "no sample has come in",
        ),
    ];
    for (line, remark) in cases {
        Daemon::start(&sandbox, &line).logged(remark);
    }
}

#[test]
fn a_long_run_is_told_of_a_faster_stream_version_unless_it_chose_one_or_is_quiet() {
    let sandbox = Sandbox::new();
    let run = "--field x --max-norm 2^256 --samples 1e12 --threads 1";
    let start = |command: &str| Daemon::start(&sandbox, &format!("{command} {run}"));
    // The runs that must give no hint have a head start, so a hint of theirs would come first.
    let silent = ["sample --stream-version 1", "sample --quiet"].map(start);
    silent.iter().for_each(|daemon| _ = daemon.first_line());
    let hinted = ["sample", "submit"].map(start);
    for daemon in &hinted {
        let rest = daemon.logged("hint: --stream-version 2");
        assert!(rest.contains("law is the same, but the seed gives other samples"));
    }
    let hints = |daemon: Daemon| daemon.log().matches("hint:").count();
    assert_eq!((hinted.map(hints), silent.map(hints)), ([1, 1], [0, 0]));
}

#[test]
fn the_status_page_lists_running_jobs_first() {
    let sandbox = Sandbox::new();
    let (coordinator, url) = start_coordinator(&sandbox, "--http 127.0.0.1:0");
    let web = coordinator.logged("status page on ");
    let to = format!("--coordinator {url}");
    let _worker = Daemon::start(&sandbox, &format!("worker --threads 1 {to}"));
    sandbox.stdout(&format!("submit --samples 1 --name oldest {to}"));
    sandbox.stdout(&format!(
        "submit --samples 1e12 --keep stats --name endless --detach {to}"
    ));
    sandbox.stdout(&format!("submit --samples 1 --name newest {to}"));
    let page = http_get(&web, "/", "").1;
    let positions = ["endless", "newest", "oldest"].map(|name| page.find(name).unwrap());
    assert!(positions.is_sorted(), "{page}");
}

#[test]
fn a_command_at_the_http_port_is_told_so() {
    let sandbox = Sandbox::new();
    let (coordinator, _) = start_coordinator(&sandbox, "--http 127.0.0.1:0");
    let web = coordinator.logged("status page on ");
    for command in ["jobs", "worker"] {
        sandbox
            .run(&format!("{command} --coordinator {web}"))
            .fails(1, "this is an --http port");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_worker_outlasts_the_error_pages_of_a_proxy() {
    use hyper_util::rt::{TokioExecutor, TokioIo};
    use tower::Service;
    let pages = [
        (
            StatusCode::BAD_GATEWAY,
            "<html><h1>502 Bad Gateway</h1></html>",
        ),
        (StatusCode::SERVICE_UNAVAILABLE, "no"),
        (StatusCode::GATEWAY_TIMEOUT, ""),
        (StatusCode::NOT_FOUND, "default backend - 404"),
        (StatusCode::OK, "<html>Down for maintenance</html>"),
    ];
    for (status, page) in pages {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let calls = Arc::new(AtomicUsize::new(0));
        let counted = calls.clone();
        let proxy = axum::Router::new().fallback(async move || {
            counted.fetch_add(1, Relaxed);
            (status, Html(page))
        });
        tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                let service = hyper::service::service_fn(|request| proxy.clone().call(request));
                let server = hyper::server::conn::http2::Builder::new(TokioExecutor::new());
                let _ = server.serve_connection(TokioIo::new(stream), service).await;
            }
        });
        let sandbox = Sandbox::new();
        let mut worker = Daemon::start(&sandbox, &format!("worker --coordinator {url}"));
        // A worker that gave up would have made three calls at most.
        wait_until(|| calls.load(Relaxed) >= 8 || worker.log().contains("error:"));
        worker.signal("TERM");
        assert_eq!(worker.exit_code(), Some(0), "{status}: {}", worker.log());
    }
}
