//! What is going on, on stderr: a bar on a terminal, and an occasional line elsewhere.

mod pace;
mod stage;

pub use stage::Stage;

use crate::output::Output;
use crate::{logging, terminal};
use indicatif::{MultiProgress, ProgressBar, ProgressState, ProgressStyle};
use pace::Pace;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, LazyLock, Mutex};
use std::time::{Duration, Instant};

/// After so long with nothing to see, people wonder whether a command is stuck.
pub const LONG_SILENCE: Duration = Duration::from_secs(5);
const REMINDER_INTERVAL: Duration = Duration::from_secs(60);

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// A bar that counts samples. It is erased when dropped.
pub struct Progress {
    bar: Bar,
    pace: Arc<Mutex<Pace>>,
    _reminder: Option<Reminder>,
}

impl Progress {
    /// A bar up to `total`, or a running count if that is unknown.
    pub fn new(total: Option<u64>) -> Self {
        Self::starting_at(0, total, has_bars())
    }

    /// A bar for a job, whose first `done` samples say nothing of its rate.
    pub fn resumed(done: u64, total: u64) -> Self {
        Self::starting_at(done, Some(total), has_bars())
    }

    /// A bar for samples on their way to `output`: none if they scroll by on the terminal.
    pub fn beside(output: &Output, total: u64) -> Self {
        Self::starting_at(0, Some(total), has_bars() && !output.may_reach_terminal())
    }

    fn starting_at(done: u64, total: Option<u64>, is_shown: bool) -> Self {
        let pace = Arc::new(Mutex::new(Pace::new(done, Instant::now())));
        let template = match total {
            Some(_) => "{wide_bar} {human_pos}/{human_len}  {text} ",
            None => "{human_pos} samples  {text}",
        };
        let shown = pace.clone();
        let describe = move || shown.lock().unwrap().describe(total, Instant::now());
        let bar = Bar::new(is_shown, template, done, total, describe);
        Self {
            bar,
            pace,
            _reminder: None,
        }
    }

    /// Says so in a line, bar or no bar, while the first sample is long in coming.
    pub fn of_drawing(mut self) -> Self {
        let pace = self.pace.clone();
        self._reminder = Reminder::start(move |elapsed| {
            let has_moved = pace.lock().unwrap().has_moved();
            (!has_moved).then(|| slow_samples(elapsed))
        });
        self
    }

    pub fn advance(&self, samples: u64) {
        self.move_to(self.bar.0.position() + samples);
    }

    pub fn move_to(&self, done: u64) {
        self.pace.lock().unwrap().move_to(done, Instant::now());
        self.bar.0.set_position(done);
    }
}

/// What to say when nothing has been drawn for this long.
pub fn slow_samples(elapsed: Duration) -> String {
    format!(
        "still drawing: no sample has come in {}. At large norms or degrees one can take minutes",
        idealctl_proto::in_words(elapsed.as_secs())
    )
}

fn has_bars() -> bool {
    !(logging::is_quiet() || logging::is_json() || BARS.is_hidden())
}

/// A line that is redrawn in place, and erased when dropped.
struct Bar(ProgressBar);

impl Bar {
    /// `describe` fills in the template's `{text}`.
    fn new(
        is_shown: bool,
        template: &str,
        position: u64,
        length: Option<u64>,
        describe: impl Fn() -> String + Clone + Send + Sync + 'static,
    ) -> Self {
        let bar = ProgressBar::with_draw_target(length, indicatif::ProgressDrawTarget::hidden());
        let bar = bar.with_position(position);
        if !is_shown {
            return Self(bar);
        }
        let write = move |_: &ProgressState, out: &mut dyn std::fmt::Write| {
            let _ = out.write_str(&describe());
        };
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar = BARS.add(bar.with_style(style.with_key("text", write)));
        bar.enable_steady_tick(Duration::from_millis(200));
        Self(bar)
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

/// Makes a remark after a long silence and then each minute, until it is dropped or has none.
struct Reminder {
    _until_dropped: mpsc::Sender<()>,
}

impl Reminder {
    fn start(remark: impl Fn(Duration) -> Option<String> + Send + 'static) -> Option<Self> {
        let (_until_dropped, dropped) = mpsc::channel();
        let began = Instant::now();
        let remind = move || {
            let mut wait = LONG_SILENCE;
            while dropped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout)
                && let Some(remark) = remark(began.elapsed())
            {
                terminal::note(remark);
                wait = REMINDER_INTERVAL;
            }
        };
        std::thread::Builder::new().spawn(remind).ok()?;
        Some(Self { _until_dropped })
    }
}

/// Lifts the bar off the screen while `action` writes.
pub fn suspend<T>(action: impl FnOnce() -> T) -> T {
    BARS.suspend(action)
}
