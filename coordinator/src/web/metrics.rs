//! Metrics in Prometheus's text format.

use crate::state::State;

pub fn render(state: &State) -> String {
    let jobs = state.jobs();
    let workers = state.workers();
    let queued = || jobs.iter().filter(|job| job.state().is_queued());
    let connected = workers.iter().filter(|worker| worker.refusal.is_empty());
    let metrics = [
        ("samples_total", "Samples stored.", state.samples_stored),
        (
            "trials_total",
            "Trials that those samples took.",
            state.trials_stored,
        ),
        (
            "expired_leases_total",
            "Leases whose worker fell silent.",
            state.queue.expired,
        ),
        (
            "queued_jobs",
            "Jobs that are waiting or running.",
            queued().count() as u64,
        ),
        (
            "queued_samples",
            "Samples that those jobs still need.",
            queued()
                .map(|job| job.samples - job.done)
                .fold(0, u64::saturating_add),
        ),
        ("workers", "Connected workers.", connected.count() as u64),
        (
            "store_bytes",
            "Bytes of results, without the overhead of sled.",
            jobs.iter().map(|job| job.stored_bytes).sum(),
        ),
    ];
    let describe = |(name, help, value): (&str, &str, u64)| {
        let kind = if name.ends_with("_total") {
            "counter"
        } else {
            "gauge"
        };
        format!(
            "# HELP idealctl_{name} {help}\n# TYPE idealctl_{name} {kind}\nidealctl_{name} {value}\n"
        )
    };
    metrics.map(describe).concat()
}
