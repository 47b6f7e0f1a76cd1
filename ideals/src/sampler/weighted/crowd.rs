//! Advances many walkers side by side, so that their tests fill the vector lanes. Nothing here
//! changes a sample, and every number is free to tune.

use super::walker::Walker;
use super::{Proposal, Weighted};
use crate::DrawError;
use crate::sampler::batches::in_batches;
use crate::sampler::slots::{Part, Slot, Status, Universe};
use crate::sampler::{Address, Work};
use std::ops::Range;

/// Scattered trials with at least this many points have tests so long that idle lanes matter.
const LONG_TRIAL: u64 = 24;
/// Counts of roots are put off until there are this many, so that those which share the lanes have
/// about one length.
const ENOUGH_COUNTS: usize = 96;
/// Lucas tests that were put off are run once there are this many.
const FULL_BACKLOG: usize = 1024;

/// How far the search for one sample has come.
#[derive(Clone, Default)]
struct Search {
    /// The number of trials that have been started.
    started: u64,
    /// The first trial that has succeeded, with its range of the parts.
    success: Option<(u64, Range<usize>)>,
    /// Whether a slot that was taken to be filled has turned out empty.
    is_misled: bool,
}

/// The walkers of some addresses. A walker's place is the position of its address.
pub(super) struct Crowd<'a, U: Universe> {
    sampler: &'a Weighted<U>,
    addresses: &'a [Address],
    stop: &'a dyn Fn() -> bool,
    searches: Vec<Search>,
    walkers: Vec<(usize, Box<Walker<U::Prime>>)>,
    /// The slots that were taken to be filled before their Lucas test, with their places. They are
    /// too few in one pass to fill the lanes, and nearly all pass. It is `None` if that is not done.
    backlog: Option<Vec<(usize, Slot<U::Prime>)>>,
}

impl<'a, U: Universe> Crowd<'a, U> {
    pub(super) fn new(
        sampler: &'a Weighted<U>,
        addresses: &'a [Address],
        stop: &'a dyn Fn() -> bool,
    ) -> Self {
        Self {
            sampler,
            addresses,
            stop,
            searches: vec![Search::default(); addresses.len()],
            walkers: Vec::new(),
            backlog: matches!(sampler.proposal, Proposal::Scatter(_)).then(Vec::new),
        }
    }

    /// Draws the ideal at each address and appends its factors to `parts`. Samples finish in any
    /// order, so it returns the range of `parts` that belongs to each address.
    pub(super) fn find(
        mut self,
        parts: &mut Vec<Part<U::Prime>>,
        work: &mut Work,
    ) -> Result<Vec<Range<usize>>, DrawError> {
        let points = self.sampler.points_per_trial();
        let mut waiting = 0..self.addresses.len();
        for place in waiting
            .by_ref()
            .take(((1 << 15) / points).clamp(8, 256) as usize)
        {
            self.add_walker(place);
        }
        while !self.walkers.is_empty() {
            if points >= LONG_TRIAL {
                self.add_helpers();
            }
            self.advance(&mut waiting, parts);
            self.check_patience(((1 << 29) / points).max(1 << 20))?;
            self.examine(work)?;
        }
        self.clear_backlog()?;
        let mut found = Vec::with_capacity(self.addresses.len());
        for (search, address) in self.searches.into_iter().zip(self.addresses) {
            if search.is_misled {
                let mut careful = Self::new(self.sampler, std::slice::from_ref(address), self.stop);
                careful.backlog = None;
                found.extend(careful.find(parts, work)?);
            } else {
                let (trial, range) = search.success.expect("its walkers have retired");
                work.trials += trial;
                found.push(range);
            }
        }
        Ok(found)
    }

    fn add_walker(&mut self, place: usize) {
        let walker = Box::new(Walker::new(&self.addresses[place]));
        self.walkers.push((place, walker));
    }

    /// When few samples are left, more walkers run later trials of theirs. A scattered trial has its
    /// own stretch of the stream, and the first that succeeds counts.
    fn add_helpers(&mut self) {
        let mut helped = 0;
        while self.walkers.len() < self.sampler.universe.lanes() && helped < self.walkers.len() {
            let place = self.walkers[helped].0;
            if self.searches[place].success.is_none() {
                self.add_walker(place);
            }
            helped += 1;
        }
    }

