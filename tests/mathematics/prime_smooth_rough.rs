//! Prime, smooth and rough ideals, through every command.

use crate::support::Sandbox;
use serde_json::Value;

#[test]
fn what_is_empty_or_hopeless_is_refused_with_the_reason() {
    let sandbox = Sandbox::new();
    for (flags, cause) in [
        ("--prime --max-norm 1", "no prime ideal in the range"),
        // The primes 19 and 23 are inert in Q(i), and 2^521 - 1 is too.
        ("--prime --min-norm 18 --max-norm 28", "no prime ideal in"),
        (
            "--prime --min-norm 2^521-1 --max-norm 2^521",
            "no prime ideal in",
        ),
        (
            "--field x --prime --min-norm 2^16384-1 --max-norm 2^16384",
            "no prime ideal in",
        ),
        ("--prime --max-norm 2^16384+1", "2^16384"),
        ("--prime --min-prime 1e30", "no prime ideal in"),
        ("--residue-degree 2", "needs --prime"),
        ("--prime --residue-degree 0", "no residue degree 0"),
        ("--prime --residue-degree 3", "no residue degree 3"),
        ("--field x^4+1 --prime --residue-degree 4", "divisors of 2"),
        // This cubic field is Galois.
        ("--field x^3-3x+1 --prime --residue-degree 2", "lacks that"),
        (
            "--field x^3-3x+1 --prime --residue-degree 2 --max-norm 2^9000",
            "lacks that",
        ),
        (
            "--q 3 --field x^2+1 --max-degree 99 --prime --residue-degree 2 --max-prime 1",
            "no prime",
        ),
        // The cube roots of unity lie in every extension of F_q whose degree is even.
        (
            "--q 1000037 --field x^3-t --prime --residue-degree 2 --max-degree 8",
            "lower --max-degree",
        ),
        (
            "--prime --min-norm 5 --max-norm 8 --coprime-to 5",
            "that is coprime",
        ),
        (
            "--field x^2+5 --prime --max-norm 4 --principal",
            "not principal",
        ),
        ("--prime --grid 4", "no use with --prime"),
        ("--prime --algorithm charles", "--algorithm table only"),
        ("--prime --stream-version 1", "needs stream version 2"),
        ("--max-prime 9 --stream-version 1", "needs stream version 2"),
        ("--min-prime 9 --max-prime 8", "above --max-prime"),
        ("--max-prime -1", "--max-prime: -1 is negative"),
        ("--field x --max-prime 9 --max-norm 2^4097", "2^4096"),
        (
            "--field x --max-prime 2 --max-norm 1000 --min-norm 600",
            "below the lower",
        ),
        (
            "--field x --max-prime 5 --max-norm 1e9 --min-norm 31 --squarefree",
            "not squarefree",
        ),
        (
            "--field x^64-x-1 --prime --max-norm 2^16384",
            "hours; --force",
        ),
    ] {
        sandbox.run(&format!("sample {flags}")).fails(2, cause);
    }
    let job = "submit --prime --min-norm 18 --max-norm 28 --samples 1";
    sandbox.run(job).fails(2, "no prime ideal in the range");
}

/// Whether any figure in a report has a limiting value.
fn has_limit(report: &Value) -> bool {
    match report {
        Value::Array(items) => items.iter().any(has_limit),
        Value::Object(entries) => {
            entries.get("asymptotic").is_some_and(Value::is_number)
                || entries.values().any(has_limit)
        }
        _ => false,
    }
}

#[test]
fn each_law_is_stored_exported_replayed_verified_and_counted() {
    let sandbox = Sandbox::new();
    for (name, flags) in [
        (
            "prime",
            "--field x^3-2 --prime --min-norm 2^99 --max-norm 2^100",
        ),
        (
            "inert",
            "--prime --residue-degree 2 --max-norm 2^300 --elements",
        ),
        (
            "smooth",
            "--field x --max-norm 1e60 --max-prime 1e10 --table-bound 1e4",
        ),
        ("rough", "--field x^2+5 --min-prime 1e6 --principal"),
        (
            "curve",
            "--q 5 --field x^2-t^3-t-1 --max-degree 40 --max-prime 6 --table-bound 25",
        ),
        (
            "place",
            "--q 4 --field x^3+x+t --max-degree 20 --prime --residue-degree 2",
        ),
        (
            "wide",
            "--field x^1024+1 --max-norm 2^128 --max-prime 2^40 --table-bound 1e5",
        ),
    ] {
        let run = format!("{flags} --samples 30 --seed 1");
        sandbox.stdout(&format!("submit {run} --name {name}"));
        sandbox.stdout(&format!("export {name} -o run.jsonl"));
        let exported = sandbox.read("run.jsonl");
        assert!(
            exported == sandbox.stdout(&format!("sample {run}")),
            "{name}"
        );
        sandbox.stdout("replay run.jsonl.manifest.json");
        assert!(sandbox.stdout("verify run.jsonl").starts_with("ok: 30"));
        let report = sandbox.stdout(&format!("stats {name} --json"));
        let report: Value = serde_json::from_str(&report).unwrap();
        assert_eq!(report["spec"]["stream_version"], 2);
        assert!(!has_limit(&report), "{name}");
        assert!(!sandbox.stdout("stats run.jsonl").contains("(asymptotic)"));
    }
}

#[test]
fn verify_holds_samples_to_a_law_that_they_were_not_drawn_with() {
    let sandbox = Sandbox::new();
    sandbox.stdout("sample --max-norm 1000 --samples 200 --seed 1 -o run.jsonl");
    for (flags, cause) in [
        ("--prime", "not prime"),
        ("--max-prime 100", "above --max-prime"),
        ("--min-prime 3", "below --min-prime"),
    ] {
        sandbox
            .run(&format!("verify run.jsonl {flags}"))
            .fails(1, cause);
    }
    // With a --max-prime that leaves no ideal out, the report keeps its limiting values.
    let report = sandbox.stdout("stats run.jsonl --max-prime 1000 --json");
    assert!(has_limit(&serde_json::from_str(&report).unwrap()));
    sandbox.stdout("sample --max-norm 100 --prime --samples 200 --seed 1 -o primes.jsonl");
    let outcome = sandbox.run("verify primes.jsonl --residue-degree 1");
    outcome.fails(1, "another residue degree");
}

#[test]
fn classes_of_high_residue_degrees_and_large_constant_fields_give_samples() {
    let sandbox = Sandbox::new();
    for (flags, expected) in [
        (
            "--field Q(zeta_23) --prime --residue-degree 22 --principal --max-norm 2^720",
            r#""f":22"#,
        ),
        (
            "--field x^14-x^13+x^12+x^11-x^9-x^8-x^6+x^4-x^3+x-1 --prime --residue-degree 12 --class 1 \
             --max-norm 2^480 --samples 1",
            r#""f":12"#,
        ),
        ("--q 2 --field x^41+x^3+1 --max-degree 82", r#""index":9"#),
    ] {
        sandbox.stdout(&format!("sample {flags} --seed 1 -o run.jsonl"));
        assert!(sandbox.read("run.jsonl").contains(expected), "{flags}");
        sandbox.stdout("verify run.jsonl");
    }
}
