//! Files of samples that were compressed, or saved again by other programs.

use crate::support::{Outcome, Sandbox, checkout};
use std::process::Command;

/// The first samples of a run, of which the second is the unit ideal.
const CSV: &str = "index,norm,p,e,f,gen,exp\n0,61,61,1,1,x + 50,1\n1,1,,,,,\n\
                   2,100,2,2,1,x + 1,2\n2,100,5,1,1,x + 2,2\n";

fn shell(sandbox: &Sandbox, script: &str) -> String {
    Outcome::of(
        Command::new("sh")
            .args(["-ec", script])
            .current_dir(sandbox.path("")),
    )
    .success()
}

#[test]
fn gzip_reads_what_we_write_and_we_read_what_it_writes() {
    let sandbox = Sandbox::new();
    for file in ["plain.csv", "ours.csv.gz", "ours.jsonl.zst"] {
        sandbox.stdout(&format!("sample --samples 5000 --seed 1 -o {file}"));
    }
    assert!(shell(&sandbox, "gzip -dc ours.csv.gz") == sandbox.read("plain.csv"));
    let expected = sandbox.json("stats plain.csv");
    // The manifest keeps its old name, and is found all the same.
    shell(
        &sandbox,
        "(head -9 plain.csv | gzip; tail -n +10 plain.csv | gzip) > plain.csv.gz; gunzip ours.csv.gz",
    );
    for file in ["plain.csv.gz", "ours.csv", "ours.jsonl.zst"] {
        assert_eq!(sandbox.json(&format!("stats {file}")), expected, "{file}");
    }
    for file in ["plain.csv.gz", "ours.jsonl.zst"] {
        let bytes = std::fs::read(sandbox.path(file)).unwrap();
        sandbox.write("cut", &bytes[..bytes.len() - 3]);
        sandbox.run("verify cut").fails(1, "truncated or damaged");
    }
}

#[test]
fn a_small_file_that_expands_without_end_is_refused_in_bounded_memory() {
    let sandbox = Sandbox::new();
    // Each frame of zstd here has one block, which repeats its last byte 2^17 times.
    let frame = |byte| [0x28, 0xb5, 0x2f, 0xfd, 0, 0x38, 3, 0, 0x10, byte];
    sandbox.write("endless.zst", frame(b'7').repeat(100_000));
    let mut capped = sandbox.command_after("ulimit -d 400000", "stats endless.zst --threads 2");
    Outcome::of(&mut capped).fails(2, "line 1: longer than the limit of 256 MiB");
    sandbox.write("blank.zst", frame(b'\n').repeat(100_000));
    sandbox.run("stats blank.zst").fails(2, "blank lines");
}

