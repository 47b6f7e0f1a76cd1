//! The slots of a number field. With r = 1 + 1/grid, an integer n weighs floor(log_r n), and a slot
//! of residue degree f above p weighs f times what p does.

use super::spans::{Layout, SlotSpan};
use super::universe::{DirectLimits, Grading, Shelf, Slot, SlotPower, Status, Universe};
use super::wheel::{Congruence, Wheel};
use super::width::Width;
use crate::Result;
use crate::algebra::Integers;
use crate::arithmetic::{Dispatch, Natural, PolynomialKind, RootFinder, TrialDivision, is_prime};
use crate::field::{Extension, PrimeIdeal};
use crate::record::Fragment;
use crate::sampler::Stream;
use crate::sampler::batches::batch_of_tests;
use crate::spec::Spec;
use crate::spec::version::Proposals;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;
use std::borrow::Cow;
use std::marker::PhantomData;
use std::sync::{Arc, OnceLock};

/// The universe of a number field. `P` must hold every integer up to the bound.
pub(in crate::sampler) struct Numbers<P> {
    field: Arc<Extension<Integers>>,
    /// The bound N on norms.
    bound: Natural,
    grid: u64,
    top: usize,
    proposals: Proposals,
    /// Entry w is the least integer of weight w, for as long as that fits in 32 bits. A search in this list
    /// gives the weight of a norm in the table.
    small_boundaries: Vec<u32>,
    /// Entry f - 1 is the wheel of the slots of residue degree f.
    wheels: Vec<Wheel>,
    /// The span of slots on each shelf, by ascending weight.
    spans: Vec<SlotSpan>,
    /// The congruence that screening must apply, or `None` if the first wheel has it built in.
    congruence: Option<Congruence>,
    /// Whether a slot of residue degree 1 that passes the congruence is filled whenever its p is
    /// prime, so that no roots need to be counted.
    congruence_is_exact: bool,
    /// Whether a Jacobi symbol may rule out slots that the congruence does not.
    tries_parity: bool,
    /// Whether trial division is the only cheap test that is worth trying on a slot of residue degree 1 whose
    /// p fits in 64 bits.
    only_divides_words: bool,
    /// In a cyclotomic field, the residue degree of the primes in each residue class, on first use.
    residue_degrees: Vec<OnceLock<Option<usize>>>,
    trial_division: TrialDivision,
    roots: RootFinder,
    dispatch: Dispatch,
    width: PhantomData<P>,
}

impl<P: Width> Numbers<P> {
    pub(in crate::sampler) fn new(
        field: &Arc<Extension<Integers>>,
        spec: &Spec,
        dispatch: Dispatch,
    ) -> Self {
        let bound = spec.max_norm();
        let d = field.degree();
        // Every slot has a norm above `floor`. So the wheel and the congruence need not be right for the
        // primes up to it, such as those that divide the modulus or the discriminant.
        let floor = (spec.least_unlisted_norm() - 1u32)
            .to_u32()
            .unwrap_or(u32::MAX);
        let congruence = Congruence::new(field, floor, &spec.version().wheels);
        let first = Wheel::new(d, &congruence, floor, &spec.version().wheels);
        let wheels: Vec<_> = [first]
            .into_iter()
            .chain((2..=d).map(|f| Wheel::plain(d / f)))
            .collect();
        let Layout { boundaries, spans } = Layout::new(spec, &wheels);
        let top = boundaries.len() - 2;
        let is_built_in = wheels[0].modulus.is_multiple_of(congruence.modulus());
        let is_general = field.polynomial_kind() == PolynomialKind::General;
        Self {
            field: field.clone(),
            small_boundaries: boundaries[..=top]
                .iter()
                .map_while(ToPrimitive::to_u32)
                .collect(),
            trial_division: TrialDivision::new(
                spec.max_prime_norm().bits() as usize,
                wheels[0].modulus,
            ),
            residue_degrees: vec![
                OnceLock::new();
                field.cyclotomic.map_or(0, |it| it.order as usize)
            ],
            congruence_is_exact: congruence.exact,
            tries_parity: !congruence.knows_parity,
            only_divides_words: is_built_in
                && (congruence.knows_parity || !is_general)
                && (congruence.exact || field.cyclotomic.is_none()),
            congruence: (!is_built_in).then_some(congruence),
            roots: field.root_finder(dispatch),
            bound: (&bound).into(),
            grid: spec.grid().into(),
            top,
            proposals: spec.version().proposals,
            wheels,
            spans,
            dispatch,
            width: PhantomData,
        }
    }

