//! Runs the trials of one sample, and takes each only as far as its verdict needs.

use super::proposal::Scatter;
use super::{Proposal, Weighted};
use crate::sampler::slots::{Part, Slot, Status, Universe, sort_and_merge};
use crate::sampler::{Address, Stream};
use std::cmp::Reverse;

/// Some copies of one slot, which a trial proposes as factors of L.
pub(super) struct Point<P> {
    pub(super) slot: Slot<P>,
    copies: u32,
    /// The weight of all the copies together. A direct proposal needs only the weight of the whole
    /// of L, and leaves this at zero.
    weight: usize,
    pub(super) status: Status,
    /// Whether the trial's verdict waits for the next test of this slot.
    pub(super) wanted: bool,
}

/// The state of one sample that is being drawn. A walker pauses when it needs a costly test, so
/// that the sampler can run the tests of many walkers together.
pub(super) struct Walker<P> {
    stream: Stream,
    /// The number of trials that this sample has started.
    pub(super) trials: u64,
    /// The points of the current trial. They mean nothing unless `in_trial` is true.
    pub(super) points: Vec<Point<P>>,
    /// Whether a trial has been proposed and has no verdict yet.
    in_trial: bool,
    /// The weight that a direct proposal leaves to the small part.
    room: usize,
    /// The acceptance coin of a scattered trial.
    coin: u64,
}

/// What the tests so far say about a trial's proposal.
pub(super) enum Verdict {
    /// The trial cannot go on until its wanted points have been tested.
    Wait,
    Reject,
    /// The filled points are L, and they leave this much weight to the small part.
    Room(usize),
}

/// A walker hands control back after this many trials, even if none of them needs a test, so that
/// the sampler can look at the stop signal. It is free to tune.
const PATIENCE: usize = 1024;

impl<P: Clone + Ord> Walker<P> {
    pub(super) fn new(address: &Address) -> Self {
        Self {
            stream: Stream::new(address),
            trials: 0,
            points: Vec::new(),
            in_trial: false,
            room: 0,
            coin: 0,
        }
    }

    /// Starts on another sample, and keeps the memory of the points.
    pub(super) fn restart(&mut self, address: &Address) {
        self.stream = Stream::new(address);
        self.trials = 0;
        self.in_trial = false;
    }

    /// Runs trials until one succeeds, appends its ideal to `parts`, and returns true. It returns
    /// false if it must wait for a test or has run [`PATIENCE`] trials, and can then be called
    /// again.
    pub(super) fn advance<U: Universe<Prime = P>>(
        &mut self,
        sampler: &Weighted<U>,
        parts: &mut Vec<Part<P>>,
    ) -> bool {
        for _ in 0..PATIENCE {
            if !self.in_trial && !self.propose(sampler) {
                continue;
            }
            let verdict = match &sampler.proposal {
                Proposal::Direct(_) => self.judge_direct(&sampler.universe),
                Proposal::Scatter(scatter) => {
                    self.judge_scattered(&sampler.universe, scatter, sampler.top)
                }
            };
            self.in_trial = matches!(verdict, Verdict::Wait);
            match verdict {
                Verdict::Wait => return false,
                Verdict::Room(room) if self.complete(sampler, room, parts) => return true,
                _ => {}
            }
        }
        false
    }

    /// Starts a trial by drawing its points. It returns false if a direct proposal misses, which
    /// rejects the trial.
    #[inline]
    pub(super) fn propose<U: Universe<Prime = P>>(&mut self, sampler: &Weighted<U>) -> bool {
        debug_assert!(!self.in_trial, "the last trial has no verdict");
        let Self { stream, points, .. } = self;
        points.clear();
        self.trials += 1;
        let mut add = |shelf, copies, weight, stream: &mut Stream| {
            let slot = sampler.universe.pick(shelf, stream);
            points.push(Point {
                slot,
                copies,
                weight,
                status: Status::Fresh,
                wanted: false,
            });
        };
        match &sampler.proposal {
            Proposal::Direct(direct) => {
                let weight = direct.weight(stream);
                self.room = sampler.top - weight;
                sampler.large.draw(weight, stream, |shelf, copies, stream| {
                    add(shelf, copies, 0, stream)
                })
            }
            Proposal::Scatter(scatter) => {
                stream.seek(self.trials);
                self.coin = Scatter::coin(stream);
                scatter.points(&sampler.large, stream, |weight, stream| {
                    let (shelf, copies) = sampler.large.repeat(weight, stream);
                    add(shelf, copies, weight, stream);
                });
                true
            }
        }
    }

    /// Judges a direct proposal. One empty slot rejects it, so only one test is requested at a
    /// time: that of the least tested open point. Among those a high rank is likeliest to be empty, and
    /// a small p is cheapest.
    #[inline]
    fn judge_direct(&mut self, universe: &impl Universe<Prime = P>) -> Verdict {
        if self
            .points
            .iter_mut()
            .any(|point| point.screened(universe) == Status::Empty)
        {
            return Verdict::Reject;
        }
        let open = self
            .points
            .iter_mut()
            .filter(|point| point.status != Status::Filled);
        match open.min_by(|a, b| a.urgency().cmp(&b.urgency())) {
            Some(point) => point.wanted = true,
            None => return Verdict::Room(self.room),
        }
        Verdict::Wait
    }

