//! `idealctl coordinator`.

use crate::exit::bad_input;
use crate::service::{StoreArgs, block_on, local, stop_signal};
use anyhow::{Context, Result};
use std::net::ToSocketAddrs;
use std::time::Duration;
use tonic::transport::{Server, server::TcpIncoming};

#[derive(clap::Args)]
pub struct Args {
    /// Where to listen. Beyond loopback it needs a token, or --insecure
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:7433")]
    listen: String,
    /// How long a silent worker keeps its shards
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..))]
    lease: u32,
    /// Listen beyond loopback with no token
    #[arg(long)]
    insecure: bool,
    #[command(flatten)]
    store: StoreArgs,
}

pub fn run(args: Args) -> Result<()> {
    let (token, data_dir) = (args.store.token()?, args.store.data_dir()?);
    let address = args
        .listen
        .to_socket_addrs()
        .ok()
        .and_then(|mut addresses| addresses.next());
    let address = address
        .ok_or_else(|| bad_input("--listen takes a host and a port, such as 127.0.0.1:7433"))?;
    if !address.ip().is_loopback() && token.is_none() && !args.insecure {
        return Err(bad_input(
            "listening beyond loopback needs a token (IDEALCTL_TOKEN or --token-file), or --insecure",
        ));
    }
    block_on(async {
        let (stop, socket) = (stop_signal()?, local::socket(&data_dir)?);
        let coordinator = local::open(&data_dir, Duration::from_secs(args.lease.into()))?;
        local::serve(&coordinator, &socket)?;
        let incoming =
            TcpIncoming::bind(address).with_context(|| format!("cannot listen on {address}"))?;
        tracing::info!("listening on http://{}", incoming.local_addr()?);
        let server = Server::builder().add_routes(coordinator.routes(token));
        tokio::select! {
            served = server.serve_with_incoming(incoming.with_nodelay(Some(true))) => Ok(served?),
            () = stop => Ok(()),
        }
    })
}
