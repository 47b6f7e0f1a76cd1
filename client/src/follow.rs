//! Seeing a job through to its end.

use crate::session::Session;
use anyhow::Result;
use idealctl_proto::v1::{Job, JobRequest};
use idealctl_worker::{Options, Worker};
use std::time::Duration;

const POLL: Duration = Duration::from_millis(50);
/// How long a client that follows a job waits for an absent coordinator. It is long enough for the
/// coordinator to be moved to another machine.
const WAIT_WHILE_FOLLOWING: Duration = Duration::from_secs(600);

impl Session {
    /// Waits until a job leaves the queue and gives the job as it then is, or `None` if `stop` completes
    /// first. `observe` is called with the job many times a second. If `threads` is given, this process also
    /// draws the job's samples, on that many threads.
    pub fn follow(
        &self,
        job: Job,
        threads: Option<usize>,
        stop: impl Future<Output = ()>,
        observe: impl AsyncFnMut(&Job),
    ) -> Result<Option<Job>> {
        let worker = threads.map(|threads| {
            let mut options = Options::new("embedded".into(), threads);
            options.only_job = Some(job.id.clone());
            Worker::new(self.connection.clone(), options)
        });
        let mut ended = None;
        let end = async {
            tokio::select! {
                job = self.wait(job, observe) => ended = Some(job),
                () = stop => {}
            }
        };
        match worker {
            Some(worker) => self.runtime.block_on(worker.run(end))?,
            None => self.runtime.block_on(end),
        }
        ended.transpose()
    }

    async fn wait(&self, mut job: Job, mut observe: impl AsyncFnMut(&Job)) -> Result<Job> {
        let request = JobRequest {
            job: job.id.clone(),
        };
        while job.state().is_queued() {
            observe(&job).await;
            tokio::time::sleep(POLL).await;
            let get = async || self.connection.jobs().get_job(request.clone()).await;
            job = self.call_with_patience(WAIT_WHILE_FOLLOWING, get).await?;
        }
        Ok(job)
    }
}
