//! Ctrl-C and SIGTERM, for commands that have nothing to hand back.

use crate::{exit, output};
use anyhow::{Context, Result};

/// From now on a signal removes unfinished output files and exits, whatever else is going on.
pub fn exit_on_signal() -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_io()
        .build()?;
    let signal = {
        let _entered = runtime.enter();
        listen().context("cannot listen for signals")?
    };
    std::thread::Builder::new().spawn(move || {
        runtime.block_on(signal);
        let _no_new_files = output::remove_unfinished_files();
        std::process::exit(exit::INTERRUPTED.into());
    })?;
    Ok(())
}

#[cfg(unix)]
fn listen() -> std::io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(windows)]
fn listen() -> std::io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
    })
}
