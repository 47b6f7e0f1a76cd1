//! `idealctl stats`, against trial division.

use crate::support::Sandbox;
use serde_json::Value;

const SPEC: &str = "--field x --max-norm 2^20";

/// The prime factors with multiplicity, ascending.
fn factorize(mut n: u64) -> Vec<u64> {
    let (mut factors, mut p) = (Vec::new(), 2);
    while p * p <= n {
        if n.is_multiple_of(p) {
            factors.push(p);
            n /= p;
        } else {
            p += 1;
        }
    }
    factors.extend((n > 1).then_some(n));
    factors
}

fn number(digits: &Value) -> u64 {
    digits.as_str().unwrap().parse().unwrap()
}

#[test]
fn the_counts_are_those_of_trial_division_in_every_format() {
    let sandbox = Sandbox::new();
    let reports = ["run.jsonl", "run.csv", "run.parquet"].map(|file| {
        sandbox.stdout(&format!("sample {SPEC} --samples 5000 --seed 3 -o {file}"));
        sandbox.stdout(&format!("stats {file} --json --smooth 1237 --smooth 1e4"))
    });
    assert!(reports.iter().all(|report| *report == reports[0]));
    let report: Value = serde_json::from_str(&reports[0]).unwrap();
    let norm = |line| number(&serde_json::from_str::<Value>(line).unwrap()["norm"]);
    let lines = sandbox.read("run.jsonl");
    let factored = Vec::from_iter(lines.lines().map(norm).map(factorize));
    let count = |wanted: &dyn Fn(&[u64]) -> bool| factored.iter().filter(|f| wanted(f)).count();
    let distinct = |factors: &[u64]| factors.chunk_by(u64::eq).count();
    let rows = |pointer| report.pointer(pointer).unwrap().as_array().unwrap();

    assert_eq!(
        report["squarefree"]["count"],
        count(&|f| distinct(f) == f.len())
    );
    for row in rows("/smooth").iter().chain(rows("/largest_prime")) {
        let bound = number(&row["bound"]);
        assert_eq!(row["count"], count(&|f| f.iter().all(|&p| p <= bound)));
    }
    for row in rows("/distinct_factors/distribution") {
        assert_eq!(row["count"], count(&|f| row["factors"] == distinct(f)));
    }
    for row in rows("/factors_with_multiplicity/distribution") {
        assert_eq!(row["count"], count(&|f| row["factors"] == f.len()));
    }
    for row in rows("/norms") {
        let range = number(&row["from"])..=number(&row["to"]);
        assert_eq!(
            row["count"],
            count(&|f| range.contains(&f.iter().product()))
        );
    }
    let all: usize = factored.iter().map(|f| distinct(f)).sum();
    assert_eq!(report["residue_degrees"][0]["count"], all);
    let mean = report["distinct_factors"]["mean"]["value"]
        .as_f64()
        .unwrap();
    assert!((mean - all as f64 / 5000.0).abs() < 1e-12);
    assert_eq!((rows("/smooth").len(), rows("/norms").len()), (2, 20));
}

#[test]
fn a_file_saved_on_windows_gives_the_same_page() {
    let sandbox = Sandbox::new();
    for file in ["run.jsonl", "run.csv"] {
        sandbox.stdout(&format!("sample {SPEC} --samples 200 --seed 41 -o {file}"));
        sandbox.stdout(&format!("stats {file} --html before.html"));
        for name in [file, &format!("{file}.manifest.json")] {
            let text = format!("\u{feff}{}", sandbox.read(name).replace('\n', "\r\n\r\n"));
            let bytes = Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
            std::fs::write(sandbox.path(name), bytes).unwrap();
        }
        sandbox.stdout(&format!("stats {file} --html after.html"));
        let page = sandbox.read("after.html");
        assert!(page == sandbox.read("before.html") && page.contains("seed 41"));
    }
}

#[test]
fn norms_that_are_sparse_by_their_spec_are_not_said_to_stop_short() {
    let sandbox = Sandbox::new();
    for (flags, bound, higher_bound) in [
        (
            "--field Q(zeta_17) --prime --residue-degree 16 --max-norm",
            "2^400",
            "2^480",
        ),
        ("--field x --max-prime 2 --max-norm", "2^1000", "2^4000"),
        (
            "--field x^3-2 --min-prime 2^60 --max-prime 2^61 --max-norm",
            "2^179",
            "2^1000",
        ),
        (
            "--q 2 --field x^5+x+t --prime --residue-degree 5 --max-degree",
            "54",
            "200",
        ),
        (
            "--q 3 --min-prime 9 --max-prime 9 --max-degree",
            "26",
            "200",
        ),
    ] {
        let samples = sandbox.stdout(&format!("sample {flags} {bound} --samples 30 --seed 1"));
        sandbox.write("run.jsonl", samples);
        for (claimed, is_warned) in [(bound, false), (higher_bound, true)] {
            let stats = sandbox.run(&format!("stats run.jsonl {flags} {claimed}"));
            assert_eq!(
                stats.stderr.contains("far below"),
                is_warned,
                "{flags} {claimed}"
            );
        }
    }
}

#[test]
fn bounds_near_a_power_of_two_are_shown_as_they_were_typed() {
    let sandbox = Sandbox::new();
    let sample = sandbox.run("sample --max-norm 2^1023-1 --samples 0");
    sample.fails(0, "norm at most 2^1023 - 1;");
    sandbox.stdout("sample --field x --max-norm 2^80 --seed 1 -o run.jsonl");
    let report = sandbox.stdout("stats run.jsonl --smooth 2^30");
    assert!(report.contains("\n  2^30 "), "{report}");
}
