//! The worker of an embedded store, which draws this session's jobs one after another.

use crate::background::lock;
use anyhow::{Context, Result};
use idealctl_client::Session;
use idealctl_proto::v1::Job;
use std::collections::HashMap;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use tokio_util::sync::{CancellationToken, DropGuard};

/// Dropping it stops the drawing. The jobs stay in the store's queue.
pub struct Drawer {
    queue: Sender<Job>,
    /// What ended the drawing of a job, by its id.
    failures: Arc<Mutex<HashMap<String, anyhow::Error>>>,
    stop: DropGuard,
    thread: JoinHandle<()>,
}

impl Drawer {
    pub fn start(session: Arc<Session>, threads: usize) -> Result<Self> {
        let (queue, jobs) = channel::<Job>();
        let failures = Arc::<Mutex<HashMap<_, _>>>::default();
        let stop = CancellationToken::new();
        let (failed, stopped) = (failures.clone(), stop.clone());
        let draw = move || {
            for job in jobs.iter().take_while(|_| !stopped.is_cancelled()) {
                let id = job.id.clone();
                let follow =
                    || session.follow(job, Some(threads), stopped.cancelled(), async |_| {});
                if let Err(error) = crate::errors::caught(follow) {
                    lock(&failed).insert(id, error);
                }
            }
        };
        Ok(Self {
            queue,
            failures,
            stop: stop.drop_guard(),
            thread: std::thread::Builder::new()
                .spawn(draw)
                .context("cannot start a thread")?,
        })
    }

    /// Draws a job after those that came before. It does no harm if the job has ended by then.
    pub fn push(&self, job: &Job) {
        // The thread listens for as long as this value lives.
        let _ = self.queue.send(job.clone());
    }

    pub fn take_failure(&self, id: &str) -> Option<anyhow::Error> {
        lock(&self.failures).remove(id)
    }

    /// Stops, and waits until the leases are handed back.
    pub fn finish(self) {
        drop((self.stop, self.queue));
        // Its work cannot panic, since that is caught.
        let _ = self.thread.join();
    }
}
