//! Serving on a TCP port.

use anyhow::{Context, Result};
use idealctl_coordinator::Server;
use idealctl_runs::bad_input;
use std::io;
use std::net::{SocketAddr, ToSocketAddrs};
use tokio::net::{TcpListener, TcpSocket};
use tokio_rustls::TlsAcceptor;
use tonic::service::Routes;

/// How many connections the system holds until they are accepted. It drops any more, and their callers try
/// again only after a second or more.
const BACKLOG: u32 = 4096;

/// Reads the value of a flag as a host and a port.
pub fn address(flag: &str, text: &str) -> Result<SocketAddr> {
    let first = text.to_socket_addrs().ok().and_then(|mut all| all.next());
    first.ok_or_else(|| {
        bad_input(format!(
            "{flag} takes a host and a port, such as 127.0.0.1:7433"
        ))
    })
}

/// Serves `routes` at `address` in the background, and gives the URL at which they are reached.
pub fn serve(address: SocketAddr, routes: Routes, tls: Option<TlsAcceptor>) -> Result<String> {
    let listener = bind(address).with_context(|| format!("cannot listen on {address}"))?;
    let scheme = if tls.is_some() { "https" } else { "http" };
    let url = format!("{scheme}://{}", listener.local_addr()?);
    tokio::spawn(Server::new(routes).serve_tcp(listener, tls));
    Ok(url)
}

fn bind(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = match address {
        SocketAddr::V4(_) => TcpSocket::new_v4()?,
        SocketAddr::V6(_) => TcpSocket::new_v6()?,
    };
    socket.set_reuseaddr(true)?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}
