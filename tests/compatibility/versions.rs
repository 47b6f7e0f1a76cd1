//! Which stream version draws a spec, and that the instruction set changes no sample.

use crate::support::{Outcome, Sandbox};

#[test]
fn version_2_is_the_default_only_past_the_limit_of_version_1() {
    let sandbox = Sandbox::new();
    for (flags, version) in [
        ("--field x --max-norm 2^4096 --table-bound 100", 1),
        ("--field x --max-norm 2^4096+1", 2),
        ("--field x --max-norm 2^16384", 2),
        ("--q 2 --field x^2+x+t^3 --max-degree 4097", 2),
        ("--field x^3-2 --table-bound 100 --stream-version 2", 2),
        ("--field x^64+1 --table-bound 100", 1),
        ("--field x^65+2 --table-bound 100", 2),
        ("--min-prime 1 --table-bound 100", 2),
    ] {
        sandbox.stdout(&format!("sample {flags} --samples 0 -o run.jsonl"));
        let manifest: serde_json::Value =
            serde_json::from_str(&sandbox.read("run.jsonl.manifest.json")).unwrap();
        assert_eq!(manifest["stream_version"], version, "{flags}");
    }
}

#[test]
fn what_a_version_cannot_draw_is_refused_with_the_cause() {
    let sandbox = Sandbox::new();
    for (flags, cause) in [
        (
            "--field x --max-norm 2^4097 --stream-version 1",
            "leave out --stream-version",
        ),
        ("--field x --max-norm 2^16384+1", "2^16384"),
        ("--q 2 --max-degree 16385", "2^16384"),
        (
            "--field x^2+1 --max-norm 2^4097",
            "over Q and in function fields",
        ),
        (
            "--field x --max-norm 2^4097 --algorithm bach",
            "default algorithm",
        ),
        (
            "--q 2^61-1 --field x^2-t^5-t-1 --max-degree 100",
            "genus and q are small",
        ),
        (
            "--field x --max-norm 2^256 --stream-version 2 --grid 4",
            "--grid has no use",
        ),
        ("--stream-version 3", "whose newest is 2"),
    ] {
        sandbox.run(&format!("sample {flags}")).fails(2, cause);
    }
}

#[test]
fn a_sample_past_the_limit_of_version_1_is_stored_verified_and_counted() {
    let sandbox = Sandbox::new();
    for (name, flags) in [
        ("integer", "--field x --max-norm 2^4100"),
        ("binary", "--q 2 --max-degree 4100"),
    ] {
        sandbox.stdout(&format!(
            "submit {flags} --samples 1 --seed 1 --name {name}"
        ));
        sandbox.stdout(&format!("export {name} -o run.csv"));
        sandbox.stdout("verify run.csv");
        let stats: serde_json::Value =
            serde_json::from_str(&sandbox.stdout(&format!("stats {name} --json"))).unwrap();
        assert_eq!(stats["samples"], 1);
    }
}

#[test]
fn version_2_is_the_same_with_every_instruction_set() {
    let sandbox = Sandbox::new();
    for flags in [
        "--field x --max-norm 2^700",
        "--field x^256+1 --max-norm 2^200 --prime",
        "--field x^3-2 --max-norm 2^200 --max-prime 2^30 --table-bound 1e4",
        "--q 2 --field x^2+x+t^3 --max-degree 200",
        "--q 9 --field x^2-t^3-a*t --max-degree 30",
    ] {
        let line = format!("sample {flags} --stream-version 2 --samples 20 --seed 1");
        let with = |name, value| Outcome::of(sandbox.command(&line).env(name, value)).success();
        let expected = with("IDEALCTL_NO_SIMD", "1");
        assert_eq!(expected.lines().count(), 20);
        for level in ["avx2", "avx512"] {
            assert!(
                with("IDEALCTL_CPU", level) == expected,
                "{flags} with {level}"
            );
        }
    }
}

#[test]
fn an_unknown_instruction_set_is_refused() {
    Outcome::of(Sandbox::new().command("sample").env("IDEALCTL_CPU", "sse9"))
        .fails(2, "must be portable, avx2 or avx512");
}
