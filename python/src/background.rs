//! Long work on a thread of its own. Python's thread only waits for it, without the GIL, and wakes often
//! to look for Ctrl-C and to show progress.

use crate::errors::{caught, exception};
use crate::per_process::PerProcess;
use anyhow::{Context, Result, ensure};
use idealctl_runs::Advance;
use idealctl_runs::source::Listener;
use idealctl_runs::words::{grouped, in_words, printable};
use ideals::{Observer, OrderProgress, Stage, observe};
use pyo3::exceptions::PyTimeoutError;
use pyo3::prelude::*;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(100);
/// Progress is shown only after this long, since most work ends sooner.
const QUIET_TIME: Duration = Duration::from_secs(1);
/// After Ctrl-C, how long Python's thread waits for the work to remove an unfinished file. Work that is
/// blocked for longer, as on a call to a coordinator, ends by itself later.
const GRACE: Duration = Duration::from_millis(400);

/// Locks a value that is sound whatever a panic has left of it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The state that the work shares with Python's thread: progress and remarks go one way, and the request to
/// stop goes the other. Clones share the same state.
#[derive(Clone, Default)]
pub struct Watch {
    /// Set once nobody waits for the work.
    pub stop: Arc<AtomicBool>,
    news: Arc<Mutex<News>>,
}

#[derive(Default)]
struct News {
    label: String,
    done: u64,
    total: Option<u64>,
    advance: Advance,
    /// The stages of the library's work that are running, the innermost last.
    stages: Vec<(Stage, Advance)>,
    /// The notes and warnings that Python has yet to show. Each is the name of the function of
    /// `idealctl._console` that shows it, and its text.
    remarks: Vec<(&'static str, String)>,
}

impl Watch {
    /// Begins a stage of the work, with its number of samples if that is known.
    pub fn begin(&self, label: &str, total: Option<u64>) {
        let mut news = lock(&self.news);
        if (news.label.as_str(), news.total) != (label, total) {
            *news = News {
                label: label.into(),
                total,
                remarks: std::mem::take(&mut news.remarks),
                stages: std::mem::take(&mut news.stages),
                ..News::default()
            };
        }
    }

    /// Reports the share of the stage that is done, from 0 to 1.
    pub fn reach_share(&self, share: f64) {
        lock(&self.news).advance.reach(share);
    }

    /// Reports how many samples are done.
    pub fn reach(&self, done: u64) {
        lock(&self.news).reach(done);
    }

    /// A line on the progress of work that has taken `elapsed`, and the share that is done.
    fn describe(&self, elapsed: Duration) -> (String, Option<f64>) {
        let news = lock(&self.news);
        let (label, advance, counts) = match news.stages.last() {
            Some((stage, advance)) => (stage.to_string(), advance, (0, None)),
            None => (news.label.clone(), &news.advance, (news.done, news.total)),
        };
        let amount = match (counts, advance.share()) {
            ((done, Some(total)), _) => format!("{} of {}, ", grouped(done), grouped(total)),
            ((done @ 1.., None), _) => format!("{}, ", grouped(done)),
            (_, Some(share)) => format!("{}%, ", (100.0 * share).floor()),
            _ => String::new(),
        };
        let time = match advance.seconds_left() {
            Some(left) => format!("about {} left", in_words(left)),
            None => format!("{} so far", in_words(elapsed.as_secs())),
        };
        let order = OrderProgress::current().map_or(String::new(), |search| format!("; {search}"));
        let line = format!("{label}: {amount}{time}{order}");
        (printable(&line, &[]), advance.share())
    }
}

/// The `Observer` through which a `Watch` follows and stops the library's work.
struct Observing<'a>(&'a Watch);

impl Observer for Observing<'_> {
    fn should_stop(&self) -> bool {
        self.0.stop.load(Relaxed)
    }

    fn begin(&self, stage: Stage) {
        lock(&self.0.news).stages.push((stage, Advance::default()));
    }

    fn advance(&self, share: f64) {
        if let Some((_, advance)) = lock(&self.0.news).stages.last_mut() {
            advance.reach(share);
        }
    }

    fn end(&self) {
        lock(&self.0.news).stages.pop();
    }

    fn warn(&self, warning: &str) {
        self.0.warn(warning);
    }
}