    /// Takes every walker as far as it can go without a test. One that is done takes the next place
    /// that is waiting, or retires if there is none.
    fn advance(&mut self, waiting: &mut Range<usize>, parts: &mut Vec<Part<U::Prime>>) {
        self.walkers.retain_mut(|(place, walker)| {
            loop {
                let search = &mut self.searches[*place];
                let is_late = |search: &Search, trial| {
                    search
                        .success
                        .as_ref()
                        .is_some_and(|(first, _)| *first < trial)
                };
                if !is_late(search, walker.trial) {
                    let start = parts.len();
                    if !walker.advance(self.sampler, &mut search.started, parts) {
                        return !is_late(search, walker.trial);
                    } else if is_late(search, walker.trial) {
                        parts.truncate(start);
                    } else {
                        search.success = Some((walker.trial, start..parts.len()));
                    }
                }
                let Some(next) = waiting.next() else {
                    return false;
                };
                *place = next;
                walker.restart(&self.addresses[next]);
            }
        });
    }

    /// Gives up on a sample that has had more than `most_trials` trials.
    fn check_patience(&self, most_trials: u64) -> Result<(), DrawError> {
        match self
            .walkers
            .iter()
            .find(|(_, walker)| walker.trial > most_trials)
        {
            Some((place, _)) => Err(DrawError::GaveUp {
                index: self.addresses[*place].index,
                reason: format!(
                    "{most_trials} trials found no ideal; a larger --table-bound would help"
                ),
            }),
            None => Ok(()),
        }
    }

    /// Runs the next test of each wanted point. Scattered points go on to their later tests.
    fn examine(&mut self, work: &mut Work) -> Result<(), DrawError> {
        DrawError::check(self.stop)?;
        // A direct trial may be rejected by another point before this one needs its next test.
        let goes_on = matches!(self.sampler.proposal, Proposal::Scatter(_));
        let stages = [Status::Plausible, Status::Probable, Status::FilledIfPrime];
        let mut due = stages.map(|_| Vec::with_capacity(self.walkers.len()));
        for (place, walker) in &mut self.walkers {
            for point in walker.points.iter_mut().filter(|point| point.wanted) {
                point.wanted = false;
                due[point.status as usize].push((*place, point));
            }
        }
        work.primality_tests += due[0].len() as u64;
        let has_first_tests = !due[0].is_empty();
        for status in stages {
            let points = std::mem::take(&mut due[status as usize]);
            if let (Status::FilledIfPrime, Some(backlog)) = (status, &mut self.backlog) {
                for (place, point) in points {
                    point.status = Status::Filled;
                    backlog.push((place, point.slot.clone()));
                }
                continue;
            }
            // The walkers will ask again in the next pass.
            if status == Status::Probable && has_first_tests && points.len() < ENOUGH_COUNTS {
                continue;
            }
            let slots = points.iter().map(|(_, point)| &point.slot).collect();
            let results = test(&self.sampler.universe, status, slots, self.stop)?;
            for ((place, point), result) in points.into_iter().zip(results) {
                point.status = result;
                if goes_on && result.awaits_test() {
                    due[result as usize].push((place, point));
                }
            }
        }
        match &self.backlog {
            Some(backlog) if backlog.len() >= FULL_BACKLOG => self.clear_backlog(),
            _ => Ok(()),
        }
    }

    fn clear_backlog(&mut self) -> Result<(), DrawError> {
        let Some(backlog) = &mut self.backlog else {
            return Ok(());
        };
        let slots = backlog.iter().map(|(_, slot)| slot).collect();
        let results = test(
            &self.sampler.universe,
            Status::FilledIfPrime,
            slots,
            self.stop,
        )?;
        for ((place, _), result) in backlog.drain(..).zip(results) {
            self.searches[place].is_misled |= result != Status::Filled;
        }
        Ok(())
    }
}

/// Runs the next test on slots that all have this status.
fn test<U: Universe>(
    universe: &U,
    status: Status,
    slots: Vec<&Slot<U::Prime>>,
    stop: &dyn Fn() -> bool,
) -> Result<Vec<Status>, DrawError> {
    let examine = |slots: &[&Slot<U::Prime>]| universe.examine(status, slots);
    in_batches(&slots, universe.batch(), stop, examine)
}
