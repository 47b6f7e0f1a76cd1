//! The figures of `stats`, and its comparison of bounds.

use crate::support::{Outcome, Sandbox, files_under};
use serde_json::Value;
use std::process::Command;

/// The rows of a figure's data, without the header.
fn data(sandbox: &Sandbox, name: &str) -> Vec<Vec<String>> {
    let text = sandbox.read(&format!("plots/{name}.csv"));
    text.lines()
        .skip(1)
        .map(|row| row.split(',').map(Into::into).collect())
        .collect()
}

fn assert_row(row: &[String], key: &Value, share: &Value) {
    assert_eq!(
        (key.as_str().unwrap(), share["count"].to_string()),
        (&*row[0], row[1].clone())
    );
    let estimate = &share["share"];
    let numbers = [
        &estimate["value"],
        &estimate["low"],
        &estimate["high"],
        &share["asymptotic"],
    ];
    for (cell, number) in row[2..].iter().zip(numbers) {
        let (cell, number) = (cell.parse::<f64>().unwrap(), number.as_f64().unwrap());
        assert!((cell - number).abs() <= 1e-14 * number, "{row:?}");
    }
}

#[test]
fn the_smooth_share_is_drawn_on_a_log_axis_with_its_data_beside_it() {
    let sandbox = Sandbox::new();
    sandbox.stdout("sample --max-norm 1e12 --samples 5000 --seed 1 -o run.jsonl");
    let report = sandbox.json("stats run.jsonl --plots plots --html run.html");
    let (rows, bounds) = (
        data(&sandbox, "largest-prime"),
        report["largest_prime"].as_array().unwrap(),
    );
    assert_eq!(rows.len(), bounds.len());
    rows.iter()
        .zip(bounds)
        .for_each(|(row, one)| assert_row(row, &one["bound"], one));

    // The first circle is the legend's. The others lie as far apart as their shares' logarithms.
    let svg = sandbox.read("plots/largest-prime.svg");
    let height = |rest: &str| rest.split('\'').next().unwrap().parse::<f64>().unwrap();
    let heights = Vec::from_iter(svg.split("cy='").skip(2).map(height));
    let shares = rows.iter().map(|row| row[2].parse::<f64>().unwrap());
    let logarithms = Vec::from_iter(shares.filter(|&share| share > 0.0).map(f64::ln));
    assert!(heights.len() == logarithms.len() && logarithms[0] < -5.0);
    let top = heights[heights.len() - 1];
    for (height, logarithm) in heights.iter().zip(&logarithms) {
        assert!((height - top - (heights[0] - top) * logarithm / logarithms[0]).abs() < 0.2);
    }
    let page = sandbox.read("run.html");
    assert!(
        ["ρ(u)", "Erdős–Kac", "10¹²"]
            .iter()
            .all(|symbol| page.contains(symbol))
    );
}

#[test]
fn a_sweep_has_a_row_for_each_bound_with_the_figures_of_its_own_report() {
    let sandbox = Sandbox::new();
    for (spec, key, bounds, smooth) in [
        ("--max-norm", "max_norm", ["1e9", "1e6", "2^40"], "1000"),
        ("--q 3 --max-degree", "max_degree", ["12", "9", "30"], "4"),
    ] {
        for (name, bound) in ["b", "a", "c"].iter().zip(bounds) {
            sandbox.stdout(&format!(
                "sample {spec} {bound} --samples 500 --seed 1 -o {name}.csv"
            ));
        }
        let sweep = sandbox.json(&format!(
            "stats c.csv a.csv b.csv --smooth {smooth} --plots plots"
        ));
        let alone = ["a", "b", "c"]
            .map(|name| sandbox.json(&format!("stats {name}.csv --smooth {smooth}")));
        assert_eq!(sweep["runs"], Value::from(alone.to_vec()));
        for (name, pointer) in [
            (format!("smooth-{smooth}"), "/smooth/0"),
            ("squarefree".into(), "/squarefree"),
        ] {
            let rows = data(&sandbox, &name);
            assert_eq!(rows.len(), 3);
            for (row, report) in rows.iter().zip(&alone) {
                assert_row(row, &report["spec"][key], report.pointer(pointer).unwrap());
            }
        }
    }
}

#[test]
fn the_smallest_runs_have_figures_with_finite_coordinates() {
    let sandbox = Sandbox::new();
    for (name, spec) in [
        ("a", "--max-norm 1"),
        ("b", "--max-norm 2"),
        ("c", "--q 2 --max-degree 0"),
    ] {
        sandbox.stdout(&format!("sample {spec} --samples 1 --seed 1 -o {name}.csv"));
    }
    for sources in ["a.csv", "b.csv", "c.csv", "a.csv b.csv"] {
        sandbox.stdout(&format!(
            "stats {sources} --smooth 1 --smooth 1e400 --html page.html"
        ));
        let page = sandbox.read("page.html");
        assert!(
            page.contains("<svg") && !page.contains("NaN") && !page.contains("inf"),
            "{sources}"
        );
    }
}

#[test]
#[ignore = "needs rsvg-convert and pdftotext"]
fn every_figure_keeps_its_text_in_a_pdf() {
    let sandbox = Sandbox::new();
    sandbox.stdout("sample --max-norm 1e12 --samples 500 --seed 1 -o run.jsonl");
    sandbox.stdout("stats run.jsonl --plots plots");
    let figures = files_under(&sandbox.path("plots")).into_iter();
    let figures = figures.filter(|path| path.extension().is_some_and(|it| it == "svg"));
    let mut convert = Command::new("rsvg-convert");
    Outcome::of(
        convert
            .args(["-f", "pdf", "-o"])
            .arg(sandbox.path("all.pdf"))
            .args(figures),
    )
    .success();
    let text = Outcome::of(
        Command::new("pdftotext")
            .arg(sandbox.path("all.pdf"))
            .arg("-"),
    )
    .success();
    assert_eq!(text.matches("samples, 95% interval").count(), 5);
    assert!(
        ["ρ(u)", "Erdős–Kac", "10¹²"]
            .iter()
            .all(|symbol| text.contains(symbol)),
        "{text}"
    );
}
