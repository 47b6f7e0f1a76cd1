//! `idealctl status` and `idealctl jobs`.

use crate::flags::{JobArgs, ServiceArgs};
use crate::{console, interrupt};
use anyhow::Result;
use idealctl_client::status_as_json;
use idealctl_proto::v1::{Job, ListJobsRequest};
use idealctl_runs::words::{grouped, rate_in_figures};
use serde_json::Value;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Args {
    /// Print a line each second until the job ends
    #[arg(long)]
    watch: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    job: JobArgs,
}

#[derive(clap::Args)]
pub struct ListArgs {
    /// Print a JSON array
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub service: ServiceArgs,
}

pub fn run(args: Args) -> Result<()> {
    interrupt::exit_on_signal()?;
    let session = args.job.service.connect()?;
    loop {
        let job = session.call(async |to| to.jobs().get_job(args.job.request()).await)?;
        console::print(if args.json {
            status_as_json(&job)?.to_string()
        } else {
            as_line(&job)
        })?;
        if !args.watch || !job.state().is_queued() {
            return Ok(());
        }
        std::thread::sleep(Duration::from_secs(1));
    }
}

pub fn list(args: ListArgs) -> Result<()> {
    let session = args.service.connect()?;
    let jobs = session.list(async |to| to.jobs().list_jobs(ListJobsRequest {}).await)?;
    if args.json {
        return console::print(Value::Array(
            jobs.iter().map(status_as_json).collect::<Result<_>>()?,
        ));
    }
    jobs.iter().try_for_each(|job| console::print(as_line(job)))
}

fn as_line(job: &Job) -> String {
    let state = job.phase();
    let done = grouped(job.done);
    let samples = grouped(job.samples);
    let mut line = format!("{}  {state}  {done}/{samples} ({}%)", job.id, job.percent());
    if let Some(preparation) = job.preparation() {
        line += &format!("  {preparation}");
    }
    if !job.wait_reason.is_empty() {
        line += &format!("  {}", job.wait_reason);
    }
    if let Some(left) = job.time_left() {
        line += &format!(
            "  {}/s, {left} left",
            rate_in_figures(job.samples_per_second)
        );
    }
    line += &format!("  {}; seed {}", job.description, job.seed);
    for text in [&job.name, &job.error]
        .into_iter()
        .filter(|text| !text.is_empty())
    {
        line += &format!("  {text:?}");
    }
    line
}

#[test]
fn a_job_shows_its_rate_however_slow() {
    for (samples_per_second, shown) in [(0.02, "0.02/s, 3 min 20 s"), (2500.4, "2,500/s, 1 s")] {
        let line = as_line(&Job {
            samples: 4,
            samples_per_second,
            ..Job::default()
        });
        assert!(line.contains(&format!("  {shown} left")), "{line}");
    }
}