    /// Runs all the cheap tests on a slot.
    #[inline(never)]
    fn is_ruled_out(&self, slot: &Slot<P>) -> bool {
        let p = slot.p.natural();
        let f = usize::from(slot.residue_degree);
        if (f > 1 || !self.congruence_is_exact) && self.has_other_residue_degree(&p, f) {
            return true;
        } else if f > 1 {
            // Trial division skips the primes that divide the first wheel's modulus. A slot of higher residue
            // degree lies on a plain wheel, which has not ruled out their multiples, so a gcd does that here.
            let wheel = self.wheels[0].modulus;
            return p.to_u64().is_none_or(|p| p > wheel) && p.remainder(wheel).gcd(&wheel) > 1
                || self.trial_division.finds_factor(&p);
        }
        let excludes = |congruence: &Congruence| slot.rank >= congruence.most_at(&p);
        self.congruence.as_ref().is_some_and(excludes)
            || self.trial_division.finds_factor(&p)
            || self.tries_parity && self.roots.rules_out(&p, slot.rank.into())
    }

    /// Whether a congruence shows that p is composite, or has no prime ideal of residue degree f.
    fn has_other_residue_degree(&self, p: &Natural, f: usize) -> bool {
        self.field
            .cyclotomic
            .is_some_and(|cyclotomic| match self.residue_degree_at(p) {
                Some(degree) => degree != f,
                None => p.to_u64().is_none_or(|p| p > cyclotomic.order),
            })
    }

    /// The residue degree of every prime ideal above p, if p is prime and a congruence tells that.
    fn residue_degree_at(&self, p: &Natural) -> Option<usize> {
        let cyclotomic = self.field.cyclotomic?;
        let residue = p.remainder(cyclotomic.order);
        *self.residue_degrees[residue as usize].get_or_init(|| cyclotomic.factor_degree(residue))
    }

    /// Finds the prime ideal in a slot, if there is one, by factoring the polynomial. That is slow,
    /// but right for every slot whose p is prime.
    pub(in crate::sampler) fn prime_ideal(
        &self,
        slot: &Slot<P>,
    ) -> Result<Option<PrimeIdeal<BigInt>>> {
        self.field.slot(
            &slot.p.natural().to_big().into(),
            slot.residue_degree,
            slot.rank,
        )
    }

    /// Gives the prime ideal in a filled slot as a record holds it, by factoring the polynomial.
    pub(in crate::sampler) fn spell_slowly(&self, slot: &Slot<P>) -> Fragment {
        Fragment::of(
            &self.field,
            &slot.p.natural().to_big().into(),
            &self
                .prime_ideal(slot)
                .ok()
                .flatten()
                .expect("the slot is filled"),
        )
    }

    /// Gives the next status of a slot whose p is a probable prime. `roots` is the number of roots of the
    /// field's polynomial modulo p, if they were counted. They are counted as if p were prime, since the slot
    /// is otherwise empty anyway.
    #[inline]
    fn after_count(&self, slot: &Slot<P>, roots: Option<usize>) -> Result<Status> {
        let (p, f) = (slot.p.natural(), usize::from(slot.residue_degree));
        Ok(match roots {
            Some(roots) if f == 1 => {
                or_empty(usize::from(slot.rank) < roots, Status::FilledIfPrime)
            }
            // In a field of degree up to 3, what is left of the polynomial after its linear factors is at
            // most one irreducible factor.
            Some(roots) => or_empty(roots + f == self.field.degree(), Status::FilledIfPrime),
            None if self.residue_degree_at(&p) == Some(f) => Status::FilledIfPrime,
            None => or_empty(
                is_prime(&p.to_big()) && self.prime_ideal(slot)?.is_some(),
                Status::Filled,
            ),
        })
    }

