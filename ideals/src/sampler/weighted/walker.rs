//! One sample in the making: its trials, each taken only as far as its verdict needs.

use super::proposal::Scatter;
use super::universe::{Part, Slot, Status, Universe};
use super::{Proposal, Weighted};
use crate::sampler::{Address, Stream};

/// Copies of a slot that a trial proposes.
pub(super) struct Point<P> {
    pub(super) slot: Slot<P>,
    copies: u32,
    /// Of all the copies. A direct proposal needs only its total, and leaves this at zero.
    weight: usize,
    pub(super) status: Status,
    /// The verdict waits for its next test.
    pub(super) wanted: bool,
}

pub(super) struct Walker<P> {
    stream: Stream,
    pub(super) trials: u64,
    /// The current trial, if `live`.
    pub(super) points: Vec<Point<P>>,
    live: bool,
    /// The weight that a direct proposal leaves to the small part.
    room: usize,
    /// Decides whether scattered points are accepted.
    ticket: u64,
}

pub(super) enum Verdict {
    /// Some points are wanted.
    Wait,
    Reject,
    /// The filled points are L, and this much weight is left.
    Room(usize),
}

/// Trials between two looks at the stop signal, if none of them needs a test.
const PATIENCE: usize = 1024;

impl<P: Clone + Ord> Walker<P> {
    pub(super) fn new(address: &Address) -> Self {
        Self {
            stream: Stream::new(address),
            trials: 0,
            points: Vec::new(),
            live: false,
            room: 0,
            ticket: 0,
        }
    }

    pub(super) fn restart(&mut self, address: &Address) {
        (self.stream, self.trials, self.live) = (Stream::new(address), 0, false);
    }

    /// Goes on until it must wait, or until it has appended a sample to `parts` and returns true.
    pub(super) fn advance<U: Universe<Prime = P>>(
        &mut self,
        sampler: &Weighted<U>,
        parts: &mut Vec<Part<P>>,
    ) -> bool {
        for _ in 0..PATIENCE {
            if !self.live && !self.propose(sampler) {
                continue;
            }
            let verdict = match &sampler.proposal {
                Proposal::Direct(_) => self.judge_direct(&sampler.universe),
                Proposal::Scatter(scatter) => {
                    self.judge_scattered(&sampler.universe, scatter, sampler.top)
                }
            };
            self.live = matches!(verdict, Verdict::Wait);
            match verdict {
                Verdict::Wait => return false,
                Verdict::Room(room) if self.complete(sampler, room, parts) => return true,
                _ => {}
            }
        }
        false
    }

    /// Starts a trial. False is a miss.
    #[inline]
    pub(super) fn propose<U: Universe<Prime = P>>(&mut self, sampler: &Weighted<U>) -> bool {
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
                self.ticket = Scatter::ticket(stream);
                scatter.points(&sampler.large, stream, |weight, stream| {
                    let (shelf, copies) = sampler.large.repeat(weight, stream);
                    add(shelf, copies, weight, stream);
                });
                true
            }
        }
    }

    /// One empty slot ends it, so the cheapest test that is still open comes next.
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
        match open.min_by(|a, b| (a.status, &a.slot.p).cmp(&(b.status, &b.slot.p))) {
            Some(point) => point.wanted = true,
            None => return Verdict::Room(self.room),
        }
        Verdict::Wait
    }

    /// At most one high point, of more than half the top weight, fits in L. So the low points come
    /// first, then the high ones that would be accepted with them, and the rest only if L could be.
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
        let ticket = self.ticket;
        let acceptable = |weight| {
            room.checked_sub(weight)
                .is_some_and(|room| scatter.may_accept(ticket, room))
        };
        if self.want(universe, |weight| 2 * weight <= top) || self.want(universe, acceptable) {
            Verdict::Wait
        } else if !acceptable(0) {
            Verdict::Reject
        } else if self.want(universe, |_| true) {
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

    /// Asks for the open points of the chosen weights, and says whether there are any.
    #[inline]
    fn want(
        &mut self,
        universe: &impl Universe<Prime = P>,
        chosen: impl Fn(usize) -> bool,
    ) -> bool {
        self.points
            .iter_mut()
            .filter(|point| chosen(point.weight))
            .fold(false, |any, point| {
                point.wanted = point.screened(universe) < Status::Filled;
                any | point.wanted
            })
    }

    /// The verdict by its definition, once every point is resolved.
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

    /// Draws the small part, and appends the whole ideal in order if its norm is in range.
    #[inline]
    pub(super) fn complete<U: Universe<Prime = P>>(
        &mut self,
        sampler: &Weighted<U>,
        room: usize,
        parts: &mut Vec<Part<P>>,
    ) -> bool {
        if let Proposal::Scatter(scatter) = &sampler.proposal
            && !scatter.accepts(self.ticket, room, &sampler.small, &mut self.stream)
        {
            return false;
        }
        let start = parts.len();
        let drawn = sampler
            .small
            .draw(room, &mut self.stream, |shelf, copies, stream| {
                parts.extend(sampler.pick_listed(shelf, copies, stream));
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
        parts[start..].sort_unstable_by(|a, b| a.slot.cmp(&b.slot));
        for i in (start + 1..parts.len()).rev() {
            if parts[i].slot == parts[i - 1].slot {
                parts[i - 1].copies += parts.remove(i).copies;
            }
        }
        true
    }
}

impl<P> Point<P> {
    #[inline]
    fn screened(&mut self, universe: &impl Universe<Prime = P>) -> Status {
        if self.status == Status::Fresh {
            self.status = universe.screen(&self.slot);
        }
        self.status
    }
}
