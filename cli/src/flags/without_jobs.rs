//! Stands in for the finder of jobs, in a build that has no job system.

use anyhow::Result;
use idealctl_runs::bad_input;
use idealctl_runs::replay::Claim;
use idealctl_runs::source::Part;

/// A placeholder for the type of a job. No job is ever opened in this build, so any `Supply` will do.
pub type OpenJob = idealctl_runs::Drawing;

#[derive(clap::Args)]
pub struct JobFinder {}

fn refuse<T>(name: &str) -> Result<T> {
    Err(bad_input(format!(
        "there is no file {name}, and this idealctl was built without its feature `jobs`"
    )))
}

impl JobFinder {
    pub fn parts(&self) -> impl FnMut(&str) -> Result<Part<OpenJob>> {
        refuse
    }

    pub fn claim(&self, name: &str) -> Result<(Claim, Option<OpenJob>)> {
        refuse(name)
    }
}
