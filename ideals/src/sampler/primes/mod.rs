//! The sampler of prime ideals, for number fields and function fields alike.
//!
//! Law: exactly uniform on the prime ideals in a range of norms. Each of them is listed or fills one
//! slot, and a trial draws uniformly among all those that are listed and all the slots.
//!
//! Cost: as many trials as there are slots for each prime ideal. That is of the order of log N with
//! congruences that tell how primes split, and otherwise the degree times as much.

#[cfg(test)]
mod tests;

use super::batches::{BLOCK, settle};
use super::slots::{Listed, Pool, SlotPower, Status, Universe, with_universe};
use super::{Address, PreparedMethod, Stream, Work};
use crate::DrawError;
use crate::record::{Records, Table};
use crate::spec::Spec;
use num_bigint::BigUint;
use std::collections::HashMap;
use std::sync::{PoisonError, RwLock};

/// A sample gives up after this many trials. A range that is found feasible needs far fewer.
const MOST_TRIALS: u64 = 1 << 34;
/// The most slots that a range may have for their verdicts to be remembered. Trials in so narrow a range meet
/// the same slots again, so remembering pays if the tests are costly. It is free to tune.
const MOST_REMEMBERED: u32 = 1 << 19;

pub(super) fn prepared(spec: &Spec, table: &Table) -> Box<dyn PreparedMethod> {
    with_universe!(spec, |universe| Box::new(Primes::new(
        universe, spec, table
    )))
}

/// A shelf, and the words that choose a slot on it.
type Draft = (usize, Vec<u64>);

struct Primes<U: Universe> {
    universe: U,
    listed: Listed,
    /// The shelves by their positions. `None` stands for the listed prime ideals.
    pool: Pool<Option<usize>>,
    /// Whether each slot that has been settled is filled, in a narrow range.
    verdicts: Option<RwLock<HashMap<Draft, bool>>>,
}

/// A trial that may yet succeed.
struct Candidate<P> {
    /// The position of its sample in the block.
    in_batch: usize,
    trial: u64,
    part: SlotPower<P>,
    status: Status,
    /// What names the slot, if its verdict is to be remembered.
    draft: Option<Draft>,
}

/// The trials of one sample.
struct PrimeTrials {
    stream: Stream,
    trials: u64,
}

impl<U: Universe> Primes<U> {
    /// Prepares to draw among the listed prime ideals and the slots. The table must list only prime ideals
    /// that the prime rules allow.
    fn new(universe: U, spec: &Spec, table: &Table) -> Self {
        let shelves = universe.shelves();
        let mut pool = Pool::default();
        for (position, shelf) in shelves.iter().enumerate() {
            pool.add(Some(position), &shelf.size);
        }
        if table.prime_ideals() > 0 {
            pool.add(None, &table.prime_ideals().into());
        }
        let slots: BigUint = shelves.iter().map(|shelf| &shelf.size).sum();
        let is_costly = spec
            .effort()
            .is_some_and(|effort| effort.times_within(1) < 10_000);
        Self {
            universe,
            listed: Listed::new(table),
            pool,
            verdicts: (is_costly && slots <= MOST_REMEMBERED.into()).then(RwLock::default),
        }
    }

    /// Starts a trial, and gives `None` if it fails without a costly test. `words` is a scratch buffer for a
    /// draft.
    #[inline]
    fn start(
        &self,
        in_batch: usize,
        search: &mut PrimeTrials,
        words: &mut Vec<u64>,
    ) -> Option<Candidate<U::Prime>> {
        search.trials += 1;
        let stream = &mut search.stream;
        let (part, status, draft) = match *self.pool.choose(stream) {
            None => (
                self.listed.pick_any(&self.universe, stream),
                Status::Filled,
                None,
            ),
            Some(shelf) => {
                words.clear();
                self.universe.draft(shelf, stream, words);
                let draft = self.verdicts.as_ref().map(|_| (shelf, words.clone()));
                let verdict = draft.as_ref().and_then(|draft| self.recall(draft));
                if verdict == Some(false) {
                    return None;
                }
                let slot = self.universe.slot(shelf, words);
                let status =
                    verdict.map_or_else(|| self.universe.screen(&slot), |_| Status::Filled);
                if status == Status::Empty {
                    self.remember(draft, status);
                    return None;
                }
                (SlotPower::unlisted(slot, 1), status, draft)
            }
        };
        Some(Candidate {
            in_batch,
            trial: search.trials,
            part,
            status,
            draft,
        })
    }