impl News {
    fn reach(&mut self, done: u64) {
        self.done = done;
        if let Some(total) = self.total {
            self.advance.reach(done as f64 / total as f64);
        }
    }
}

impl Listener for Watch {
    fn advance(&self, samples: u64) {
        let mut news = lock(&self.news);
        let done = news.done + samples;
        news.reach(done);
    }

    fn note(&self, text: &str) {
        lock(&self.news)
            .remarks
            .push(("note", printable(text, &[])));
    }

    fn warn(&self, text: &str) {
        lock(&self.news)
            .remarks
            .push(("warn", printable(text, &[])));
    }

    fn check_stop(&self) -> Result<()> {
        ensure!(!self.stop.load(Relaxed), "stopped");
        Ok(())
    }
}

/// The function that work calls to give a value to its reader. It fails if the reader has gone.
type HandOver<'a, T> = &'a dyn Fn(T) -> Result<()>;

/// Work that yields values in turn. It has one or more *parts*, each on a thread of its own, whose values are
/// read part after part. Dropping it stops the work.
pub struct Task<T> {
    producers: PerProcess<Mutex<VecDeque<Producer<T>>>>,
    watch: Watch,
    began: Instant,
    timeout: Option<Duration>,
    shown: Instant,
    /// An `idealctl._console.Progress`, once there is something to show.
    progress: Option<Py<PyAny>>,
}

struct Producer<T> {
    values: Receiver<Result<T>>,
    thread: JoinHandle<()>,
}

