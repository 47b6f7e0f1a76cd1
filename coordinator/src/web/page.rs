//! The status page: no scripts and no outside assets.

use crate::state::State;
use html_escape::encode_text;
use idealctl_proto::v1::{Job, JobState, WorkerStatus};
use idealctl_proto::{printable, rounded_rate, versions_in_words};

/// The start of the page, with its style sheet. On a narrow screen each row of a table becomes a card, in
/// which every cell shows its column's name.
const HEAD: &str = "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\">\
<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\
<meta http-equiv=\"refresh\" content=\"3\"><title>idealctl</title><style>\
body{font:15px/1.4 system-ui,sans-serif;margin:2rem}table{border-collapse:collapse}\
td,th{text-align:left;vertical-align:top;padding:.3rem .8rem .3rem 0;white-space:nowrap}\
tr{border-bottom:1px solid #ccc}\
small{display:block;color:#555;max-width:28rem;white-space:normal;overflow-wrap:break-word}\
@media(max-width:56rem){body{margin:1rem}table,tbody{display:block}tr:first-child{display:none}\
tr{display:flex;flex-wrap:wrap;gap:0 1.2rem;padding:.5rem 0}td{padding:.15rem 0;max-width:100%}\
td:first-child{width:100%;font-weight:600}td:empty{display:none}small{font-weight:400}\
td+td:before{content:attr(data-column);display:block;font-size:.75rem;color:#555}}\
</style>\n<h1>idealctl</h1>\n";

pub fn render(state: &State) -> String {
    // Running jobs come first, then waiting ones, then the rest. Within each kind, the newest comes first.
    let mut jobs = state.jobs();
    jobs.reverse();
    jobs.sort_by_key(|job| (job.state() != JobState::Running, !job.state().is_queued()));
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
        jobs.iter().map(job_cells).collect(),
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
    let cell =
        |(cell, column): (&String, &&str)| format!("<td data-column=\"{column}\">{cell}</td>");
    let row = |cells: &Vec<String>| {
        format!(
            "<tr>{}\n",
            String::from_iter(cells.iter().zip(columns).map(cell))
        )
    };
    let rows = String::from_iter(rows.iter().map(row));
    let columns = columns.join("<th>");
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
        rounded_rate(job.samples_per_second).to_string(),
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
