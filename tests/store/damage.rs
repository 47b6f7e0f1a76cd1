//! Whatever happens to a file of the store, no job is lost in silence.

use crate::support::daemon::{Daemon, assert_export, start_coordinator, wait_until};
use crate::support::{Sandbox, checkout, copy_folder, files_under};
use rand::{Rng, SeedableRng, rngs::StdRng};
use serde_json::Value;
use std::fs;
use std::path::Path;

/// The number of samples in one upload of the unfinished job.
const SHARD: u64 = 300;

/// A store, in the sandbox's folder `intact`, and what it gives.
struct Subject {
    sandbox: Sandbox,
    listing: String,
    /// For each job its id, a command that reads it and that command's output.
    readings: Vec<(String, String, String)>,
}

impl Subject {
    /// Makes a store of the current format, whose coordinator is then killed or stopped cleanly. Its jobs are
    /// small and large, with and without samples, finished, extended, unfinished and deleted.
    fn of_today(is_killed: bool) -> Self {
        let sandbox = Sandbox::new();
        let (mut coordinator, url) = start_coordinator(&sandbox, "");
        let worker = Daemon::start(&sandbox, &format!("worker --coordinator {url}"));
        let submit = |line: String| sandbox.stdout(&format!("submit {line} --coordinator {url}"));
        let jobs = [
            ("--samples 10 --seed 1", ""),
            (
                "--samples 9000 --seed 2 --max-norm 1e40",
                "--shard-size 4000",
            ),
            (
                "--samples 300 --seed 3 --q 3 --field x^2-t^5 --max-degree 6",
                "--keep stats",
            ),
        ];
        let mut readings = Vec::new();
        for (spec, how) in jobs {
            let spec = format!("{spec} --table-bound 100");
            let id = submit(format!("{spec} {how}")).trim().to_owned();
            let expected = sandbox.stdout(&format!("sample {spec}"));
            readings.push((id.clone(), format!("export {id}"), expected));
        }
        let spec = "--seed 5 --table-bound 100";
        let id = submit(format!("{spec} --samples 100")).trim().to_owned();
        sandbox.stdout(&format!("extend {id} --samples 200 --coordinator {url}"));
        let expected = sandbox.stdout(&format!("sample {spec} --samples 200"));
        readings.push((id.clone(), format!("export {id}"), expected));
        submit("--table-bound 100 --samples 10 --name deleted".into());
        sandbox.stdout("delete deleted");
        let spec = "--table-bound 100 --seed 4";
        let id = submit(format!(
            "{spec} --samples 1e9 --shard-size {SHARD} --detach"
        ))
        .trim()
        .to_owned();
        wait_until(|| sandbox.status(&id)["ready"].as_u64() >= Some(900));
        let expected = sandbox.stdout(&format!("sample {spec} --samples 900"));
        readings.push((id.clone(), format!("export {id} --range ..900"), expected));
        if !is_killed {
            sandbox.stdout(&format!("cancel {id}"));
            coordinator.signal("TERM");
            assert_eq!(coordinator.exit_code(), Some(0));
        }
        drop((coordinator, worker));
        fs::remove_dir_all(sandbox.path("data/run")).unwrap();
        copy_folder(&sandbox.path("data"), &sandbox.path("intact"));
        let listing = sandbox.stdout("jobs --json");
        Self {
            sandbox,
            listing,
            readings,
        }
    }

    fn of_format_1() -> Self {
        let (sandbox, frozen) = (Sandbox::new(), checkout("tests/frozen"));
        for name in ["intact", "data"] {
            copy_folder(&frozen.join("store-1"), &sandbox.path(name));
        }
        let jobs = [
            ("cubic", ".."),
            ("elliptic", ".."),
            ("counted", ".."),
            ("unfinished", "..20"),
        ];
        let readings = jobs.map(|(name, range)| {
            let id = sandbox.status(name)["id"].as_str().unwrap().to_owned();
            fs::copy(
                frozen.join(format!("manifests/{name}.json")),
                sandbox.path("manifest"),
            )
            .unwrap();
            sandbox.stdout(&format!("replay manifest --range {range} -o run.jsonl"));
            (
                id.clone(),
                format!("export {id} --range {range}"),
                sandbox.read("run.jsonl"),
            )
        });
        let listing = sandbox.stdout("jobs --json");
        Self {
            sandbox,
            listing,
            readings: readings.into(),
        }
    }

    /// Starts again from the intact store.
    fn restore(&self) {
        fs::remove_dir_all(self.sandbox.path("data")).unwrap();
        copy_folder(&self.sandbox.path("intact"), &self.sandbox.path("data"));
    }

