//! A connection to a coordinator, and the calls on its jobs.

use crate::background::{self, Watch, lock};
use crate::embedded_worker::EmbeddedWorker;
use crate::errors::guarded;
use crate::keywords::Keywords;
use crate::per_process::PerProcess;
use crate::samples::Samples;
use crate::spec::Spec;
use crate::supplier::Origin;
use anyhow::Result;
use idealctl_client::{Address, OpenJob, status_as_json};
use idealctl_proto::v1::{
    ExtendJobRequest, Job, JobRequest, JobState, Keep, ListJobsRequest, SubmitRequest,
};
use idealctl_proto::{Connection, Token};
use idealctl_runs::source::Listener;
use idealctl_runs::{bad_input, typed};
use pyo3::prelude::*;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;
use tokio_util::sync::CancellationToken;
use tracing::Level;

const CALLING: &str = "waiting for the coordinator";

#[pyclass(frozen, module = "idealctl._native")]
pub struct Session(PerProcess<Arc<Link>>);

struct Link {
    session: Arc<idealctl_client::Session>,
    /// The number of threads that draw, if the store is embedded.
    threads: Option<usize>,
    embedded_worker: Mutex<Option<EmbeddedWorker>>,
}

impl Link {
    fn job(&self, id: &str) -> Result<Job> {
        self.session
            .call(async |to| to.jobs().get_job(JobRequest { job: id.into() }).await)
    }

    /// Gives a queued job to the embedded worker, which is started if need be. With a coordinator at a URL
    /// this does nothing, since other processes draw the jobs.
    fn draw(&self, job: &Job, is_awaited: bool) -> Result<()> {
        let Some(threads) = self.threads.filter(|_| job.state().is_queued()) else {
            return Ok(());
        };
        match &mut *lock(&self.embedded_worker) {
            Some(embedded_worker) => embedded_worker,
            none => none.insert(EmbeddedWorker::start(self.session.clone(), threads)?),
        }
        .add(job, is_awaited);
        Ok(())
    }

    /// Waits until the first `needed` samples are ready, or else all, and gives how many are.
    fn wait(&self, id: &str, needed: Option<u64>, watch: &Watch) -> Result<u64> {
        let suffices = |job: &Job| needed.is_some_and(|needed| job.ready >= needed);
        let job = self.job(id)?;
        if suffices(&job) {
            return Ok(job.ready);
        }
        self.draw(&job, true)?;
        let (enough, mut failure, mut ready) = (CancellationToken::new(), None, job.ready);
        let observe = async |job: &Job| {
            ready = job.ready;
            show(job, watch);
            let of_the_worker = lock(&self.embedded_worker)
                .as_ref()
                .and_then(|embedded_worker| embedded_worker.take_failure(id));
            failure = failure
                .take()
                .or(of_the_worker)
                .or(watch.check_stop().err());
            if failure.is_some() || suffices(job) {
                enough.cancel();
            }
        };
        match self
            .session
            .follow(job, None, enough.cancelled(), observe)?
        {
            Some(job) if suffices(&job) => Ok(job.ready),
            Some(job) => idealctl_client::require_done(&job, "job.resume()").map(|()| job.ready),
            None => failure.map_or(Ok(ready), Err),
        }
    }
}

fn show(job: &Job, watch: &Watch) {
    match (job.preparing, job.state(), job.wait_reason.as_str()) {
        (Some(share), ..) => {
            watch.begin("preparing the table", None);
            return watch.reach_share(share);
        }
        (_, JobState::Waiting, "") => watch.begin("waiting for a worker", Some(job.samples)),
        (_, JobState::Waiting, reason) => {
            watch.begin(&format!("the job {reason}"), Some(job.samples))
        }
        _ => watch.begin("drawing", Some(job.samples)),
    }
    watch.reach(job.done);
}

impl Session {
    pub fn shared(&self) -> Result<Arc<idealctl_client::Session>> {
        Ok(self.0.get()?.session.clone())
    }

    fn call<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&Link, &Watch) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let link = guarded(|| self.0.get().cloned())?;
        background::run(py, CALLING, move |watch| work(&link, watch))
    }
}

#[pymethods]
impl Session {
    /// Reaches `url`, or embeds a coordinator on the data folder.
    #[new]
    fn new(
        py: Python,
        url: Option<String>,
        data_dir: Option<PathBuf>,
        token: Option<String>,
        token_file: Option<PathBuf>,
        tls_ca: Option<PathBuf>,
        threads: usize,
    ) -> PyResult<Self> {
        background::run(py, "opening the store", move |_| {
            // An embedded store logs the damage that it finds, so the log goes to stderr. Setting that up
            // fails only if it was done before.
            let _ = tracing_subscriber::fmt()
                .with_max_level(Level::WARN)
                .with_target(false)
                .with_ansi(false)
                .with_writer(std::io::stderr)
                .try_init();
            let threads = url.is_none().then_some(threads);
            let address = match url {
                None => Address::Folder(idealctl_client::data_dir(data_dir)?),
                Some(url) => Address::Url {
                    url,
                    authority: tls_ca,
                    token: match token {
                        Some(text) => Some(Token::new(&text).map_err(bad_input)?),
                        None => idealctl_client::token(token_file.as_deref())?,
                    },
                },
            };
            Ok(Self(PerProcess::new(Arc::new(Link {
                // The session's notices of waiting are dropped, since a wait shows as the progress of the
                // call.
                session: idealctl_client::Session::open(address, drop)?.into(),
                threads,
                embedded_worker: Mutex::default(),
            }))))
        })
    }

