//! Work on many threads, with the results in order and with bounded memory.

use crate::bad_input;
use anyhow::{Context, Result, anyhow};
use ideals::{checkpoint, observe};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

/// For each thread, this many tasks may be started ahead of the result that is awaited.
const BACKLOG: usize = 4;
/// While it waits for a result, the calling thread asks its observer this often whether to stop.
const CHECKPOINT_INTERVAL: Duration = Duration::from_millis(50);

/// Maps `tasks` on `threads` threads, each with its own function from `new_worker`, and hands the
/// results to `consume` in order until that fails. If `threads` is 1, the calling thread does all the work,
/// and 0 is an error.
///
/// Long mathematics on the other threads stops as soon as `consume` fails, or an [`ideals::Observer`] of the
/// calling thread asks to stop.
pub fn map_in_order<Task, T: Send, W: FnMut(Task) -> T>(
    tasks: impl Iterator<Item = Task> + Send,
    threads: usize,
    new_worker: impl Fn() -> W + Sync,
    mut consume: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    if threads == 0 {
        return Err(bad_input("the number of threads must be at least 1"));
    } else if threads == 1 {
        return tasks.map(new_worker()).try_for_each(consume);
    }
    // Taking a task also books its position in the queue of results, under one lock, so the results keep the
    // order of the tasks.
    let (book, deliveries) = mpsc::sync_channel(BACKLOG * threads);
    let source = &Mutex::new(tasks.fuse());
    let new_worker = &new_worker;
    let is_abandoned = &AtomicBool::new(false);
    std::thread::scope(move |scope| {
        let _on_leaving = SetOnDrop(is_abandoned);
        for _ in 0..threads {
            let book = book.clone();
            let take = move || {
                let mut tasks = source.lock().ok()?;
                let task = tasks.next()?;
                let (deliver, delivery) = mpsc::sync_channel(1);
                book.send(delivery).ok()?;
                Some((task, deliver))
            };
            let work = move || {
                let mut worker = new_worker();
                while let Some((task, deliver)) = take() {
                    // This fails only when the consumer has given up.
                    let _ = deliver.send(worker(task));
                }
            };
            let work = move || _ = observe(&|| is_abandoned.load(Relaxed), work);
            let spawned = std::thread::Builder::new().spawn_scoped(scope, work);
            spawned.context("cannot start a thread; try fewer --threads")?;
        }
        drop(book);
        deliveries
            .into_iter()
            .try_for_each(|delivery| consume(wait_for(&delivery)?))
    })
}

struct SetOnDrop<'a>(&'a AtomicBool);

impl Drop for SetOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

fn wait_for<T>(delivery: &Receiver<T>) -> Result<T> {
    loop {
        checkpoint();
        match delivery.recv_timeout(CHECKPOINT_INTERVAL) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(anyhow!("a thread crashed")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::AtomicU64;

    #[test]
    fn an_observer_of_the_caller_stops_the_other_threads() {
        let has_begun = AtomicBool::new(false);
        let endless = |_: u64| loop {
            has_begun.store(true, Relaxed);
            checkpoint();
        };
        let work = || map_in_order(0.., 3, || endless, |()| Ok(()));
        assert!(observe(&|| has_begun.load(Relaxed), work).is_err());
    }

    #[test]
    fn results_keep_their_order_when_tasks_overtake_each_other() {
        let uneven = |task: u64| {
            std::thread::sleep(Duration::from_micros(task * 7 % 5 * 200));
            task
        };
        let mut seen = Vec::new();
        let keep = |task| {
            seen.push(task);
            Ok(())
        };
        map_in_order(0..200, 5, || uneven, keep).unwrap();
        assert_eq!(seen, Vec::from_iter(0..200));
    }

    #[test]
    fn a_failed_consumer_ends_an_endless_run_that_never_got_far_ahead() {
        let started = AtomicU64::new(0);
        let new_worker = || |_: u64| started.fetch_add(1, Relaxed);
        let outcome = map_in_order(0.., 3, new_worker, |_| anyhow::bail!("full"));
        assert_eq!(outcome.unwrap_err().to_string(), "full");
        assert!(started.into_inner() <= 3 * BACKLOG as u64 + 1);
    }
}
