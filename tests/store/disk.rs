//! Disks that are full, read-only or stuck, and how much of one a job takes.

use crate::support::daemon::{Daemon, assert_export, http_get, start_coordinator, wait_until};
use crate::support::{Outcome, Sandbox, checkout, copy_folder, files_under};
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Runs a command with a limit on the size of files. Such a limit fails writes as a quota does, and needs no
/// privilege.
fn with_file_limit(sandbox: &Sandbox, blocks: u32, line: &str) -> Outcome {
    Outcome::of(&mut sandbox.command_after(&format!("ulimit -f {blocks}"), line))
}

#[test]
fn a_failed_write_fails_the_job_with_its_cause_and_the_job_resumes() {
    // The three cases meet the limit in a chunk, in a node of many chunks that sled rewrites, and in sled's
    // log.
    for (shard_size, blocks) in [(50_000, 1200), (2000, 1200), (100, 400)] {
        let (sandbox, spec) = (Sandbox::new(), "--samples 90000 --seed 8 --table-bound 1e4");
        let line = format!("submit {spec} --shard-size {shard_size} --name big");
        with_file_limit(&sandbox, blocks, &line)
            .fails(1, "cannot write to the store: File too large");
        assert_eq!(sandbox.status("big")["state"], "failed");
        sandbox.stdout("resume big");
        assert_export(&sandbox, "big", spec);
    }
}

#[test]
fn a_coordinator_goes_on_after_failed_writes() {
    let sandbox = Sandbox::new();
    let command = sandbox.command_after("ulimit -f 1200", "coordinator --listen 127.0.0.1:0");
    let coordinator = Daemon::of(&sandbox, command);
    let to = format!("--coordinator {}", coordinator.logged("listening on "));
    let _worker = Daemon::start(&sandbox, &format!("worker {to}"));
    let spec = "--samples 90000 --seed 8 --table-bound 1e4";
    let submit = sandbox.run(&format!("submit {spec} --shard-size 2000 --name big {to}"));
    submit.fails(1, "File too large");
    // Each attempt starts a new volume, and so gets further.
    let resumes = |_| {
        sandbox.stdout("check");
        let outcome = sandbox.run(&format!("resume big {to}"));
        assert!(!outcome.stderr.contains("lock"), "{}", outcome.stderr);
        outcome.code == Some(0)
    };
    assert!((0..5).any(resumes));
    assert_export(&sandbox, "big", spec);
}

/// Two sandboxes, with a store of the current format and one of format 1. Each store has the job `cubic`, and
/// comes with the text that this job exports.
fn stores() -> [(Sandbox, String); 2] {
    let (today, format_1) = (Sandbox::new(), Sandbox::new());
    today.stdout("submit --field x^3-2 --samples 3000 --seed 1 --name cubic");
    today.stdout("submit --samples 10 --keep stats --name counted");
    let expected = today.stdout("sample --field x^3-2 --samples 3000 --seed 1");
    copy_folder(&checkout("tests/frozen/store-1"), &format_1.path("data"));
    let manifest = checkout("tests/frozen/manifests/cubic.json");
    Outcome::of(format_1.command("replay -o run.jsonl").arg(manifest)).success();
    let replayed = format_1.read("run.jsonl");
    [(today, expected), (format_1, replayed)]
}

/// Asserts that jobs can be exported, listed and deleted through `run`, which runs a command so that it can
/// write nothing. `expected` is the export of the job `cubic`.
fn assert_reads_and_deletes(expected: &str, run: impl Fn(&str) -> Outcome) {
    let quietly = |line: &str| {
        let outcome = run(&format!("{line} --quiet"));
        assert_eq!(outcome.stderr, "", "{line}");
        outcome.success()
    };
    assert!(quietly("export cubic") == expected);
    for job in ["counted", "cubic"] {
        assert!(quietly("jobs").contains(job));
        quietly(&format!("delete {job}"));
        assert!(!quietly("jobs").contains(job));
    }
}

#[test]
fn jobs_are_read_and_deleted_when_nothing_can_be_written() {
    for (sandbox, expected) in stores() {
        assert_reads_and_deletes(&expected, |line| with_file_limit(&sandbox, 0, line));
        let jobs = sandbox.run("jobs");
        assert!(jobs.stderr.is_empty() && !jobs.success().contains("cubic"));
        assert_eq!(sandbox.stdout("check"), "ok: nothing is damaged\n");
    }
}

#[test]
#[ignore = "needs unshare and the right to mount"]
fn jobs_are_read_and_deleted_on_a_full_disk() {
    for (sandbox, expected) in stores() {
        let fill = "mv data full && mkdir data && mount -t tmpfs -o size=3m,nr_inodes=200 tmpfs data \
                    && cp -R full/. data && ! cat /dev/zero > data/ballast; echo mounted; exec sleep 600";
        let mut holder = Command::new("unshare");
        holder
            .args(["-rm", "sh", "-c", fill])
            .current_dir(sandbox.path(""));
        let holder = Daemon::of(&sandbox, holder);
        holder.first_line();
        assert!(holder.log().contains("No space left"), "{}", holder.log());
        let data = format!(
            "/proc/{}/root{}",
            holder.id(),
            sandbox.path("data").display()
        );
        let run = |line: &str| sandbox.run(&format!("{line} --data-dir {data}"));
        run("submit --samples 10").fails(1, "No space left");
        assert_reads_and_deletes(&expected, run);
        fs::remove_file(format!("{data}/ballast")).unwrap();
        assert_eq!(run("check").success(), "ok: nothing is damaged\n");
    }
}

