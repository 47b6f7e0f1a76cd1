//! Ctrl-C and SIGTERM.

use crate::exit;
use anyhow::{Context, Result};
use idealctl_runs::output::remove_unfinished_files;
use tokio::signal::unix::{SignalKind, signal};

/// Gives a future that completes at Ctrl-C or SIGTERM, for commands that have something to hand back before
/// they exit. It must be called within a Tokio runtime.
pub fn stop_signal() -> Result<impl Future<Output = ()>> {
    let listen = |kind| signal(kind).context("cannot listen for signals");
    let mut interrupt = listen(SignalKind::interrupt())?;
    let mut terminate = listen(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

/// From now on a signal removes unfinished output files and exits, whatever else is going on.
pub fn exit_on_signal() -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_io()
        .build()?;
    let signal = {
        let _entered = runtime.enter();
        stop_signal()?
    };
    std::thread::Builder::new().spawn(move || {
        runtime.block_on(signal);
        let _no_new_files = remove_unfinished_files();
        std::process::exit(exit::INTERRUPTED.into());
    })?;
    Ok(())
}
