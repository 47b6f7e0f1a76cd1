//! Finds the job that a name stands for, in the commands that take files too.

use super::ServiceArgs;
use anyhow::{Context, Result};
pub use idealctl_client::OpenJob;
use idealctl_client::Session;
use idealctl_runs::bad_input;
use idealctl_runs::replay::Claim;
use idealctl_runs::source::Part;
use std::sync::Arc;

#[derive(clap::Args)]
pub struct JobFinder {
    #[command(flatten)]
    service: ServiceArgs,
}

impl JobFinder {
    /// Makes a function that opens a job by its id or name, for an argument that names no file. The function
    /// connects at its first call.
    pub fn parts(&self) -> impl FnMut(&str) -> Result<Part<OpenJob>> {
        let mut session = None;
        move |name| {
            let job = self.open(name, &mut session);
            job.with_context(|| format!("there is no file {name}"))?
                .into_part(name)
        }
    }

    fn open(&self, name: &str, session: &mut Option<Arc<Session>>) -> Result<OpenJob> {
        let session = match session {
            Some(session) => session,
            None if self.service.may_have_jobs() => session.insert(self.service.connect()?.into()),
            None => return Err(bad_input("there are no jobs")),
        };
        OpenJob::new(session.clone(), name)
    }

    /// What a job says of its samples, and the job itself if it has kept them.
    pub fn claim(&self, name: &str) -> Result<(Claim, Option<OpenJob>)> {
        let open = OpenJob::new(self.service.connect()?, name)?;
        let claim = Claim::new(open.spec.clone(), open.job.seed, open.digests()?);
        Ok((claim, open.has_samples().then_some(open)))
    }
}
