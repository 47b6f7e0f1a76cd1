//! examples/client.py, on modules generated from the .proto.

use crate::deploy::certificates::certify_as_documented;
use crate::support::daemon::{Daemon, start_coordinator};
use crate::support::{Outcome, Sandbox, checkout};
use serde_json::Value;
use std::process::Command;

const GENERATE: &str =
    "-m grpc_tools.protoc idealctl/v1/jobs.proto --python_out=. --grpc_python_out=. -I";

/// A line of JSON Lines, as the client prints that sample.
fn as_printed(line: &str) -> String {
    let sample: Value = serde_json::from_str(line).unwrap();
    let factors = sample["factors"].as_array().unwrap().iter();
    let powers = factors.map(|it| format!("({}, {})^{}", it["p"], it["gen"], it["exp"]));
    let ideal = powers.collect::<Vec<_>>().join(" * ");
    format!("{}\t{}\t{ideal}", sample["index"], sample["norm"]).replace('"', "")
}

#[test]
#[ignore = "needs Python with grpcio-tools, and OpenSSL"]
fn the_python_client_reads_what_sample_prints() {
    let sandbox = Sandbox::new();
    let python = || {
        let mut python = Command::new("python3");
        python.current_dir(sandbox.path("")).env("PYTHONPATH", ".");
        python
    };
    Outcome::of(python().args(GENERATE.split(' ')).arg(checkout("proto"))).success();

    certify_as_documented(&sandbox);
    std::fs::write(sandbox.path("token"), "sesame").unwrap();
    let flags = "--token-file token --tls-cert tls.crt --tls-key tls.key";
    let (_coordinator, url) = start_coordinator(&sandbox, flags);
    let address = url.replace("https://127.0.0.1", "localhost");
    let worker = format!("worker --coordinator https://{address} --tls-ca ca.crt");
    let _worker = Daemon::start(&sandbox, &format!("{worker} --token-file token"));
    let client = |token: &str, spec: &str| {
        let mut client = python();
        client
            .arg(checkout("examples/client.py"))
            .args(format!("{address} --tls-ca ca.crt {spec}").split(' '))
            .env("IDEALCTL_TOKEN", token);
        Outcome::of(&mut client)
    };

    let spec = "--field x^3-2 --max-norm 1e30 --samples 3000 --seed 9";
    let expected = sandbox.stdout(&format!("sample {spec}"));
    let printed = client("sesame", spec).success();
    assert!(printed.lines().eq(expected.lines().map(as_printed)));
    client("barley", spec).fails(1, "UNAUTHENTICATED");
    client("sesame", "--field x^2-1").fails(1, "INVALID_ARGUMENT");
}
