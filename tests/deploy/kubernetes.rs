//! The pods of the manifests, as containers with the manifests' own arguments and restrictions.

use super::certificates::certify_as_documented;
use super::cluster::{Cluster, Pod, curl};
use super::manifests::Manifests;
use crate::support::daemon::wait_until;
use crate::support::{Outcome, Sandbox};
use serde_json::{Value, json};

const TOKEN: &str = "sesame";
/// The spec of the job. Its samples are slow, so they keep workers busy and leave little to export.
const SPEC: &str = "--field x^3-2 --max-norm 2^512 --seed 7";
/// The number of samples that is about a second of work for one worker.
const BATCH: u64 = 200;

fn start_coordinator<'a>(cluster: &'a Cluster, manifests: &Manifests) -> Pod<'a> {
    cluster.store("idealctl-token", "token", TOKEN);
    let service = manifests.object("Service")["metadata"]["name"].as_str();
    let pod = cluster.start(service.unwrap(), &manifests.pod("StatefulSet"));
    wait_until(|| pod.passes_probes());
    pod
}

/// A client on the host, with one job.
struct Client<'a> {
    coordinator: &'a Pod<'a>,
    sandbox: Sandbox,
}

impl Client<'_> {
    #[track_caller]
    fn stdout(&self, line: &str) -> String {
        let url = format!("http://{}", self.coordinator.address("grpc"));
        let mut command = self.sandbox.command(line);
        command.envs([("IDEALCTL_COORDINATOR", &*url), ("IDEALCTL_TOKEN", TOKEN)]);
        Outcome::of(&mut command).success()
    }

    fn job(&self, count: &str) -> u64 {
        let job: Value = serde_json::from_str(&self.stdout("status job --json")).unwrap();
        job[count].as_u64().unwrap()
    }

    fn is_done(&self) -> bool {
        self.job("done") == self.job("samples")
    }

    /// A count from the pod's row in `workers`, or 0 if it has none.
    fn worker(&self, pod: &Pod, count: &str) -> u64 {
        let rows: Vec<Value> = serde_json::from_str(&self.stdout("workers --json")).unwrap();
        let row = rows.iter().find(|row| row["name"] == pod.name);
        row.map_or(0, |row| row[count].as_u64().unwrap())
    }

    fn expired_leases(&self) -> u64 {
        let url = format!("http://{}/metrics", self.coordinator.address("http"));
        let metrics = curl(&["--oauth2-bearer", TOKEN, &url]).success();
        let mut lines = metrics.lines();
        let count = lines.find_map(|line| line.strip_prefix("idealctl_expired_leases_total "));
        count.unwrap().parse().unwrap()
    }

    /// Waits for each pod to deliver new samples and hold a lease. The job grows meanwhile, so
    /// that on a machine of any speed the next fault finds it unfinished.
    fn see_working(&self, pods: &[&Pod]) {
        for pod in pods {
            let before = self.worker(pod, "samples");
            wait_until(|| {
                let total = self.job("samples").max(self.job("done") + 3 * BATCH);
                self.stdout(&format!("extend job --samples {total} --detach"));
                self.worker(pod, "samples") > before && self.worker(pod, "leases") > 0
            });
        }
    }
}

#[test]
#[ignore = "needs Docker, kubectl, curl and PyYAML"]
fn a_pool_finishes_a_job_through_kills_a_partition_and_scaling() {
    let (cluster, manifests) = (Cluster::new(), Manifests::of("base"));
    let coordinator = &start_coordinator(&cluster, &manifests);
    let start_worker = |name| cluster.start(name, &manifests.pod("Deployment"));
    let [killed, isolated, steady] = ["killed", "isolated", "steady"].map(start_worker);
    let sandbox = Sandbox::new();
    let client = Client {
        coordinator,
        sandbox,
    };
    client.stdout(&format!(
        "submit {SPEC} --samples {BATCH} --name job --detach"
    ));
    client.see_working(&[&steady]);
    assert!(steady.passes_probes());
    assert_eq!(client.worker(&steady, "threads"), 1, "the CPU limit is 1");

    client.see_working(&[&killed]);
    killed.docker("kill");
    // A pod may finish its shard in the time that Docker takes to act, so the partition is repeated
    // until a fault has caught a lease.
    wait_until(|| {
        client.see_working(&[&isolated]);
        isolated.cut_off();
        // The job can end only when the shards of the killed and the isolated pod have gone to the steady
        // one.
        wait_until(|| client.is_done());
        isolated.reconnect();
        client.expired_leases() > 0
    });
    client.see_working(&[&isolated]);

    let acknowledged = client.job("done");
    coordinator.docker("kill");
    wait_until(|| !steady.passes_probes());
    coordinator.docker("start");
    wait_until(|| coordinator.passes_probes());
    assert!(client.job("done") >= acknowledged);
    client.see_working(&[&steady, &isolated]);

    let added = ["fourth", "fifth"].map(start_worker);
    for pod in &added {
        client.see_working(&[pod]);
        pod.docker("stop");
        assert_eq!(pod.docker("wait"), "0", "it must end in its grace period");
        assert_eq!(client.worker(pod, "leases"), 0, "it must hand them back");
    }

    wait_until(|| client.is_done());
    let sample = format!("sample {SPEC} --samples {}", client.job("samples"));
    assert!(client.stdout("export job") == client.sandbox.stdout(&sample));
}

#[test]
#[ignore = "needs Docker, kubectl, curl, PyYAML and OpenSSL"]
fn the_tls_overlay_works_with_the_documented_certificates() {
    let sandbox = Sandbox::new();
    certify_as_documented(&sandbox);
    let (cluster, manifests) = (Cluster::new(), Manifests::of("tls"));
    cluster.store("idealctl-tls", "tls.crt", &sandbox.read("tls.crt"));
    cluster.store("idealctl-tls", "tls.key", &sandbox.read("tls.key"));
    cluster.store("idealctl-ca", "ca.crt", &sandbox.read("ca.crt"));
    let _coordinator = start_coordinator(&cluster, &manifests);
    let worker = cluster.start("worker", &manifests.pod("Deployment"));
    wait_until(|| worker.passes_probes());
}

#[test]
#[ignore = "needs Docker, kubectl and PyYAML"]
fn the_last_pod_of_the_indexed_job_writes_the_end_of_the_run() {
    let (cluster, manifests) = (Cluster::new(), Manifests::of("indexed-job"));
    let completions = manifests.object("Job")["spec"]["completions"].as_u64();
    let last = completions.unwrap() - 1;
    let mut spec = manifests.pod("Job");
    for argument in spec["containers"][0]["args"].as_array_mut().unwrap() {
        *argument = match argument.as_str().unwrap() {
            word if word.starts_with("--samples=") => json!(format!("--samples={}0", last + 1)),
            word => json!(word.replace("$(SHARD)", &last.to_string())),
        };
    }
    let pod = cluster.start("sample", &spec);
    assert_eq!(pod.docker("wait"), "0");

    let sandbox = Sandbox::new();
    let run = "sample --field x^3-2 --max-norm 2^128 --seed 1";
    sandbox.stdout(&format!(
        "{run} --start {last}0 --samples 10 -o end.parquet"
    ));
    let expected = std::fs::read(sandbox.path("end.parquet")).unwrap();
    assert!(pod.read(&format!("/data/part-{last}.parquet")) == expected);
}
