//! `idealctl coordinator`.

use crate::flags::StoreArgs;
use crate::interrupt::stop_signal;
use anyhow::Result;
use idealctl_client::{Runtime, listen, local, tls};
use idealctl_coordinator::Coordinator;
use idealctl_runs::bad_input;
use std::path::PathBuf;
use std::time::Duration;

const EXAMPLES: &str = "\
Examples:
  idealctl coordinator --http 127.0.0.1:7434
  idealctl coordinator --listen 0.0.0.0:7433 --token-file token --tls-cert tls.crt --tls-key tls.key";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Where to listen. Beyond loopback it needs a token, or --insecure
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:7433")]
    listen: String,
    /// Where to serve the status page and /metrics, under the same rule
    #[arg(long, value_name = "ADDR")]
    http: Option<String>,
    /// How long a silent worker keeps its shards
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..))]
    lease: u32,
    /// Listen beyond loopback with no token
    #[arg(long)]
    insecure: bool,
    /// Serve TLS with this PEM certificate chain
    #[arg(
        long,
        value_name = "FILE",
        env = "IDEALCTL_TLS_CERT",
        requires = "tls_key"
    )]
    tls_cert: Option<PathBuf>,
    /// The PEM private key of --tls-cert
    #[arg(
        long,
        value_name = "FILE",
        env = "IDEALCTL_TLS_KEY",
        requires = "tls_cert"
    )]
    tls_key: Option<PathBuf>,
    #[command(flatten)]
    store: StoreArgs,
}

pub fn run(args: Args) -> Result<()> {
    let token = args.store.token()?;
    let data_dir = args.store.data_dir()?;
    let identity = args.tls_cert.as_deref().zip(args.tls_key.as_deref());
    let tls = identity
        .map(|(chain, key)| tls::acceptor(chain, key))
        .transpose()?;
    let address = |flag: &str, text: &str| {
        let address = listen::address(flag, text)?;
        match address.ip().is_loopback() || token.is_some() || args.insecure {
            true => Ok(address),
            false => Err(bad_input(format!(
                "{flag} beyond loopback needs a token (IDEALCTL_TOKEN or --token-file), or --insecure"
            ))),
        }
    };
    let grpc = address("--listen", &args.listen)?;
    let http = args
        .http
        .as_ref()
        .map(|text| address("--http", text))
        .transpose()?;
    Runtime::new()?.block_on(async {
        let stop = stop_signal()?;
        let lease_time = Duration::from_secs(args.lease.into());
        let (coordinator, _) = local::open(&data_dir, lease_time, Coordinator::open).await?;
        let url = listen::serve(grpc, coordinator.routes(token.clone()).await, tls.clone())?;
        tracing::info!("listening on {url}");
        if let Some(http) = http {
            // Whoever gave --insecure for this address means others to call it, by any name.
            let routes = match token.is_none() && !http.ip().is_loopback() {
                true => coordinator.insecure_web_routes(),
                false => coordinator.web_routes(token),
            };
            let url = listen::serve(http, routes, tls)?;
            tracing::info!("status page on {url}");
        }
        stop.await;
        Ok(())
    })
}
