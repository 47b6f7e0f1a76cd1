//! Tokens, TLS, and what is served over HTTP.

use crate::support::daemon::{
    Daemon, assert_export, http, http_get, start_coordinator, wait_until,
};
use crate::support::{Outcome, Sandbox};
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, IsCa, KeyPair};

fn with_token() -> Sandbox {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("token"), "\u{feff}sesame\r\n").unwrap();
    sandbox
}

/// Writes the certificate of a new authority as NAME.ca. It signs a certificate for 127.0.0.1, which is
/// written as NAME.crt, with its key as NAME.key.
fn certify(sandbox: &Sandbox, name: &str) {
    let mut params = CertificateParams::default();
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    let authority = CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap();
    let (key, server) = (
        KeyPair::generate().unwrap(),
        CertificateParams::new(["127.0.0.1".into()]).unwrap(),
    );
    let certificate = server.signed_by(&key, &authority).unwrap();
    for (ending, text) in [
        ("ca", authority.pem()),
        ("crt", certificate.pem()),
        ("key", key.serialize_pem()),
    ] {
        std::fs::write(sandbox.path(format!("{name}.{ending}")), text).unwrap();
    }
}

/// Sends a GET request with this `Authorization` header, and gives the status code and the body.
fn get(url: &str, path: &str, authorization: &str) -> (u32, String) {
    http_get(url, path, &format!("Authorization: {authorization}"))
}

#[test]
fn listening_beyond_loopback_needs_a_token() {
    for flags in [
        "--listen 0.0.0.0:0",
        "--listen 127.0.0.1:0 --http 0.0.0.0:0",
    ] {
        Sandbox::new()
            .run(&format!("coordinator {flags}"))
            .fails(2, "needs a token");
    }
}

#[test]
fn a_pool_works_over_tls_and_refuses_strangers() {
    let sandbox = with_token();
    certify(&sandbox, "ours");
    certify(&sandbox, "other");
    sandbox
        .run("coordinator --listen 127.0.0.1:0 --tls-cert ours.crt --tls-key other.key")
        .fails(2, "no pair");
    let (coordinator, url) = start_coordinator(
        &sandbox,
        "--token-file token --tls-cert ours.crt --tls-key ours.key",
    );
    for command in ["jobs", "worker"] {
        let with = |flags: &str| sandbox.command(&format!("{command} --coordinator {url} {flags}"));
        Outcome::of(&mut with("--tls-ca ours.ca")).fails(1, "needs a token");
        Outcome::of(with("--tls-ca ours.ca").env("IDEALCTL_TOKEN", "barley"))
            .fails(1, "token is wrong");
        Outcome::of(&mut with("--tls-ca other.ca --token-file token")).fails(1, "not trusted");
        Outcome::of(&mut with("--tls-ca token")).fails(2, "no PEM certificate");
        let plain = url.replace("https", "http");
        sandbox
            .run(&format!("{command} --coordinator {plain}"))
            .fails(1, "begins with https://");
    }
    assert!(http_get(&url, "/", "").1.contains("begins with https://"));
    let to = format!("--coordinator {url} --tls-ca ours.ca --token-file token");
    let worker = Daemon::start(&sandbox, &format!("worker {to} --log-format json"));
    let id = sandbox.stdout(&format!("submit --samples 2000 --seed 3 {to}"));
    assert_export(&sandbox, &format!("{id} {to}"), "--samples 2000 --seed 3");
    assert!(!(coordinator.log() + &worker.log()).contains("sesame"));
    let first: serde_json::Value =
        serde_json::from_str(worker.log().lines().next().unwrap()).unwrap();
    assert_eq!(first["level"], "INFO");
}

#[test]
fn the_page_and_the_metrics_need_the_token_and_show_names_as_text() {
    let sandbox = with_token();
    let (coordinator, url) = start_coordinator(&sandbox, "--token-file token --http 127.0.0.1:0");
    let (web, to) = (
        coordinator.logged("status page on "),
        format!("--coordinator {url} --token-file token"),
    );
    let worker = Daemon::start(&sandbox, &format!("worker {to} --http 127.0.0.1:0"));
    sandbox.stdout(&format!("submit --samples 1234 --name <script>&x {to}"));

    assert_eq!(get(&web, "/healthz", "").0, 200);
    for path in ["/", "/metrics"] {
        // The Basic credentials are "any:barley" and "any:sesame", in Base64.
        let offers = [
            "",
            "Bearer barley",
            "Basic YW55OmJhcmxleQ==",
            "Bearer sesame",
            "Basic YW55OnNlc2FtZQ==",
        ];
        assert_eq!(
            offers.map(|offer| get(&web, path, offer).0),
            [401, 401, 401, 200, 200]
        );
    }
    let page = get(&web, "/", "Bearer sesame").1;
    assert!(page.contains("&lt;script&gt;&amp;x") && !page.contains("<script"));
    let metrics = get(&web, "/metrics", "Bearer sesame").1;
    for line in [
        "idealctl_samples_total 1234",
        "idealctl_workers 1",
        "idealctl_queued_samples 0",
    ] {
        assert!(metrics.lines().any(|found| found == line), "{metrics}");
    }

    let probes = worker.logged("probes on ");
    assert_eq!(get(&probes, "/readyz", "").0, 200);
    drop(coordinator);
    wait_until(|| get(&probes, "/readyz", "").0 == 503);
    assert_eq!(get(&probes, "/healthz", "").0, 200);
}