    /// Damages each file in `ways` ways, or three times as many if it holds a ledger. Each case starts from
    /// the intact store, and ends with a call of `judge`. Gives the number of files times `ways`.
    fn damage_each_file(&self, ways: usize, seed: u64, judge: impl Fn(&Self, &str)) -> usize {
        let (intact, mut rng) = (self.sandbox.path("intact"), StdRng::seed_from_u64(seed));
        let files = files_under(&intact);
        for (position, file) in files.iter().enumerate() {
            let name = file.strip_prefix(&intact).unwrap();
            // Most of what can go wrong is in the two copies of the ledgers.
            let is_ledger = name.ends_with("journal") || name.ends_with("catalog/db");
            for way in 0..ways * if is_ledger { 3 } else { 1 } {
                self.restore();
                let how = damage(
                    &self.sandbox.path("data").join(name),
                    position + way,
                    &mut rng,
                );
                judge(self, &format!("{}: {how}", name.display()));
            }
        }
        files.len() * ways
    }

    /// Damages two files at a time. Two cases in three hit both copies of a job's ledger.
    fn damage_pairs_of_files(&self, trials: usize, seed: u64) {
        let (intact, mut rng) = (self.sandbox.path("intact"), StdRng::seed_from_u64(seed));
        let files = files_under(&intact);
        let any = |rng: &mut StdRng| files[rng.random_range(0..files.len())].clone();
        for trial in 0..trials {
            self.restore();
            let id = &self.readings[trial / 3 % self.readings.len()].0;
            let pair = match trial % 3 {
                0 => [any(&mut rng), any(&mut rng)],
                _ => {
                    [format!("results/{id}/journal"), "catalog/db".into()].map(|it| intact.join(it))
                }
            };
            let mut how = String::new();
            for file in pair.iter().take(1 + usize::from(pair[0] != pair[1])) {
                let name = file.strip_prefix(&intact).unwrap();
                let done = damage(
                    &self.sandbox.path("data").join(name),
                    rng.random_range(0..7),
                    &mut rng,
                );
                how += &format!("{}: {done}; ", name.display());
            }
            self.assert_each_job_is_whole_or_named(&how);
        }
    }

    /// Asserts that each job is whole, or is named as damaged. A whole job has its total number of samples,
    /// and gives those samples or waits to draw them.
    #[track_caller]
    fn assert_each_job_is_whole_or_named(&self, trial: &str) {
        let mut listed = self.sandbox.run("jobs --json");
        if listed
            .stderr
            .contains("`format` is damaged: remove that file")
        {
            fs::remove_file(self.sandbox.path("data/format")).unwrap();
            listed = self.sandbox.run("jobs --json");
        }
        let (warnings, listing) = (listed.stderr.clone(), listed.success());
        let total = |listing: &str, id: &str| {
            let jobs = serde_json::from_str::<Vec<Value>>(listing).unwrap();
            jobs.into_iter()
                .find(|job| job["id"] == id)
                .map(|job| job["samples"].clone())
        };
        for (id, line, expected) in &self.readings {
            let losses = ["is lost", "may have lost samples"].map(|it| format!("job {id} {it}"));
            if losses.iter().any(|loss| warnings.contains(loss)) {
                let check = self.sandbox.run("check");
                assert!(
                    losses.iter().any(|loss| check.stdout.contains(loss)),
                    "{trial}"
                );
                continue;
            }
            assert_eq!(
                total(&listing, id),
                total(&self.listing, id),
                "{trial}{warnings}"
            );
            let export = self.sandbox.run(line);
            let is_unfinished = self.sandbox.status(id)["state"] == "waiting";
            assert!(
                export.stdout == *expected || is_unfinished && export.code != Some(0),
                "{trial}{line}"
            );
        }
    }

    #[track_caller]
    fn assert_nothing_is_lost(&self, trial: &str) {
        let listed = self.sandbox.run("jobs --json");
        if trial.starts_with("format") && listed.code == Some(1) {
            listed.fails(1, "its file `format` is damaged: remove that file");
            fs::remove_file(self.sandbox.path("data/format")).unwrap();
            return self.assert_nothing_is_lost("the advice was followed");
        }
        let jobs = |listing: &str| serde_json::from_str::<Vec<Value>>(listing).unwrap();
        let (mut found, mut expected) = (jobs(&listed.success()), jobs(&self.listing));
        // A kill can come after an upload is in the journal and before it is in the catalog. That
        // one upload was never acknowledged, and goes with the journal.
        if trial.contains("journal") {
            let unfinished = [&mut found, &mut expected].map(|jobs| jobs.last_mut().unwrap());
            let [kept, all] = unfinished
                .each_ref()
                .map(|job| job["done"].as_u64().unwrap());
            assert!(
                (all - SHARD..=all).contains(&kept),
                "{trial}: {kept} of {all}"
            );
            for job in unfinished
                .into_iter()
                .filter(|job| job["state"] == "waiting")
            {
                ["done", "ready", "trials", "stored_bytes"]
                    .iter()
                    .for_each(|&key| job[key] = Value::Null);
            }
        }
        assert_eq!(found, expected, "{trial}");
        for (_, line, expected) in &self.readings {
            assert!(self.sandbox.stdout(line) == *expected, "{trial}: {line}");
        }
    }

