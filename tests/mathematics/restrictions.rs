//! Restricted samples and elements.

use crate::support::{Outcome, Sandbox};
use ideals::{Request, Spec, Verifier};
use std::process::Command;

#[test]
fn what_leaves_too_little_or_cannot_be_decided_is_refused_with_the_reason() {
    let sandbox = Sandbox::new();
    for (flags, cause) in [
        ("--max-norm 100 --min-norm 101", "above --max-norm 100"),
        ("--max-norm 2^4096 --min-norm 2^4096-2^4000", "too narrow"),
        ("--max-norm 3 --min-norm 3", "below the lower bound"),
        ("--max-norm 4 --min-norm 3 --squarefree", "not squarefree"),
        ("--max-norm 5 --min-norm 2 --coprime-to 10", "not coprime"),
        (
            "--field x^2+10007 --min-norm 9999e14 --principal",
            "lower bound",
        ),
        ("--min-degree 2", "takes --min-norm"),
        ("--q 3 --max-degree 3 --min-norm 2", "takes --min-degree"),
        ("--q 3 --max-degree 3 --min-degree 4", "above --max-degree"),
        (
            "--q 3 --field x^2+1 --max-degree 99 --min-degree 99",
            "multiple of 2",
        ),
        ("--coprime-to 0", "only the unit ideal"),
        ("--q 3 --max-degree 3 --coprime-to x", "in t alone"),
        ("--q 3 --max-degree 3 --coprime-to t^4097", "limit of 4096"),
        ("--algorithm bach --max-norm 2 --coprime-to 2", "no ideal"),
        ("--q 3 --max-degree 3 --principal", "number fields"),
        ("--field x^2+10^15+37 --principal", "limit of 10^6"),
        ("--field x^2+(2^89-1)*(2^107-1) --principal", "discriminant"),
        ("--field x^2+5 --elements", "class number 1"),
        ("--field x^2-2 --elements", "imaginary"),
    ] {
        sandbox.run(&format!("sample {flags}")).fails(2, cause);
    }
}

#[test]
fn restrictions_hold_at_large_bounds() {
    let sandbox = Sandbox::new();
    for flags in [
        "--field x^3-2 --max-norm 1e30 --min-norm 9e29 --squarefree --coprime-to 614889782588491410",
        "--algorithm bach --max-norm 1e30 --squarefree --principal",
        "--algorithm charles --max-norm 30 --elements",
        "--field x^2-10^18-3 --principal",
        "--field 3*x^2+x-1000 --max-norm 2^200 --principal",
        "--q 2 --field x^2+x+t^3 --max-degree 40 --min-degree 40 --coprime-to t^16+t",
    ] {
        sandbox.stdout(&format!(
            "sample {flags} --samples 20 --seed 1 -o run.jsonl"
        ));
        assert!(sandbox.stdout("verify run.jsonl").starts_with("ok: 20"));
    }
}

