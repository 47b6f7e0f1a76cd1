//! Progress of the search for a maximal order, which any command may have to wait for.

use super::lines::note;
use super::screen::{Bar, has_bars};
use super::timer::Timer;
use idealctl_runs::words::in_words;
use ideals::OrderProgress;
use std::time::{Duration, Instant};

const LOOK_INTERVAL: Duration = Duration::from_secs(1);
/// Where there is no bar, a line is written after this long, and then each time the wait has doubled.
const FIRST_LINE: Duration = Duration::from_secs(3);

/// Shows every long search in this process, until the timer is dropped.
pub fn watch_maximal_orders() -> Option<Timer> {
    let mut bar = None;
    let mut latest_line: Option<Instant> = None;
    Timer::start(LOOK_INTERVAL, move |_| {
        match OrderProgress::current() {
            None => bar = None,
            Some(_) if has_bars() => {
                let text = || OrderProgress::current().as_ref().map(describe);
                let new_bar =
                    || Bar::new(true, "{text}", 0, None, move || text().unwrap_or_default());
                bar.get_or_insert_with(new_bar);
            }
            Some(search) => {
                let told = latest_line.map(|line| line.saturating_duration_since(search.began));
                if search.began.elapsed() >= FIRST_LINE.max(2 * told.unwrap_or_default()) {
                    note(describe(&search));
                    latest_line = Some(Instant::now());
                }
            }
        }
        Some(LOOK_INTERVAL)
    })
}

fn describe(search: &OrderProgress) -> String {
    let so_far = in_words(search.began.elapsed().as_secs());
    format!("{search}, {so_far} so far")
}