    /// Asserts that each job gives its samples, or that its loss is reported. Store format 1 has one copy of
    /// each ledger, so a job may be lost.
    fn assert_losses_are_named(&self, trial: &str) {
        let listed = self.sandbox.run("jobs --json");
        assert!(
            !listed.stderr.contains("panicked"),
            "{trial}: {}",
            listed.stderr
        );
        let is_told = listed.stderr.contains("damaged") || listed.stderr.contains("is lost");
        assert!(
            listed.stdout == self.listing || is_told,
            "{trial}: {}",
            listed.stderr
        );
        for (id, line, expected) in &self.readings {
            let export = self.sandbox.run(line);
            let is_named = listed.stderr.contains(id)
                || listed.stderr.contains("lost without a trace")
                || export.stderr.contains("`format` is damaged");
            match export.code {
                Some(0) => assert!(export.stdout == *expected, "{trial}: {line}"),
                _ => assert!(
                    is_named,
                    "{trial}: {line}: {}{}",
                    listed.stderr, export.stderr
                ),
            }
        }
    }
}

/// Flips a bit of a file, truncates it or deletes it, as `way` chooses, and says what it did.
fn damage(path: &Path, way: usize, rng: &mut StdRng) -> String {
    let mut bytes = fs::read(path).unwrap();
    // sled pads its log with zeros, where damage would test nothing.
    let used = bytes
        .iter()
        .rposition(|&byte| byte != 0)
        .map_or(0, |last| last + 1);
    let (position, bit) = (rng.random_range(0..used.max(1)), rng.random_range(0..8));
    let how = match way % 7 {
        3 => return fs::remove_file(path).map(|()| "deleted".into()).unwrap(),
        0 | 2 | 4 | 6 if used > 0 => {
            bytes[position] ^= 1 << bit;
            format!("bit {bit} of byte {position} flipped")
        }
        _ => {
            bytes.truncate(position);
            format!("cut to {position} bytes")
        }
    };
    fs::write(path, bytes).unwrap();
    how
}

#[test]
fn damage_to_any_file_loses_nothing_after_a_stop() {
    Subject::of_today(false).damage_each_file(1, 4, Subject::assert_nothing_is_lost);
}

#[test]
fn damage_to_any_file_loses_nothing_after_a_kill() {
    Subject::of_today(true).damage_each_file(1, 2, Subject::assert_nothing_is_lost);
}

#[test]
#[ignore = "long: takes minutes"]
fn hundreds_of_kinds_of_damage_lose_nothing() {
    for is_killed in [false, true] {
        let trials =
            Subject::of_today(is_killed).damage_each_file(10, 3, Subject::assert_nothing_is_lost);
        assert!(trials >= 200, "{trials}");
    }
    Subject::of_today(false).damage_pairs_of_files(400, 6);
}

#[test]
fn damage_to_two_files_loses_nothing_in_silence() {
    Subject::of_today(false).damage_pairs_of_files(30, 5);
}

#[test]
fn an_extension_that_both_copies_of_the_ledger_have_lost_is_recovered_or_named() {
    let spec = "--seed 1 --table-bound 100";
    // A journal that is cut between two records looks sound, and only chunks can show what it lacks.
    for (keep, bytes_into_record, total) in [
        ("samples", 10, 5000),
        ("samples", 0, 5000),
        ("stats", 10, 1000),
    ] {
        let sandbox = Sandbox::new();
        let id = sandbox.stdout(&format!("submit {spec} --samples 1000 --keep {keep}"));
        let (id, journal) = (
            id.trim(),
            sandbox.path(format!("data/results/{}/journal", id.trim())),
        );
        let length = journal.metadata().unwrap().len();
        sandbox.stdout(&format!("extend {id} --samples 5000"));
        fs::remove_dir_all(sandbox.path("data/catalog")).unwrap();
        let journal = fs::File::options().write(true).open(journal).unwrap();
        journal.set_len(length + bytes_into_record).unwrap();

        let status = sandbox.status(id);
        assert_eq!(
            (&status["samples"], &status["done"]),
            (&total.into(), &1000.into())
        );
        assert_eq!(status["state"] == "failed", total > 1000);
        let check = sandbox.run("check");
        check.fails(1, "found 1 fault");
        assert!(
            check
                .stdout
                .contains(&format!("job {id} may have lost samples"))
        );
        sandbox.stdout(&format!("resume {id}"));
        assert_eq!(sandbox.stdout("check"), "ok: nothing is damaged\n");
        assert_export(&sandbox, id, &format!("{spec} --samples {total}"));
    }
}

