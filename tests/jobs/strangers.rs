//! Callers with no token cannot take the coordinator's descriptors or its memory.

use crate::siege::lay_siege;
use crate::support::Sandbox;
use crate::support::daemon::{Daemon, assert_export, http_get};

fn besiege(descriptors: u32, token: &str) {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("token"), "sesame").unwrap();
    let line = format!("coordinator --listen 127.0.0.1:0 --http 127.0.0.1:0 {token}");
    let coordinator = Daemon::of(
        &sandbox,
        sandbox.command_after(&format!("ulimit -n {descriptors}"), &line),
    );
    let ports = [
        coordinator.logged("listening on "),
        coordinator.logged("status page on "),
    ];
    let to = format!("--coordinator {} {token}", ports[0]);
    let _early = Daemon::start(&sandbox, &format!("worker --threads 1 {to}"));
    let spec = "--table-bound 1000 --seed 1 --samples 60000";
    let submit = |name| {
        sandbox.stdout(&format!(
            "submit {spec} --shard-size 2000 --name {name} --detach {to}"
        ))
    };
    submit("before");

    let _held = lay_siege(&ports[0], &ports[1]);
    let _late = Daemon::start(&sandbox, &format!("worker --threads 1 {to}"));
    submit("during");
    for job in ["before", "during"] {
        sandbox.stdout(&format!("wait {job} {to}"));
        assert!(
            sandbox
                .stdout(&format!("status {job} {to}"))
                .contains("done")
        );
        assert_export(&sandbox, &format!("{job} {to}"), spec);
    }
    assert_eq!(http_get(&ports[1], "/healthz", "").0, 200);
    assert!(!coordinator.log().contains("WARN"), "{}", coordinator.log());
}

/// The cases run one after another in one test, so that this process never holds more than 2,000 descriptors.
#[test]
fn jobs_finish_under_2000_idle_and_half_sent_connections() {
    for descriptors in [1024, 256] {
        besiege(descriptors, "--token-file token");
    }
    besiege(256, "");
}
