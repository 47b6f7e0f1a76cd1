//! Refuses a range that has no prime ideal, or too few to hit, after a search that is bounded and does
//! not depend on the seed.
//!
//! A shelf of slots is searched in full if it is narrow, and otherwise at random.

use super::budget;
use crate::control::should_stop;
use crate::field::Field;
use crate::record::Table;
use crate::sampler::batches::settle;
use crate::sampler::slots::{Shelf, Slot, Status, Universe, with_universe};
use crate::sampler::{Address, Stream};
use crate::spec::Spec;
use crate::spec::restrictions::RAREST;
use crate::{DrawError, Error, Result};
use num_bigint::BigUint;
use num_integer::Integer;

/// If the primes of a shelf have more bits than this, a residue degree above 1 that the spec asks for is
/// first looked for among smaller primes, where the search is quick.
const QUICK_BITS: u64 = 64;
/// If the primes of a wide shelf have more bits than this, the shelf is taken to hold a prime ideal without a
/// search, provided that its residue degree is known to occur.
const MOST_BITS: u64 = 256;
/// A range with at most this many slots is small enough to draw from, even if only one slot is filled.
const FEW_SLOTS: u32 = 1 << 22;

/// Refuses a spec of prime ideals whose range has none, or too few to hit. The table must list only prime
/// ideals that the prime rules allow.
pub(super) fn check(spec: &Spec, table: &Table) -> Result<()> {
    with_universe!(spec, |universe| RangeSearch { universe, spec }
        .check(table.prime_ideals()))
}

/// About how many primes a search at random tries. In all but contrived fields of degree d, a residue degree
/// that occurs at all does so for at least one prime in d. The search then misses it with a chance below
/// e^-24.
fn primes_tried(field: &Field) -> u64 {
    (24 * field.degree() as u64).max(1024)
}

/// What a search has shown of a shelf.
#[derive(PartialEq)]
enum Finding {
    Filled,
    Empty,
    /// No filled slot was found in a search at random among the shelf's primes.
    SeemsEmpty,
}

struct RangeSearch<'a, U> {
    universe: U,
    spec: &'a Spec,
}

