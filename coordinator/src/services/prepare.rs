//! Prepares a job before it is drawn, by getting its table and checking its restrictions. That may take
//! hours, so it runs beside the queue and ends when the job is cancelled.

use crate::state::Preparation;
use crate::{Coordinator, invalid};
use idealctl_proto::v1::Job;
use idealctl_proto::{Prepared, SAMPLERS, unpack_table};
use ideals::{Sampler, Spec};
use prost::bytes::Bytes;
use std::sync::Arc;
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;
use tonic::{Code, Status};

impl Coordinator {
    /// Prepares a job in the background, and then queues it or fails it.
    pub(crate) fn start(&self, preparation: Preparation) -> JoinHandle<()> {
        let this = self.clone();
        tokio::spawn(async move {
            let work = this.prepare(&preparation);
            let Some(outcome) = preparation.withdrawn.run_until_cancelled(work).await else {
                return;
            };
            let finish = this.blocking(move |this| {
                let mut state = this.state();
                // The job may have been cancelled while this waited for the lock.
                match outcome {
                    _ if preparation.withdrawn.is_cancelled() => {}
                    Ok(()) => state.finish_preparing(&preparation.job.id),
                    Err(status) => {
                        let is_refused = status.code() == Code::InvalidArgument;
                        state.fail_as(&preparation.job.id, status.message(), is_refused);
                    }
                }
                Ok(())
            });
            let _ = finish.await;
            this.0.new_work.notify_waiters();
        })
    }

    /// Loads or builds the job's table, and checks that its restrictions admit enough samples and
    /// that its class group is within reach.
    async fn prepare(&self, preparation: &Preparation) -> Result<(), Status> {
        let spec = self.spec(&preparation.job).await?;
        let _ = preparation.table_key.set(spec.table_key());
        let frame = self.0.tables.frame(&spec).await?;
        if !spec.is_restricted() && !spec.uses_class_group() {
            return Ok(());
        }
        self.blocking_in_turn(&self.0.pilot_runs, move |_| {
            let table = unpack_table(&spec, &frame).map_err(crate::lost)?;
            // A job that is withdrawn drops this future, which stops the check.
            Sampler::check(&spec, &table, &|| false).map_err(invalid)
        })
        .await
    }

    /// Checks a job's spec on a thread that may block, since that can take seconds.
    pub(crate) async fn spec(&self, job: &Job) -> Result<Spec, Status> {
        let spec = job.spec.clone().unwrap_or_default();
        self.blocking_in_turn(&self.0.spec_checks, move |_| spec.check().map_err(invalid))
            .await
    }

    /// A job's table. If the cache has lost it, it is built again unless the job is withdrawn first.
    pub(crate) async fn table(
        &self,
        job: &Job,
        withdrawn: &CancellationToken,
    ) -> Result<Bytes, Status> {
        let spec = self.spec(job).await?;
        let frame = withdrawn
            .run_until_cancelled(self.0.tables.frame(&spec))
            .await;
        frame.ok_or_else(|| Status::aborted("the job has left the queue"))?
    }

    /// A job's sampler, for checks and repairs. It blocks, and the state must not be locked.
    pub(crate) fn sampler(&self, job: &Job) -> Result<Arc<Prepared>, Status> {
        let withdrawn = self.state().withdrawn(&job.id);
        let spec = job.spec.clone().unwrap_or_default();
        let make = async {
            let table = self.table(job, &withdrawn).await?;
            Prepared::make(spec.clone(), table).await.map_err(invalid)
        };
        tokio::runtime::Handle::current().block_on(SAMPLERS.get_or_make(&spec, make))
    }
}
