//! Input as people type it, from spellings.tsv: the same samples, or a refusal with the cause.

use crate::support::{Outcome, Sandbox};

#[test]
fn equal_spellings_give_equal_samples_and_the_rest_are_explained() {
    let sandbox = Sandbox::new();
    for row in include_str!("spellings.tsv").lines().skip(1) {
        let [flag, typed, meant] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("not three columns: {row}");
        };
        let sample = |value| {
            let mut command = sandbox.command(match flag {
                "--q" => "sample --seed 1 --max-degree 3",
                "--max-norm" => "sample --seed 1 --table-bound 100",
                _ => "sample --seed 1 --max-norm 1000",
            });
            Outcome::of(command.args([flag, value]))
        };
        match meant.strip_prefix("error: ") {
            Some(cause) => sample(typed).fails(2, cause),
            None => assert!(sample(typed).success() == sample(meant).success(), "{row}"),
        }
    }
}

#[test]
fn count_and_split_read_a_field_from_a_file() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.path("field.txt"), "\u{feff}x^3\r\n\r\n - 2\r\n").unwrap();
    // The values are PARI's.
    assert_eq!(
        sandbox.stdout("count --field @field.txt --max-norm 1k"),
        "820\n"
    );
    let listed = sandbox.stdout("count --field @field.txt --max-norm 100 --list");
    assert_eq!(listed.lines().count(), 82);
    let split = sandbox.stdout("split --field @field.txt 5 --json");
    let split: serde_json::Value = serde_json::from_str(&split).unwrap();
    assert!(split["p"] == "5" && split["factors"][0]["f"] == 1 && split["factors"][1]["f"] == 2);
    sandbox.run("split 5 6").fails(2, "prime");
}

#[test]
fn the_reading_of_a_pasted_field_is_told_and_a_doubtful_one_is_warned_of() {
    let sandbox = Sandbox::new();
    let curve = sandbox.run("split --q 5 --field y^2=x^3+x+1 x^2+2");
    curve.fails(0, "read --field as x^2=t^3+t+1");
    assert_eq!(
        curve.stdout,
        sandbox.stdout("split --q 5 --field x^2-t^3-t-1 t^2+2")
    );
    sandbox.write("two.txt", "x^3 - 2\n-2 + x^2\n");
    let two = sandbox.run("count --field @two.txt --max-norm 9 --quiet");
    two.fails(0, "2 lines were joined");
    sandbox.write("raised.txt", "       3\n-11 + x\n");
    sandbox
        .run("submit --field @raised.txt --samples 1")
        .fails(2, "exponents");
}
