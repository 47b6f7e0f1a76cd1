//! An exact draw among outcomes with rational chances, nearly always from one 32-bit word.
//!
//! Each outcome gets its whole number of 2^32 equal tickets, laid out in Walker's alias table, and one
//! "fractional" ticket more, which wins with the fraction that was rounded off. The remaining tickets miss,
//! which means that the draw gives no outcome. An outcome that holds most tickets keeps them outside the
//! alias table, which saves a likely cache miss.
//!
//! Sources: the alias method is from A. J. Walker, "An efficient method for generating discrete
//! random variables with general distributions" (1977). The table is built from two work lists, as
//! in M. D. Vose, "A linear algorithm for generating random numbers with a given distribution"
//! (1991).

use crate::sampler::Stream;
use crate::spec::version::v1::{HEADROOM_BITS, LOTTERY_BITS};
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::ToPrimitive;

/// An exact ratio of integers, which need not be in lowest terms.
pub(super) struct Chance {
    pub(super) numerator: BigUint,
    pub(super) denominator: BigUint,
}

impl Chance {
    /// Gives `part / total`, shrunk a little so that the shares of a total leave a lottery one spare ticket
    /// for each outcome. Drawing again whenever no outcome wins makes the chance exactly `part / total`.
    pub(super) fn share(part: BigUint, total: &BigUint) -> Self {
        debug_assert!(part <= *total);
        Self {
            numerator: part << HEADROOM_BITS,
            denominator: (total << HEADROOM_BITS) + total,
        }
    }

    pub(super) fn times(self, numerator: &BigUint, denominator: &BigUint) -> Self {
        Self {
            numerator: self.numerator * numerator,
            denominator: self.denominator * denominator,
        }
    }

    /// Gives the chance times 2^bits, rounded down, which must fit in a word. In a lottery, that is
    /// an outcome's number of whole tickets.
    pub(super) fn scaled_floor(&self, bits: u32) -> u64 {
        ((&self.numerator << bits) / &self.denominator)
            .to_u64()
            .expect("a chance is small")
    }

    /// Returns true with a chance equal to the fraction that [`scaled_floor`](Self::scaled_floor)
    /// drops. That is what makes a draw from finitely many bits exact.
    pub(super) fn wins_fraction(&self, bits: u32, stream: &mut Stream) -> bool {
        stream.below_big(&self.denominator) < (&self.numerator << bits).mod_floor(&self.denominator)
    }
}

/// A lottery that draws each outcome with exactly its chance, and gives no outcome (a miss) with the chance
/// that is left over. It has 2^`BITS` tickets. Tests use fewer bits, which makes common the tickets that win
/// only with a fraction.
#[cfg_attr(test, derive(PartialEq))]
pub(super) struct Lottery<const BITS: u32 = LOTTERY_BITS> {
    /// The alias table, whose length is a power of two. In each column the low bits hold the alias,
    /// and the high bits hold the number of tickets that the column keeps for its own entry.
    columns: Box<[u32]>,
    /// The number of outcomes. The alias table's entry with this number holds all the fractional tickets: one
    /// for each outcome, for the part of its chance that is less than a ticket. Later entries give no
    /// outcome.
    outcomes: u32,
    /// The outcome that holds more than half of the tickets, or 0 if none does.
    pub(super) favourite: u32,
    /// The last ticket that is looked up in the alias table. Greater ones go to the outcome that holds more
    /// than half of the tickets.
    last_in_table: u32,
}

impl<const BITS: u32> Lottery<BITS> {
    /// Lays out the tickets. The chances must leave one spare ticket for each outcome, or it
    /// panics.
    pub(super) fn new(chances: impl Iterator<Item = Chance>) -> Self {
        Self::with_tickets(chances.map(|chance| chance.scaled_floor(BITS)).collect())
    }