    /// Submits a job, and gives its id.
    fn submit(
        &self,
        py: Python,
        keywords: Keywords,
        name: String,
        keep: &str,
        shard_size: Option<String>,
    ) -> PyResult<String> {
        let keep = guarded(|| match keep.to_ascii_lowercase().as_str() {
            "samples" => Ok(Keep::Samples),
            "stats" => Ok(Keep::Stats),
            _ => Err(bad_input("--keep is samples or stats")),
        })?;
        self.call(py, move |link, watch| {
            let claims = keywords.claims(watch)?;
            let samples = claims
                .samples
                .ok_or_else(|| bad_input("submit needs --samples"))?;
            let seed = claims.seed.unwrap_or_else(typed::random_seed);
            let request = SubmitRequest {
                name,
                keep: keep.into(),
                shard_size: shard_size.map_or(Ok(0), |text| typed::count("--shard-size", &text))?,
                ..idealctl_client::submission(&claims.flags, samples, seed)
            };
            // The spec is checked here first, where the check can be followed and stopped. An embedded
            // coordinator shares this process's remembered result, so it does not check again.
            if let Some(spec) = request.spec.as_ref().filter(|_| link.threads.is_some()) {
                spec.check()?;
            }
            let job = link
                .session
                .call(async |to| idealctl_client::submit(to, &request).await)?;
            link.draw(&job, false)?;
            Ok(job.id)
        })
    }

    /// What `idealctl status --json` prints.
    fn status(&self, py: Python, id: String) -> PyResult<String> {
        self.call(py, move |link, _| {
            Ok(status_as_json(&link.job(&id)?)?.to_string())
        })
    }

    /// The status of every job.
    fn jobs(&self, py: Python) -> PyResult<Vec<String>> {
        self.call(py, |link, _| {
            let jobs = link
                .session
                .list(async |to| to.jobs().list_jobs(ListJobsRequest {}).await)?;
            jobs.iter()
                .map(|job| Ok(status_as_json(job)?.to_string()))
                .collect()
        })
    }

    fn wait(
        &self,
        py: Python,
        id: String,
        needed: Option<u64>,
        timeout: Option<f64>,
    ) -> PyResult<u64> {
        let timeout =
            timeout.and_then(|seconds| Duration::try_from_secs_f64(seconds.max(0.0)).ok());
        let link = guarded(|| self.0.get().cloned())?;
        background::run_within(py, CALLING, timeout, move |watch| {
            link.wait(&id, needed, watch)
        })
    }

    fn cancel(&self, py: Python, id: String) -> PyResult<()> {
        let request = JobRequest { job: id };
        self.call(py, move |link, _| {
            link.session
                .call(async |to| to.jobs().cancel_job(request.clone()).await)
                .map(drop)
        })
    }

    fn delete(&self, py: Python, id: String) -> PyResult<()> {
        let request = JobRequest { job: id };
        self.call(py, move |link, _| {
            link.session
                .call(async |to| to.jobs().delete_job(request.clone()).await)
                .map(drop)
        })
    }

    fn resume(&self, py: Python, id: String) -> PyResult<()> {
        let request = JobRequest { job: id };
        self.call(py, move |link, _| {
            let call = async |to: &Connection| to.jobs().resume_job(request.clone()).await;
            link.draw(&link.session.call(call)?, false)
        })
    }

    fn extend(&self, py: Python, id: String, samples: &str) -> PyResult<()> {
        let samples = guarded(|| typed::samples(samples))?;
        let request = ExtendJobRequest { job: id, samples };
        self.call(py, move |link, _| {
            let call = async |to: &Connection| to.jobs().extend_job(request.clone()).await;
            link.draw(&link.session.call(call)?, false)
        })
    }

    /// A job's spec, and its samples if it keeps them.
    fn open(&self, py: Python, id: String) -> PyResult<(Spec, Option<Samples>)> {
        self.call(py, move |link, _| {
            let open = OpenJob::new(link.session.clone(), &id)?;
            // The class group is found now. Otherwise the first label would start the search for it, on
            // Python's own thread.
            if open.spec.has_classes() {
                open.spec.check_class_group()?;
            }
            let (spec, seed) = (open.spec.clone(), open.job.seed);
            let stored = open
                .has_samples()
                .then(|| Origin::Job(PerProcess::new(open).into()));
            Ok((
                spec.clone().into(),
                stored.map(|origin| Samples::new(spec, vec![seed], origin)),
            ))
        })
    }

    fn manifest(&self, py: Python, id: String) -> PyResult<String> {
        self.call(py, move |link, _| {
            let manifest = OpenJob::new(link.session.clone(), &id)?.manifest()?;
            Ok(serde_json::to_string(&manifest)?)
        })
    }

    /// Stops drawing the jobs of an embedded store, until one is waited for. It returns without waiting for
    /// the drawing to end.
    fn pause(&self) -> PyResult<()> {
        guarded(|| {
            lock(&self.0.get()?.embedded_worker).take();
            Ok(())
        })
    }

    /// Stops drawing, and waits until the embedded worker has let go of the store.
    fn close(&self, py: Python) -> PyResult<()> {
        self.call(py, |link, _| {
            let embedded_worker = lock(&link.embedded_worker).take();
            embedded_worker.into_iter().for_each(EmbeddedWorker::finish);
            Ok(())
        })
    }
}
