//! Class groups and labels against PARI's, in seeded fields across the scope.

use crate::support::{Sandbox, checkout, gp};
use serde_json::Value;
use std::ops::RangeInclusive;

/// Spells a list for GP.
fn list(values: &Value, spell: impl Fn(&Value) -> String) -> String {
    let entries = Vec::from_iter(values.as_array().unwrap().iter().map(spell));
    format!("[{}]", entries.join(", "))
}

fn bare(value: &Value) -> String {
    value.to_string().replace('"', "")
}

/// The GP call that has PARI judge what idealctl says of a field.
fn claim(sandbox: &Sandbox, polynomial: &str) -> String {
    sandbox.write("field.txt", polynomial);
    let field = sandbox.json("field --field @field.txt");
    let prime = |factor: &Value| format!("[{}, {}]", bare(&factor["p"]), bare(&factor["gen"]));
    let power = |factor: &Value| format!("[{}, {}]", prime(factor), bare(&factor["exp"]));
    let mut labelled = Vec::new();
    if field["class_number"] != "1" {
        let run = "sample --field @field.txt --classes --max-norm 1e40 --table-bound 100 --samples 3 --seed 1 --threads 1";
        for line in sandbox.stdout(run).lines() {
            let sample: Value = serde_json::from_str(line).unwrap();
            labelled.extend(sample["factors"].as_array().unwrap().iter().cloned());
        }
    }
    let arguments = [
        bare(&field["field"]),
        bare(&field["discriminant"]),
        bare(&field["signature"][0]),
        bare(&field["class_group"]),
        bare(&field["integral_basis"]),
        list(&field["generators"], |product| list(product, power)),
        list(&labelled.into(), |factor| {
            format!("[{}, {}]", prime(factor), bare(&factor["class"]))
        }),
    ];
    format!("agrees({})", arguments.join(", "))
}

fn assert_pari_agrees(numbers: RangeInclusive<u32>) {
    let sandbox = Sandbox::new();
    let read = format!(
        "read(\"{}\");",
        checkout("tests/oracle/class_fields.gp").display()
    );
    let (first, last) = (numbers.start(), numbers.end());
    let fields = gp(
        &sandbox,
        &format!("{read}\nfor(i = {first}, {last}, print(class_field(i)))"),
    );
    let claims = fields
        .lines()
        .map(|polynomial| format!("print({})\n", claim(&sandbox, polynomial)));
    let verdicts = gp(&sandbox, &format!("{read}\n{}", String::from_iter(claims)));
    assert_eq!(verdicts.lines().count(), numbers.count());
    let wrong = Vec::from_iter(
        fields
            .lines()
            .zip(verdicts.lines())
            .filter(|(_, verdict)| *verdict != "1"),
    );
    assert_eq!(wrong, []);
}

#[test]
#[ignore = "needs PARI/GP"]
fn a_hundred_fields_agree_with_pari() {
    assert_pari_agrees(1..=100);
}

#[test]
#[ignore = "long: needs PARI/GP, and takes a quarter of an hour"]
fn thousands_of_fields_agree_with_pari() {
    assert_pari_agrees(101..=2500);
}

#[test]
#[ignore = "needs PARI/GP"]
fn pari_notices_a_wrong_label() {
    let sandbox = Sandbox::new();
    let read = format!(
        "read(\"{}\");",
        checkout("tests/oracle/class_fields.gp").display()
    );
    for polynomial in ["x^5 - 19", "x^2 + 10^20 + 39"] {
        let right = claim(&sandbox, polynomial);
        let wrong = format!("{} + 1]]])", right.strip_suffix("]]])").unwrap());
        assert_eq!(
            gp(&sandbox, &format!("{read}\nprint({right}, {wrong})")),
            "10"
        );
    }
}
