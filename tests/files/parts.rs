//! Several files, jobs or a folder of shards, in `stats` and `verify`.

use crate::support::Sandbox;

const RUN: &str = "--field x^3-2 --max-norm 1e9 --samples 2000";

#[test]
fn shards_in_any_format_merge_to_their_run_and_missing_ones_are_named() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("shards")).unwrap();
    let names =
        ["0.jsonl", "1.csv.gz", "2.parquet", "3.jsonl.zst"].map(|it| format!("shards/{it}"));
    for (part, name) in names.iter().enumerate() {
        sandbox.stdout(&format!("sample {RUN} --seed 1 --shard {part}/4 -o {name}"));
    }
    sandbox.stdout(&format!("sample {RUN} --seed 1 -o whole.jsonl"));
    sandbox.write("shards/notes.txt", "The shards of seed 1.");
    let whole = sandbox.json("stats whole.jsonl --smooth 777");
    // The second time, the folder has the figures' CSV files too.
    for _ in 0..2 {
        assert_eq!(
            sandbox.json("stats shards --smooth 777 --plots shards"),
            whole
        );
    }
    let [first, second, third, last] = &names;
    let shuffled = format!("{last} {first} {first}.manifest.json {third} {second}");
    assert!(
        sandbox
            .stdout(&format!("verify {shuffled}"))
            .starts_with("ok: 2,000 samples")
    );

    for command in ["stats", "verify"] {
        let overlapping = sandbox.run(&format!("{command} whole.jsonl {second}"));
        overlapping.fails(1, "both hold samples 500..1000");
    }
    let gap = format!("samples 500..1000 (between {first} and {third})");
    sandbox
        .run(&format!("verify {first} {third} {last}"))
        .fails(1, &gap);
    sandbox
        .run(&format!("stats {first} {third} {last} --quiet"))
        .fails(0, &gap);
    assert_eq!(sandbox.run(&format!("verify {second}")).stderr, "");
    std::fs::remove_file(sandbox.path(last)).unwrap();
    let verified = sandbox.run("verify shards");
    verified.fails(1, "samples 1500..2000 (after shards/2.parquet)");
    verified.fails(1, "shards/3.jsonl.zst is missing");

    sandbox.write(
        first,
        sandbox.read(first).replacen("\"exp\":1", "\"exp\":2", 1),
    );
    sandbox
        .run("stats shards")
        .fails(1, "shards/0.jsonl: line 1");
}

#[test]
fn runs_of_one_law_are_pooled_and_other_specs_are_kept_apart() {
    let sandbox = Sandbox::new();
    sandbox.stdout(&format!("sample {RUN} --seed 1 -o one.jsonl"));
    sandbox.stdout(&format!(
        "sample {RUN} --seed 1 --table-bound 99 -o tuned.csv"
    ));
    sandbox.stdout(&format!("submit {RUN} --seed 2 --name two"));
    sandbox.stdout(&format!("submit {RUN} --seed 3 --name three --keep stats"));
    let sources = ["one.jsonl", "tuned.csv", "two", "three"];
    let squarefree =
        |line: &str| sandbox.json(&format!("stats {line}"))["squarefree"]["count"].as_u64();
    assert_eq!(
        squarefree(&sources.join(" ")),
        sources.into_iter().map(squarefree).sum()
    );
    let heading = sandbox.stdout("stats one.jsonl two three");
    assert!(heading.starts_with("6,000 samples") && heading.contains("seeds 1, 2, 3"));
    sandbox.stdout("export two --range 5..9 -o part.csv");
    sandbox.run("stats two part.csv").fails(1, "count twice");

    sandbox.stdout("sample --seed 1 -o gaussian.jsonl");
    sandbox
        .run("stats one.jsonl gaussian.jsonl")
        .fails(2, "differ only in their bound");
    assert_eq!(
        sandbox
            .stdout("verify one.jsonl gaussian.jsonl")
            .lines()
            .count(),
        2
    );
    sandbox.write("copy.jsonl", sandbox.read("one.jsonl"));
    sandbox
        .run("stats one.jsonl copy.jsonl")
        .fails(1, "comes twice");
    sandbox
        .run("stats one.jsonl --html one.jsonl")
        .fails(2, "would be overwritten");
}
