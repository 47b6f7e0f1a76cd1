//! The sampler for function fields whose zeta function is known.
//!
//! Law: exactly uniform on the ideals whose norm has degree at most n. The degrees of the prime
//! factors are drawn from exact counts, and then a uniform prime ideal of each degree, so no trial is
//! rejected. `docs/mathematics.md` has the proof.
//!
//! Cost: O(n) irreducibility tests, for a fixed field.
//!
//! Source: the recursion on the degree is from A. Nijenhuis and H. S. Wilf, "Combinatorial
//! Algorithms" (second edition, 1978).

use super::slots::{Listed, Polynomials, Pool, Slot, SlotPower, Status, Universe, sort_and_merge};
use super::{Address, PreparedMethod, Stream, Work};
use crate::DrawError;
use crate::field::{AnySplitter, Zeta, with_splitter};
use crate::record::{Records, Table};
use crate::spec::Spec;
use num_bigint::BigUint;
use std::ops::Range;

pub(super) fn prepared(spec: &Spec, table: &Table) -> Box<dyn PreparedMethod> {
    let zeta = zeta(spec, table);
    let splitter = AnySplitter::of(spec.field());
    with_splitter!(splitter, |splitter| Box::new(Counted::new(
        Polynomials::new(splitter, spec),
        table,
        &zeta
    )))
}

/// Finds the zeta function from the table, or from more primes if the table has too few.
fn zeta(spec: &Spec, table: &Table) -> Zeta {
    let top = spec.degree_bound() as u32;
    let plan = spec.field().zeta_plan().expect("it is a function field");
    let norm = plan.norm_within(top, u32::MAX).expect("it is within reach");
    match norm <= spec.table_bound() {
        true => plan.zeta(top, table.primes.iter().map(|prime| prime.norm)),
        false => {
            let norms = spec.field().prime_norms(norm.into());
            plan.zeta(top, norms.into_iter().map(|norm| norm as u32))
        }
    }
}

/// Where the prime ideals of one degree are found.
#[derive(Clone)]
enum Stock {
    /// They are at these positions in the table.
    Listed(Range<u32>),
    /// They fill slots on the shelves at these positions.
    Slots(Pool<usize>),
}

struct Counted<U: Universe> {
    universe: U,
    listed: Listed,
    /// Entry n is the number a(n) of ideals of degree n.
    ideals: Vec<BigUint>,
    /// The sum of `ideals`.
    total: BigUint,
    /// Entry k is Lambda(k), the sum of the degrees that divide k, one for each prime ideal.
    lambda: Vec<BigUint>,
    /// Entry k is k times the number of prime ideals of degree k.
    shares: Vec<BigUint>,
    /// Entry k has the prime ideals of degree k.
    stocks: Vec<Stock>,
}

/// Draws an outcome in proportion to its share. The shares must add up to `total`.
fn choose<S: std::borrow::Borrow<BigUint>>(
    mut shares: impl Iterator<Item = (usize, S)>,
    total: &BigUint,
    stream: &mut Stream,
) -> usize {
    let mut ticket = stream.below_big(total);
    let chosen = shares.find(|(_, share)| {
        let is_within = ticket < *share.borrow();
        if !is_within {
            ticket -= share.borrow();
        }
        is_within
    });
    chosen.expect("the shares add up to the total").0
}

impl<U: Universe> Counted<U> {
    fn new(universe: U, table: &Table, zeta: &Zeta) -> Self {
        let ideals = zeta.ideals();
        let lambda = zeta.lambda();
        let mut shares = lambda.clone();
        for degree in 1..shares.len() {
            let share = shares[degree].clone();
            let multiples = shares.iter_mut().step_by(degree).skip(2);
            multiples.for_each(|multiple| *multiple -= &share);
        }
        let mut stocks = vec![Stock::Slots(Pool::default()); ideals.len()];
        for (position, shelf) in universe.shelves().iter().enumerate() {
            if let Stock::Slots(shelves) = &mut stocks[shelf.weight] {
                shelves.add(position, &shelf.size);
            }
        }
        let listed = Listed::new(table);
        for (degree, positions) in listed.by_weight(&universe) {
            stocks[degree] = Stock::Listed(positions);
        }
        Self {
            universe,
            listed,
            total: ideals.iter().sum(),
            ideals,
            lambda,
            shares,
            stocks,
        }
    }

    /// Draws the degree of each prime ideal that is to be found, with its number of copies.
    fn pattern(&self, stream: &mut Stream) -> Vec<(usize, u32)> {
        let mut pattern = Vec::new();
        let mut left = choose(self.ideals.iter().enumerate().rev(), &self.total, stream);
        while left > 0 {
            let steps = (1..=left).map(|k| (k, &self.lambda[k] * &self.ideals[left - k]));
            let step = choose(steps, &(&self.ideals[left] * left), stream);
            let copies = (1..=step).filter(|&copies| step.is_multiple_of(copies));
            let shares = copies.map(|copies| (copies, &self.shares[step / copies]));
            let copies = choose(shares, &self.lambda[step], stream);
            pattern.push((step / copies, copies as u32));
            left -= step;
        }
        pattern
    }

    /// Draws uniform slots from some shelves until one is filled.
    fn search(
        &self,
        shelves: &Pool<usize>,
        stream: &mut Stream,
        stop: &dyn Fn() -> bool,
        work: &mut Work,
    ) -> Result<Slot<U::Prime>, DrawError> {
        let mut words = Vec::new();
        loop {
            let shelf = *shelves.choose(stream);
            words.clear();
            self.universe.draft(shelf, stream, &mut words);
            let slot = self.universe.slot(shelf, &words);
            let mut status = self.universe.screen(&slot);
            while status.awaits_test() {
                DrawError::check(stop)?;
                work.primality_tests += u64::from(status == Status::Plausible);
                status = self.universe.examine(status, &[&slot])?[0];
            }
            if status == Status::Filled {
                return Ok(slot);
            }
        }
    }
}

impl<U: Universe> PreparedMethod for Counted<U> {
    fn table_bytes(&self) -> usize {
        // The entries of `ideals`, `lambda` and `shares`, and the numbers of slots, all have about the same
        // length.
        let digits: u64 = self.ideals.iter().map(|count| count.bits() / 8).sum();
        self.listed.bytes() + 5 * digits as usize
    }

    fn draw(
        &self,
        addresses: &[Address],
        stop: &dyn Fn() -> bool,
        records: &mut Records,
        work: &mut Work,
    ) -> Result<(), DrawError> {
        let (mut parts, mut found) = (Vec::new(), Vec::new());
        for address in addresses {
            DrawError::check(stop)?;
            let stream = &mut Stream::new(address);
            work.trials += 1;
            let start = parts.len();
            for (degree, copies) in self.pattern(stream) {
                parts.push(match &self.stocks[degree] {
                    Stock::Listed(positions) => {
                        self.listed.pick(&self.universe, positions, copies, stream)
                    }
                    Stock::Slots(shelves) => {
                        SlotPower::unlisted(self.search(shelves, stream, stop, work)?, copies)
                    }
                });
            }
            sort_and_merge(&mut parts, start);
            found.push(start..parts.len());
        }
        self.listed
            .write(&self.universe, &parts, &found, stop, records)
    }
}

#[cfg(test)]
mod tests;
