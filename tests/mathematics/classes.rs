//! Ideal classes in the output, in jobs and in reports, and the limits on them.

use crate::support::Sandbox;
use serde_json::{Value, json};

/// A run in a field whose class group, by genus theory, is of order 4 and not cyclic.
const RUN: &str = "--field x^2+21 --max-norm 30 --samples 300 --seed 1";

#[test]
fn the_field_command_says_what_it_assumes() {
    let field = Sandbox::new().json("field --field x^2+5");
    let expected = json!({
        "field": "x^2 + 5", "degree": 2, "signature": [0, 1], "discriminant": "-20", "integral_basis": ["1", "x"],
        "class_number": "2", "class_group": ["2"], "assumes": ["GRH"],
        "generators": [[{"p": "2", "e": 2, "f": 1, "gen": "x + 1", "exp": "1"}]],
    });
    assert_eq!(field, expected);
}

#[test]
fn what_is_past_a_limit_is_refused_with_its_name() {
    let sandbox = Sandbox::new();
    for (line, cause) in [
        ("field --q 5 --field x^2-t", "only in number fields"),
        ("field --field x^23-2", "limit of 22"),
        ("field --field x^2+2^127-1", "limit of 10^31"),
        ("field --field x^3-2^2000", "size limit for class groups"),
        ("sample --field x^23-2 --classes", "--classes: the degree"),
        ("sample --field x^2+2^127-1 --classes", "limit of 10^31"),
        (
            "submit --field x^2+2^127-1 --classes --samples 1 --table-bound 100",
            "limit of 10^31",
        ),
        (
            "sample --field x^3-2^89+1 --principal",
            "--principal: the field's discriminant",
        ),
        (
            "sample --field x^3-11 --principal --stream-version 1",
            "needs stream version 2",
        ),
        (
            "sample --field x^2+5 --class 1 --stream-version 1",
            "needs stream version 2",
        ),
        ("sample --field x^2+21 --class 1", "cyclic factors [2, 2]"),
        ("sample --field x^2+21 --class 0,2", "cyclic factors [2, 2]"),
        (
            "sample --field x^2+21 --class 0,0,0",
            "cyclic factors [2, 2]",
        ),
        ("sample --field x --class 1", "the only class is 0"),
        ("sample --field x^2+5 --class -1", "no label"),
        ("sample --field x^2+21 --class 1,,1", "no label"),
        (
            "sample --field x^2+5 --class 1 --principal",
            "names another",
        ),
        // An inert prime is principal.
        (
            "sample --field x^2+5 --class 1 --prime --residue-degree 2",
            "not in the class",
        ),
        // No prime ideal of degree 1 below a quarter of the discriminant is principal.
        (
            "sample --field x^2+10^9+7 --principal --prime --residue-degree 1 --max-norm 1e8",
            "not principal",
        ),
    ] {
        sandbox.run(line).fails(2, cause);
    }
}

#[test]
fn a_large_class_number_is_accepted_with_an_estimate() {
    let run = "sample --field x^2+1100000008319 --principal --table-bound 1e4 --samples 0";
    // The number of draws below is the class number, as PARI gives it.
    Sandbox::new().run(run).fails(0, "about 992,145 draws");
}

