//! `idealctl workers`.

use super::status::ListArgs;
use crate::console;
use anyhow::Result;
use idealctl_proto::v1::{ListWorkersRequest, WorkerStatus};
use idealctl_proto::versions_in_words;
use idealctl_runs::words::counted;
use serde_json::{Value, json};

pub fn run(args: ListArgs) -> Result<()> {
    let session = args.service.connect()?;
    let workers = session.list(async |to| to.jobs().list_workers(ListWorkersRequest {}).await)?;
    match args.json {
        true => console::print(Value::from_iter(workers.iter().map(as_json))),
        false => workers.iter().map(as_line).try_for_each(console::print),
    }
}

fn as_json(status: &WorkerStatus) -> Value {
    let worker = status.worker.clone().unwrap_or_default();
    json!({
        "id": format!("{:016x}", worker.id), "name": worker.name, "version": worker.version,
        "threads": worker.threads, "state": status.state(), "refusal": status.refusal,
        "leases": status.leases, "samples": status.samples, "stream_versions": worker.stream_versions,
    })
}

fn as_line(status: &WorkerStatus) -> String {
    let worker = status.worker.clone().unwrap_or_default();
    let threads = counted(worker.threads.into(), "thread");
    let samples = counted(status.samples, "sample");
    let versions = versions_in_words(&worker.stream_versions);
    let id = worker.id;
    let state = status.state();
    let name = worker.name;
    let refusal = &status.refusal;
    format!("{id:016x}  {state}  {threads}  {samples}  stream {versions}  {name:?}  {refusal}")
        .trim_end()
        .into()
}