    /// Judges a scattered proposal with few and cheap tests. Call an open point high if it weighs
    /// more than half the room that the filled ones leave, so that at most one high point fits. The
    /// low points are tested first, and then the high ones that the coin could accept. The other
    /// high points can only spoil the trial, so they are tested only if the coin could accept the
    /// filled points, and those of a low rank first, since they are likeliest to be filled.
    fn judge_scattered(
        &mut self,
        universe: &impl Universe<Prime = P>,
        scatter: &Scatter,
        top: usize,
    ) -> Verdict {
        self.points.retain(|point| point.status != Status::Empty);
        let Some(room) = top.checked_sub(self.filled_weight()) else {
            return Verdict::Reject;
        };
        let coin = self.coin;
        let acceptable = |weight| {
            room.checked_sub(weight)
                .is_some_and(|room| scatter.may_accept(coin, room))
        };
        if self.request_lightest(universe, top, |point| 2 * point.weight <= room)
            || self.request_tests(universe, |point| acceptable(point.weight))
        {
            Verdict::Wait
        } else if !acceptable(0) {
            Verdict::Reject
        } else if self.request_lightest(universe, top, |point| point.slot.rank < 2)
            || self.request_lightest(universe, top, |_| true)
        {
            Verdict::Wait
        } else {
            Verdict::Room(room)
        }
    }

    fn filled_weight(&self) -> usize {
        self.points
            .iter()
            .filter(|point| point.status == Status::Filled)
            .map(|point| point.weight)
            .sum()
    }

    /// Does as [`request_tests`](Self::request_tests), but only for the lightest band of the chosen
    /// points that has an open one. What is found there may spare the heavier ones their tests.
    #[inline]
    fn request_lightest(
        &mut self,
        universe: &impl Universe<Prime = P>,
        top: usize,
        chosen: impl Fn(&Point<P>) -> bool,
    ) -> bool {
        loop {
            let is_open = |point: &&Point<P>| point.status < Status::Filled && chosen(point);
            let weights = self.points.iter().filter(is_open).map(|point| point.weight);
            let Some(lightest) = weights.min() else {
                return false;
            };
            // Narrower bands would save few tests and take more passes. These are free to tune.
            let heaviest = (lightest + lightest / 4).max(top / 4);
            if self.request_tests(universe, |point| point.weight <= heaviest && chosen(point)) {
                return true;
            }
        }
    }

    /// Screens the `chosen` points, and marks as wanted those that are still neither filled nor
    /// empty. It returns whether there are any.
    #[inline]
    fn request_tests(
        &mut self,
        universe: &impl Universe<Prime = P>,
        chosen: impl Fn(&Point<P>) -> bool,
    ) -> bool {
        self.points
            .iter_mut()
            .filter(|point| chosen(point))
            .fold(false, |any, point| {
                point.wanted = point.screened(universe) < Status::Filled;
                any | point.wanted
            })
    }

    /// Gives the weight that L leaves, or `None` if L is rejected, straight from the definition.
    /// Every point must be known to be filled or empty. Tests compare the shortcuts with this.
    #[cfg(test)]
    pub(super) fn judge_plainly<U: Universe<Prime = P>>(
        &self,
        sampler: &Weighted<U>,
    ) -> Option<usize> {
        match sampler.proposal {
            Proposal::Direct(_) => self
                .points
                .iter()
                .all(|point| point.status == Status::Filled)
                .then_some(self.room),
            Proposal::Scatter(_) => sampler.top.checked_sub(self.filled_weight()),
        }
    }

    /// Finishes a trial whose L leaves the weight `room`: it applies the acceptance coin of a
    /// scattered trial, draws the small part, and checks the norm. On success it appends the
    /// ideal's distinct prime factors to `parts`, in order, and returns true. Otherwise `parts` is
    /// unchanged.
    #[inline]
    pub(super) fn complete<U: Universe<Prime = P>>(
        &mut self,
        sampler: &Weighted<U>,
        room: usize,
        parts: &mut Vec<Part<P>>,
    ) -> bool {
        debug_assert!(room <= sampler.top);
        if let Proposal::Scatter(scatter) = &sampler.proposal
            && !scatter.accepts(self.coin, room, &sampler.small, &mut self.stream)
        {
            return false;
        }
        let start = parts.len();
        let drawn = sampler
            .small
            .draw(room, &mut self.stream, |shelf, copies, stream| {
                if shelf > 0 {
                    let positions = &sampler.stretches[shelf];
                    parts.push(
                        sampler
                            .listed
                            .pick(&sampler.universe, positions, copies, stream),
                    );
                }
            });
        let filled = self
            .points
            .drain(..)
            .filter(|point| point.status == Status::Filled);
        parts.extend(filled.map(|Point { slot, copies, .. }| Part {
            slot,
            copies,
            listed: None,
        }));
        if !drawn || !sampler.universe.fits(&parts[start..]) {
            parts.truncate(start);
            return false;
        }
        sort_and_merge(parts, start);
        true
    }
}

impl<P> Point<P> {
    /// The key by which a direct trial chooses its next test, least first.
    #[inline]
    fn urgency(&self) -> (Status, Reverse<u8>, &P) {
        (self.status, Reverse(self.slot.rank), &self.slot.p)
    }

    /// Gives the point's status, after running the cheap tests if they have not been run yet.
    #[inline]
    fn screened(&mut self, universe: &impl Universe<Prime = P>) -> Status {
        if self.status == Status::Fresh {
            self.status = universe.screen(&self.slot);
        }
        self.status
    }
}
