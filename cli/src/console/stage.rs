//! Long work that draws no samples, such as building a table.

use super::reminder::remind;
use super::screen::{Bar, has_bars};
use super::timer::Timer;
use idealctl_proto::in_words;
use idealctl_runs::Drawing;
use ideals::Spec;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// A stage shows nothing for this long, since most such work ends sooner.
const BAR_DELAY: Duration = Duration::from_secs(1);

/// Shows the share that is done, until it is dropped.
pub struct Stage {
    /// The progress that was reported, or `None` until a share above 0 is.
    shares: Arc<Mutex<Option<Shares>>>,
    _bar: Bar,
    _reminder: Option<Timer>,
}

/// The first share that was reported, the time of that report, and the latest share.
#[derive(Clone, Copy)]
struct Shares {
    first: f64,
    since: Instant,
    latest: f64,
}

impl Stage {
    pub fn new(label: &'static str) -> Self {
        let shares = Arc::<Mutex<Option<Shares>>>::default();
        let began = Instant::now();
        let shown = shares.clone();
        let describe = move || match *shown.lock().unwrap() {
            _ if began.elapsed() < BAR_DELAY => String::new(),
            Some(Shares {
                first,
                since,
                latest,
            }) if first < latest && latest < 1.0 => {
                let left = since.elapsed().as_secs_f64() * (1.0 - latest) / (latest - first);
                let percent = (100.0 * latest).floor();
                format!(
                    "{label}: {percent}%, about {} left",
                    in_words(left.ceil() as u64)
                )
            }
            _ => format!("{label}: {} so far", in_words(began.elapsed().as_secs())),
        };
        Self {
            shares,
            _bar: Bar::new(has_bars(), "{text}", 0, None, describe.clone()),
            _reminder: (!has_bars())
                .then(|| remind(move |_| Some(describe())))
                .flatten(),
        }
    }

    /// Reports the share that is done, from 0 to 1. The estimate of the time left starts from the
    /// first share above 0, since the work may have begun before the stage did.
    pub fn report(&self, share: f64) {
        if share > 0.0 {
            let first = Shares {
                first: share,
                since: Instant::now(),
                latest: share,
            };
            self.shares.lock().unwrap().get_or_insert(first).latest = share;
        }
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
