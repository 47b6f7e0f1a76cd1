//! Jobs give the bytes of `sample`, whatever happens on the way.

use crate::support::{Outcome, Sandbox};
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

/// Killed when dropped.
struct Daemon(Child);

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn start(sandbox: &Sandbox, line: &str) -> Daemon {
    let mut command = sandbox.command(line);
    Daemon(
        command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap(),
    )
}

#[track_caller]
fn assert_export(sandbox: &Sandbox, job: &str, spec: &str) {
    assert!(
        sandbox.stdout(&format!("export {job}")) == sandbox.stdout(&format!("sample {spec}")),
        "{spec}"
    );
}

#[test]
fn exports_equal_samples_for_any_threads_shards_and_cache() {
    let sandbox = Sandbox::new();
    let specs = [
        "--samples 3000 --seed 5",
        "--q 5 --field x^2-t^3-t-1 --max-degree 9 --samples 300 --seed 5",
    ];
    for spec in specs {
        for how in ["--threads 1", "--threads 3 --shard-size 97"] {
            assert_export(
                &sandbox,
                &sandbox.stdout(&format!("submit {spec} {how}")),
                spec,
            );
        }
    }
    assert_eq!(sandbox.stdout("cache list").lines().count(), 2);
    sandbox.stdout("cache clear");
    assert_eq!(sandbox.stdout("cache list"), "");
    assert_eq!(sandbox.stdout("jobs").matches("  done  ").count(), 4);
}

#[test]
fn a_job_can_be_extended_damaged_and_deleted() {
    let sandbox = Sandbox::new();
    let id = sandbox.stdout("submit --samples 100 --seed 1 --name mine");
    sandbox.stdout("extend mine --samples 500");
    assert_export(
        &sandbox,
        "mine --range 90..130",
        "--start 90 --samples 40 --seed 1",
    );
    sandbox
        .run("export mine --range 0..501")
        .fails(2, "not within");
    let results = sandbox.path("data/results").join(id.trim());
    std::fs::write(results.join("0/db"), "rubbish").unwrap();
    assert_export(&sandbox, "mine", "--samples 500 --seed 1");
    sandbox.stdout("delete mine");
    assert!(!results.exists());
    sandbox.run("status mine").fails(2, "no single job");
}

#[test]
fn an_embedded_job_shares_its_folder_and_survives_kills() {
    let (sandbox, spec) = (Sandbox::new(), "--samples 30000 --seed 2");
    let mut first = start(&sandbox, &format!("submit {spec} --shard-size 100"));
    let id = BufReader::new(first.0.stdout.take().unwrap())
        .lines()
        .next()
        .unwrap()
        .unwrap();
    sandbox.stdout(&format!("status {id} --json"));
    drop(first);
    for milliseconds in [50, 300, 150, 500] {
        let _doomed = start(&sandbox, &format!("resume {id}"));
        std::thread::sleep(std::time::Duration::from_millis(milliseconds));
    }
    sandbox.stdout(&format!("resume {id}"));
    assert_export(&sandbox, &id, spec);
}

#[test]
fn separate_processes_need_the_token_and_share_the_work() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("token"), "sesame\n").unwrap();
    let mut coordinator = start(
        &sandbox,
        "coordinator --listen 127.0.0.1:0 --token-file token",
    );
    let mut log = BufReader::new(coordinator.0.stderr.take().unwrap()).lines();
    let address = log
        .find_map(|line| Some(line.unwrap().split_once("http://")?.1.to_owned()))
        .unwrap();
    let to = format!("--coordinator {address} --token-file token");
    let mut stranger = sandbox.command(&format!("jobs --coordinator {address}"));
    Outcome::of(&mut stranger).fails(1, "needs a token");
    Outcome::of(stranger.env("IDEALCTL_TOKEN", "barley")).fails(1, "wrong");

    sandbox.stdout(&format!("submit --samples 1e12 --name huge --detach {to}"));
    sandbox
        .run(&format!("export huge {to}"))
        .fails(1, "unfinished");
    let _worker = start(&sandbox, &format!("worker --threads 1 {to}"));
    let id = sandbox.stdout(&format!("submit --samples 2000 --seed 3 {to}"));
    sandbox.stdout(&format!("cancel huge {to}"));
    assert_export(&sandbox, &format!("{id} {to}"), "--samples 2000 --seed 3");
}

#[test]
fn a_manifest_replays_without_the_store_and_shows_a_wrong_seed() {
    let (sandbox, spec) = (
        Sandbox::new(),
        "--q 3 --field x^2-t^5 --max-degree 6 --seed 77",
    );
    let id = sandbox.stdout(&format!("submit {spec} --samples 3000"));
    sandbox.stdout(&format!("replay {id}"));
    let (manifest, elsewhere) = (sandbox.stdout(&format!("manifest {id}")), Sandbox::new());
    std::fs::write(elsewhere.path("good.json"), &manifest).unwrap();
    elsewhere.stdout("replay good.json --range 101..207 -o part.jsonl");
    assert!(
        elsewhere.read("part.jsonl")
            == sandbox.stdout(&format!("sample {spec} --start 101 --samples 106"))
    );
    std::fs::write(
        elsewhere.path("bad.json"),
        manifest.replace("\"77\"", "\"78\""),
    )
    .unwrap();
    elsewhere
        .run("replay bad.json --range 9.. -o bad.jsonl")
        .fails(1, "samples 8..12");
    assert!(!elsewhere.path("bad.jsonl").exists());
}
