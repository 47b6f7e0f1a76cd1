//! Measures the job system, on the default spec unless a section names another.
//!
//! `cargo bench --bench jobs -- [SECTION...]` needs Linux, 10 GB of memory and 8 GB of disk.

mod ceiling;
mod process;
mod siege;
mod strangers;
mod sweep;

use process::{Process, measure, megabytes_under, stdout};
use std::path::Path;
use std::time::Instant;

type Section = (&'static str, fn(&Path));

const SECTIONS: [Section; 7] = [
    ("overhead", overhead),
    ("store", store),
    ("pool", pool),
    ("ceiling", ceiling),
    ("readers", readers),
    ("sweep", sweep::run),
    ("strangers", strangers::run),
];
const WORKERS: u64 = 200;

fn main() {
    let is_named = |(name, _): &Section| std::env::args().any(|word| word == *name);
    for section in SECTIONS {
        if is_named(&section) || !SECTIONS.iter().any(is_named) {
            println!("{}:", section.0);
            section.1(
                tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))
                    .unwrap()
                    .path(),
            );
        }
    }
}

fn overhead(folder: &Path) {
    for spec in [
        "--samples 1e7",
        "--field x^3-2 --max-norm 2^128 --samples 2e5",
    ] {
        let [sample, submit] =
            ["sample", "submit"].map(|verb| measure(folder, &format!("{verb} {spec}")));
        let ratio = submit.seconds / sample.seconds;
        println!(
            "  {spec}: submit takes {:.1} s, {ratio:.2} times sample, and {:.0} MB",
            submit.seconds, submit.megabytes
        );
    }
}

fn store(folder: &Path) {
    for samples in ["1e7", "1e8"] {
        let (coordinator, url) = Process::coordinator(folder);
        let worker = Process::start(folder, &format!("worker --coordinator {url}"));
        measure(
            folder,
            &format!("submit --samples {samples} --name run --coordinator {url}"),
        );
        let (during, disk) = (
            coordinator.peak_megabytes().unwrap(),
            megabytes_under(folder),
        );
        drop((worker, coordinator));
        let began = Instant::now();
        let (coordinator, url) = Process::coordinator(folder);
        let (restart, restarted) = (
            began.elapsed().as_secs_f64(),
            coordinator.peak_megabytes().unwrap(),
        );
        measure(folder, &format!("export run --coordinator {url}"));
        let exporting = coordinator.peak_megabytes().unwrap();
        measure(folder, &format!("delete run --coordinator {url}"));
        println!(
            "  {samples}: the coordinator peaks at {during:.0} MB in the job, {restarted:.0} MB in a restart of \
             {restart:.2} s and {exporting:.0} MB in the export; {disk:.0} MB on disk, and {:.0} MB after delete",
            megabytes_under(folder)
        );
    }
}

fn pool(folder: &Path) {
    let (coordinator, url) = Process::coordinator(folder);
    let start = |_| Process::start(folder, &format!("worker --threads 1 --coordinator {url}"));
    let _pool = Vec::from_iter((0..WORKERS).map(start));
    let connected = || stdout(folder, "workers").lines().count() as u64;
    while connected() < WORKERS {}
    let job = measure(
        folder,
        &format!("submit --samples 2e7 --name run --coordinator {url}"),
    );
    measure(folder, "replay run");
    let (connected, peak) = (connected(), coordinator.peak_megabytes().unwrap());
    println!(
        "  {connected} workers drew 2e7 samples in {:.0} s, and they replay; the coordinator peaks at {peak:.0} MB",
        job.seconds
    );
}

fn ceiling(folder: &Path) {
    use ceiling::{SAMPLES, SEED, SHARD, samples_per_second};
    let (coordinator, url) = Process::coordinator(folder);
    let job = format!("--samples {SAMPLES} --shard-size {SHARD} --seed {SEED} --name run");
    measure(
        folder,
        &format!("submit {job} --detach --coordinator {url}"),
    );
    let rate = samples_per_second(&url, WORKERS);
    assert!(stdout(folder, "status run").contains("done"));
    let one_core = 4e6 / measure(folder, "submit --samples 4e6 --threads 1").seconds;
    let peak = coordinator.peak_megabytes().unwrap();
    println!(
        "  {rate:.0} samples a second, which is what {:.0} cores draw; {peak:.0} MB",
        rate / one_core
    );
}

fn readers(folder: &Path) {
    for samples in ["1e6", "1e7"] {
        measure(
            folder,
            &format!("submit --samples {samples} --name {samples}"),
        );
        std::fs::create_dir_all(folder.join("parts")).unwrap();
        for part in 0..100 {
            let shard = format!("--samples {samples} --seed 1 --shard {part}/100");
            measure(folder, &format!("sample {shard} -o parts/{part}.jsonl"));
        }
        let files = ["run.jsonl", "run.jsonl.gz", "run.jsonl.zst", "run.parquet"];
        let exports = files.map(|file| format!("export {samples} -o {file}"));
        let sources = [samples, "parts"].into_iter().chain(files);
        let reads =
            sources.flat_map(|source| ["stats", "verify"].map(|verb| format!("{verb} {source}")));
        for line in exports.into_iter().chain(reads) {
            let usage = measure(folder, &line);
            println!(
                "  {samples}, {line}: {:.0} MB, {:.1} s",
                usage.megabytes, usage.seconds
            );
        }
    }
}
