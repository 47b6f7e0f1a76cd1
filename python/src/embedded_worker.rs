//! The worker of an embedded store, which draws this session's jobs one at a time.

use crate::background::lock;
use crate::errors::caught;
use anyhow::{Context, Result};
use idealctl_client::Session;
use idealctl_proto::v1::Job;
use std::collections::{HashMap, VecDeque};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use tokio_util::sync::{CancellationToken, DropGuard};

/// A thread that draws jobs of an embedded store, one at a time. Dropping this value stops the drawing, and
/// the jobs stay in the store's queue.
pub struct EmbeddedWorker {
    agenda: Arc<Mutex<Agenda>>,
    /// Tells the thread that the agenda has changed.
    wake: Sender<()>,
    stop: DropGuard,
    thread: JoinHandle<()>,
}

#[derive(Default)]
struct Agenda {
    /// The jobs that wait for their turn. It does no harm if one has ended by the time that its turn comes.
    queue: VecDeque<Job>,
    /// The job that is being drawn, and the token that ends its turn.
    current: Option<(Job, CancellationToken)>,
    /// The error that ended the drawing of a job, under that job's id.
    failures: HashMap<String, anyhow::Error>,
}

impl Agenda {
    fn next_turn(&mut self, stop: &CancellationToken) -> Option<(Job, CancellationToken)> {
        let job = self.queue.pop_front().filter(|_| !stop.is_cancelled());
        self.current = job.map(|job| (job, stop.child_token()));
        self.current.clone()
    }
}

impl EmbeddedWorker {
    pub fn start(session: Arc<Session>, threads: usize) -> Result<Self> {
        let (wake, wakings) = channel();
        let agenda = Arc::<Mutex<Agenda>>::default();
        let stop = CancellationToken::new();
        let (shared, stopped) = (agenda.clone(), stop.clone());
        let draw = move || {
            let next_turn = || lock(&shared).next_turn(&stopped);
            for (job, turn) in wakings.iter().flat_map(|()| std::iter::from_fn(next_turn)) {
                let id = job.id.clone();
                let follow = || session.follow(job, Some(threads), turn.cancelled(), async |_| {});
                if let Err(error) = caught(follow) {
                    lock(&shared).failures.insert(id, error);
                }
            }
        };
        let thread = std::thread::Builder::new().spawn(draw);
        Ok(Self {
            agenda,
            wake,
            stop: stop.drop_guard(),
            thread: thread.context("cannot start a thread")?,
        })
    }

    /// Queues a job behind the others. If someone waits for it, it goes first instead, and interrupts any
    /// other job that is being drawn.
    pub fn add(&self, job: &Job, is_awaited: bool) {
        let agenda = &mut *lock(&self.agenda);
        agenda.queue.retain(|queued| queued.id != job.id);
        if is_awaited {
            if let Some((other, turn)) = agenda.current.take_if(|(current, _)| current.id != job.id)
            {
                turn.cancel();
                agenda.queue.push_front(other);
            }
            agenda.queue.push_front(job.clone());
        } else {
            agenda.queue.push_back(job.clone());
        }
        // The send cannot fail, since the thread listens for as long as this value lives.
        let _ = self.wake.send(());
    }

    pub fn take_failure(&self, id: &str) -> Option<anyhow::Error> {
        lock(&self.agenda).failures.remove(id)
    }

    /// Stops, and waits until the leases are handed back.
    pub fn finish(self) {
        drop((self.stop, self.wake));
        // The join cannot fail, since a panic in the drawing is caught on the thread.
        let _ = self.thread.join();
    }
}
