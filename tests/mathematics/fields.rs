//! Awkward fields, against values from PARI/GP.

use crate::support::{Outcome, Sandbox};
use serde_json::Value;
use std::process::{Command, Stdio};

fn rows(table: &'static str) -> impl Iterator<Item = Vec<&'static str>> {
    table
        .lines()
        .filter(|line| !line.starts_with('#'))
        .map(|line| line.split('\t').collect())
}

fn number_fields() -> impl Iterator<Item = Vec<&'static str>> {
    rows(include_str!("../data/number_fields.tsv"))
}

/// For each function field of the table: the flags for the field and its bound, the numbers of ideals of each
/// degree as text with commas, and their total.
fn function_fields() -> impl Iterator<Item = (String, &'static str, u64)> {
    rows(include_str!("../data/function_fields.tsv")).map(|row| {
        let flags = format!(
            "--field={} --q {} --max-degree {}",
            row[0],
            row[1],
            row[3].matches(',').count()
        );
        (
            flags,
            row[3],
            row[3]
                .split(',')
                .map(|count| count.parse::<u64>().unwrap())
                .sum(),
        )
    })
}

#[test]
fn counts_and_splittings_are_those_of_pari() {
    let sandbox = Sandbox::new();
    for row in number_fields() {
        let field = row[0];
        for (bound, count) in ["100", "1000", "100000"].into_iter().zip(&row[1..]) {
            assert_eq!(
                sandbox
                    .stdout(&format!("count --field={field} --max-norm {bound}"))
                    .trim(),
                *count,
                "{field}"
            );
        }
        let mut request = ideals::Request::default();
        request.field = Some(field.into());
        let parsed = ideals::Field::new(&request).unwrap();
        for (p, expected) in row[4].split(' ').filter_map(|entry| entry.split_once(':')) {
            let mut found: Vec<_> = parsed
                .split(p)
                .unwrap()
                .iter()
                .map(|prime| format!("{}/{}", prime.e, prime.f))
                .collect();
            found.sort();
            assert_eq!(found.join(","), expected, "{p} in {field}");
        }
    }
    for (flags, _, total) in function_fields() {
        assert_eq!(
            sandbox.stdout(&format!("count {flags}")).trim(),
            total.to_string(),
            "{flags}"
        );
    }
}

#[test]
fn what_defines_no_field_is_refused_with_the_cause() {
    let sandbox = Sandbox::new();
    for (flags, cause) in [
        ("--field x^4+4", "the factor x^2"),
        ("--field (x^2+1)^2", "the factor x^2 + 1"),
        ("--field (x^4+1)*(3x^4-10x^2+1)*(x^8+1)", "reducible"),
        ("--field x^64-10^1984", "reducible"),
        ("--q 6 --max-degree 3", "not a prime power"),
        ("--q 9 --modulus a^2+2 --max-degree 3", "reducible over F_3"),
        ("--q 5 --field x^2-t^2 --max-degree 3", "reducible"),
        ("--q 5 --field (x^2-t)^2*(x+t) --max-degree 3", "reducible"),
        ("--q 9 --field x^2+1 --max-degree 3", "reducible"),
        ("--q 2 --field x^2+t^2 --max-degree 3", "the factor x + t"),
        ("--q 3 --field x^3-t --max-degree 3", "exchange x and t"),
        ("--max-norm 2^4096+1", "limit"),
    ] {
        sandbox.run(&format!("sample {flags}")).fails(2, cause);
    }
}

#[test]
fn large_function_field_samples_are_valid() {
    let sandbox = Sandbox::new();
    for flags in [
        "--q 2 --max-degree 500",
        "--q 2 --field x^2+x+t^3 --max-degree 200",
        "--q 5 --field x^2-t^3-t-1 --max-degree 100",
        "--q 9 --field x^2-t^3-a*t --max-degree 40",
        "--q 2^61-1 --field x^2+1 --max-degree 21",
        "--q 3 --field t*x^3+x^2*t^4+x+t^5 --max-degree 12",
    ] {
        for version in [1, 2] {
            sandbox.stdout(&format!(
                "sample {flags} --stream-version {version} --samples 5 --seed 1 -o run.jsonl"
            ));
            sandbox.stdout("verify run.jsonl");
        }
    }
}

/// Pipes `sample` into `tests/oracle/check.py`, which judges the samples with PARI. Both get the flags in
/// `spec`; only `sample` gets `sampling`, and only the script gets `judging`.
fn judge(spec: &str, sampling: &str, judging: &str) {
    let sandbox = Sandbox::new();
    let mut sampler = sandbox
        .command(&format!("sample --quiet --seed 1 {spec} {sampling}"))
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut oracle = Command::new("python3");
    oracle.arg(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../tests/oracle/check.py"
    ));
    let verdict = Outcome::of(
        oracle
            .args(format!("{spec} {judging}").split_whitespace())
            .stdin(sampler.stdout.take().unwrap()),
    );
    drop(oracle);
    assert!(
        sampler.wait().unwrap().success() && verdict.code == Some(0),
        "{spec} {sampling}: {}",
        verdict.stderr
    );
}

#[test]
#[ignore = "needs PARI/GP and Python"]
fn pari_finds_number_field_samples_valid_and_uniform() {
    for row in number_fields() {
        let (field, ideals) = (row[0], row[2].parse::<u64>().unwrap());
        judge(
            &format!("--field={field} --max-norm 1000"),
            &format!("--table-bound 16 --samples {}", 25 * ideals),
            "",
        );
        judge(
            &format!("--field={field} --max-norm 2^200"),
            "--samples 10",
            "--valid-only",
        );
    }
    judge("--field x^2+1 --max-norm 1e18", "--samples 20000", "");
    judge("--field x^3-2 --max-norm 1e40", "--samples 10000", "");
    judge(
        "--field x --max-norm 2^131",
        "--samples 10000 --stream-version 2",
        "",
    );
}

#[test]
#[ignore = "needs PARI/GP and Python"]
fn pari_finds_function_field_samples_valid_and_uniform() {
    for (flags, counts, total) in function_fields() {
        for method in ["--table-bound 4", "--table-bound 1 --stream-version 2"] {
            judge(
                &flags,
                &format!("{method} --samples {}", 25 * total),
                &format!("--counts {counts}"),
            );
        }
    }
}

#[test]
#[ignore = "needs PARI/GP and Python"]
fn pari_agrees_on_random_polynomials_of_large_index() {
    let script = "setrand(1); for(i = 1, 30, my(d = 2 + i % 6, f, g); \
        until(polisirreducible(f) && issquarefree(g), f = x^d + Pol(vector(d, j, random(13) - 6)); \
            g = charpoly(Mod(Pol(vector(d, j, random(3) * [1, 2, 6, 1/2][1 + random(4)])), f))); \
        my(nf = nfinit(f)); print([Str(g), vecsum(dirzetak(nf, 500))]))\n";
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("fields.gp"), script).unwrap();
    let fields = Outcome::of(
        Command::new("gp")
            .args(["-qf"])
            .arg(sandbox.path("fields.gp")),
    )
    .success();
    assert_eq!(fields.lines().count(), 30);
    for row in fields
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap())
    {
        let spec = format!(
            "--field={} --max-norm 500",
            row[0].as_str().unwrap().replace(' ', "")
        );
        assert_eq!(
            sandbox.stdout(&format!("count {spec}")).trim(),
            row[1].to_string(),
            "{spec}"
        );
        judge(
            &spec,
            &format!(
                "--table-bound 30 --samples {}",
                25 * row[1].as_u64().unwrap()
            ),
            "",
        );
    }
}
