//! Progress reports from long searches for a maximal order.
//!
//! Any work on a field may need such a search, from checking a spec to verifying a sample. So all searches
//! report to one value for the whole process, which another thread can watch.

use crate::control::ProcessLocal;
use num_bigint::BigUint;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long a search must have run before its progress is reported.
const LONG: Duration = Duration::from_secs(1);

static LATEST: ProcessLocal<Mutex<Option<OrderProgress>>> = ProcessLocal::new(Mutex::default);

fn latest() -> MutexGuard<'static, Option<OrderProgress>> {
    LATEST.get().lock().unwrap_or_else(PoisonError::into_inner)
}

/// How far the search for the maximal order at one prime has come. Its end is not known beforehand.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OrderProgress {
    /// The norm of the prime.
    pub norm: BigUint,
    /// The number of the round that is under way.
    pub round: u64,
    /// The prime divides the polynomial's index at least this often.
    pub index_exponent: u64,
    /// When the search began.
    pub began: Instant,
}

impl OrderProgress {
    /// The state of a search in this process that has gone on for a second or more, if there is one.
    pub fn current() -> Option<Self> {
        latest().clone()
    }
}

impl std::fmt::Display for OrderProgress {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let prime = match self.norm.bits() {
            ..=64 => format!("norm {}", self.norm),
            bits => format!("{bits} bits"),
        };
        write!(
            out,
            "finding the maximal order at a prime p of {prime}: round {}, index p^{}",
            self.round, self.index_exponent
        )
    }
}

/// Reports one search, until it is dropped.
pub(super) struct Reporter(OrderProgress);

impl Reporter {
    pub(super) fn new(norm: BigUint) -> Self {
        Self(OrderProgress {
            norm,
            round: 0,
            index_exponent: 0,
            began: Instant::now(),
        })
    }

    /// Notes that another round begins.
    pub(super) fn report(&mut self, index_exponent: u64) {
        self.0.round += 1;
        self.0.index_exponent = index_exponent;
        if self.0.began.elapsed() >= LONG {
            *latest() = Some(self.0.clone());
        }
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        if self.0.began.elapsed() >= LONG {
            latest().take_if(|shown| shown.began == self.0.began);
        }
    }
}
