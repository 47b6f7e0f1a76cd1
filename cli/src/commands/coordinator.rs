//! `idealctl coordinator`.

use crate::exit::bad_input;
use crate::service::{StoreArgs, listen, local, session::Runtime, stop_signal, tls};
use anyhow::Result;
use idealctl_coordinator::Coordinator;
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
    #[command(flatten)]
    identity: tls::IdentityArgs,
    #[command(flatten)]
    store: StoreArgs,
}

pub fn run(args: Args) -> Result<()> {
    let (token, data_dir) = (args.store.token()?, args.store.data_dir()?);
    let tls = args.identity.acceptor()?;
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
        let (stop, lease_time) = (stop_signal()?, Duration::from_secs(args.lease.into()));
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
