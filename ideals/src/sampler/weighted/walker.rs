//! Runs the trials of one sample, and takes each only as far as its verdict needs.

use super::proposal::{Direct, Scatter};
use super::{Proposal, Weighted};
use crate::sampler::slots::{Slot, SlotPower, Status, Universe, sort_and_merge};
use crate::sampler::{Address, Stream};
use std::cmp::Reverse;

/// Some copies of one slot, which a trial proposes as factors of L. Most drafts are never looked at, or get
/// only the cheap tests, so a draft holds its slot as the random words that choose it.
#[derive(Clone, Copy)]
struct Draft {
    shelf: u32,
    copies: u32,
    /// The weight of all the copies together. A direct proposal needs only the weight of the whole
    /// of L, and leaves this at zero.
    weight: u32,
    /// The position of the draft's first word among the words of the trial.
    words: u32,
}

impl Draft {
    /// The draft whose words will come after those of the trial so far.
    #[inline(always)]
    fn new(shelf: usize, copies: u32, weight: usize, words: &[u64]) -> Self {
        Self {
            shelf: shelf as u32,
            copies,
            weight: weight as u32,
            words: words.len() as u32,
        }
    }
}

/// A draft that has passed the screening, which is the cheap tests such as trial division.
pub(super) struct Point<P> {
    pub(super) slot: Slot<P>,
    copies: u32,
    weight: u32,
    pub(super) status: Status,
}

/// One sample in the making, which runs one trial after another. A walker pauses when it needs a costly test,
/// so that the sampler can run the tests of many walkers together.
pub(super) struct Walker<P> {
    stream: Stream,
    /// The number of the latest trial that this walker has started, counting from 1.
    pub(super) trial: u64,
    /// The drafts of the current trial that have not been screened.
    drafts: Vec<Draft>,
    words: Vec<u64>,
    pub(super) points: Vec<Point<P>>,
    /// Whether a trial has been proposed and has no verdict yet.
    in_trial: bool,
    /// The weight that a direct proposal leaves to the small part.
    room: usize,
    /// The acceptance coin of a scattered trial.
    coin: u64,
}

/// What the tests so far say about a trial's proposal.
enum Verdict {
    /// The trial cannot go on until the points whose tests it has requested have been tested.
    Wait,
    Reject,
    /// The filled points are L, and they leave this much weight to the small part.
    Room(usize),
}

/// The number of trials after which a walker hands control back, so that the sampler can look at the stop
/// signal. Direct trials that fail the screening are cheap, and up to the square of this many may run. It is
/// free to tune.
const TRIALS_PER_TURN: usize = 64;

impl<P: Clone + Ord> Walker<P> {
    pub(super) fn new(address: &Address) -> Self {
        Self {
            stream: Stream::new(address),
            trial: 0,
            drafts: Vec::new(),
            words: Vec::new(),
            points: Vec::new(),
            in_trial: false,
            room: 0,
            coin: 0,
        }
    }

    /// Starts the walker on another sample, and reuses the buffers that it has allocated.
    pub(super) fn restart(&mut self, address: &Address) {
        self.stream = Stream::new(address);
        self.trial = 0;
        self.in_trial = false;
    }

