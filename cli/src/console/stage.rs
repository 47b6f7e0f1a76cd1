//! The progress of long work that draws no samples, such as building a table.

use super::reminder::remind;
use super::screen::{Bar, has_bars};
use super::timer::Timer;
use idealctl_runs::Advance;
use idealctl_runs::words::in_words;
use ideals::Observer;
use std::cell::RefCell;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// A stage shows nothing for this long, since most such work ends sooner.
const BAR_DELAY: Duration = Duration::from_secs(1);

/// Shows the share that is done, until it is dropped.
pub struct StageBar {
    advance: Arc<Mutex<Advance>>,
    _bar: Bar,
    _reminder: Option<Timer>,
}

impl StageBar {
    pub fn new(label: impl ToString) -> Self {
        let label = label.to_string();
        let advance = Arc::<Mutex<Advance>>::default();
        let began = Instant::now();
        let shown = advance.clone();
        let describe = move || {
            let advance = *shown.lock().unwrap();
            match advance.share().zip(advance.seconds_left()) {
                _ if began.elapsed() < BAR_DELAY => String::new(),
                Some((share, left)) => format!(
                    "{label}: {}%, about {} left",
                    (100.0 * share).floor(),
                    in_words(left)
                ),
                None => format!("{label}: {} so far", in_words(began.elapsed().as_secs())),
            }
        };
        Self {
            advance,
            _bar: Bar::new(has_bars(), "{text}", 0, None, describe.clone()),
            _reminder: (!has_bars())
                .then(|| remind(move |_| Some(describe())))
                .flatten(),
        }
    }

    /// Reports the share that is done, from 0 to 1.
    pub fn report(&self, share: f64) {
        self.advance.lock().unwrap().reach(share);
    }
}

/// Shows each stage of the library's work that takes long.
#[derive(Default)]
pub struct Stages(RefCell<Vec<StageBar>>);

impl Observer for Stages {
    fn begin(&self, stage: ideals::Stage) {
        self.0.borrow_mut().push(StageBar::new(stage));
    }

    fn advance(&self, share: f64) {
        self.0
            .borrow()
            .last()
            .iter()
            .for_each(|it| it.report(share));
    }

    fn end(&self) {
        self.0.borrow_mut().pop();
    }

    fn warn(&self, warning: &str) {
        super::warn(warning);
    }
}
