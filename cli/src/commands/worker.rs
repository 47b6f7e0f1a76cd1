//! `idealctl worker`.

use crate::exit::bad_input;
use crate::service::{ServiceArgs, stop_signal};
use crate::spec_args::ThreadArgs;
use anyhow::Result;
use idealctl_worker::{Options, Worker};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    threads: ThreadArgs,
    #[command(flatten)]
    service: ServiceArgs,
}

pub fn run(args: Args) -> Result<()> {
    if args.service.coordinator.is_none() {
        return Err(bad_input("a worker needs --coordinator"));
    }
    let options = Options::new(
        std::env::var("HOSTNAME").unwrap_or_default(),
        args.threads.count()?,
    );
    args.service.run(async |connection| {
        Ok(Worker::new(connection.clone(), options)
            .run(stop_signal()?)
            .await?)
    })
}
