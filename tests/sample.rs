//! `idealctl sample`.

use crate::support::Sandbox;

const RUN: &str = "sample --max-norm 1000000 --seed 7";

#[test]
fn the_output_does_not_depend_on_threads_shards_or_destination() {
    let sandbox = Sandbox::new();
    let run = |flags: &str| sandbox.stdout(&format!("{RUN} --samples 10000 {flags}"));
    let whole = run("--threads 1");
    assert_eq!(whole.lines().count(), 10_000);
    assert!(whole == run("--threads 5"));
    let shards: String = (0..3).map(|i| run(&format!("--shard {i}/3"))).collect();
    assert!(whole == shards);
    assert_eq!(run("-o run.jsonl"), "");
    assert!(whole == sandbox.read("run.jsonl"));
    assert!(whole.ends_with(&sandbox.stdout(&format!("{RUN} --start 9990"))));
}

#[test]
fn bad_flags_are_refused_with_the_cause() {
    let sandbox = Sandbox::new();
    for (flags, cause) in [
        ("--shard 0/2", "needs --seed"),
        ("--shard 2/2 --seed 1", "count from 0"),
        ("--threads 0", "at least 1"),
        ("--field @missing.txt", "cannot read missing.txt"),
        ("-o missing/run.jsonl", "cannot write to missing/run.jsonl"),
    ] {
        sandbox.run(&format!("sample {flags}")).fails(2, cause);
    }
}
