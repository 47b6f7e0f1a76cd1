//! Advances many walkers side by side, so that their tests fill the vector lanes. Nothing here
//! changes a sample, and every number is free to tune.

use super::walker::Walker;
use super::{Proposal, Weighted};
use crate::DrawError;
use crate::sampler::batches::examine;
use crate::sampler::slots::{Slot, SlotPower, Status, Universe};
use crate::sampler::{Address, Work};
use std::ops::Range;

/// Scattered trials with at least this many points on average have tests so long that idle vector lanes
/// matter. Extra walkers then run later trials of the unfinished samples.
const LONG_TRIAL: u64 = 24;
/// Counts of roots are put off until this many are due, so that the primes which share the vector lanes have
/// about the same length.
const ENOUGH_COUNTS: usize = 96;
/// Lucas tests that were put off are run once there are this many.
const FULL_BACKLOG: usize = 1024;

/// How far the search for one sample has come.
#[derive(Clone, Default)]
struct SampleSearch {
    /// The number of trials that have been started.
    started: u64,
    /// The lowest number of a trial that has succeeded, with the positions of its ideal's factors in the
    /// shared list `parts`.
    success: Option<(u64, Range<usize>)>,
    /// Whether a slot that was taken to be filled before its Lucas test has failed that test. The sample must
    /// then be drawn again.
    is_misled: bool,
}

/// A walker, with the position of the address that it works on.
struct Seat<P> {
    in_batch: usize,
    /// The number of the walker's points that wait for a test.
    pending: usize,
    walker: Walker<P>,
}