impl<T: Send + 'static> Task<T> {
    /// A task that has no part yet. Its progress counts up to `total` samples, if that is known.
    pub fn new(label: &str, total: Option<u64>) -> Self {
        let watch = Watch::default();
        watch.begin(label, total);
        Self {
            producers: PerProcess::new(Mutex::default()),
            watch,
            began: Instant::now(),
            timeout: None,
            shown: Instant::now(),
            progress: None,
        }
    }

    /// Starts a part that waits for the reader at each value, so that it may be endless.
    pub fn start_in_step(
        &self,
        work: impl FnOnce(&Watch, HandOver<T>) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        let (sender, values) = sync_channel(0);
        self.start(move |value| sender.send(value).is_ok(), values, work)
    }

    /// Starts a part whose values are kept until they are read, so that its thread ends without the reader.
    pub fn start_ahead(
        &self,
        work: impl FnOnce(&Watch, HandOver<T>) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        let (sender, values) = channel();
        self.start(move |value| sender.send(value).is_ok(), values, work)
    }

    /// Runs `work` on a new thread, as the last part of the task. `send` puts a value into `values`, and
    /// gives false if nobody is listening.
    fn start(
        &self,
        send: impl Fn(Result<T>) -> bool + Send + 'static,
        values: Receiver<Result<T>>,
        work: impl FnOnce(&Watch, HandOver<T>) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        let (producers, watch) = (self.producers.get()?, self.watch.clone());
        let run = move || {
            let hand_over = |value| send(Ok(value)).then_some(()).context("stopped");
            let work = || work(&watch, &hand_over);
            if let Err(error) = caught(|| observe(&Observing(&watch), work)?) {
                send(Err(error));
            }
        };
        // The stack is as large as that of the command line's main thread.
        let thread = std::thread::Builder::new().stack_size(8 << 20);
        let thread = thread.spawn(run).context("cannot start a thread")?;
        lock(producers).push_back(Producer { values, thread });
        Ok(())
    }

    /// The number of parts that have not been read to their end, and whether any of them is still at work.
    pub fn backlog(&self) -> Result<(usize, bool)> {
        let producers = lock(self.producers.get()?);
        Ok((
            producers.len(),
            producers
                .iter()
                .any(|producer| !producer.thread.is_finished()),
        ))
    }

    /// The next value, or `None` at the end of each part. After any exception the work is stopped.
    pub fn next(&mut self, py: Python) -> PyResult<Option<T>> {
        let next = self.wait(py);
        if next.is_err() {
            self.watch.stop.store(true, Relaxed);
            if let Ok(producers) = self.producers.get() {
                let deadline = Instant::now() + GRACE;
                let left = || deadline.saturating_duration_since(Instant::now());
                py.detach(|| while receive(producers, left()).is_ok() && !left().is_zero() {});
            }
            self.close(py)?;
        }
        next
    }

    /// Gives the next value as [`next`](Self::next) does, but for a thread that must not ask for the GIL. It
    /// shows no progress and no remarks.
    pub fn next_unattended(&mut self) -> Result<Option<T>> {
        receive(self.producers.get()?, Duration::MAX)
            .ok()
            .transpose()
    }

    /// Takes the progress off the screen.
    pub fn close(&mut self, py: Python) -> PyResult<()> {
        let close = |progress: Py<PyAny>| progress.call_method0(py, "close");
        self.progress.take().map(close).transpose().map(drop)
    }

    fn wait(&mut self, py: Python) -> PyResult<Option<T>> {
        let mut has_waited = false;
        loop {
            let producers = self.producers.get().map_err(exception)?;
            let received = py.detach(|| receive(producers, TICK));
            py.check_signals()?;
            let remarks = std::mem::take(&mut lock(&self.watch.news).remarks);
            for (function, text) in remarks {
                py.import("idealctl._console")?
                    .call_method1(function, (text,))?;
            }
            match received {
                Ok(value) => {
                    // Where values come slowly, the caller may well print each of them, so the line of
                    // progress is cleared first.
                    match self.progress.as_ref().filter(|_| has_waited) {
                        Some(progress) => _ = progress.call_method0(py, "make_way")?,
                        None => self.show(py)?,
                    }
                    return value.map(Some).map_err(exception);
                }
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) => self.show(py)?,
            }
            if let Some(timeout) = self.timeout.filter(|&it| self.began.elapsed() >= it) {
                return Err(PyTimeoutError::new_err(format!(
                    "still not done after {timeout:?}"
                )));
            }
            has_waited = true;
        }
    }

    fn show(&mut self, py: Python) -> PyResult<()> {
        if self.began.elapsed() < QUIET_TIME || self.shown.elapsed() < 2 * TICK {
            return Ok(());
        }
        self.shown = Instant::now();
        let progress = match &mut self.progress {
            Some(progress) => progress,
            none => none.insert(
                py.import("idealctl._console")?
                    .call_method0("Progress")?
                    .unbind(),
            ),
        };
        let line = self.watch.describe(self.began.elapsed());
        progress.call_method1(py, "show", line).map(drop)
    }
}

/// Waits for the next value of the first part, and drops that part at its end.
fn receive<T>(
    producers: &Mutex<VecDeque<Producer<T>>>,
    timeout: Duration,
) -> Result<Result<T>, RecvTimeoutError> {
    let mut producers = lock(producers);
    let first = producers.front().ok_or(RecvTimeoutError::Disconnected)?;
    let received = first.values.recv_timeout(timeout);
    if let Err(RecvTimeoutError::Disconnected) = received {
        producers.pop_front();
    }
    received
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.watch.stop.store(true, Relaxed);
    }
}

/// Runs work that has one result on a thread of its own, and waits for that result.
pub fn run<T: Send + 'static>(
    py: Python,
    label: &str,
    work: impl FnOnce(&Watch) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    run_within(py, label, None, work)
}

/// Runs work on a thread of its own and waits for its result, as `run` does. If that takes longer than
/// `timeout`, it stops the work and raises `TimeoutError`.
pub fn run_within<T: Send + 'static>(
    py: Python,
    label: &str,
    timeout: Option<Duration>,
    work: impl FnOnce(&Watch) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let mut task = Task::new(label, None);
    let started = task.start_ahead(|watch, hand_over| hand_over(work(watch)?));
    started.map_err(exception)?;
    task.timeout = timeout;
    let result = task.next(py)?;
    task.close(py)?;
    result
        .context("the work ended with no result")
        .map_err(exception)
}