#[test]
fn classes_reach_every_format_and_verify_reads_them_back() {
    let sandbox = Sandbox::new();
    // The generators are the ideals above 2 and 3, whose squares are principal.
    for (file, expected) in [
        (
            "run.txt",
            "norm 12  (2, x + 1)^2 * (3, x)  class [0, 1] = 2*[1, 0] + [0, 1]\n",
        ),
        ("run.csv", ",12,[0 1],2,2,1,x + 1,2,[1 0]\n"),
        (
            "run.jsonl",
            r#""class":["0","1"],"factors":[{"p":"2","e":2,"f":1,"gen":"x + 1","exp":2,"class":["1","0"]}"#,
        ),
        (
            "run.gp",
            "12, [[2, 2, 1, x + 1, 2, [1, 0]], [3, 2, 1, x, 1, [0, 1]]], [0, 1]]",
        ),
        ("run.sage", r#""x", 1, [0, 1]]], [0, 1]]"#),
    ] {
        sandbox.stdout(&format!("sample {RUN} --classes -o {file}"));
        assert!(sandbox.read(file).contains(expected), "{file}");
    }
    sandbox
        .run(&format!("sample {RUN} --classes --format fplll"))
        .fails(0, "no place for classes");
    // In the second run every label is empty.
    for run in [RUN, "--elements --max-norm 30 --samples 300"] {
        for file in ["run.csv", "run.jsonl", "run.parquet"] {
            sandbox.stdout(&format!("sample {run} --classes -o {file}"));
            assert!(
                sandbox
                    .stdout(&format!("verify {file}"))
                    .starts_with("ok: 300")
            );
        }
    }
}

#[test]
fn a_wrong_or_missing_label_is_caught() {
    const GOOD: &str = r#"{"index":0,"norm":"6","class":["0"],"factors":[{"p":"2","e":2,"f":1,"gen":"x + 1","exp":1,"class":["1"]},{"p":"3","e":1,"f":1,"gen":"x + 1","exp":1,"class":["1"]}]}"#;
    let sandbox = Sandbox::new();
    let read = |command: &str, line: &str| {
        sandbox.write("run.jsonl", line);
        sandbox.run(&format!("{command} run.jsonl --field x^2+5 --max-norm 9"))
    };
    for command in ["verify", "stats"] {
        read(command, GOOD).success();
        read(command, &GOOD.replace(r#"["1"]"#, "[1]")).success();
        read(command, &GOOD.replace(r#"["0"]"#, r#"["1"]"#)).fails(1, "has the class [0], not [1]");
        read(command, &GOOD.replace(r#"["1"]"#, r#"["0"]"#)).fails(1, "has the class [1], not [0]");
        read(command, &GOOD.replace(r#"["0"]"#, r#"["2"]"#)).fails(1, "is no class");
        read(&format!("{command} --class 1"), GOOD).fails(1, "not in the class");
    }
    read("verify --classes", &GOOD.replace(r#""class":["0"],"#, "")).fails(1, "a class is missing");
}

#[test]
fn files_and_jobs_give_the_same_counts_of_classes() {
    let sandbox = Sandbox::new();
    sandbox.stdout(&format!("sample {RUN} --classes -o labelled.jsonl"));
    sandbox.stdout(&format!("sample {RUN} -o plain.csv"));
    for (name, flags) in [
        ("labelled", "--classes"),
        ("counted", "--classes --keep stats"),
        ("plain", ""),
        ("blind", "--keep stats"),
    ] {
        sandbox.stdout(&format!("submit {RUN} {flags} --name {name}"));
    }
    let text = sandbox.read("labelled.jsonl");
    for job in ["labelled", "counted", "plain --classes"] {
        assert!(sandbox.stdout(&format!("export {job}")) == text, "{job}");
    }
    sandbox.stdout("replay labelled.jsonl.manifest.json -o again.jsonl");
    assert!(sandbox.read("again.jsonl") == text);
    assert!(
        sandbox
            .stdout("cache list")
            .contains("with the class group")
    );

    let samples = Vec::from_iter(
        text.lines()
            .map(|line| serde_json::from_str::<Value>(line).unwrap()),
    );
    for source in [
        "labelled.jsonl",
        "plain.csv --classes",
        "labelled",
        "counted",
        "plain --classes",
    ] {
        let report = sandbox.json(&format!("stats {source}"));
        let distribution = report["classes"]["distribution"].as_array().unwrap();
        assert_eq!(distribution.len(), 4);
        for class in distribution {
            let count = samples
                .iter()
                .filter(|sample| sample["class"] == class["from"])
                .count();
            assert_eq!(
                (&class["count"], &class["asymptotic"]),
                (&json!(count), &json!(0.25)),
                "{source}"
            );
        }
    }
    assert_eq!(sandbox.json("stats plain.csv")["classes"], Value::Null);
    sandbox
        .run("stats blind --classes")
        .fails(1, "not submitted with --classes");
    sandbox.stdout("stats labelled.jsonl --plots figures");
    assert!(sandbox.read("figures/classes.svg").contains("uniform"));
}
