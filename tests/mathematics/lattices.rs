//! `--format fplll`.

use crate::support::{Outcome, Sandbox, gp};
use std::process::Command;

#[test]
fn small_ideals_have_the_bases_that_are_found_by_hand() {
    let sandbox = Sandbox::new();
    for (flags, basis) in [
        ("--field x --min-norm 12 --max-norm 12", "[[12]]\n"),
        ("--min-norm 8 --max-norm 8", "[[4 0]\n[2 2]]\n"),
        ("--min-norm 9 --max-norm 9", "[[3 0]\n[0 3]]\n"),
        // The cube root of 2 is 3 modulo (5, x + 2), and its square is 4.
        (
            "--field x^3-2 --min-norm 5 --max-norm 5",
            "[[5 0 0]\n[2 1 0]\n[1 0 1]]\n",
        ),
        // The order of (1 + x)/2 is maximal, and twice that order is spanned by 2 and 1 + x.
        (
            "--field x^2+3 --min-norm 4 --max-norm 4",
            "[[2 0]\n[1 1]]\n",
        ),
    ] {
        let written = sandbox.stdout(&format!("sample {flags} --samples 2 --format fplll"));
        assert_eq!(written, basis.repeat(2), "{flags}");
    }
}

#[test]
fn a_field_without_such_bases_is_refused_and_leaves_no_file() {
    let sandbox = Sandbox::new();
    for flags in ["--field 2*x^2+1", "--q 5 --max-degree 3"] {
        let outcome = sandbox.run(&format!("sample {flags} -o run.fplll"));
        outcome.fails(2, "monic and integral");
        assert!(!sandbox.path("run.fplll").exists());
    }
}

/// Spells each matrix in fplll's text as GP does, with the rows as columns.
fn matrices(text: &str) -> Vec<String> {
    let words = text.replace('[', " ").replace(']', " ] ");
    let words = Vec::from_iter(words.split_whitespace()).join(",");
    let matrix = |rows: &str| {
        format!(
            "Mat([{}])~",
            rows.trim_start_matches(',').replace(",],", ";")
        )
    };
    words.split_terminator(",],]").map(matrix).collect()
}

