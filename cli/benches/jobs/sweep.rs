//! Many specs queued at once for one worker, beside the same specs one after another.

use crate::process::{Process, stdout};
use std::path::Path;

pub fn run(folder: &Path) {
    let bounds = (512..612).map(|bits| format!("--field x^3-2 --max-norm 2^{bits} --samples 100"));
    compare(
        folder,
        "100 bounds from 2^512, 100 samples each",
        bounds.collect(),
    );
    let bounds = (512..522).map(|bits| format!("--field x^3-2 --max-norm 2^{bits} --samples 2500"));
    compare(
        folder,
        "10 bounds from 2^512, 2,500 samples each",
        bounds.collect(),
    );
    let fields = [1, 2, 3, 5, 6, 7, 10, 11];
    let tables = fields.map(|d| format!("--field x^2+{d} --table-bound 2^26 --samples 2e6"));
    compare(folder, "8 tables to 2^26, 2e6 samples each", tables.into());
}

fn compare(folder: &Path, title: &str, specs: Vec<String>) {
    let (in_turn, _, _) = draw(folder, &specs, 1);
    let (at_once, worker, coordinator) = draw(folder, &specs, specs.len());
    println!(
        "  {title}: {at_once:.0} s of CPU, {:.2} times one after another; the worker peaks at \
         {worker:.0} MB and the coordinator at {coordinator:.0} MB",
        at_once / in_turn
    );
}

/// Draws the specs on a new coordinator with one worker, queueing `at_a_time` of them at once. Gives the CPU
/// seconds of worker and coordinator together, and the peak megabytes of each.
fn draw(folder: &Path, specs: &[String], at_a_time: usize) -> (f64, f64, f64) {
    let folder = tempfile::tempdir_in(folder).unwrap();
    let (coordinator, url) = Process::coordinator(folder.path());
    let call = |line: String| stdout(folder.path(), &format!("{line} --coordinator {url}"));
    let mut worker = None;
    for batch in specs.chunks(at_a_time) {
        let submit = |spec| call(format!("submit {spec} --seed 1 --detach"));
        let jobs = Vec::from_iter(batch.iter().map(submit));
        let start = || {
            Process::start(
                folder.path(),
                &format!("worker --threads 1 --coordinator {url}"),
            )
        };
        worker.get_or_insert_with(start);
        jobs.iter().for_each(|job| _ = call(format!("wait {job}")));
    }
    let worker = worker.unwrap();
    let peak = |process: &Process| process.peak_megabytes().unwrap();
    (
        worker.cpu_seconds() + coordinator.cpu_seconds(),
        peak(&worker),
        peak(&coordinator),
    )
}