#[test]
fn elements_reach_every_format_and_verify_reads_them_back() {
    let sandbox = Sandbox::new();
    let run = "sample --max-norm 10 --elements --samples 500 --seed 1";
    // 3 + i = (1 + i) (2 - i).
    for (file, expected) in [
        ("run.txt", "norm 10  x + 3 = (1) * (x + 1) * (-x + 2)\n"),
        ("run.csv", ",10,x + 3,1,5,1,1,x + 3,1,-x + 2\n"),
        ("run.jsonl", r#""norm":"10","element":"x + 3","unit":"1","#),
        ("run.gp", "[5, 1, 1, x + 3, 1, -x + 2]], x + 3, 1]"),
        ("run.sage", r#"1, "-x + 2"]], "x + 3", "1"]"#),
    ] {
        sandbox.stdout(&format!("{run} -o {file}"));
        assert!(sandbox.read(file).contains(expected), "{file}");
    }
    sandbox.stdout(&format!("{run} -o run.parquet"));
    for file in ["run.csv", "run.jsonl", "run.parquet"] {
        let verdict = sandbox.stdout(&format!("verify {file}"));
        assert!(verdict.starts_with("ok: 500 samples of elements"));
    }
}

#[test]
fn verify_catches_each_false_claim_about_elements() {
    const GOOD: &str = r#"{"index":0,"norm":"25","element":"4*x + 3","unit":"1","factors":[{"p":"5","e":1,"f":1,"gen":"x + 2","exp":2,"element":"x + 2"}]}"#;
    let sandbox = Sandbox::new();
    let verify = |line: &str, flags: &str| {
        std::fs::write(sandbox.path("run.jsonl"), line).unwrap();
        sandbox.run(&format!("verify run.jsonl {flags}"))
    };
    verify(GOOD, "--elements").success();
    verify(GOOD, "").fails(1, "need --elements");
    for (from, to, cause) in [
        ("4*x + 3", "3*x + 4", "not the sample's element"),
        (r#""unit":"1""#, r#""unit":"x""#, "not the sample's element"),
        (r#""unit":"1""#, r#""unit":"2""#, "not a unit"),
        (r#""unit":"1","#, "", "missing"),
        (r#""x + 2"}"#, r#""-x + 2"}"#, "does not generate"),
        (r#""x + 2"}"#, r#""x/2"}"#, "not an algebraic integer"),
    ] {
        verify(&GOOD.replace(from, to), "--elements").fails(1, cause);
    }
}

#[test]
fn stats_leaves_out_the_squarefree_density_where_a_restriction_changes_it() {
    let sandbox = Sandbox::new();
    for (flag, is_shown) in [
        ("--min-norm 50", true),
        ("--squarefree", false),
        ("--coprime-to 2", false),
    ] {
        sandbox.stdout(&format!("sample --max-norm 100 {flag} -o run.jsonl"));
        let report = sandbox.stdout("stats run.jsonl");
        assert_eq!(report.contains("zeta_K(2)"), is_shown, "{flag}");
    }
}

/// The lines that GP prints for `code`, after it has read the samples of `run`.
fn ask_gp(sandbox: &Sandbox, run: &str, code: &str) -> Vec<String> {
    sandbox.stdout(&format!("{run} -o run.gp"));
    let script = format!("read(\"run.gp\");\n{code}\nquit\n");
    std::fs::write(sandbox.path("check.gp"), script).unwrap();
    let mut gp = Command::new("gp");
    gp.args(["-qf", "-s", "200M", "check.gp"]);
    let printed = Outcome::of(gp.current_dir(sandbox.path(""))).success();
    printed.lines().map(String::from).collect()
}

#[test]
#[ignore = "needs PARI/GP"]
fn principality_agrees_with_pari() {
    let sandbox = Sandbox::new();
    let code = "bnf = bnfinit(nf, 1); foreach(ideals, I, print(bnfisprincipal(bnf, I, 0) == 0))";
    // Of the last three polynomials, two have both an index and a leading coefficient other than 1, and the
    // third gives a regulator of 577.
    let fields = [
        "x^2+5",
        "x^2+23",
        "x^2-10",
        "x^2-79",
        "25*x^2+2556",
        "12*x^2+6*x-711",
        "x^2-1000003",
    ];
    for (field, bound) in fields
        .iter()
        .flat_map(|field| [(field, "1000"), (field, "1e30")])
    {
        let mut request = Request::default();
        (request.field, request.max_norm) = (Some(field.to_string()), Some(bound.into()));
        request.principal = true;
        let mut verifier = Verifier::new(&Spec::new(&request).unwrap());
        let run = format!("sample --field {field} --max-norm {bound} --samples 300 --seed 1");

        let kept = ask_gp(&sandbox, &format!("{run} --principal"), code);
        assert_eq!(kept, ["1"; 300], "{run}");
        let verdict = |line: &str| match verifier.check(&serde_json::from_str(line).unwrap()) {
            Ok(()) => "1",
            Err(_) => "0",
        };
        let verdicts = Vec::from_iter(sandbox.stdout(&run).lines().map(verdict));
        assert_eq!(ask_gp(&sandbox, &run, code), verdicts, "{run}");
        assert!(verdicts.contains(&"0") && verdicts.contains(&"1"), "{run}");
    }
}

#[test]
#[ignore = "needs PARI/GP"]
fn pari_finds_that_elements_generate_their_ideals() {
    let sandbox = Sandbox::new();
    let code = "for(i = 1, #ideals, s = samples[i]; print(idealhnf(nf, infield(s[4])) == ideals[i] \
                && (s[5] * prod(j = 1, #s[3], s[3][j][6]^s[3][j][5]) - s[4]) % pol == 0))";
    for field in ["x^2+1", "x^2+3", "9*x^2+8", "2*x^2+x+1", "x^2+x+41"] {
        let run =
            format!("sample --field {field} --max-norm 1e30 --elements --samples 200 --seed 1");
        assert_eq!(ask_gp(&sandbox, &run, code), ["1"; 200], "{field}");
    }
}
