//! Work on many threads, with the results in order and memory flat.

use crate::progress::Stage;
use anyhow::{Context, Result};
use ideals::{BatchSize, Records, Sampler, Spec, Table, Work};
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, mpsc};
use std::time::Instant;

/// Results that may wait for an earlier one, for each thread.
const BACKLOG: usize = 4;

/// Builds the table and the sampler of a spec, and shows its progress if that takes long.
pub fn sampler(spec: &Spec) -> Result<Sampler> {
    let stage = Stage::new("preparing the table");
    let table = Table::build_watched(spec, &|share| {
        stage.report(share);
        ControlFlow::Continue(())
    });
    stage.report(1.0);
    Ok(Sampler::new(spec, &table.expect("nothing breaks it off"))?)
}

/// Draws `indices` in batches. Each thread gets a function from `new_processor` and calls it with
/// a batch's first index and records; `consume` sees the results in index order, on this thread.
pub fn draw<T: Send, P: FnMut(u64, Records) -> Result<T>>(
    sampler: &Sampler,
    seed: u64,
    mut indices: Range<u64>,
    threads: usize,
    new_processor: impl Fn() -> P + Sync,
    mut consume: impl FnMut(T) -> Result<()>,
) -> Result<Work> {
    let (batch_size, failed) = (&BatchSize::default(), &AtomicBool::new(false));
    let batches = std::iter::from_fn(|| {
        // Batches shrink towards the end, so that the threads finish together.
        let share = (indices.end - indices.start).div_ceil(threads as u64);
        let first = indices.start;
        indices.start += batch_size.get().min(share);
        (share > 0).then_some(first..indices.start)
    });
    let new_worker = || {
        let mut process = new_processor();
        move |batch: Range<u64>| {
            let began = Instant::now();
            let (records, work) = sampler.draw(seed, batch.clone(), &|| failed.load(Relaxed))?;
            let bytes = records.as_bytes().len();
            let processed = process(batch.start, records)?;
            batch_size.learn(batch.end - batch.start, bytes, began.elapsed());
            anyhow::Ok((processed, work))
        }
    };
    let mut total = Work::default();
    map_in_order(batches, threads, new_worker, |drawn| {
        let consumed = drawn.and_then(|(processed, work)| {
            total += work;
            consume(processed)
        });
        consumed.inspect_err(|_| failed.store(true, Relaxed))
    })?;
    Ok(total)
}

/// Maps `tasks` on `threads` threads, each with its own function from `new_worker`, and hands the
/// results to `consume` in order until that fails. One thread means this thread alone.
pub fn map_in_order<Task, T: Send, W: FnMut(Task) -> T>(
    tasks: impl Iterator<Item = Task> + Send,
    threads: usize,
    new_worker: impl Fn() -> W + Sync,
    mut consume: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    if threads == 1 {
        return tasks.map(new_worker()).try_for_each(consume);
    }
    // Taking a task also books its place in the queue of results, under one lock.
    let (book, places) = mpsc::sync_channel(BACKLOG * threads);
    let source = &Mutex::new(tasks.fuse());
    let new_worker = &new_worker;
    std::thread::scope(move |scope| {
        for _ in 0..threads {
            let book = book.clone();
            let take = move || {
                let mut tasks = source.lock().ok()?;
                let task = tasks.next()?;
                let (deliver, place) = mpsc::sync_channel(1);
                book.send(place).ok()?;
                Some((task, deliver))
            };
            let work = move || {
                let mut worker = new_worker();
                while let Some((task, deliver)) = take() {
                    // This fails only when the consumer has given up.
                    let _ = deliver.send(worker(task));
                }
            };
            let spawned = std::thread::Builder::new().spawn_scoped(scope, work);
            spawned.context("cannot start a thread; try fewer --threads")?;
        }
        drop(book);
        let mut results = places.into_iter().map(|place| place.recv());
        results.try_for_each(|result| consume(result.context("a thread crashed")?))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::AtomicU64;
    use std::time::Duration;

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