    /// Gives an answer for each slot, using the root finder where it can. A slot suits the root finder if its
    /// residue degree is at most `most` and its p is at least the finder's least prime. `quickly` is called
    /// once, with the primes and ranks of those slots. `answer` is then called with each slot and its result,
    /// which is `None` if the slot did not suit or `quickly` gave none.
    fn by_roots<Q, T, All: FromIterator<T>>(
        &self,
        slots: &[&Slot<P>],
        most: u16,
        quickly: impl FnOnce(&[&Natural], &[usize]) -> Vec<Option<Q>>,
        answer: impl Fn(&Slot<P>, Option<Q>) -> T,
    ) -> All {
        let least = self.roots.least_prime();
        let suits = |slot: &Slot<P>| {
            slot.residue_degree <= most && slot.p.word().is_none_or(|p| p >= least)
        };
        let (primes, ranks): (Vec<_>, Vec<_>) = slots
            .iter()
            .filter(|slot| suits(slot))
            .map(|slot| (slot.p.natural(), usize::from(slot.rank)))
            .unzip();
        let mut quick = quickly(&borrowed(&primes), &ranks).into_iter();
        slots
            .iter()
            .map(|slot| {
                answer(
                    slot,
                    if suits(slot) {
                        quick.next().flatten()
                    } else {
                        None
                    },
                )
            })
            .collect()
    }
}

#[inline(always)]
fn or_empty(passed: bool, status: Status) -> Status {
    std::hint::select_unpredictable(passed, status, Status::Empty)
}

fn borrowed<'a>(numbers: &'a [Cow<Natural>]) -> Vec<&'a Natural> {
    numbers.iter().map(Cow::as_ref).collect()
}

impl<P: Width> Universe for Numbers<P> {
    type Prime = P;

    fn direct_limits(&self) -> DirectLimits {
        DirectLimits {
            top: self.proposals.most_direct_weight,
            break_even: self.proposals.number_field_break_even,
        }
    }

    fn grading(&self) -> Grading {
        Grading {
            ratio: (self.grid + 1, self.grid),
            top: self.top,
        }
    }

    fn weight(&self, norm: u32) -> usize {
        self.small_boundaries
            .partition_point(|&least| least <= norm)
            - 1
    }

    fn shelves(&self) -> Vec<Shelf> {
        self.spans
            .iter()
            .map(|span| Shelf {
                weight: span.weight,
                size: span.size.to_big() * span.depth,
            })
            .collect()
    }

    fn residue_degree(&self, shelf: usize) -> usize {
        self.spans[shelf].residue_degree.into()
    }

    fn slots_per_prime(&self, shelf: usize) -> u64 {
        let span = &self.spans[shelf];
        let wheel = &self.wheels[usize::from(span.residue_degree) - 1];
        // Primes of b bits lie about 0.7 b apart.
        let slots = wheel.spokes() * u64::from(span.depth) * span.bits as u64;
        (7 * slots).div_ceil(10 * wheel.modulus)
    }

    fn first_slots(&self, shelf: usize) -> impl Iterator<Item = Slot<P>> {
        let offsets = 0..self.spans[shelf].size.low_word();
        let slots = offsets.map(move |offset| self.slot(shelf, &[offset, 0]));
        slots.filter(|slot| slot.rank == 0)
    }

    #[inline(always)]
    fn draft(&self, shelf: usize, stream: &mut Stream, words: &mut Vec<u64>) {
        let span = &self.spans[shelf];
        stream.limbs_below(&span.size, words);
        if span.depth > 1 {
            words.push(stream.below(span.depth.into()));
        }
    }

    #[inline(always)]
    fn slot(&self, shelf: usize, words: &[u64]) -> Slot<P> {
        let span = &self.spans[shelf];
        let wheel = &self.wheels[usize::from(span.residue_degree) - 1];
        let (p, rank) = if span.limbs == 1 {
            let (p, rank) = wheel.locate_short(span.turn.low_word(), span.spoke, words[0]);
            (p.into(), rank)
        } else {
            let offset = &words[..span.size.len()];
            P::build(
                span.limbs,
                #[inline(always)]
                |limbs| wheel.locate(&span.turn, span.spoke, offset, limbs),
            )
        };
        Slot {
            p,
            residue_degree: span.residue_degree,
            rank: match span.depth {
                1 => rank,
                _ => words[span.size.len()] as u16,
            },
        }
    }

