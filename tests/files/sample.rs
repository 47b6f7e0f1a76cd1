//! `idealctl sample`.

use crate::support::{Outcome, Sandbox};
use std::io::Write;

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

#[test]
fn a_file_that_the_shell_has_opened_is_appended_to_by_any_path() {
    let sandbox = Sandbox::new();
    let expected = format!("kept\n{}", sandbox.stdout(RUN));
    let links = "ln -sfn /dev/stdout near; ln -sf near far; ln -sfn /dev/fd descriptors";
    for (path, descriptor) in [
        ("/dev/stdout", 1),
        ("far", 1),
        ("/dev/stderr", 2),
        ("descriptors/3", 3),
        ("/proc/self/fd/3", 3),
    ] {
        let preamble = format!("{links}; echo kept > log; exec {descriptor}>> log");
        let line = format!("{RUN} --quiet --format jsonl -o {path}");
        Outcome::of(&mut sandbox.command_after(&preamble, &line)).success();
        assert_eq!(sandbox.read("log"), expected, "{path}");
    }
    // Without >>, whoever shares the descriptor writes where the last writer has stopped.
    let mut log = std::fs::File::create(sandbox.path("log")).unwrap();
    let mut command = sandbox.command(&format!("{RUN} --quiet --format jsonl -o far"));
    log.write_all(b"kept\n").unwrap();
    Outcome::of(command.stdout(log.try_clone().unwrap())).success();
    log.write_all(b"after\n").unwrap();
    assert_eq!(sandbox.read("log"), expected + "after\n");
}

#[test]
fn a_symbolic_link_stays_and_the_file_behind_it_is_written() {
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink("real.jsonl", sandbox.path("link.jsonl")).unwrap();
    // The first run makes the file, and the second replaces it.
    for samples in [3, 2] {
        sandbox.stdout(&format!("{RUN} --samples {samples} -o link.jsonl"));
        assert_eq!(sandbox.read("real.jsonl").lines().count(), samples);
    }
    std::os::unix::fs::symlink("loop.jsonl", sandbox.path("loop.jsonl")).unwrap();
    sandbox.run("sample -o loop.jsonl").fails(2, "loop");
}

#[test]
fn every_ideal_up_to_two_million_is_listed_in_200_mb() {
    let sandbox = Sandbox::new();
    let line = "count --field x --max-norm 2e6 --list --format text";
    let listed = Outcome::of(&mut sandbox.command_after("ulimit -d 200000", line)).success();
    assert_eq!(
        listed.lines().last(),
        Some("#1999999  norm 2000000  (2)^7 * (5)^6")
    );
}
