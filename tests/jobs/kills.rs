//! Kills, freezes and damage to many files at once lose nothing.

use crate::support::daemon::{Daemon, assert_export, start_coordinator, wait_until};
use crate::support::{Sandbox, files_under};
use rand::{Rng, SeedableRng, rngs::StdRng};
use std::time::Duration;

fn survive(kills: u32) {
    let (sandbox, mut rng) = (Sandbox::new(), StdRng::seed_from_u64(kills.into()));
    // A port below those that the system hands out, so that nothing takes it between restarts.
    let is_free = |port: &u32| std::net::TcpListener::bind(format!("127.0.0.1:{port}")).is_ok();
    let port = (20_000 + 100 * kills..).find(is_free).unwrap();
    let to = format!("--coordinator http://127.0.0.1:{port}");
    let start = |role: usize| match role {
        0..3 => Daemon::start(&sandbox, &format!("worker --threads 1 {to}")),
        _ => Daemon::start(
            &sandbox,
            &format!("coordinator --listen 127.0.0.1:{port} --lease 1"),
        ),
    };
    let mut pool = Vec::from_iter((0..4).map(start));
    let (job, spec) = (
        format!("run {to}"),
        "--field x^5-x-1 --max-norm 1e30 --table-bound 1e4 --seed 9",
    );
    sandbox.stdout(&format!(
        "submit {spec} --samples 1e9 --name run --detach {to}"
    ));
    let mut acknowledged = 0;
    for kill in 0..kills {
        if kill % 10 == 3 {
            let frozen = &pool[rng.random_range(0..3)];
            frozen.signal("STOP");
            std::thread::sleep(Duration::from_millis(1500));
            frozen.signal("CONT");
        }
        std::thread::sleep(Duration::from_millis(rng.random_range(0..500)));
        let done = sandbox.status(&job)["done"].as_u64().unwrap();
        assert!(
            done >= acknowledged,
            "{done} samples are left of {acknowledged}"
        );
        acknowledged = done;
        let victim = if kill % 3 == 0 {
            3
        } else {
            rng.random_range(0..3)
        };
        drop(pool.remove(victim));
        pool.insert(victim, start(victim));
    }
    // Every sample that was drawn or leased amid the faults has an index below `end`.
    let end = 2 * acknowledged.min(20_000) + acknowledged + 5000;
    wait_until(|| sandbox.status(&job)["ready"].as_u64() >= Some(end));
    sandbox.stdout(&format!("cancel {job}"));
    assert_export(
        &sandbox,
        &format!("{job} --range ..{end}"),
        &format!("{spec} --samples {end}"),
    );
}

#[test]
fn a_job_survives_kills_and_frozen_workers() {
    survive(8);
}

#[test]
#[ignore = "long: takes two minutes"]
fn a_job_survives_100_kills() {
    survive(100);
}

#[test]
fn a_stopped_worker_hands_its_shard_back_and_an_interrupted_job_says_how_to_go_on() {
    let sandbox = Sandbox::new();
    let mut embedded = Daemon::start(&sandbox, "submit --samples 1e12 --shard-size 1e9");
    let id = embedded.first_line();
    embedded.signal("INT");
    assert_eq!(embedded.exit_code(), Some(130));
    assert!(embedded.log().contains(&format!("idealctl resume {id}")));

    let (_coordinator, url) = start_coordinator(&sandbox, "--lease 3600");
    let mut worker = Daemon::start(&sandbox, &format!("worker --threads 1 --coordinator {url}"));
    wait_until(|| sandbox.status(&id)["state"] == "running");
    worker.signal("TERM");
    assert_eq!(worker.exit_code(), Some(0));
    assert_eq!(sandbox.status(&id)["state"], "waiting");
    assert_eq!(sandbox.stdout("workers"), "");
}

#[test]
fn damage_to_many_files_of_a_job_and_its_table_is_never_exported() {
    let (sandbox, spec) = (Sandbox::new(), "--samples 20000 --seed 6");
    let id = sandbox.stdout(&format!("submit {spec} --shard-size 9000"));
    let (expected, mut rng) = (
        sandbox.stdout(&format!("sample {spec}")),
        StdRng::seed_from_u64(1),
    );
    let mut noticed = 0;
    for round in 0..8 {
        let files = [
            files_under(&sandbox.path("data/results")),
            files_under(&sandbox.path("data/tables")),
        ];
        for path in files
            .concat()
            .iter()
            .filter(|_| rng.random_bool(0.5))
            .collect::<Vec<_>>()
        {
            let mut bytes = std::fs::read(path).unwrap();
            let position = rng.random_range(0..=bytes.len().min(2000));
            match bytes.get_mut(position) {
                Some(byte) if round % 2 == 0 => *byte ^= 0x10,
                _ => bytes.truncate(position),
            }
            std::fs::write(path, bytes).unwrap();
        }
        let outcome = sandbox.run(&format!("export {id}"));
        noticed += u32::from(outcome.stderr.contains("damaged"));
        assert!(!outcome.stderr.contains("panicked"), "{}", outcome.stderr);
        assert!(outcome.success() == expected, "round {round}");
    }
    assert!(noticed > 0);
}