    #[inline(always)]
    fn screen(&self, slot: &Slot<P>) -> Status {
        let empty = match slot.p.word() {
            Some(p) if self.only_divides_words && slot.residue_degree == 1 => {
                self.trial_division.finds_factor_of_word(p)
            }
            _ => self.is_ruled_out(slot),
        };
        if empty {
            Status::Empty
        } else {
            Status::Plausible
        }
    }

    fn examine(&self, status: Status, slots: &[&Slot<P>]) -> Result<Vec<Status>> {
        debug_assert!(status.awaits_test());
        if status == Status::Probable {
            let most = if self.field.degree() <= 3 { 3 } else { 1 };
            let count = |primes: &[&Natural], _: &[usize]| self.roots.count(primes);
            return self.by_roots(slots, most, count, |slot, roots| {
                self.after_count(slot, roots)
            });
        }
        let numbers: Vec<_> = slots.iter().map(|slot| slot.p.natural()).collect();
        let numbers = borrowed(&numbers);
        let passed = match status {
            Status::Plausible => self.dispatch.strong_test(&numbers),
            _ => self.dispatch.lucas_test(&numbers),
        };
        let next = |slot: &Slot<P>| match status {
            Status::FilledIfPrime => Status::Filled,
            _ if self.congruence_is_exact && slot.residue_degree == 1 => Status::FilledIfPrime,
            _ => Status::Probable,
        };
        let verdicts = passed.into_iter().zip(slots);
        Ok(verdicts
            .map(|(passed, slot)| or_empty(passed, next(slot)))
            .collect())
    }

    fn batch(&self) -> usize {
        let degree = self.field.cyclotomic.map_or(self.field.degree(), |_| 2);
        batch_of_tests(&self.bound, degree)
    }

    fn lanes(&self) -> usize {
        // Roots must be counted unless a congruence on p gives their number. Few of a trial's slots get as
        // far as that count, so it takes more trials to fill the vector lanes with counts.
        self.dispatch.lanes() * if self.congruence_is_exact { 1 } else { 2 }
    }

    #[inline]
    fn numbered(&self, number: u32) -> P {
        P::from(number.into())
    }

    #[inline]
    fn fits(&self, parts: &[SlotPower<P>]) -> bool {
        let power = |part: &SlotPower<P>| part.copies * u32::from(part.slot.residue_degree);
        if let Some(bound) = self.bound.to_u64() {
            let multiply = |norm: u64, part: &SlotPower<P>| match power(part) {
                1 => norm.checked_mul(part.slot.p.word()?),
                power => norm.checked_mul(part.slot.p.word()?.checked_pow(power)?),
            };
            return parts
                .iter()
                .try_fold(1, multiply)
                .is_some_and(|norm| norm <= bound);
        }
        let mut norm = Natural::from(1);
        for part in parts {
            for _ in 0..power(part) {
                norm = norm.times(&part.slot.p.natural());
            }
        }
        norm <= self.bound
    }

    fn spell(&self, slots: &[&Slot<P>]) -> Vec<Fragment> {
        if self.field.degree() == 1 {
            return slots
                .iter()
                .map(|slot| Fragment::of_integers(&slot.p.natural(), None))
                .collect();
        }
        let fragment = |slot: &Slot<P>, c: Option<Natural>| match c {
            Some(c) => Fragment::of_integers(&slot.p.natural(), Some(&c)),
            None if usize::from(slot.residue_degree) == self.field.degree() => {
                Fragment::of_integers(&slot.p.natural(), None)
            }
            None => self.spell_slowly(slot),
        };
        self.by_roots(
            slots,
            1,
            |primes, ranks| self.roots.select(primes, ranks),
            fragment,
        )
    }

    fn start_record(&self, _: &[SlotPower<P>], _: &mut Vec<u8>) {}
}