/// Counts the bases that are those of the intersections of the samples in `run.jsonl` with Z[x].
fn count_right(sandbox: &Sandbox, polynomial: &str, bases: &[String], reduce: &str) -> String {
    let factors = |line: &str| {
        let factors = serde_json::from_str::<ideals::Sample>(line)
            .unwrap()
            .factors;
        let triples = factors
            .iter()
            .map(|it| format!("[{},{},{}]", it.p, it.generator, it.exp));
        format!("[{}]", Vec::from_iter(triples).join(","))
    };
    let samples = Vec::from_iter(sandbox.read("run.jsonl").lines().map(factors)).join(",");
    let script = format!(
        "f = {polynomial}; d = poldegree(f); S = [{samples}]; B = [{}];
         nf = nfinit([f, Set([u[1] | u <- concat(S)])], 4);
         Z = matconcat([Colrev(w, d) | w <- nf.zk]);
         prime_power(u) = idealpow(nf, idealhnf(nf, u[1], u[2]), u[3]);
         ideal(s) = my(I = matid(d)); foreach(s, u, I = idealmul(nf, I, prime_power(u))); I;
         print(sum(i = 1, #S, mathnf(matrixqz(Z * ideal(S[i]), -1)) == {reduce}(B[i])))",
        bases.join(",")
    );
    gp(sandbox, &script)
}

#[test]
#[ignore = "needs PARI/GP"]
fn each_basis_is_that_of_the_intersection_in_pari() {
    let sandbox = Sandbox::new();
    for (polynomial, flags, samples) in [
        ("x^2+1", "--max-norm 2^100 --elements", 50),
        ("x^2+3*6^6", "--max-norm 1e9 --max-prime 13", 100),
        ("x^3-2", "--max-norm 1e30 --max-prime 31", 100),
        ("x^3-x^2-2*x-8", "--max-norm 1e6", 100),
        ("x^4-10*x^2+1", "--max-norm 1e12 --max-prime 25", 100),
        ("x^6+108", "--max-norm 1e20 --max-prime 31", 50),
        ("polcyclo(36)", "--max-norm 1e30 --max-prime 73", 50),
        (
            crate::mathematics::high_degree::SINGULAR[1].0,
            "--max-norm 1e6 --max-prime 9",
            3,
        ),
    ] {
        for file in ["run.jsonl", "run.fplll"] {
            sandbox.stdout(&format!(
                "sample --field {polynomial} {flags} --samples {samples} --seed 1 -o {file}"
            ));
        }
        let bases = matrices(&sandbox.read("run.fplll"));
        assert_eq!(
            count_right(&sandbox, polynomial, &bases, ""),
            samples.to_string(),
            "{polynomial}"
        );
    }
}

#[test]
#[ignore = "needs fplll and PARI/GP"]
fn fplll_reduces_a_basis_to_a_short_one_of_the_same_ideal() {
    let sandbox = Sandbox::new();
    for flags in [
        "--prime --min-norm 2^319 --max-norm 2^320",
        "--max-norm 2^320 --table-bound 1e4",
    ] {
        for file in ["run.jsonl", "run.fplll"] {
            sandbox.stdout(&format!(
                "sample --field x^32+1 {flags} --samples 1 --seed 1 -o {file}"
            ));
        }
        let reduced = Outcome::of(Command::new("fplll").arg(sandbox.path("run.fplll"))).success();
        // The entries of a reduced basis are about the 32nd root of the norm.
        let longest = reduced
            .split(|c: char| !c.is_ascii_digit())
            .map(str::len)
            .max();
        assert!(longest <= Some(5), "{reduced}");
        assert_eq!(
            count_right(&sandbox, "x^32+1", &matrices(&reduced), "mathnf"),
            "1"
        );
    }
}

#[test]
fn the_hints_on_a_file_of_lattices_are_true() {
    let sandbox = Sandbox::new();
    let run = "sample --field x^3-2 --table-bound 100 --samples 11 -o run.fplll";
    sandbox
        .run(run)
        .fails(0, "`split -l 3 -d -a 2 FILE lattice-`");
    let text = sandbox.read("run.fplll");
    let lines = Vec::from_iter(text.lines());
    assert_eq!(lines.len(), 33);
    assert!(
        lines
            .chunks(3)
            .all(|rows| rows[0].starts_with("[[") && rows[2].ends_with("]]"))
    );
    let replayed = sandbox.run("replay run.fplll.manifest.json");
    replayed.fails(0, "11 samples match");
    assert!(!replayed.stderr.contains("verify"));
}

#[test]
fn a_lattice_that_is_not_its_ideal_is_warned_of() {
    let sandbox = Sandbox::new();
    for (field, norm, is_warned) in [
        // Z[x] has the index 2, and holds (2) but no ideal of norm 2 or 3.
        ("x^2+23", "2", true),
        ("x^2+23", "3", true),
        ("x^2+3", "4", false),
        ("x^2+3", "16", false),
        // The index is a prime that lies below none of these ideals.
        ("x^2+1000003^2", "5", true),
        ("x^3-2*10007^3", "2", true),
        ("x^65-3*2^65", "1", true),
        // The square of 3 divides the discriminant, but not the index.
        ("x^3-2", "3", false),
        ("x^37-x-1", "1", false),
    ] {
        let flags = format!("--field {field} --min-norm {norm} --max-norm {norm}");
        let written = sandbox.run(&format!("sample {flags} --samples 2 --format fplll"));
        let warnings = written.stderr.matches("not its ideal").count();
        assert_eq!(
            (written.code, warnings),
            (Some(0), is_warned.into()),
            "{flags}"
        );
    }
}