    fn recall(&self, draft: &Draft) -> Option<bool> {
        let verdicts = self.verdicts.as_ref()?.read();
        verdicts
            .unwrap_or_else(PoisonError::into_inner)
            .get(draft)
            .copied()
    }

    fn remember(&self, draft: Option<Draft>, status: Status) {
        if let Some((verdicts, draft)) = self.verdicts.as_ref().zip(draft)
            && !status.awaits_test()
        {
            let mut verdicts = verdicts.write().unwrap_or_else(PoisonError::into_inner);
            verdicts.insert(draft, status == Status::Filled);
        }
    }

    /// Gives the prime ideal at each address.
    fn find(
        &self,
        addresses: &[Address],
        stop: &dyn Fn() -> bool,
        work: &mut Work,
    ) -> Result<Vec<SlotPower<U::Prime>>, DrawError> {
        let new_search = |address| PrimeTrials {
            stream: Stream::new(address),
            trials: 0,
        };
        let mut searches = Vec::from_iter(addresses.iter().map(new_search));
        let mut found = vec![None; addresses.len()];
        let mut open = Vec::from_iter(0..addresses.len());
        let (mut candidates, mut words) = (Vec::new(), Vec::new());
        // Every open sample has had this many candidates.
        let mut tested = 0;
        while !open.is_empty() {
            // Drawing ahead fills the lanes of the later tests, and wastes an eighth of the work at
            // most. A sample is the first trial that succeeds, so these numbers are free to tune.
            let for_later_tests = (tested / 8).min(BLOCK / open.len());
            let ahead = for_later_tests.max(self.universe.lanes().div_ceil(open.len()));
            for &in_batch in &open {
                let (search, enough) = (&mut searches[in_batch], candidates.len() + ahead);
                while candidates.len() < enough {
                    let candidate = self.start(in_batch, search, &mut words);
                    let is_last = candidate
                        .as_ref()
                        .is_some_and(|it| it.status == Status::Filled);
                    candidates.extend(candidate);
                    if is_last {
                        break;
                    } else if search.trials > MOST_TRIALS {
                        return Err(DrawError::GaveUp {
                            index: addresses[in_batch].index,
                            reason: format!("{MOST_TRIALS} trials found no prime ideal"),
                        });
                    } else if search.trials.is_multiple_of(64) {
                        DrawError::check(stop)?;
                    }
                }
            }
            DrawError::check(stop)?;
            let plausible = candidates
                .iter()
                .filter(|it| it.status == Status::Plausible);
            work.primality_tests += plausible.count() as u64;
            let slots = candidates
                .iter_mut()
                .map(|it| (&mut it.status, &it.part.slot));
            settle(&self.universe, slots.collect(), stop)?;
            for candidate in candidates.drain(..) {
                self.remember(candidate.draft, candidate.status);
                if candidate.status == Status::Filled && found[candidate.in_batch].is_none() {
                    work.trials += candidate.trial;
                    found[candidate.in_batch] = Some(candidate.part);
                }
            }
            open.retain(|&in_batch| found[in_batch].is_none());
            tested += ahead;
        }
        Ok(found.into_iter().flatten().collect())
    }
}

impl<U: Universe> PreparedMethod for Primes<U> {
    fn table_bytes(&self) -> usize {
        // This is about the size of a verdict with its draft.
        const FOR_EACH_VERDICT: usize = 96;
        let verdicts = self
            .verdicts
            .as_ref()
            .and_then(|it| Some(it.read().ok()?.len()));
        self.listed.bytes() + FOR_EACH_VERDICT * verdicts.unwrap_or(0)
    }

    fn draw(
        &self,
        addresses: &[Address],
        stop: &dyn Fn() -> bool,
        records: &mut Records,
        work: &mut Work,
    ) -> Result<(), DrawError> {
        for block in addresses.chunks(BLOCK) {
            let parts = self.find(block, stop, work)?;
            let found = Vec::from_iter((0..parts.len()).map(|in_batch| in_batch..in_batch + 1));
            self.listed
                .write(&self.universe, &parts, &found, stop, records)?;
        }
        Ok(())
    }
}