/// The walkers that advance together to draw the samples at some addresses.
pub(super) struct Crowd<'a, U: Universe> {
    sampler: &'a Weighted<U>,
    addresses: &'a [Address],
    stop: &'a dyn Fn() -> bool,
    searches: Vec<SampleSearch>,
    /// The positions of the addresses that no walker has taken yet.
    unstarted: Range<usize>,
    seats: Vec<Seat<U::Prime>>,
    /// The positions in `seats` of the walkers that wait for no test, and so can go on.
    ready: Vec<usize>,
    /// The positions in `seats` of the walkers that have no sample left to work on, and may be reused.
    vacant: Vec<usize>,
    /// For each status that awaits a test, the points that are due for that test. Each is given as its
    /// walker's position in `seats` and its own position among that walker's points.
    due: [Vec<(usize, usize)>; 3],
    /// The slots that were taken to be filled before their Lucas test, each with the position of its address.
    /// Those tests are put off because one pass over the walkers has too few of them to fill the lanes, and
    /// nearly all succeed. This is `None` if Lucas tests are not put off, as when a sample is drawn again
    /// because such a test failed.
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
            searches: vec![SampleSearch::default(); addresses.len()],
            unstarted: 0..addresses.len(),
            seats: Vec::new(),
            ready: Vec::new(),
            vacant: Vec::new(),
            due: Default::default(),
            backlog: Some(Vec::new()),
        }
    }

    /// Draws the ideal at each address and appends its factors to `parts`. Samples finish in any
    /// order, so it returns the range of `parts` that belongs to each address.
    pub(super) fn find(
        mut self,
        parts: &mut Vec<SlotPower<U::Prime>>,
        work: &mut Work,
    ) -> Result<Vec<Range<usize>>, DrawError> {
        let points = self.sampler.points_per_trial();
        // More walkers fill the lanes better, but their state falls out of the cache.
        let walkers = match self.sampler.proposal {
            Proposal::Direct(_) => 128,
            Proposal::Scatter(_) => ((1 << 15) / points).clamp(8, 256),
        };
        for _ in 0..walkers {
            if let Some(in_batch) = self.unstarted.next() {
                self.add_walker(in_batch);
            }
        }
        let (mut ready, mut wanted) = (Vec::new(), Vec::new());
        while self.vacant.len() < self.seats.len() {
            if points >= LONG_TRIAL {
                self.add_helpers();
            }
            std::mem::swap(&mut ready, &mut self.ready);
            for seat in ready.drain(..) {
                self.advance(seat, &mut wanted, parts)?;
            }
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

    fn add_walker(&mut self, in_batch: usize) {
        let address = &self.addresses[in_batch];
        if let Some(seat) = self.vacant.pop() {
            self.seats[seat].in_batch = in_batch;
            self.seats[seat].walker.restart(address);
            self.ready.push(seat);
        } else {
            self.ready.push(self.seats.len());
            self.seats.push(Seat {
                in_batch,
                pending: 0,
                walker: Walker::new(address),
            });
        }
    }

    /// Adds walkers when too few samples are left to fill the lanes. They run later trials of the unfinished
    /// samples. That changes no sample, since a scattered trial has its own stretch of the stream, and the
    /// success with the lowest trial number is the one that counts.
    fn add_helpers(&mut self) {
        let busy = self.seats.len() - self.vacant.len();
        if let missing @ 1.. = self.sampler.universe.lanes().saturating_sub(busy) {
            let samples = self.seats.iter().map(|seat| seat.in_batch);
            let open = samples.filter(|&in_batch| self.searches[in_batch].success.is_none());
            for in_batch in Vec::from_iter(open.cycle().take(missing)) {
                self.add_walker(in_batch);
            }
        }
    }

    /// Takes a walker as far as it can go without a test. Once its sample is done the walker takes the next
    /// unstarted address, or becomes idle if there is none. `wanted` is a scratch buffer for the positions of
    /// points.
    #[inline]
    fn advance(
        &mut self,
        seat: usize,
        wanted: &mut Vec<usize>,
        parts: &mut Vec<SlotPower<U::Prime>>,
    ) -> Result<(), DrawError> {
        let most_trials = self.sampler.most_trials;
        loop {
            let Seat {
                in_batch, walker, ..
            } = &mut self.seats[seat];
            let SampleSearch {
                started, success, ..
            } = &mut self.searches[*in_batch];
            let is_late = |trial| success.as_ref().is_some_and(|(first, _)| *first < trial);
            let start = parts.len();
            wanted.clear();
            let has_found =
                !is_late(walker.trial) && walker.advance(self.sampler, started, wanted, parts);
            if is_late(walker.trial) {
                parts.truncate(start);
            } else if has_found {
                *success = Some((walker.trial, start..parts.len()));
            } else if walker.trial > most_trials {
                return Err(DrawError::GaveUp {
                    index: self.addresses[*in_batch].index,
                    reason: format!(
                        "{most_trials} trials found no ideal; a larger --table-bound would help"
                    ),
                });
            } else if wanted.is_empty() {
                self.ready.push(seat);
                return Ok(());
            } else {
                wanted.iter().for_each(|&point| self.request(seat, point));
                match self.seats[seat].pending {
                    0 => continue,
                    _ => return Ok(()),
                }
            }
            let Some(next) = self.unstarted.next() else {
                self.vacant.push(seat);
                return Ok(());
            };
            *in_batch = next;
            walker.restart(&self.addresses[next]);
        }
    }

    /// Queues a point for its next test. If that is the Lucas test and those are being put off, the point is
    /// taken to be filled in the meantime, so that its walker need not wait.
    #[inline(always)]
    fn request(&mut self, seat: usize, position: usize) {
        let Seat {
            in_batch,
            pending,
            walker,
        } = &mut self.seats[seat];
        let point = &mut walker.points[position];
        if let (Status::FilledIfPrime, Some(backlog)) = (point.status, &mut self.backlog) {
            point.status = Status::Filled;
            backlog.push((*in_batch, point.slot.clone()));
        } else {
            *pending += 1;
            self.due[point.status as usize].push((seat, position));
        }
    }

    /// Runs the tests that are due, and the later ones that are sure to be wanted.
    fn examine(&mut self, work: &mut Work) -> Result<(), DrawError> {
        DrawError::check(self.stop)?;
        let scatters = matches!(self.sampler.proposal, Proposal::Scatter(_));
        work.primality_tests += self.due[Status::Plausible as usize].len() as u64;
        for status in Status::AWAITING_TEST {
            let is_early =
                self.due[status as usize].len() < ENOUGH_COUNTS && !self.ready.is_empty();
            if status == Status::Probable && is_early {
                continue;
            }
            let mut due = std::mem::take(&mut self.due[status as usize]);
            let slot =
                |&(seat, position): &(usize, usize)| &self.seats[seat].walker.points[position].slot;
            let slots = Vec::from_iter(due.iter().map(slot));
            let results = examine(&self.sampler.universe, status, &slots, self.stop)?;
            for ((seat, position), result) in due.drain(..).zip(results) {
                let points = &mut self.seats[seat].walker.points;
                points[position].status = result;
                // Another point may reject a direct trial before this one needs its next test.
                if result.awaits_test() && (scatters || points.len() == 1) {
                    self.request(seat, position);
                }
                self.seats[seat].pending -= 1;
                if self.seats[seat].pending == 0 {
                    self.ready.push(seat);
                }
            }
            self.due[status as usize] = due;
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
        let slots = Vec::from_iter(backlog.iter().map(|(_, slot)| slot));
        let results = examine(
            &self.sampler.universe,
            Status::FilledIfPrime,
            &slots,
            self.stop,
        )?;
        for ((in_batch, _), result) in backlog.drain(..).zip(results) {
            self.searches[in_batch].is_misled |= result != Status::Filled;
        }
        Ok(())
    }
}