    /// Runs trials until one succeeds, appends its ideal to `parts`, and returns true. It returns
    /// false if it has run out of [`TRIALS_PER_TURN`], or has put in `wanted` the positions of the points
    /// whose next test it must wait for. It can then be called again. `started` counts the trials
    /// of the sample, which walkers may share if they scatter.
    ///
    /// Most calls end soon. The long steps are not inlined, or each call would first load all the data that
    /// those steps need.
    pub(super) fn advance<U: Universe<Prime = P>>(
        &mut self,
        sampler: &Weighted<U>,
        started: &mut u64,
        wanted: &mut Vec<usize>,
        parts: &mut Vec<SlotPower<P>>,
    ) -> bool {
        for _ in 0..TRIALS_PER_TURN {
            let verdict = match &sampler.proposal {
                Proposal::Direct(direct) => {
                    if !self.in_trial && !self.find_plausible(sampler, direct, started) {
                        continue;
                    }
                    self.judge_direct(wanted)
                }
                Proposal::Scatter(scatter) => {
                    if !self.in_trial {
                        self.scatter(sampler, scatter, started);
                    }
                    self.judge_scattered(&sampler.universe, scatter, sampler.top, wanted)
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

    /// Starts the next trial of the sample.
    #[inline(always)]
    fn begin(&mut self, started: &mut u64) {
        *started += 1;
        self.trial = *started;
        self.points.clear();
        self.drafts.clear();
        self.words.clear();
    }

    /// Starts direct trials until all the drafts of one pass the screening. It returns false if none of
    /// [`TRIALS_PER_TURN`] trials does.
    #[inline(never)]
    fn find_plausible<U: Universe<Prime = P>>(
        &mut self,
        sampler: &Weighted<U>,
        direct: &Direct,
        started: &mut u64,
    ) -> bool {
        'trials: for _ in 0..TRIALS_PER_TURN {
            if self.propose_directly(sampler, direct, started) {
                while let Some(draft) = self.drafts.pop() {
                    if !self.screen(&sampler.universe, draft) {
                        continue 'trials;
                    }
                }
                return true;
            }
        }
        false
    }

    /// Starts a direct trial by drawing its drafts. Returns false, which rejects the trial, if the draw
    /// yields no multiset of slots. That can happen because the draw uses upper bounds on the numbers of
    /// multisets, and rejects their excess over the true numbers.
    #[inline(always)]
    fn propose_directly<U: Universe<Prime = P>>(
        &mut self,
        sampler: &Weighted<U>,
        direct: &Direct,
        started: &mut u64,
    ) -> bool {
        self.begin(started);
        let Self {
            stream,
            drafts,
            words,
            ..
        } = self;
        let weight = direct.weight(stream);
        self.room = sampler.top - weight;
        sampler.large.draw(
            weight,
            stream,
            #[inline(always)]
            |shelf, copies, stream| {
                drafts.push(Draft::new(shelf, copies, 0, words));
                sampler.universe.draft(shelf, stream, words);
            },
        )
    }

    /// Starts a scattered trial by drawing its drafts.
    #[inline(never)]
    fn scatter<U: Universe<Prime = P>>(
        &mut self,
        sampler: &Weighted<U>,
        scatter: &Scatter,
        started: &mut u64,
    ) {
        self.begin(started);
        let Self {
            stream,
            drafts,
            words,
            ..
        } = self;
        stream.seek(self.trial);
        self.coin = Scatter::coin(stream);
        scatter.points(
            &sampler.large,
            stream,
            #[inline(always)]
            |weight, stream| {
                let (shelf, copies) = sampler.large.repeat(weight, stream);
                drafts.push(Draft::new(shelf, copies, weight, words));
                sampler.universe.draft(shelf, stream, words);
            },
        );
    }

    /// Runs the cheap tests on a draft. Unless they show it to be empty it becomes a point, and the
    /// result is true.
    #[inline(always)]
    fn screen(&mut self, universe: &impl Universe<Prime = P>, draft: Draft) -> bool {
        let slot = universe.slot(draft.shelf as usize, &self.words[draft.words as usize..]);
        let status = universe.screen(&slot);
        if status == Status::Empty {
            return false;
        }
        self.points.push(Point {
            slot,
            copies: draft.copies,
            weight: draft.weight,
            status,
        });
        true
    }

    /// Judges a direct proposal. One empty slot rejects the trial, so only one test is requested at a time:
    /// that of the least tested point among those not yet known to be filled or empty. Ties go to a high
    /// rank, which is likeliest to be empty, and then to a small p, which is cheapest. Lucas tests nearly
    /// always pass, and are requested together.
    #[inline]
    fn judge_direct(&self, wanted: &mut Vec<usize>) -> Verdict {
        match &self.points[..] {
            points if points.iter().any(|point| point.status == Status::Empty) => {
                return Verdict::Reject;
            }
            [point] if point.is_open() => {
                wanted.push(0);
                return Verdict::Wait;
            }
            _ => {}
        }
        let open = self
            .points
            .iter()
            .enumerate()
            .filter(|(_, point)| point.is_open());
        match open.clone().min_by_key(|(_, point)| point.urgency()) {
            Some((position, point)) if point.status < Status::FilledIfPrime => {
                wanted.push(position)
            }
            Some(_) => wanted.extend(open.map(|(position, _)| position)),
            None => return Verdict::Room(self.room),
        }
        Verdict::Wait
    }

    /// Judges a scattered proposal with few and cheap tests. Call a point high if it weighs more than
    /// half the room that the filled ones leave, so that at most one more high point fits. The low
    /// points are tested first, and then the high ones that the coin could accept. The other high
    /// points can only spoil the trial, so they are tested only if the coin could accept the filled
    /// points, and those of a low rank first, since they are likeliest to be filled.
    #[inline(never)]
    fn judge_scattered(
        &mut self,
        universe: &impl Universe<Prime = P>,
        scatter: &Scatter,
        top: usize,
        wanted: &mut Vec<usize>,
    ) -> Verdict {
        self.points.retain(|point| point.status != Status::Empty);
        let Some(room) = top.checked_sub(self.filled_weight()) else {
            return Verdict::Reject;
        };
        let coin = self.coin;
        let acceptable = |weight: u32| {
            room.checked_sub(weight as usize)
                .is_some_and(|room| scatter.may_accept(coin, room))
        };
        if self.request_lightest(universe, top, room / 2, u16::MAX, wanted)
            || self.request_tests(universe, acceptable, u16::MAX, wanted)
        {
            Verdict::Wait
        } else if !acceptable(0) {
            Verdict::Reject
        } else if self.request_lightest(universe, top, top, 1, wanted)
            || self.request_lightest(universe, top, top, u16::MAX, wanted)
        {
            Verdict::Wait
        } else {
            Verdict::Room(room)
        }
    }

    fn filled_weight(&self) -> usize {
        let points = self.points.iter();
        let filled = points.filter(|point| point.status == Status::Filled);
        filled.map(|point| point.weight as usize).sum()
    }

    /// Requests tests as [`request_tests`](Self::request_tests) does, for the weights up to `most`, but only
    /// in the lightest band of weights that has a point awaiting a test. A filled point there leaves less
    /// room, which may spare heavier points their tests. Returns whether any test is wanted.
    fn request_lightest(
        &mut self,
        universe: &impl Universe<Prime = P>,
        top: usize,
        most: usize,
        most_rank: u16,
        wanted: &mut Vec<usize>,
    ) -> bool {
        loop {
            let is_open = |point: &&Point<P>| point.is_open() && point.slot.rank <= most_rank;
            let open = self.points.iter().filter(is_open).map(|point| point.weight);
            let drafted = self.drafts.iter().map(|draft| draft.weight);
            let lightest = drafted.fold(open.fold(u32::MAX, u32::min), u32::min) as usize;
            if lightest > most {
                return false;
            }
            // Narrower bands would save few tests and take more passes. These are free to tune.
            let heaviest = (lightest + lightest / 4).max(top / 4).min(most) as u32;
            if self.request_tests(universe, |weight| weight <= heaviest, most_rank, wanted) {
                return true;
            }
        }
    }

    /// Runs the cheap tests on the drafts whose weight satisfies `chosen`. Then puts in `wanted` the
    /// positions of the points that have such a weight, await a test, and have a rank of at most `most_rank`.
    /// Returns whether `wanted` has any.
    #[inline]
    fn request_tests(
        &mut self,
        universe: &impl Universe<Prime = P>,
        chosen: impl Fn(u32) -> bool,
        most_rank: u16,
        wanted: &mut Vec<usize>,
    ) -> bool {
        // The chosen drafts are moved to the end, with no branch that depends on a weight.
        let (mut kept, drafts) = (0, &mut self.drafts[..]);
        for nth in 0..drafts.len() {
            let draft = drafts[nth];
            drafts[nth] = std::mem::replace(&mut drafts[kept], draft);
            kept += usize::from(!chosen(draft.weight));
        }
        for nth in kept..self.drafts.len() {
            self.screen(universe, self.drafts[nth]);
        }
        self.drafts.truncate(kept);
        for (position, point) in self.points.iter().enumerate() {
            if point.is_open() && point.slot.rank <= most_rank && chosen(point.weight) {
                wanted.push(position);
            }
        }
        !wanted.is_empty()
    }

    /// Runs a trial straight from the definition, in a universe whose screening decides whether each slot is
    /// filled. Tests compare the sampler's shortcuts with this.
    #[cfg(test)]
    pub(super) fn try_plainly<U: Universe<Prime = P>>(
        &mut self,
        sampler: &Weighted<U>,
        parts: &mut Vec<SlotPower<P>>,
    ) -> bool {
        let started = &mut { self.trial };
        let mut is_proposed = true;
        match &sampler.proposal {
            Proposal::Direct(direct) => {
                is_proposed = self.propose_directly(sampler, direct, started)
            }
            Proposal::Scatter(scatter) => self.scatter(sampler, scatter, started),
        }
        for draft in self.drafts.clone() {
            self.screen(&sampler.universe, draft);
        }
        let room = match sampler.proposal {
            Proposal::Direct(_) => (self.points.len() == self.drafts.len()).then_some(self.room),
            Proposal::Scatter(_) => sampler.top.checked_sub(self.filled_weight()),
        };
        is_proposed && room.is_some_and(|room| self.complete(sampler, room, parts))
    }

    /// Finishes a trial whose L leaves the weight `room`: it applies the acceptance coin of a
    /// scattered trial, draws the small part, and checks the norm. On success it appends the
    /// ideal's distinct prime factors to `parts`, in order, and returns true. Otherwise `parts` is
    /// unchanged.
    #[inline(never)]
    fn complete<U: Universe<Prime = P>>(
        &mut self,
        sampler: &Weighted<U>,
        room: usize,
        parts: &mut Vec<SlotPower<P>>,
    ) -> bool {
        debug_assert!(room <= sampler.top);
        debug_assert!(
            self.points
                .iter()
                .all(|point| point.status == Status::Filled)
        );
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
                    let positions = &sampler.table_ranges[shelf];
                    parts.push(
                        sampler
                            .listed
                            .pick(&sampler.universe, positions, copies, stream),
                    );
                }
            });
        while let Some(Point { slot, copies, .. }) = self.points.pop() {
            parts.push(SlotPower::unlisted(slot, copies));
        }
        if !drawn || !sampler.universe.fits(&parts[start..]) {
            parts.truncate(start);
            return false;
        }
        sort_and_merge(parts, start);
        true
    }
}

impl<P> Point<P> {
    /// Whether the point's slot is not yet known to be filled or empty.
    #[inline]
    fn is_open(&self) -> bool {
        self.status.awaits_test()
    }

    /// The key by which a direct trial chooses its next test, least first.
    #[inline]
    fn urgency(&self) -> (Status, Reverse<u16>, &P) {
        (self.status, Reverse(self.slot.rank), &self.slot.p)
    }
}
