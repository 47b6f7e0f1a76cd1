//! Standard error's settings, and the line of it that is redrawn in place.

use indicatif::{MultiProgress, ProgressBar, ProgressState, ProgressStyle};
use std::sync::{LazyLock, OnceLock};
use std::time::Duration;

pub struct Settings {
    pub is_quiet: bool,
    pub is_json: bool,
}

static SETTINGS: OnceLock<Settings> = OnceLock::new();
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

pub fn configure(settings: Settings) {
    SETTINGS.get_or_init(|| settings);
}

pub fn is_json() -> bool {
    SETTINGS.get().is_some_and(|settings| settings.is_json)
}

pub fn is_quiet() -> bool {
    SETTINGS.get().is_some_and(|settings| settings.is_quiet)
}

/// Whether progress bars are shown, which needs a terminal and neither `--quiet` nor JSON logs.
pub fn has_bars() -> bool {
    !(is_quiet() || is_json() || BARS.is_hidden())
}

/// A line that is redrawn in place, and erased when dropped.
pub struct Bar(pub ProgressBar);

impl Bar {
    /// Makes a bar from an indicatif template, whose `{text}` is filled in by `describe`. A bar
    /// that is not shown still keeps its position.
    pub fn new(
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

/// Lifts the bar off the screen while `action` writes.
pub fn suspend<T>(action: impl FnOnce() -> T) -> T {
    BARS.suspend(action)
}