impl<U: Universe> RangeSearch<'_, U> {
    /// Looks for a filled shelf, or listed prime ideals, that have a fair share of all the trials.
    fn check(&self, listed: usize) -> Result<()> {
        let mut shelves = Vec::from_iter(self.universe.shelves().into_iter().enumerate());
        shelves.sort_by(|(_, a), (_, b)| b.size.cmp(&a.size));
        let total: BigUint = shelves.iter().map(|(_, shelf)| &shelf.size).sum();
        let is_fair = |size: &BigUint| total <= FEW_SLOTS.into() || total <= size * RAREST;
        if listed > 0 && is_fair(&listed.into()) {
            return Ok(());
        }
        let (mut is_proved, mut is_whole) = (true, listed == 0);
        for (position, shelf) in &shelves {
            if !is_fair(&shelf.size) {
                is_whole = false;
                break;
            }
            match self.search(*position, shelf)? {
                Finding::Filled => return Ok(()),
                finding => is_proved &= finding == Finding::Empty,
            }
        }
        let field = self.spec.field();
        let f = self
            .spec
            .prime_rules()
            .and_then(|prime_rules| prime_rules.residue_degree);
        let wanted = f.map_or("prime ideal".into(), |f| {
            format!("prime ideal of residue degree {f}")
        });
        let tried = primes_tried(field);
        Err(match (is_whole, is_proved) {
            (true, true) if self.spec.request().coprime_to.is_some() => Error::Invalid(format!(
                "there is no {wanted} in the range that is coprime to the value of --coprime-to"
            )),
            (true, true) => Error::Invalid(format!("there is no {wanted} in the range")),
            (false, _) if field.q().is_some() => Error::Limit(format!(
                "no {wanted} was found in the highest degrees of the range, and any of lower degree is \
                 too rare to hit; give a lower --max-degree"
            )),
            _ => Error::Limit(format!(
                "no {wanted} was found above about {tried} primes, so the field lacks that residue \
                 degree, or it is too rare to hit"
            )),
        })
    }

    fn search(&self, position: usize, shelf: &Shelf) -> std::result::Result<Finding, DrawError> {
        let slots_tried = primes_tried(self.spec.field()) * self.universe.slots_per_prime(position);
        let is_narrow = shelf.size <= slots_tried.into();
        let f = self.universe.residue_degree(position);
        let bits = self.spec.max_prime_norm().bits() / f as u64;
        let is_asked_for = self
            .spec
            .prime_rules()
            .is_some_and(|prime_rules| prime_rules.residue_degree > Some(1));
        if bits > QUICK_BITS && is_asked_for && !self.occurs_lower(shelf.weight / f, f)? {
            return self.give_second_chance(position, shelf, bits);
        } else if bits > MOST_BITS && !is_narrow && (f == 1 || is_asked_for) {
            // The prime ideal theorem leaves no doubt that residue degree 1 occurs.
            return Ok(Finding::Filled);
        }
        Ok(match is_narrow {
            true => self.search_in_full(position)?,
            false => self.search_at_random(position, primes_tried(self.spec.field()))?,
        })
    }

    /// Searches a shelf briefly, after its residue degree was not found above smaller primes. The primes of
    /// the shelf have this many bits.
    fn give_second_chance(
        &self,
        position: usize,
        shelf: &Shelf,
        bits: u64,
    ) -> std::result::Result<Finding, DrawError> {
        let (field, f) = (self.spec.field(), self.universe.residue_degree(position));
        // `effort_to_find` estimates the cost of trying d primes, where d is the degree of the field. So the
        // search can afford d times `affordable` primes.
        let affordable =
            (field.effort_to_find(bits * f as u64, f)).times_within(budget::SECOND_CHANCE_SECONDS);
        let primes = (affordable.saturating_mul(field.degree() as u64)).min(primes_tried(field));
        match shelf.size <= (primes.max(1) * self.universe.slots_per_prime(position)).into() {
            true => self.search_in_full(position),
            false => self.search_at_random(position, primes),
        }
    }

    fn search_in_full(&self, position: usize) -> std::result::Result<Finding, DrawError> {
        Ok(
            match self.any_is_filled(&mut self.universe.first_slots(position))? {
                true => Finding::Filled,
                false => Finding::Empty,
            },
        )
    }

    /// Tries the first slot above random candidates on a shelf, of which about this many are prime.
    fn search_at_random(
        &self,
        position: usize,
        primes: u64,
    ) -> std::result::Result<Finding, DrawError> {
        let (universe, field) = (&self.universe, self.spec.field());
        let ranks = (field.degree() / universe.residue_degree(position)) as u64;
        let draws = primes * universe.slots_per_prime(position).div_ceil(ranks);
        let (mut stream, mut words) = (Stream::new(&Address::FIXED), Vec::new());
        let is_found = self.any_is_filled(&mut (0..draws).map(|_| {
            words.clear();
            universe.draft(position, &mut stream, &mut words);
            let slot = universe.slot(position, &words);
            Slot { rank: 0, ..slot }
        }))?;
        Ok(if is_found {
            Finding::Filled
        } else {
            Finding::SeemsEmpty
        })
    }

    fn any_is_filled(
        &self,
        slots: &mut dyn Iterator<Item = Slot<U::Prime>>,
    ) -> std::result::Result<bool, DrawError> {
        let mut batch = Vec::new();
        loop {
            let next = slots.next();
            let is_last = next.is_none();
            DrawError::check(&should_stop)?;
            batch.extend(next.map(|slot| (self.universe.screen(&slot), slot)));
            batch.pop_if(|(status, _)| *status == Status::Empty);
            if batch.len() < self.universe.lanes() && !is_last {
                continue;
            }
            let slots = batch.iter_mut().map(|(status, slot)| (status, &*slot));
            settle(&self.universe, slots.collect(), &should_stop)?;
            let is_found = batch.drain(..).any(|(status, _)| status == Status::Filled);
            if is_found || is_last {
                return Ok(is_found);
            }
        }
    }

    /// Whether the residue degree f occurs above smaller primes. By Chebotarev's theorem it then has a
    /// positive density. In a function field, `degree` is that of the primes in question.
    fn occurs_lower(&self, degree: usize, f: usize) -> std::result::Result<bool, DrawError> {
        let field = self.spec.field();
        let (least, most) = match field.q() {
            None => (
                BigUint::from(1u32) << (31 * f),
                BigUint::from(1u32) << (32 * f),
            ),
            Some(q) => {
                // The density depends on the gcd of the degree with that of the constants of the normal
                // closure, which is the order of a permutation of the roots.
                let key = |k: usize| (1..=field.degree()).fold(1, |key, n| k.gcd(&n).lcm(&key));
                let (least, wanted) = (32usize.div_ceil(q.ilog2() as usize), key(degree));
                let lower = (least..degree)
                    .find(|&k| key(k) == wanted)
                    .unwrap_or(degree);
                ((lower * f).into(), (lower * f).into())
            }
        };
        let spec = &self.spec.primes_between(&least, most);
        with_universe!(spec, |universe| {
            let search = RangeSearch { universe, spec };
            Ok(search.search_at_random(0, primes_tried(field))? == Finding::Filled)
        })
    }
}
