//! What a job's state means to its owner.

use anyhow::{Result, bail};
use idealctl_proto::v1::{Job, JobState, Keep};
use idealctl_runs::bad_input;
use serde_json::{Value, json};

/// A job's spec, state and progress, for programs.
pub fn status_as_json(job: &Job) -> Result<Value> {
    Ok(json!({
        "id": job.id, "name": job.name, "state": job.state().word(), "error": job.error,
        "spec": job.spec.clone().unwrap_or_default().to_request()?, "seed": job.seed.to_string(),
        "samples": job.samples, "done": job.done, "ready": job.ready, "stored_bytes": job.stored_bytes,
        "keep": if job.keep() == Keep::Stats { "stats" } else { "samples" }, "trials": job.trials,
        "workers": job.workers, "samples_per_second": job.samples_per_second, "seconds_left": job.seconds_left(),
        "preparing": job.preparing, "wait_reason": job.wait_reason,
    }))
}

/// Fails unless a job that has left the queue is done. `resume` is what the user would type to carry on.
pub fn require_done(job: &Job, resume: &str) -> Result<()> {
    let end = match job.state() {
        _ if job.refused => return Err(bad_input(&job.error)),
        JobState::Done => return Ok(()),
        JobState::Failed => format!("failed: {}", job.error),
        _ => "was cancelled".into(),
    };
    bail!("job {} {end}; to carry on: {resume}", job.id)
}