fn contents(folder: &Path) -> Vec<(PathBuf, Option<Vec<u8>>)> {
    let files = files_under(folder).into_iter();
    files
        .map(|file| (file.clone(), fs::read(file).ok()))
        .collect()
}

#[test]
fn a_read_only_folder_is_read_and_left_as_it_is() {
    for (sandbox, expected) in stores() {
        let chmod = |mode| {
            Outcome::of(
                Command::new("chmod")
                    .args(["-R", mode])
                    .arg(sandbox.path("data")),
            )
            .success()
        };
        chmod("a-w");
        let before = contents(&sandbox.path("data"));
        // Readers share the folder.
        let (_other_reader, _) = start_coordinator(&sandbox, "");
        let export = sandbox.run("export cubic --quiet");
        assert!(export.stderr.is_empty() && export.success() == expected);
        for line in [
            "jobs",
            "stats counted",
            "manifest cubic",
            "cache list",
            "check",
        ] {
            assert_ne!(sandbox.stdout(line), "");
        }
        for line in [
            "delete cubic",
            "submit --samples 1",
            "extend cubic --samples 1e4",
        ] {
            sandbox.run(line).fails(1, "read-only");
        }
        assert!(contents(&sandbox.path("data")) == before);
        chmod("u+w");
    }
}

/// The bytes that a path takes, with everything under it. Each file and folder counts as the greater of its
/// length and the size of its blocks.
fn bytes_taken(path: &Path) -> u64 {
    let own = path
        .metadata()
        .map(|found| found.len().max(512 * found.blocks()));
    let inside = fs::read_dir(path).into_iter().flatten();
    own.unwrap()
        + inside
            .map(|entry| bytes_taken(&entry.unwrap().path()))
            .sum::<u64>()
}

#[test]
fn a_job_of_ten_samples_takes_under_50_kb() {
    let sandbox = Sandbox::new();
    sandbox.stdout("submit --table-bound 1000 --samples 1");
    let before = bytes_taken(&sandbox.path("data"));
    for _ in 0..30 {
        // Extending a job opens its volume again, which is when sled pads the volume.
        let id = sandbox.stdout("submit --table-bound 1000 --samples 5");
        sandbox.stdout(&format!("extend {id} --samples 10"));
        sandbox.stdout(&format!("export {id}"));
    }
    let each = (bytes_taken(&sandbox.path("data")) - before) / 30;
    assert!(each < 50_000, "{each}");
}

#[test]
fn liveness_notices_a_disk_that_hangs() {
    let sandbox = Sandbox::new();
    let (coordinator, url) = start_coordinator(&sandbox, "--http 127.0.0.1:0");
    let web = coordinator.logged("status page on ");
    let id = sandbox.stdout(&format!("submit --samples 1 --detach --coordinator {url}"));
    assert_eq!(http_get(&web, "/healthz", "").0, 200);
    // Opening a named pipe blocks until its other end is opened too.
    let journal = sandbox.path(format!("data/results/{}/journal", id.trim()));
    fs::remove_file(&journal).unwrap();
    Outcome::of(Command::new("mkfifo").arg(&journal)).success();
    let _blocked = Daemon::start(&sandbox, &format!("cancel {id}"));
    wait_until(|| http_get(&web, "/healthz", "").0 == 503);
    coordinator.logged("status=NotServing");
    fs::read(&journal).unwrap();
    wait_until(|| http_get(&web, "/healthz", "").0 == 200);
}

#[test]
fn an_output_file_that_cannot_be_made_is_a_failure_and_not_bad_input() {
    let sandbox = Sandbox::new();
    // Not even root can make a file there.
    sandbox
        .run("sample -o /sys/run.jsonl")
        .fails(1, "cannot write to /sys/run.jsonl");
}

/// Runs a command under strace with these options, and gives its outcome and the calls that were traced.
fn traced(sandbox: &Sandbox, options: &str, line: &str) -> (Outcome, String) {
    let preamble = format!("exec strace -f -y -o calls -e trace=fsync {options} \"$0\" \"$@\"");
    let outcome = Outcome::of(&mut sandbox.command_after(&preamble, line));
    (outcome, sandbox.read("calls"))
}

#[test]
#[ignore = "needs strace"]
fn names_and_settings_are_synced() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("folder")).unwrap();
    for (line, synced) in [
        ("sample -o folder/run.jsonl", "/folder>"),
        ("submit --samples 10", "/0/conf>"),
    ] {
        let (outcome, calls) = traced(&sandbox, "", line);
        outcome.success();
        assert!(calls.contains(synced), "{calls}");
    }
}

#[test]
#[ignore = "needs strace"]
fn a_failed_sync_is_an_error_or_harmless_and_never_a_panic() {
    // strace counts the calls of each thread apart.
    let mut failures = 0;
    for first_failure in 1..=8 {
        let (sandbox, spec) = (Sandbox::new(), "--samples 10 --seed 1 --table-bound 100");
        sandbox.stdout(&format!("submit {spec} --name first"));
        let options = format!("-e inject=fsync:error=EIO:when={first_failure}+");
        let (outcome, _) = traced(&sandbox, &options, "extend first --samples 2000");
        assert!(!outcome.stderr.contains("panic"), "{}", outcome.stderr);
        if outcome.code != Some(0) {
            outcome.fails(1, "Input/output error");
            failures += 1;
        }
        sandbox.stdout("extend first --samples 2000");
        assert_export(
            &sandbox,
            "first",
            &spec.replace("samples 10", "samples 2000"),
        );
    }
    assert!(failures > 0);
}
