//! Exports, in the programs that read them.

use crate::support::{Outcome, Sandbox, gp};
use std::process::Command;

#[test]
fn no_format_depends_on_the_threads() {
    let sandbox = Sandbox::new();
    for extension in [
        "txt",
        "csv",
        "parquet",
        "gp",
        "sage",
        "fplll",
        "jsonl.gz",
        "jsonl.zst",
    ] {
        let written = [1, 3].map(|threads| {
            let name = format!("{threads}.{extension}");
            let run = "sample --max-norm 1000 --seed 1 --samples 3000";
            sandbox.stdout(&format!("{run} --threads {threads} -o {name}"));
            std::fs::read(sandbox.path(name)).unwrap()
        });
        assert!(written[0] == written[1], "{extension}");
    }
    sandbox.run("sample -o run.csv.xz").fails(2, "no .xz files");
    sandbox
        .run("sample -o run.parquet.gz")
        .fails(2, "compressed already");
}

#[test]
#[ignore = "needs Python with pyarrow"]
fn pyarrow_and_csv_read_what_the_json_lines_hold() {
    let sandbox = Sandbox::new();
    for (spec, samples) in [
        ("--field x^3-2 --max-norm 30", 70_000),
        ("--field x^3-2 --max-norm 2^200", 50),
        ("--q 9 --field x^2-t^3-a*t --max-degree 1", 100),
    ] {
        for file in ["run.jsonl", "run.csv", "run.parquet"] {
            sandbox.stdout(&format!(
                "sample {spec} --samples {samples} --seed 1 -o {file}"
            ));
        }
        let mut python = Command::new("python3");
        python.args(["-c", include_str!("../python/read_exports.py")]);
        let read = Outcome::of(python.current_dir(sandbox.path(""))).success();
        assert_eq!(read.trim(), samples.to_string());
    }
}

#[test]
#[ignore = "needs PARI/GP"]
fn gp_rebuilds_each_ideal_and_finds_its_norm() {
    let sandbox = Sandbox::new();
    for (spec, norm) in [
        ("--field x --max-norm 1e6", "idealnorm(nf, ideals[i])"),
        ("--field x^3-x^2-2*x-8", "idealnorm(nf, ideals[i])"),
        ("--field 1/4*x^3+3*x^2+2*x-1", "idealnorm(nf, ideals[i])"),
        (
            "--field x^2-(2^521-1)*(2^607-1)",
            "idealnorm(nf, ideals[i])",
        ),
        ("--q 2 --field x --max-degree 9", "normofideal(ideals[i])"),
        (
            "--q 3 --field t*x^2-t^4-1 --max-degree 9",
            "normofideal(ideals[i])",
        ),
        (
            "--q 9 --field x^2-t^3-a --max-degree 6",
            "normofideal(ideals[i])",
        ),
    ] {
        sandbox.stdout(&format!("sample {spec} --samples 100 --seed 1 -o run.gp"));
        let check =
            format!("read(\"run.gp\"); print(sum(i = 1, #ideals, {norm} == samples[i][2]))");
        assert_eq!(gp(&sandbox, &check), "100", "{spec}");
    }
}
