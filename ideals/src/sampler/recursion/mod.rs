//! The sampler for large integers: Bach's recursion, with lengths in bits in place of logarithms.
//!
//! Law: exactly uniform on 1 to N. A call for (M/2, M] draws a prime power, and calls itself for the
//! cofactor. That gives n in proportion to the sum w(n) of the lengths of its prime factors, which a
//! coin evens out. `docs/mathematics.md` has the proof.
//!
//! Cost: O(log N) primality tests. Many samples advance side by side, so that their tests fill the
//! vector lanes.
//!
//! Source: E. Bach, "How to generate factored random numbers" (1988).

mod candidate;
mod descent;
mod small_primes;
#[cfg(test)]
mod tests;

use super::batches::{batch_of_tests, in_batches};
use super::{Address, PreparedMethod, Stream, Work};
use crate::DrawError;
use crate::arithmetic::{Dispatch, Natural, TrialDivision};
use crate::record::{Fragment, Records};
use crate::spec::Spec;
use crate::spec::version::v2::WHEEL;
use descent::Descent;
use small_primes::SmallPrimes;

/// This many samples advance side by side. It is free to tune.
const DESCENTS: usize = 512;

pub(super) struct Recursion {
    bound: Natural,
    /// Numbers up to this are drawn directly, and factored.
    table_bound: u64,
    small_primes: SmallPrimes,
    trial_division: TrialDivision,
    /// The coin that accepts the result of a call. It is true with a chance equal to its first argument over
    /// its second. Tests put a wrong coin here.
    coin: fn(u64, u64, &mut Stream) -> bool,
}

impl Recursion {
    pub(super) fn new(spec: &Spec) -> Self {
        let bound = Natural::from(&spec.max_norm());
        Self {
            table_bound: spec.table_bound().into(),
            small_primes: SmallPrimes::new(spec.table_bound()),
            trial_division: TrialDivision::new(bound.bits(), WHEEL.iter().product()),
            coin: |least, weight, stream| stream.below(weight) < least,
            bound,
        }
    }

    /// Runs a test on many numbers, and looks at the stop signal between batches of them.
    fn test(
        &self,
        test: fn(Dispatch, &[&Natural]) -> Vec<bool>,
        numbers: Vec<&Natural>,
        stop: &dyn Fn() -> bool,
    ) -> Result<std::vec::IntoIter<bool>, DrawError> {
        let batch = batch_of_tests(&self.bound, 1);
        let test = |numbers: &[&Natural]| Ok(test(Dispatch::BEST, numbers));
        Ok(in_batches(&numbers, batch, stop, test)?.into_iter())
    }

    /// Draws the next candidates of each descent that is searching, and keeps those that pass the strong
    /// test.
    fn search(
        &self,
        mut searching: Vec<&mut Descent>,
        stop: &dyn Fn() -> bool,
        work: &mut Work,
    ) -> Result<(), DrawError> {
        // With few samples, each draws candidates ahead, to fill the lanes.
        let ahead = (4 * Dispatch::BEST.lanes()).div_ceil(searching.len());
        for descent in &mut searching {
            descent.fill_queue(self, ahead);
        }
        let queued = searching.iter().flat_map(|descent| &descent.queue);
        let numbers = queued.map(|candidate| &candidate.p).collect();
        let mut verdicts = self.test(Dispatch::strong_test, numbers, stop)?;
        for descent in searching {
            // Tests past the first that passes are not counted, since they would not be run if candidates
            // were drawn one at a time.
            let mut is_found = false;
            descent.queue.retain(|_| {
                work.primality_tests += u64::from(!is_found);
                let passed = verdicts.next() == Some(true);
                is_found |= passed;
                passed
            });
        }
        Ok(())
    }

    /// Runs the Lucas test on the first candidate in each descent's queue. A candidate that passes ends that
    /// descent's search.
    fn confirm(
        &self,
        waiting: Vec<&mut Descent>,
        stop: &dyn Fn() -> bool,
        work: &mut Work,
    ) -> Result<(), DrawError> {
        let first = waiting.iter().map(|descent| &descent.queue[0].p);
        let verdicts = self.test(Dispatch::lucas_test, first.collect(), stop)?;
        for (descent, is_prime) in waiting.into_iter().zip(verdicts) {
            if let Some(power) = descent.queue.pop_front().filter(|_| is_prime) {
                descent.accept(self, power, work);
            }
        }
        Ok(())
    }
}

/// The record of a finished sample.
fn record(descent: &mut Descent) -> Vec<u8> {
    let mut record = Vec::with_capacity(64);
    descent.factors.sort_unstable_by(|a, b| a.p.cmp(&b.p));
    for powers in descent.factors.chunk_by(|a, b| a.p == b.p) {
        let exponent = powers.iter().map(|power| power.exponent).sum();
        Fragment::of_integers(&powers[0].p, None).write(&mut record, exponent);
    }
    record
}

impl PreparedMethod for Recursion {
    fn draw(
        &self,
        addresses: &[Address],
        stop: &dyn Fn() -> bool,
        records: &mut Records,
        work: &mut Work,
    ) -> Result<(), DrawError> {
        let mut found = vec![Vec::new(); addresses.len()];
        let mut unstarted = addresses.iter().enumerate();
        let mut descents: Vec<(usize, Box<Descent>)> = Vec::new();
        while unstarted.len() > 0 || !descents.is_empty() {
            DrawError::check(stop)?;
            for (position, address) in unstarted.by_ref().take(DESCENTS - descents.len()) {
                descents.push((position, Box::new(Descent::new(self, address, work))));
            }
            descents.retain_mut(|(position, descent)| {
                if descent.is_done() {
                    found[*position] = record(descent);
                }
                !descent.is_done()
            });
            let all = descents.iter_mut().map(|(_, descent)| &mut **descent);
            let (searching, waiting): (Vec<_>, Vec<_>) =
                all.partition(|descent| descent.queue.is_empty());
            // Lucas tests are put off until there are enough of about one length to fill the lanes.
            if 2 * waiting.len() >= searching.len() {
                self.confirm(waiting, stop, work)?;
            } else {
                self.search(searching, stop, work)?;
            }
        }
        found.iter().for_each(|record| records.push(record));
        Ok(())
    }
}
