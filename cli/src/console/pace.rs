//! The rate of a count, and the time that is left.

use idealctl_runs::words::{in_words, rate_in_figures};
use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// How many marks, or earlier counts with their times, the rate is taken over. Marks are at least
/// `MARK_SPACING` apart, so the rate covers ten seconds of quick samples, or twenty samples that take
/// minutes.
const MARKS: usize = 20;
const MARK_SPACING: Duration = Duration::from_millis(500);

/// The recent history of a count of samples, from which its rate is estimated.
pub struct Pace {
    done: u64,
    /// When the count last changed.
    moved: Instant,
    /// Earlier counts with their times, oldest first. There is always one.
    marks: VecDeque<(u64, Instant)>,
}

impl Pace {
    pub fn new(done: u64, now: Instant) -> Self {
        Self {
            done,
            moved: now,
            marks: [(done, now)].into(),
        }
    }

    /// Sets the count. If it has gone down, the measurement starts over.
    pub fn move_to(&mut self, done: u64, now: Instant) {
        if done < self.done {
            *self = Self::new(done, now);
        } else if done > self.done {
            (self.done, self.moved) = (done, now);
            if self
                .marks
                .back()
                .is_some_and(|&(_, time)| now - time >= MARK_SPACING)
            {
                self.marks.push_back((done, now));
            }
            if self.marks.len() > MARKS {
                self.marks.pop_front();
            }
        }
    }

    pub fn has_moved(&self) -> bool {
        self.done > self.marks[0].0
    }

    /// Samples a second, once there are any.
    fn rate(&self, now: Instant) -> Option<f64> {
        let (earlier, since) = self.marks[0];
        // The time since the count last moved lowers the rate only as far as it exceeds the mean time between
        // marks.
        let step = (self.moved - since) / self.marks.len().saturating_sub(1).max(1) as u32;
        let span = (self.moved - since) + (now - self.moved).saturating_sub(step);
        self.has_moved()
            .then(|| (self.done - earlier) as f64 / span.as_secs_f64().max(1e-3))
    }

    /// The time until the count reaches `total`, once there is a rate.
    pub fn seconds_left(&self, total: u64, now: Instant) -> Option<f64> {
        Some(total.saturating_sub(self.done) as f64 / self.rate(now)?)
    }

    /// The rate and the time left in words, or the time so far while there is no rate.
    pub fn describe(&self, total: Option<u64>, now: Instant) -> String {
        let Some(rate) = self.rate(now) else {
            let (_, since) = self.marks[0];
            return format!(
                "waiting for a sample, {}",
                in_words((now - since).as_secs())
            );
        };
        let speed = match rate {
            ..0.1 => format!("{} each", in_words(rate.recip().round() as u64)),
            _ => format!("{}/s", rate_in_figures(rate)),
        };
        match total.and_then(|total| self.seconds_left(total, now)) {
            Some(left) => format!("{speed}  {} left", in_words(left.ceil() as u64)),
            None => speed,
        }
    }
}

#[test]
fn only_what_this_run_drew_makes_a_rate() {
    let start = Instant::now();
    let at = |seconds| start + Duration::from_secs(seconds);
    let mut pace = Pace::new(1_000_000, start);
    pace.move_to(1_000_000, at(2));
    assert_eq!(
        pace.describe(Some(1_001_000), at(3)),
        "waiting for a sample, 3 s"
    );
    pace.move_to(1_000_200, at(4));
    assert_eq!(pace.describe(Some(1_001_000), at(4)), "50/s  16 s left");
    assert_eq!(pace.describe(Some(1_001_000), at(12)), "25/s  32 s left");

    pace.move_to(0, at(100));
    pace.move_to(1, at(220));
    assert_eq!(
        pace.describe(Some(3), at(300)),
        "2 min 0 s each  4 min 0 s left"
    );
}
