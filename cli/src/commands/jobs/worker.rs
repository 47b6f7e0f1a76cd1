//! `idealctl worker`.

use crate::flags::{ServiceArgs, ThreadArgs};
use crate::interrupt::stop_signal;
use anyhow::Result;
use axum::{Router, http::StatusCode, routing::get};
use idealctl_client::listen;
use idealctl_runs::bad_input;
use idealctl_worker::{Options, Worker};

const EXAMPLES: &str = "\
Examples:
  idealctl worker --coordinator http://127.0.0.1:7433
  idealctl worker --coordinator https://HOST:7433 --tls-ca ca.crt --token-file token";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("coordinator", |flag| flag.help("The coordinator to work for. It is required")))]
#[command(mut_arg("data_dir", |flag| flag.hide(true)))]
pub struct Args {
    /// Where to answer probes: /healthz while alive, and /readyz while connected
    #[arg(long, value_name = "ADDR")]
    http: Option<String>,
    #[command(flatten)]
    threads: ThreadArgs,
    #[command(flatten)]
    service: ServiceArgs,
}

pub fn run(args: Args) -> Result<()> {
    if args.service.coordinator.is_none() {
        return Err(bad_input("a worker needs --coordinator"));
    }
    let name = gethostname::gethostname().to_string_lossy().into_owned();
    let options = Options::new(name, args.threads.count()?);
    let session = args.service.connect()?;
    let worker = Worker::new(session.connection.clone(), options);
    session.runtime.block_on(async {
        let stop = stop_signal()?;
        if let Some(text) = &args.http {
            let address = listen::address("--http", text)?;
            let url = listen::serve(address, probes(worker.clone()).into(), None)?;
            tracing::info!("probes on {url}");
        }
        Ok(worker.run(stop).await?)
    })
}

fn probes(worker: Worker) -> Router {
    let readiness = async move || match worker.is_connected() {
        true => (StatusCode::OK, "ok\n"),
        false => (StatusCode::SERVICE_UNAVAILABLE, "not connected\n"),
    };
    Router::new()
        .route("/healthz", get(async || "ok\n"))
        .route("/readyz", get(readiness))
}