#[test]
#[ignore = "needs promtool"]
fn promtool_accepts_the_metrics() {
    let sandbox = Sandbox::new();
    let (coordinator, _) = start_coordinator(&sandbox, "--http 127.0.0.1:0");
    let (code, metrics) = get(&coordinator.logged("status page on "), "/metrics", "");
    assert_eq!(code, 200);
    std::fs::write(sandbox.path("metrics"), metrics).unwrap();
    let mut promtool = std::process::Command::new("promtool");
    promtool
        .args(["check", "metrics"])
        .stdin(std::fs::File::open(sandbox.path("metrics")).unwrap());
    Outcome::of(&mut promtool).success();
}

#[test]
fn other_users_of_the_machine_reach_neither_the_socket_nor_the_results() {
    use std::os::unix::fs::PermissionsExt;
    let sandbox = Sandbox::new();
    std::fs::create_dir_all(sandbox.path("data/run")).unwrap();
    sandbox.stdout("submit --samples 1");
    for folder in ["run", "catalog", "results"] {
        let mode = sandbox
            .path("data")
            .join(folder)
            .metadata()
            .unwrap()
            .permissions()
            .mode();
        assert_eq!(mode & 0o077, 0, "{folder}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn only_grpc_reaches_the_grpc_port() {
    use hyper_util::rt::{TokioExecutor, TokioIo};
    let sandbox = Sandbox::new();
    let (_coordinator, url) = start_coordinator(&sandbox, "");
    sandbox.stdout(&format!(
        "submit --samples 1 --name a --detach --coordinator {url}"
    ));
    // The request to delete the job named "a", with gRPC's framing.
    let (path, body) = ("/idealctl.v1.Jobs/DeleteJob", "\0\0\0\0\x03\x0a\x01a");
    for kind in ["text/plain", "application/grpc"] {
        let request = format!(
            "POST {path} HTTP/1.0\r\nContent-Type: {kind}\r\nContent-Length: 8\r\n\r\n{body}"
        );
        assert_eq!(http(&url, request.as_bytes()).0, 415);
    }
    let stream = tokio::net::TcpStream::connect(url.trim_start_matches("http://"))
        .await
        .unwrap();
    let handshake =
        hyper::client::conn::http2::handshake(TokioExecutor::new(), TokioIo::new(stream));
    let (mut sender, connection) = handshake.await.unwrap();
    tokio::spawn(connection);
    let kinds = [
        "text/plain",
        "text/plain; application/grpc",
        "application/grpc-web",
        "application/grpc+proto",
    ];
    for kind in kinds {
        assert_ne!(sandbox.stdout("jobs"), "", "{kind}");
        let request = hyper::Request::post(format!("{url}{path}")).header("content-type", kind);
        sender
            .send_request(request.body(body.to_owned()).unwrap())
            .await
            .unwrap();
    }
    assert_eq!(sandbox.stdout("jobs"), "");
}

#[test]
fn a_page_with_no_token_answers_only_to_loopback_and_shows_no_control_characters() {
    let sandbox = Sandbox::new();
    let (coordinator, url) = start_coordinator(&sandbox, "--http 127.0.0.1:0");
    let web = coordinator.logged("status page on ");
    let mut submit = sandbox.command(&format!(
        "submit --samples 1 --detach --coordinator {url} --name"
    ));
    Outcome::of(submit.arg("a\x1b[2J\x07\r\n\u{9b}\u{202e}b")).success();
    for (path, for_others) in [("/", 403), ("/metrics", 403), ("/healthz", 200)] {
        assert_eq!(http_get(&web, path, "Host: localhost:7434").0, 200);
        assert_eq!(
            http_get(&web, path, "Host: rebound.test:7434").0,
            for_others
        );
    }
    let page = http_get(&web, "/", "").1;
    assert!(
        page.contains(r"a\u{1b}[2J\u{7}\r\n\u{9b}\u{202e}b"),
        "{page}"
    );
}
