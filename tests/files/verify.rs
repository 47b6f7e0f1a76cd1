//! `idealctl verify`.

use crate::support::Sandbox;

/// A correct sample: the ideal (1 + i)^2 (2 + i) of `Z[i]`.
const GOOD: &str = r#"{"index":0,"norm":"20","factors":[{"p":"2","e":2,"f":1,"gen":"x + 1","exp":2},{"p":"5","e":1,"f":1,"gen":"x + 2","exp":1}]}"#;

fn verify(sandbox: &Sandbox, second_line: &str, flags: &str) -> crate::support::Outcome {
    let lines = format!("{GOOD}\n{second_line}\n{GOOD}\n");
    std::fs::write(sandbox.path("run.jsonl"), lines).unwrap();
    sandbox.run(&format!("verify run.jsonl --field x^2+1 {flags}"))
}

#[test]
fn each_kind_of_false_claim_is_caught_on_its_line() {
    let sandbox = Sandbox::new();
    assert!(
        verify(&sandbox, GOOD, "")
            .success()
            .starts_with("ok: 3 samples")
    );
    // 65 is composite, although 8^2 + 1 is a multiple of it and the norms multiply out.
    let composite = GOOD
        .replace("\"5\"", "\"65\"")
        .replace("x + 2", "x + 8")
        .replace("20", "260");
    let twice = GOOD.replace(
        r#""2","e":2,"f":1,"gen":"x + 1""#,
        r#""5","e":1,"f":1,"gen":"x + 7""#,
    );
    for (line, cause) in [
        (composite, "prime"),
        (twice.replace("20", "125"), "listed twice"),
        (GOOD.replace("x + 2", "x + 1"), "(5, x + 1)"),
        (GOOD.replace("\"e\":2", "\"e\":1"), "it has e = 2"),
        (
            GOOD.replace("\"e\":1,\"f\":1", "\"e\":1,\"f\":2"),
            "f = 1, not",
        ),
        (GOOD.replace("\"exp\":2", "\"exp\":3"), "make 40"),
        (
            GOOD.replace("\"exp\":2", "\"exp\":4000000000"),
            "more than the bound",
        ),
        (GOOD.replace("20", "21"), "given as 21"),
        (GOOD[..70].into(), "truncated"),
    ] {
        let outcome = verify(&sandbox, &line, "");
        outcome.fails(1, "line 2");
        outcome.fails(1, cause);
    }
    verify(&sandbox, GOOD, "--max-norm 19").fails(1, "above the bound 19");
}

#[test]
fn our_own_files_pass_until_a_line_is_lost() {
    let sandbox = Sandbox::new();
    for spec in [
        "--field x^3-x^2-2*x-8 --max-norm 1e30",
        "--field 2*x^2+x+1 --max-norm 10",
        "--q 3 --field x^2-t^5 --max-degree 8",
        "--q 9 --field x^2-t^3-a*t --max-degree 4",
    ] {
        for file in ["run.csv", "run.parquet", "run.jsonl"] {
            sandbox.stdout(&format!("sample {spec} --samples 200 --seed 1 -o {file}"));
            assert!(
                sandbox
                    .stdout(&format!("verify {file}"))
                    .starts_with("ok: 200")
            );
        }
    }
    let whole = sandbox.read("run.jsonl");
    for (lost, cause) in [(5, "line 6: sample 6"), (199, "the run has 200")] {
        let mut lines = Vec::from_iter(whole.lines());
        lines.remove(lost);
        std::fs::write(sandbox.path("run.jsonl"), lines.join("\n")).unwrap();
        sandbox.run("verify run.jsonl").fails(1, cause);
    }
}
