//! The status page: no scripts and no outside assets.

use crate::state::State;
use html_escape::encode_text;
use idealctl_proto::v1::{Job, WorkerStatus};
use idealctl_proto::{printable, versions_in_words};

const HEAD: &str = "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\">\
<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\
<meta http-equiv=\"refresh\" content=\"3\"><title>idealctl</title><style>\
body{font:15px/1.4 system-ui,sans-serif;margin:2rem}table{border-collapse:collapse}\
td,th{text-align:left;vertical-align:top;padding:.3rem .8rem .3rem 0;border-bottom:1px solid #ccc}\
small{display:block;color:#555;max-width:28rem;overflow-wrap:anywhere}</style>\n<h1>idealctl</h1>\n";

pub fn render(state: &State) -> String {
    let jobs = table(
        "Jobs",
        &[
            "job",
            "state",
            "progress",
            "samples a second",
            "time left",
            "workers",
        ],
        state.jobs().iter().rev().map(job_cells).collect(),
    );
    let workers = table(
        "Workers",
        &["worker", "state", "threads", "leases", "samples"],
        state.workers().iter().map(worker_cells).collect(),
    );
    format!("{HEAD}{jobs}{workers}</html>\n")
}

/// Makes a heading and a table. All the text must be escaped already.
fn table(title: &str, columns: &[&str], rows: Vec<Vec<String>>) -> String {
    if rows.is_empty() {
        return format!("<h2>{title}</h2>\n<p>None.</p>\n");
    }
    let rows = rows
        .iter()
        .map(|cells| format!("<tr><td>{}\n", cells.join("<td>")));
    let columns = columns.join("<th>");
    let rows = String::from_iter(rows);
    format!("<h2>{title}</h2>\n<table><tr><th>{columns}\n{rows}</table>\n")
}

/// Makes a cell with `details` in small print under `main`. All text that users or workers chose
/// must come in as `details`, which are shortened and escaped.
fn with_details(main: &str, details: &[&str]) -> String {
    let small = |text: &&str| {
        let text = printable(&format!("{text:.300}"), &[]);
        format!("<small>{}</small>", encode_text(&text))
    };
    format!(
        "{}{}",
        encode_text(main),
        String::from_iter(details.iter().map(small))
    )
}

fn job_cells(job: &Job) -> Vec<String> {
    let done = job.done;
    let samples = job.samples;
    let percent = job.percent();
    vec![
        with_details(
            &job.id,
            &[&job.name, &job.description, &format!("seed {}", job.seed)],
        ),
        with_details(
            job.phase(),
            &[
                &job.preparation().unwrap_or_else(|| job.error.clone()),
                &job.wait_reason,
            ],
        ),
        format!(
            "<progress max=100 value={percent}></progress> {percent}%<small>{done} of {samples}</small>"
        ),
        job.samples_per_second.ceil().to_string(),
        job.time_left().unwrap_or_default(),
        job.workers.to_string(),
    ]
}

fn worker_cells(status: &WorkerStatus) -> Vec<String> {
    let worker = status.worker.clone().unwrap_or_default();
    let versions = format!("stream {}", versions_in_words(&worker.stream_versions));
    vec![
        with_details(
            &format!("{:016x}", worker.id),
            &[&worker.name, &worker.version, &versions],
        ),
        with_details(status.state(), &[&status.refusal]),
        worker.threads.to_string(),
        status.leases.to_string(),
        status.samples.to_string(),
    ]
}