#[test]
#[ignore = "long: takes a minute"]
fn much_damage_to_a_store_of_format_1_is_survived_or_named() {
    Subject::of_format_1().damage_each_file(10, 4, Subject::assert_losses_are_named);
}

#[test]
fn damage_to_a_store_of_format_1_is_survived_or_named() {
    Subject::of_format_1().damage_each_file(1, 4, Subject::assert_losses_are_named);
}

#[test]
fn a_damaged_catalog_is_reported_kept_and_rebuilt() {
    let subject = Subject::of_today(false);
    let sandbox = &subject.sandbox;
    let flip = |name: &Path| {
        let mut bytes = fs::read(name).unwrap();
        let position = 200.min(bytes.len() / 2);
        bytes[position] ^= 0xff;
        fs::write(name, &bytes).unwrap();
        bytes
    };
    let kept = || {
        Vec::from_iter(
            files_under(&sandbox.path("data/damaged"))
                .iter()
                .flat_map(fs::read),
        )
    };
    let assert_recovers = |cause: &str| {
        let check = sandbox.run("check");
        check.fails(1, "found 1 fault");
        assert!(check.stdout.contains(cause), "{}", check.stdout);
        let jobs = sandbox.run("jobs --quiet");
        jobs.fails(0, cause);
        assert_eq!(jobs.stdout.lines().count(), 5);
        assert_eq!(sandbox.run("jobs").stderr, "");
        assert_eq!(sandbox.stdout("check"), "ok: nothing is damaged\n");
    };

    let damaged = flip(&sandbox.path("data/catalog/db"));
    assert_recovers("the file db has a bad record");
    assert!(kept().contains(&damaged));

    // sled writes a snapshot when it opens a database again.
    sandbox.stdout(&format!("cancel {}", subject.readings[0].0));
    let files = files_under(&sandbox.path("data/catalog"));
    let damaged = flip(
        files
            .iter()
            .find(|file| file.to_string_lossy().contains("snap."))
            .unwrap(),
    );
    assert_recovers("the file snap.");
    assert!(kept().contains(&damaged));

    fs::remove_dir_all(sandbox.path("data/catalog")).unwrap();
    assert_recovers("the catalog is missing");
    subject.assert_nothing_is_lost("all three");
}

#[test]
fn check_finds_and_repairs_damage_under_a_running_coordinator() {
    let subject = Subject::of_today(false);
    let sandbox = &subject.sandbox;
    let (coordinator, url) = start_coordinator(sandbox, "");
    let id = &subject.readings[1].0;
    fs::remove_dir_all(sandbox.path("data/results").join(id)).unwrap();
    fs::remove_dir_all(sandbox.path("data/catalog")).unwrap();
    let tables = files_under(&sandbox.path("data/tables"));
    fs::write(
        tables.iter().find(|file| file.ends_with("db")).unwrap(),
        "rubbish",
    )
    .unwrap();

    let check = sandbox.run("check");
    check.fails(1, "found 4 faults");
    assert!(
        check
            .stdout
            .contains("9000 samples, the first of which is 0"),
        "{}",
        check.stdout
    );
    let repair = sandbox.stdout(&format!("check --repair --coordinator {url}"));
    assert!(
        repair.lines().eq(check
            .stdout
            .lines()
            .map(|line| line.replacen("damaged", "repaired", 1)))
    );
    drop(coordinator);
    assert_eq!(sandbox.stdout("check"), "ok: nothing is damaged\n");
    assert!(sandbox.stdout(&subject.readings[1].1) == subject.readings[1].2);
}

#[test]
fn a_job_with_no_description_left_is_named_until_it_is_set_aside() {
    let sandbox = Sandbox::new();
    let id = sandbox.stdout("submit --samples 10").trim().to_owned();
    fs::remove_dir_all(sandbox.path("data/catalog")).unwrap();
    fs::remove_file(sandbox.path(format!("data/results/{id}/journal"))).unwrap();
    let loss = format!("job {id} is lost");
    sandbox.run("jobs").fails(0, &loss);
    sandbox
        .run(&format!("export {id}"))
        .fails(1, &format!("error: {loss}"));
    assert!(sandbox.stdout("check --repair").contains(&loss));
    assert_eq!(sandbox.run("jobs").stderr, "");
    assert!(
        files_under(&sandbox.path("data/damaged"))
            .iter()
            .any(|file| file.ends_with("0/db"))
    );
}
