//! Jobs give the bytes of `sample`, whatever happens on the way.

use crate::support::daemon::{Daemon, assert_export, start_coordinator, wait_until};
use crate::support::{Outcome, Sandbox};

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
    assert!(sandbox.run("export mine").stderr.contains("damaged chunk"));
    assert_eq!(sandbox.run("export mine").stderr, "");
    assert_export(&sandbox, "mine", "--samples 500 --seed 1");
    sandbox.stdout("delete mine");
    assert!(!results.exists());
    sandbox.run("status mine").fails(2, "no single job");
}

#[test]
fn an_embedded_job_shares_its_folder_and_survives_kills() {
    let sandbox = Sandbox::new();
    // No machine finishes this job, so every kill interrupts it.
    let mut command = "submit --samples 1e12 --seed 2 --shard-size 100 --name endless";
    let mut kept = 0;
    for _ in 0..5 {
        let doomed = Daemon::start(&sandbox, command);
        if kept == 0 {
            doomed.first_line();
        }
        let ready = || sandbox.status("endless")["ready"].as_u64().unwrap();
        wait_until(|| ready() > kept);
        drop(doomed);
        assert_eq!(sandbox.status("endless")["state"], "waiting");
        assert!(ready() > kept);
        (kept, command) = (ready(), "resume endless");
    }
    assert_export(
        &sandbox,
        &format!("endless --range 0..{kept}"),
        &format!("--samples {kept} --seed 2"),
    );
}

#[test]
fn a_small_job_does_not_wait_behind_a_huge_one() {
    let sandbox = Sandbox::new();
    let (_coordinator, url) = start_coordinator(&sandbox, "");
    let to = format!("--coordinator {url}");
    sandbox.stdout(&format!("submit --samples 1e12 --name huge --detach {to}"));
    sandbox
        .run(&format!("export huge {to}"))
        .fails(1, "unfinished");
    let _worker = Daemon::start(&sandbox, &format!("worker --threads 1 {to}"));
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
    let misquoted = manifest.replace("\"digest\": \"", "\"digest\": \"0");
    std::fs::write(elsewhere.path("bad.json"), misquoted).unwrap();
    elsewhere
        .run("replay bad.json --range 0..1")
        .fails(1, "digest differs");
}

#[test]
fn a_job_that_keeps_statistics_has_the_figures_and_manifest_of_a_stored_one() {
    let sandbox = Sandbox::new();
    let runs = [
        ("--max-norm 1e9", 70_000, "--smooth 1e3"),
        ("--q 3 --field x^2-t^5 --max-degree 9", 2500, "--smooth 3"),
    ];
    for (spec, samples, smooth) in runs {
        let submit = |how: &str| sandbox.stdout(&format!("submit {spec} --seed 4 {how}"));
        let stored = submit(&format!("--samples {samples}"));
        let counted = submit("--samples 900 --keep stats --shard-size 333");
        sandbox.stdout(&format!("extend {counted} --samples {samples}"));
        sandbox.stdout(&format!("export {stored} -o run.jsonl"));
        let figures = |source: &str| sandbox.stdout(&format!("stats {source} --json {smooth}"));
        assert_eq!(figures(&stored), figures("run.jsonl"));
        assert_eq!(figures(&counted), figures("run.jsonl"));
        for job in [&stored, &counted] {
            let manifest = sandbox.stdout(&format!("manifest {job}"));
            assert_eq!(manifest, sandbox.read("run.jsonl.manifest.json"));
        }
        let part = format!("{spec} --seed 4 --start 890 --samples 20");
        assert_export(&sandbox, &format!("{counted} --range 890..910"), &part);
        assert!(
            sandbox
                .stdout(&format!("verify {stored}"))
                .starts_with("ok")
        );
        sandbox
            .run(&format!("verify {stored} --samples 5"))
            .fails(1, "the run has 5");
        sandbox
            .run(&format!("verify {counted}"))
            .fails(2, "keeps no samples");
    }
    sandbox
        .run("stats absent.jsonl")
        .fails(2, "no file absent.jsonl");
}

#[test]
fn a_job_of_slow_samples_keeps_its_lease_and_lets_go_when_cancelled() {
    let sandbox = Sandbox::new();
    let (_coordinator, url) = start_coordinator(&sandbox, "--lease 2");
    let to = format!("--coordinator {url}");
    let _worker = Daemon::start(&sandbox, &format!("worker --threads 1 {to}"));
    let slow = "--max-norm 2^2048 --grid 1 --samples 1e6 --shard-size 1e6 --name slow";
    sandbox.stdout(&format!("submit {slow} --detach {to}"));
    wait_until(|| sandbox.stdout("workers").contains("working"));
    for _ in 0..5 {
        std::thread::sleep(std::time::Duration::from_millis(500));
        assert!(sandbox.stdout("status slow").contains("running"));
    }
    sandbox.stdout("cancel slow");
    // The worker has one thread, so this job ends only if that thread has let go of the cancelled one.
    sandbox.stdout(&format!("submit --samples 10 {to}"));
    assert!(sandbox.stdout("status slow").contains("cancelled"));
}

#[test]
fn an_idle_worker_that_is_stopped_leaves_the_list_for_good() {
    let sandbox = Sandbox::new();
    let (_coordinator, url) = start_coordinator(&sandbox, "--lease 3600");
    for _ in 0..10 {
        let mut worker = Daemon::start(&sandbox, &format!("worker --coordinator {url}"));
        worker.logged("connected to the coordinator");
        worker.signal("TERM");
        assert_eq!(worker.exit_code(), Some(0));
    }
    assert_eq!(sandbox.json("workers"), serde_json::json!([]));
    assert!(
        !sandbox
            .stdout("worker --help")
            .contains("one in this process")
    );
}

#[test]
#[cfg(target_os = "linux")]
fn the_default_data_folder_follows_the_xdg_specification() {
    let sandbox = Sandbox::new();
    let absolute = sandbox.path("chosen");
    for (home, chosen, expected) in [
        ("first", "", "first/.local/share"),
        ("second", "relative", "second/.local/share"),
        ("third", absolute.to_str().unwrap(), "chosen"),
    ] {
        let mut command = sandbox.command("submit --samples 1 --table-bound 100");
        command.env_remove("IDEALCTL_DATA_DIR");
        command.env("HOME", sandbox.path(home));
        Outcome::of(command.env("XDG_DATA_HOME", chosen)).success();
        assert!(
            sandbox.path(expected).join("idealctl/results").is_dir(),
            "{expected}"
        );
    }
}
