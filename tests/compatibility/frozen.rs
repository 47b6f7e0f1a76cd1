//! What users have stored opens, and their seeds give the same samples, in every release.
//! The files in `frozen/` are never changed. A new stream version or store format adds its own.

use crate::support::{Outcome, Sandbox, checkout, copy_folder};
use serde_json::{Value, json};
use std::path::PathBuf;

fn frozen(name: &str) -> PathBuf {
    checkout("tests/frozen").join(name)
}

/// Asserts that each run in a frozen table is drawn unchanged with the instruction set `level`. A row has the
/// manifest's digest, which covers the records; the start of the BLAKE3 hash of the JSON Lines; and the
/// flags.
fn assert_pinned(version: u32, table: &str, level: &str) {
    let (sandbox, table) = (
        Sandbox::new(),
        std::fs::read_to_string(frozen(table)).unwrap(),
    );
    let redraw = |row: &str| {
        let flags = row.rsplit('\t').next().unwrap();
        let mut command = sandbox.command(&format!(
            "sample --stream-version {version} {flags} -o run.jsonl"
        ));
        Outcome::of(command.env("IDEALCTL_CPU", level)).success();
        let manifest: Value =
            serde_json::from_str(&sandbox.read("run.jsonl.manifest.json")).unwrap();
        let text = blake3::hash(sandbox.read("run.jsonl").as_bytes()).to_hex();
        format!(
            "{}\t{text:.16}\t{flags}",
            manifest["digest"].as_str().unwrap()
        )
    };
    let changed = table
        .lines()
        .map(|row| (row, redraw(row)))
        .filter(|(row, found)| row != found);
    let changed = Vec::from_iter(changed.map(|(_, found)| found));
    assert!(
        table.lines().count() > 0 && changed.is_empty(),
        "with {level}, these now give:\n{}",
        changed.join("\n")
    );
}

/// The instruction sets of this processor, highest first.
fn levels() -> impl Iterator<Item = &'static str> {
    let highest = ideals::instruction_set().unwrap();
    ["avx512", "avx2", "portable"]
        .into_iter()
        .skip_while(move |&level| level != highest)
}

#[test]
fn stream_version_1_is_unchanged_with_every_instruction_set() {
    levels().for_each(|level| assert_pinned(1, "stream-1.tsv", level));
}

#[test]
#[ignore = "takes a minute"]
fn stream_version_1_is_unchanged_at_the_greatest_widths() {
    levels().for_each(|level| assert_pinned(1, "stream-1-wide.tsv", level));
}

#[test]
fn stream_version_2_is_unchanged_with_every_instruction_set() {
    levels().for_each(|level| assert_pinned(2, "stream-2.tsv", level));
}

/// Each row of `generators-1.tsv` has a field, its cyclic factors, and its generators. A generator is a list
/// with `[p, gen, exp]` for each of its factors.
#[test]
fn the_generators_of_class_groups_are_unchanged() {
    let sandbox = Sandbox::new();
    let table = std::fs::read_to_string(frozen("generators-1.tsv")).unwrap();
    assert!(!table.is_empty());
    for row in table.lines() {
        let polynomial = row.split('\t').next().unwrap();
        let field = sandbox.json(&format!("field --field {polynomial}"));
        let list = |value: &Value| value.as_array().unwrap().clone();
        let power = |factor: Value| json!([factor["p"], factor["gen"], factor["exp"]]);
        let product = |powers: Value| Value::from_iter(list(&powers).into_iter().map(power));
        let generators = Value::from_iter(list(&field["generators"]).into_iter().map(product));
        assert_eq!(
            format!("{polynomial}\t{}\t{generators}", field["class_group"]),
            row
        );
    }
}

/// Asserts that a frozen store opens, and that its jobs match their frozen manifests. The store must have
/// `tables` tables, and beside `jobs` a cancelled job named `unfinished`.
fn assert_opens_whole(store: &str, manifests: &str, jobs: &[&str], tables: usize) {
    let sandbox = Sandbox::new();
    copy_folder(&frozen(store), &sandbox.path("data"));
    // A warning would mean that something was drawn again, and not read.
    let quietly = |line: &str| {
        let outcome = sandbox.run(&format!("{line} --quiet"));
        assert_eq!(outcome.stderr, "", "{line}");
        outcome.success()
    };
    assert_eq!(quietly("cache list").lines().count(), tables);
    assert!(quietly("status unfinished").contains("cancelled  20/50"));
    quietly("resume unfinished");
    for job in jobs.iter().chain(&["unfinished"]) {
        let manifest = std::fs::read_to_string(frozen(&format!("{manifests}/{job}.json"))).unwrap();
        assert_eq!(quietly(&format!("manifest {job}")), manifest);
        std::fs::write(sandbox.path("manifest.json"), manifest).unwrap();
        quietly("replay manifest.json -o replayed.jsonl");
        assert!(
            quietly(&format!("export {job}")) == sandbox.read("replayed.jsonl"),
            "{job}"
        );
        assert_eq!(
            quietly(&format!("stats {job} --json")),
            quietly("stats replayed.jsonl --json")
        );
    }
}

#[test]
fn a_store_of_format_1_opens_whole_and_its_manifests_replay() {
    assert_opens_whole("store-1", "manifests", &["cubic", "elliptic", "counted"], 2);
}

#[test]
fn a_store_of_format_2_opens_whole_and_its_manifests_replay() {
    assert_opens_whole(
        "store-2",
        "manifests-2",
        &["prime", "elliptic", "labelled", "counted"],
        3,
    );
}