#[test]
fn what_spreadsheets_and_data_frames_write_gives_the_same_report() {
    let sandbox = Sandbox::new();
    let report = |text: &str| {
        sandbox.write("run", text);
        assert!(
            sandbox.stdout("verify run").starts_with("ok: 3 samples"),
            "{text}"
        );
        sandbox.json("stats run --max-norm 100")
    };
    let expected = report(CSV);
    let lists = [
        r#"[{"p":61,"e":1,"f":1,"gen":"x + 50","exp":1}]"#,
        "[]",
        r#"[{"p":"2","e":2.0,"f":1,"gen":"x + 1","exp":2},{"p":"5","e":"1","f":1,"gen":"x + 2","exp":2}]"#,
    ];
    let rows = || {
        (0..)
            .zip([61, 1, 100])
            .zip(lists)
            .map(|((index, norm), list)| (index, norm, list))
    };
    let objects = Vec::from_iter(rows().map(|(index, norm, list)| {
        format!(r#"{{"index":{index},"norm":{norm},"factors":{list}}}"#)
    }));
    let array = format!("[{}]", objects.join(","));
    let printed = rows().map(|(index, norm, list)| {
        format!(
            "{index},{index},{norm},\"{}\"\n",
            list.replace('"', "'").replace("},", "}\n ")
        )
    });
    let [first, second, third] = lists;
    for text in [
        format!("sep=;\nMy run;;;;;;\n\n{}", CSV.replace(',', ";")),
        CSV.replace("61,61,1,1,x + 50,1", "61.0,6.1E+01,1.0,1.0,x + 50,1.0"),
        CSV.replace("1,1,,,,,", "1,1,NA,NA,NA,NA,NA")
            .replace(",100,", ",\"=\"\"100\"\"\","),
        CSV.replace("1,1,,,,,", "1,1\nINDEX,NORM,P,E,F,GEN,EXP"),
        format!(",index,norm,factors\n{}", String::from_iter(printed)),
        format!("3 samples; seed 1\n{}", objects.join("\n")),
        format!("{:#}", array.parse::<serde_json::Value>().unwrap()),
        array,
        format!(
            r#"{{"index":{{"0":0,"1":1,"2":2}},"norm":{{"0":61,"1":1,"2":100}},"factors":{{"0":{first},"1":{second},"2":{third}}}}}"#
        ),
    ] {
        assert_eq!(report(&text), expected, "{text}");
    }
}

#[test]
fn lost_digits_and_bad_cells_are_named() {
    let sandbox = Sandbox::new();
    sandbox.stdout("sample --seed 1 -o exact.csv");
    let exact = sandbox.read("exact.csv");
    let norm = "397640848463780818";
    for (text, cause) in [
        (exact.replace(norm, "397640848463780000"), "spreadsheet"),
        (exact.replace(norm, "397640848463780800"), "spreadsheet"),
        (exact.replace(norm, "3.98E+17"), "spreadsheet"),
        (
            exact.replace("15293878787068493", "15293878787068400"),
            "spreadsheet",
        ),
        (exact.replacen(norm, "n/a", 1), "line 2: norm is \"n/a\""),
        (
            CSV.replace("2,100,5,1,1,x + 2,2", "2,100,2,2,1,x + 1,2"),
            "line 5 repeats line 4",
        ),
        (CSV.replace("x + 2,2\n", "x +"), "line 5: truncated"),
    ] {
        sandbox.write("run.csv", text);
        for command in ["stats", "verify"] {
            let outcome = sandbox.run(&format!("{command} run.csv"));
            outcome.fails(1, cause);
            assert!(!outcome.stderr.contains("--field"), "{}", outcome.stderr);
        }
    }
    // A row above the header is no title to pass over.
    sandbox.write("run.csv", format!("7,61,61,1,1,x + 11,1\n{CSV}"));
    sandbox
        .run("stats run.csv")
        .fails(2, "begins with the header");
    sandbox.write("run.csv", CSV.replace("gen", "generator"));
    sandbox
        .run("stats run.csv")
        .fails(2, "the header lacks gen");
}

#[test]
#[ignore = "needs Python with pandas and pyarrow"]
fn all_that_pandas_saves_matches_the_digests() {
    let sandbox = Sandbox::new();
    for spec in [
        "--max-norm 12",
        "--field x^3-x^2-2*x-8",
        "--q 9 --field x^2-t^3-a*t --max-degree 2",
    ] {
        for file in ["run.jsonl", "run.csv", "run.parquet"] {
            sandbox.stdout(&format!("sample {spec} --samples 30 --seed 1 -o {file}"));
        }
        let mut python = Command::new("python3");
        python.args(["-c", include_str!("../python/save_again.py")]);
        let saved = Outcome::of(python.current_dir(sandbox.path(""))).success();
        assert_eq!(saved.lines().count(), 33);
        for file in saved.lines() {
            sandbox.write(
                &format!("{file}.manifest.json"),
                sandbox.read("run.jsonl.manifest.json"),
            );
            assert!(
                sandbox
                    .stdout(&format!("verify {file}"))
                    .starts_with("ok: 30"),
                "{file}"
            );
        }
    }
}

#[test]
fn our_arrow_data_is_read_after_polars_and_pandas_have_saved_it() {
    let sandbox = Sandbox::new();
    for (file, bound) in [
        // The numbers in this file have zeros in front.
        ("padded.parquet", "2^127"),
        ("decimals.csv", "1e30"),
        // This file has its indices only in the metadata.
        ("range-index.parquet", "1e30"),
    ] {
        let mut verify = sandbox.command(&format!("verify --field x^3-2 --max-norm {bound}"));
        let verdict = Outcome::of(verify.arg(checkout("tests/data/resaved").join(file))).success();
        assert!(verdict.starts_with("ok: 3 samples"), "{file}");
    }
}
