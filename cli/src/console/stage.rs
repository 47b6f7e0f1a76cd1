//! Long work that draws no samples, such as building a table.

use super::reminder::remind;
use super::screen::{Bar, has_bars};
use super::timer::Timer;
use idealctl_proto::in_words;
use idealctl_runs::{Advance, Drawing};
use ideals::Spec;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// A stage shows nothing for this long, since most such work ends sooner.
const BAR_DELAY: Duration = Duration::from_secs(1);

/// Shows the share that is done, until it is dropped.
pub struct Stage {
    advance: Arc<Mutex<Advance>>,
    _bar: Bar,
    _reminder: Option<Timer>,
}

impl Stage {
    pub fn new(label: &'static str) -> Self {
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

/// Gets ready to draw a spec, and shows the progress of its table if that takes long.
pub fn prepare_drawing(spec: &Spec, seed: u64) -> anyhow::Result<Drawing> {
    let stage = Stage::new(match spec.is_restricted() {
        true => "preparing the table and trying the restrictions",
        false => "preparing the table",
    });
    Drawing::new(spec, seed, &|share| stage.report(share))
}
