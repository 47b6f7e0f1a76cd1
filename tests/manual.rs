//! The transcripts in the manual are real.

use crate::support::{Outcome, Sandbox, checkout};
use std::path::Path;
use std::process::Command;

/// Runs each `$` line of a page's `console` blocks. The lines below one must appear in its output.
fn assert_transcripts(page: &str) {
    let (sandbox, text) = (
        Sandbox::new(),
        std::fs::read_to_string(checkout(page)).unwrap(),
    );
    let folder = Path::new(env!("CARGO_BIN_EXE_idealctl")).parent().unwrap();
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let blocks = text
        .split("```console")
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap());
    let transcripts = Vec::from_iter(blocks.flat_map(|block| block.split("\n$ ").skip(1)));
    assert!(!transcripts.is_empty(), "{page}");
    for mut lines in transcripts.into_iter().map(str::lines) {
        let mut shell = Command::new("sh");
        shell
            .args(["-c", &format!("{} 2>&1", lines.next().unwrap())])
            .current_dir(sandbox.path(""));
        let output = Outcome::of(
            shell
                .env_clear()
                .env("PATH", &path)
                .env("IDEALCTL_DATA_DIR", "data"),
        )
        .success();
        for line in lines.filter(|line| *line != "...") {
            assert!(
                output.lines().any(|found| found == line),
                "{page} has {line:?}, but:\n{output}"
            );
        }
    }
}

#[test]
fn the_short_examples_give_what_they_show() {
    assert_transcripts("README.md");
    assert_transcripts("docs/restrictions.md");
    assert_transcripts("docs/classes.md");
    assert_transcripts("docs/reproducibility.md");
}

#[test]
#[ignore = "needs fplll"]
fn the_lattice_is_reduced_as_shown() {
    assert_transcripts("docs/lattices.md");
}

#[test]
#[ignore = "long: takes a minute"]
fn the_experiment_gives_what_it_shows() {
    assert_transcripts("docs/experiment.md");
}
