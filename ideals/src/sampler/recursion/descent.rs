//! One sample in the making: the recursion as a stack, which pauses for primality tests.

use super::Recursion;
use super::candidate::{Candidate, propose};
use crate::arithmetic::{Divisor, Natural};
use crate::sampler::{Address, Stream, Work};
use std::collections::VecDeque;

/// A call of the recursion, which is to give a uniform integer in (M/2, M].
struct Call {
    /// The upper end M of the call's range.
    bound: Natural,
    /// The position in the descent's `factors` at which the factors of this call begin.
    first_factor: usize,
}

pub(super) struct Descent {
    stream: Stream,
    /// The number of stretches of the stream that have been begun. Each search for a prime power has
    /// its own, so candidates may be drawn ahead without changing what follows.
    stretches: u64,
    /// The calls in progress. The last is searching, and there is none once the sample is done.
    calls: Vec<Call>,
    /// The prime powers found so far, in which a prime may come more than once.
    pub(super) factors: Vec<Candidate>,
    /// The next candidates of the search, in the order of the stream. Between passes it has only
    /// those that passed the strong test.
    pub(super) queue: VecDeque<Candidate>,
}

impl Descent {
    /// Begins to draw a uniform integer from 1 to N. It draws a uniform number up to N, and calls the
    /// recursion for whichever of the ranges (N/2, N], (N/4, N/2], ... holds that number.
    pub(super) fn new(sampler: &Recursion, address: &Address, work: &mut Work) -> Self {
        let mut stream = Stream::new(address);
        let number = stream.below_natural(&sampler.bound).plus(&[1]);
        let mut bound = sampler
            .bound
            .shifted_down(sampler.bound.bits() - number.bits());
        if bound < number {
            bound = sampler
                .bound
                .shifted_down(sampler.bound.bits() - number.bits() - 1);
        }
        let mut descent = Self {
            stream,
            stretches: 0,
            calls: Vec::new(),
            factors: Vec::with_capacity(8),
            queue: VecDeque::new(),
        };
        descent.call(sampler, bound, work);
        descent
    }

    pub(super) fn is_done(&self) -> bool {
        self.calls.is_empty()
    }

    /// Draws candidates until `length` of them wait for a test. A small bound gets fewer, since its
    /// search is short.
    pub(super) fn fill_queue(&mut self, sampler: &Recursion, length: usize) {
        let bound = &self.calls.last().expect("it is searching").bound;
        while self.queue.len() < length.min(1 + bound.bits() / 256) {
            if let Some(candidate) = propose(bound, &mut self.stream)
                && !sampler.trial_division.finds_factor(&candidate.p)
            {
                self.queue.push_back(candidate);
            }
        }
    }

    /// Ends the search with a prime power, and goes on to its cofactor.
    pub(super) fn accept(&mut self, sampler: &Recursion, power: Candidate, work: &mut Work) {
        self.queue.clear();
        self.next_stretch();
        let mut bound = self.calls.last().expect("it is searching").bound.clone();
        for _ in 0..power.exponent {
            bound = match power.p.to_u64() {
                Some(word) => bound.div_rem(&Divisor::new(word)).0,
                None => Natural::from(&(bound.to_big() / power.p.to_big())),
            };
        }
        self.factors.push(power);
        self.call(sampler, bound, work);
    }

    fn next_stretch(&mut self) {
        self.stretches += 1;
        self.stream.seek(self.stretches);
    }

    /// Calls the recursion, and runs it until it must search or the sample is done.
    fn call(&mut self, sampler: &Recursion, bound: Natural, work: &mut Work) {
        work.trials += 1;
        let Some(bound) = bound.to_u64().filter(|&bound| bound <= sampler.table_bound) else {
            let first_factor = self.factors.len();
            return self.calls.push(Call {
                bound,
                first_factor,
            });
        };
        let number = bound - self.stream.below(bound.div_ceil(2));
        sampler.small_primes.factor(number as u32, |p| {
            let p = u64::from(p).into();
            self.factors.push(Candidate { p, exponent: 1 });
        });
        while let Some(call) = self.calls.last() {
            let factors = self.factors[call.first_factor..].iter();
            let lengths = factors.map(|power| power.p.bits() as u64 * u64::from(power.exponent));
            if !(sampler.coin)(
                call.bound.bits() as u64 - 1,
                lengths.sum(),
                &mut self.stream,
            ) {
                work.trials += 1;
                return self.factors.truncate(call.first_factor);
            }
            self.calls.pop();
        }
    }
}