    /// Lays out the tickets as [`new`](Self::new) does, given each outcome's number of whole tickets.
    pub(super) fn with_tickets(mut tickets: Vec<u64>) -> Self {
        let outcomes = tickets.len();
        tickets.push(outcomes as u64);
        tickets.push(
            (1u64 << BITS)
                .checked_sub(tickets.iter().sum())
                .expect("chances leave headroom"),
        );
        let column_count = tickets.len().next_power_of_two();
        debug_assert!(
            BITS <= 32 && column_count as u64 <= 1 << BITS,
            "each column needs a ticket"
        );
        tickets.resize(column_count, 0);
        let mut in_table = 1 << BITS;
        let favourite = (0..outcomes).find(|&i| 2 * tickets[i] > in_table);
        // An outcome with more than half of the tickets is drawn without a look at the alias table. Just
        // enough of its tickets stay in that table for the total there to divide equally among the table's
        // columns.
        if let Some(favourite) = favourite {
            in_table -= tickets[favourite] - tickets[favourite] % column_count as u64;
            tickets[favourite] %= column_count as u64;
        }
        let height = in_table / column_count as u64;
        let mut columns: Box<[u32]> = (0..column_count as u32).collect();
        let (mut short, mut tall): (Vec<_>, Vec<_>) =
            (0..column_count).partition(|&i| tickets[i] < height);
        while let (Some(column), Some(&donor)) = (short.pop(), tall.last()) {
            columns[column] = (tickets[column] * column_count as u64) as u32 | donor as u32;
            tickets[donor] -= height - tickets[column];
            if tickets[donor] < height {
                short.extend(tall.pop());
            }
        }
        Self {
            columns,
            outcomes: outcomes as u32,
            favourite: favourite.unwrap_or(0) as u32,
            last_in_table: (in_table - 1) as u32,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.columns)
    }

    /// Draws an outcome, or gives `None` for a miss. The lottery does not store the exact chances,
    /// so `chance` must give each outcome's chance as it was given to [`new`](Self::new).
    #[inline(always)]
    pub(super) fn draw(
        &self,
        stream: &mut Stream,
        chance: impl FnOnce(usize) -> Chance,
    ) -> Option<usize> {
        let ticket = stream.half_word() >> (32 - BITS);
        let mask = self.columns.len() as u32 - 1;
        if ticket > self.last_in_table {
            return Some(self.favourite as usize);
        }
        let column = self.columns[(ticket & mask) as usize];
        let outcome = (std::hint::select_unpredictable(ticket < column & !mask, ticket, column)
            & mask) as usize;
        if outcome < self.outcomes as usize {
            Some(outcome)
        } else {
            self.draw_rest(outcome, stream, chance)
        }
    }

    /// Finishes a draw whose ticket does not win outright. If it is one of the fractional tickets, it goes to
    /// a uniform outcome, which wins with the fraction of a ticket that was rounded off its chance. Any other
    /// ticket gives `None`.
    #[cold]
    fn draw_rest(
        &self,
        outcome: usize,
        stream: &mut Stream,
        chance: impl FnOnce(usize) -> Chance,
    ) -> Option<usize> {
        debug_assert!(outcome >= self.outcomes as usize);
        let owner = (outcome == self.outcomes as usize)
            .then(|| stream.below(self.outcomes.into()) as usize)?;
        chance(owner).wins_fraction(BITS, stream).then_some(owner)
    }

    /// Draws until some outcome wins, so that outcomes come in proportion to their chances. It is meant for
    /// chances made by [`Chance::share`], which add up to nearly 1, so that a second draw is rare.
    #[inline(always)]
    pub(super) fn draw_until_hit(
        &self,
        stream: &mut Stream,
        chance: impl Fn(usize) -> Chance,
    ) -> usize {
        loop {
            if let Some(outcome) = self.draw(stream, &chance) {
                return outcome;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sampler::tests::assert_frequencies;

    #[test]
    fn chances_are_exact_even_with_few_tickets() {
        for parts in [[301u32, 0, 7, 150, 222], [30, 0, 610, 7, 33]] {
            let chance = |i: usize| Chance {
                numerator: parts[i].into(),
                denominator: 1000u32.into(),
            };
            let lottery = Lottery::<4>::new((0..5).map(chance));
            let mut stream = Stream::for_test();
            let mut seen = [0; 6];
            (0..1_000_000).for_each(|_| seen[lottery.draw(&mut stream, chance).unwrap_or(5)] += 1);
            assert_frequencies(&seen, &[&parts.map(f64::from)[..], &[320.]].concat());
        }
    }
}
