//! `stats` and `verify` never report on samples that are not what they are said to be.

use crate::support::Sandbox;

const COMMANDS: [&str; 2] = ["stats", "verify"];

fn lines(text: &str, keep: impl Fn(usize) -> bool) -> String {
    let kept = text
        .split_inclusive('\n')
        .enumerate()
        .filter(|&(number, _)| keep(number));
    kept.map(|(_, line)| line).collect()
}

#[test]
fn a_flag_never_relabels_samples_that_contradict_it() {
    let sandbox = Sandbox::new();
    let run = "--field x^2+23 --max-norm 1e6 --samples 300 --seed 1";
    sandbox.stdout(&format!("sample {run} -o run.jsonl"));
    sandbox.write("bare.jsonl", sandbox.read("run.jsonl"));
    sandbox.stdout(&format!("submit {run} --name kept"));
    sandbox.stdout(&format!("submit {run} --name counted --keep stats"));
    for source in [
        "run.jsonl",
        "bare.jsonl --field x^2+23 --max-norm 1e6",
        "kept",
    ] {
        for (flag, cause) in [
            ("--principal", "not principal"),
            ("--squarefree", "not squarefree"),
            ("--coprime-to 59", "not coprime"),
            ("--prime", "not prime"),
            ("--max-prime 9e5", "above --max-prime"),
        ] {
            sandbox
                .run(&format!("stats {source} {flag}"))
                .fails(1, cause);
        }
    }
    for (flag, cause) in [
        ("--field x^2+1", "recorded as ideals of the field x^2 + 23"),
        ("--seed 2", "recorded with the seed 1"),
        ("--max-norm 1e7", "another --max-norm"),
        ("--stream-version 2", "another --stream-version"),
        ("--elements", "without --elements"),
    ] {
        for source in ["run.jsonl", "kept", "counted"] {
            sandbox
                .run(&format!("stats {source} {flag}"))
                .fails(1, cause);
        }
    }
    sandbox
        .run("stats counted --squarefree")
        .fails(1, "keeps no samples");
    sandbox
        .run("stats bare.jsonl --field x^2+1")
        .fails(1, "another field");
    // Flags that agree, or that every sample meets, are no contradiction.
    let agreeing = sandbox.json("stats run.jsonl --field Q(sqrt(-23)) --max-norm 10^6 --seed 1");
    assert_eq!(agreeing, sandbox.json("stats run.jsonl"));
    sandbox.stdout("stats run.jsonl --coprime-to 2^61-1");
    sandbox.stdout("verify run.jsonl --max-norm 1e7");
}

#[test]
fn a_file_must_be_the_run_of_its_manifest() {
    let sandbox = Sandbox::new();
    for (spec, file) in [
        ("--samples 3000", "run.jsonl"),
        ("--elements --max-norm 1", "run.csv"),
        ("--q 9 --field x^2-t^3-a*t --max-degree 4", "run.csv.zst"),
    ] {
        for seed in [2, 1] {
            sandbox.stdout(&format!("sample {spec} --seed {seed} -o {seed}{file}"));
        }
        std::fs::copy(
            sandbox.path(format!("2{file}")),
            sandbox.path(format!("1{file}")),
        )
        .unwrap();
        for command in COMMANDS {
            sandbox.stdout(&format!("{command} 2{file}"));
            sandbox
                .run(&format!("{command} 1{file}"))
                .fails(1, "another digest");
        }
    }
    let replayed = sandbox.run("replay 1run.jsonl.manifest.json");
    replayed.fails(0, "did not read 1run.jsonl");

    // One sound sample of another run is enough to have the file refused.
    let whole = sandbox.stdout("sample --samples 3000 --seed 1");
    let other = sandbox.read("2run.jsonl");
    let mixed = [
        lines(&whole, |at| at < 2999),
        lines(&other, |at| at == 2999),
    ]
    .concat();
    for (text, code, cause) in [
        (mixed, 1, "samples 2996..3000 have another digest"),
        (
            whole.repeat(2),
            1,
            "line 3001: sample 0 of this run comes twice",
        ),
        (lines(&whole, |at| at % 2 == 0), 1, "may be biased"),
        (
            lines(&whole, |at| at < 1001),
            0,
            "found 1,001 samples, but the run has 3,000",
        ),
    ] {
        sandbox.write("1run.jsonl", text);
        sandbox.run("stats 1run.jsonl").fails(code, cause);
        assert_eq!(sandbox.run("verify 1run.jsonl").code, Some(1));
    }
    sandbox.write(
        "1run.jsonl",
        String::from_iter(whole.split_inclusive('\n').rev()),
    );
    assert_eq!(sandbox.json("stats 1run.jsonl")["samples"], 3000);
}

#[test]
fn with_no_manifest_only_repeats_that_chance_cannot_explain_are_refused() {
    let sandbox = Sandbox::new();
    for (spec, samples) in [
        ("--max-norm 1e18", 2),
        ("--max-norm 1e18", 50_000),
        ("--max-norm 2", 2000),
        ("--field Q(zeta_16) --max-norm 300", 300),
        ("--prime --min-norm 2^64 --max-norm 2^64+300", 300),
        ("--field x --max-norm 1e30 --max-prime 3", 2000),
        ("--q 2 --field x --max-degree 3", 500),
    ] {
        let [first, second, third] = [1, 2, 3].map(|seed| {
            sandbox.stdout(&format!("sample {spec} --samples {samples} --seed {seed}"))
        });
        sandbox.write("pooled.jsonl", [first.as_str(), &second, &third].concat());
        assert_eq!(
            sandbox.json(&format!("stats pooled.jsonl {spec}"))["samples"],
            3 * samples
        );
        sandbox.write("twice.jsonl", first.repeat(2));
        sandbox
            .run(&format!("stats twice.jsonl {spec}"))
            .fails(1, "comes twice");
    }
    // A short run with the same seed, or shards that overlap, repeat only a few samples of many.
    let long = sandbox.stdout("sample --samples 1e5 --seed 1");
    for repeated in [3..4, 99_990..100_000] {
        sandbox.write(
            "run.jsonl",
            long.clone() + &lines(&long, |at| repeated.contains(&at)),
        );
        sandbox.run("stats run.jsonl").fails(1, "line 100001");
    }
}

#[test]
fn advice_names_the_likely_cause_and_no_other() {
    let sandbox = Sandbox::new();
    let stderr = |spec: &str, edit: fn(String) -> String, line: &str| {
        sandbox.write(
            "run.jsonl",
            edit(sandbox.stdout(&format!("sample {spec} --seed 1"))),
        );
        sandbox.run(&format!("{line} run.jsonl --quiet")).stderr
    };
    for command in COMMANDS {
        assert!(stderr("--field x^3-2", |text| text, command).contains("give --field"));
        assert!(stderr("--q 3 --max-degree 9", |text| text, command).contains("give --q"));
        let above = stderr("--max-norm 1e30", |text| text, command);
        assert!(
            above.contains("give --max-norm") && !above.contains("--field"),
            "{above}"
        );
        let damaged = stderr("", |text| text.replacen("x + 8", "x + 7", 1), command);
        assert!(
            damaged.contains("line 1") && !damaged.contains("--field"),
            "{damaged}"
        );
    }
    assert!(stderr("--max-norm 1e12", |text| text, "stats").contains("give its --max-norm"));
    let short = stderr(
        "--q 3 --max-degree 9",
        |text| text,
        "stats --q 3 --max-degree 12",
    );
    assert!(short.contains("give its --max-degree"), "{short}");
    assert_eq!(stderr("", |text| text, "stats"), "");
}
