//! An exact draw among outcomes with rational chances, nearly always from one 32-bit word.
//!
//! Each outcome gets its whole number of 2^32 equal tickets, laid out in Walker's alias table, and
//! one ticket more that wins with its fractional part. The remaining tickets miss. An outcome that
//! holds most tickets keeps them outside the table, which saves a likely cache miss.

use crate::sampler::Stream;
use crate::spec::version::v1::{HEADROOM_BITS, LOTTERY_BITS};
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::ToPrimitive;

pub(super) struct Chance {
    pub(super) numerator: BigUint,
    pub(super) denominator: BigUint,
}

impl Chance {
    /// A part of a total, less the headroom. Drawing again after a miss restores it.
    pub(super) fn share(part: BigUint, total: &BigUint) -> Self {
        Self {
            numerator: part << HEADROOM_BITS,
            denominator: (total << HEADROOM_BITS) + total,
        }
    }

    /// Its whole tickets out of 2^bits.
    pub(super) fn tickets(&self, bits: u32) -> u64 {
        ((&self.numerator << bits) / &self.denominator)
            .to_u64()
            .expect("a chance is small")
    }

    /// Whether the ticket after the whole ones wins.
    pub(super) fn wins_fraction(&self, bits: u32, stream: &mut Stream) -> bool {
        stream.below_big(&self.denominator) < (&self.numerator << bits).mod_floor(&self.denominator)
    }
}

/// Tests use fewer bits, which makes the fractional tickets common.
pub(super) struct Lottery<const BITS: u32 = LOTTERY_BITS> {
    /// The low bits hold the alias, and the high ones the tickets that the column keeps.
    columns: Box<[u32]>,
    outcomes: u32,
    pub(super) favourite: u32,
    /// Greater words go to the favourite.
    last_in_table: u32,
}

impl<const BITS: u32> Lottery<BITS> {
    pub(super) fn new(chances: impl Iterator<Item = Chance>) -> Self {
        let mut tickets: Vec<u64> = chances.map(|chance| chance.tickets(BITS)).collect();
        let outcomes = tickets.len();
        tickets.push(outcomes as u64);
        tickets.push(
            (1u64 << BITS)
                .checked_sub(tickets.iter().sum())
                .expect("chances leave headroom"),
        );
        let count = tickets.len().next_power_of_two();
        tickets.resize(count, 0);
        let mut in_table = 1 << BITS;
        let favourite = (0..outcomes).find(|&i| 2 * tickets[i] > in_table);
        if let Some(favourite) = favourite {
            in_table -= tickets[favourite] - tickets[favourite] % count as u64;
            tickets[favourite] %= count as u64;
        }
        let height = in_table / count as u64;
        let mut columns: Box<[u32]> = (0..count as u32).collect();
        let (mut short, mut tall): (Vec<_>, Vec<_>) =
            (0..count).partition(|&i| tickets[i] < height);
        while let (Some(column), Some(&donor)) = (short.pop(), tall.last()) {
            columns[column] = (tickets[column] * count as u64) as u32 | donor as u32;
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

    /// `chance` must give the same chances again.
    #[inline(always)]
    pub(super) fn draw(
        &self,
        stream: &mut Stream,
        chance: impl FnOnce(usize) -> Chance,
    ) -> Option<usize> {
        let (word, mask) = (
            stream.half_word() >> (32 - BITS),
            self.columns.len() as u32 - 1,
        );
        if word > self.last_in_table {
            return Some(self.favourite as usize);
        }
        let column = self.columns[(word & mask) as usize];
        let outcome =
            (std::hint::select_unpredictable(word < column & !mask, word, column) & mask) as usize;
        if outcome < self.outcomes as usize {
            Some(outcome)
        } else {
            self.draw_rest(outcome, stream, chance)
        }
    }

    #[cold]
    fn draw_rest(
        &self,
        outcome: usize,
        stream: &mut Stream,
        chance: impl FnOnce(usize) -> Chance,
    ) -> Option<usize> {
        let owner = (outcome == self.outcomes as usize)
            .then(|| stream.below(self.outcomes.into()) as usize)?;
        chance(owner).wins_fraction(BITS, stream).then_some(owner)
    }

    /// For chances made by [`Chance::share`].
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
            let (lottery, mut stream) = (Lottery::<4>::new((0..5).map(chance)), Stream::for_test());
            let mut seen = [0; 6];
            (0..1_000_000).for_each(|_| seen[lottery.draw(&mut stream, chance).unwrap_or(5)] += 1);
            assert_frequencies(&seen, &[&parts.map(f64::from)[..], &[320.]].concat());
        }
    }
}
