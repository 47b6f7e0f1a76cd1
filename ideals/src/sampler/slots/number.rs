//! The slots of a number field. With r = 1 + 1/grid, an integer n weighs floor(log_r n), and a slot
//! of residue degree f above p weighs f times what p does.

use super::universe::{DirectLimits, Grading, Part, Shelf, Slot, Status, Universe};
use super::wheel::{Congruence, Wheel};
use super::width::Width;
use crate::algebra::Integers;
use crate::arithmetic::{Dispatch, Natural, PolynomialKind, RootFinder, TrialDivision, is_prime};
use crate::field::{Extension, PrimeIdeal};
use crate::record::Fragment;
use crate::sampler::Stream;
use crate::sampler::batches::batch_of_tests;
use crate::spec::Spec;
use crate::spec::version::Proposals;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::ToPrimitive;
use std::borrow::Cow;
use std::marker::PhantomData;
use std::sync::Arc;

/// The slots on one shelf. They are consecutive on the wheel of their residue degree.
struct Stretch {
    weight: usize,
    residue_degree: u8,
    /// The number of slots.
    size: Natural,
    /// The number of whole turns of the wheel before the first slot.
    turn: Natural,
    /// The spoke of the first slot.
    spoke: u64,
    /// How many limbs hold the p of each slot, and its position counted from `turn`.
    limbs: usize,
}

/// The universe of a number field. `P` must hold every integer up to the bound.
pub(in crate::sampler) struct Numbers<P> {
    field: Arc<Extension<Integers>>,
    /// The bound N on norms.
    bound: Natural,
    grid: u64,
    top: usize,
    proposals: Proposals,
    /// The entries of [`boundaries`] up to the top weight that fit in 32 bits. They weigh the norms
    /// in the table.
    small_boundaries: Vec<u32>,
    /// Entry f - 1 is the wheel of the slots of residue degree f.
    wheels: Vec<Wheel>,
    /// The stretch of each shelf, by ascending weight.
    stretches: Vec<Stretch>,
    /// The congruence that screening must apply, or `None` if the first wheel has it built in.
    congruence: Option<Congruence>,
    /// Whether a slot of residue degree 1 that passes the congruence is filled whenever its p is
    /// prime, so that no roots need to be counted.
    congruence_is_exact: bool,
    /// Whether a Jacobi symbol may rule out slots that the congruence does not.
    tries_parity: bool,
    /// Whether trial division is the only cheap test that is worth trying on a word.
    only_divides_words: bool,
    trial_division: TrialDivision,
    roots: RootFinder,
    dispatch: Dispatch,
    width: PhantomData<P>,
}

/// Gives ceil(r^w) for w = 0, 1, ... while that is within the bound, and then the bound plus 1. The
/// integers in range of weight w run from entry w up to, but not including, entry w + 1.
fn boundaries(grid: u64, bound: &BigUint) -> Vec<BigUint> {
    // The powers are rounded down to this many binary places, and so fall short by less than 2^-64.
    let places = bound.bits() + u64::from((grid + 1).ilog2()) + 66;
    let first = BigUint::from(1u32) << places;
    let powers = std::iter::successors(Some(first), |power| Some(power + power / grid));
    let least = (0..).zip(powers).map(|(w, power)| {
        let top = power >> (places - 64);
        match top.iter_u64_digits().next() {
            Some(fraction) if fraction != 0 && fraction != u64::MAX => (top >> 64) + 1u32,
            _ => BigUint::from(grid + 1)
                .pow(w)
                .div_ceil(&BigUint::from(grid).pow(w)),
        }
    });
    least
        .take_while(|n| n <= bound)
        .chain([bound + 1u32])
        .collect()
}

impl<P: Width> Numbers<P> {
    pub(in crate::sampler) fn new(
        field: &Arc<Extension<Integers>>,
        spec: &Spec,
        dispatch: Dispatch,
    ) -> Self {
        let bound = spec.max_norm();
        let grid = spec.grid().into();
        let table_bound = spec.table_bound();
        let d = field.degree();
        let boundaries = boundaries(grid, &bound);
        let top = boundaries.len() - 2;
        let congruence = Congruence::new(field, table_bound, &spec.version().wheels);
        let first = Wheel::new(d, &congruence, table_bound, &spec.version().wheels);
        let wheels: Vec<_> = [first]
            .into_iter()
            .chain((2..=d).map(|f| Wheel::plain(d / f)))
            .collect();
        let mut stretches = Vec::new();
        for (f, wheel) in (1..).zip(&wheels) {
            // This is the least p whose prime ideals of residue degree f are beyond the table.
            let least = BigUint::from(table_bound).nth_root(f as u32) + 1u32;
            let edge = |n: &BigUint| wheel.slots_below(n.max(&least));
            let edges: Vec<_> = boundaries[..top / f + 2].iter().map(edge).collect();
            for (weight_of_p, pair) in edges
                .windows(2)
                .enumerate()
                .filter(|(_, pair)| pair[0] < pair[1])
            {
                let (turn, spoke) = pair[0].div_rem(&wheel.spokes().into());
                let size = &pair[1] - &pair[0];
                let greatest = (&size + &spoke).max(&boundaries[weight_of_p + 1] - 1u32);
                stretches.push(Stretch {
                    weight: f * weight_of_p,
                    residue_degree: f as u8,
                    size: (&size).into(),
                    turn: (&turn).into(),
                    spoke: Natural::from(&spoke).low_word(),
                    limbs: greatest.iter_u64_digits().len(),
                });
            }
        }
        stretches.sort_by_key(|stretch| stretch.weight);
        let is_built_in = wheels[0].modulus.is_multiple_of(congruence.modulus());
        let is_general = field.polynomial_kind() == PolynomialKind::General;
        Self {
            field: field.clone(),
            small_boundaries: boundaries[..=top]
                .iter()
                .map_while(ToPrimitive::to_u32)
                .collect(),
            trial_division: TrialDivision::new(bound.bits() as usize, wheels[0].modulus),
            congruence_is_exact: congruence.exact,
            tries_parity: !congruence.knows_parity,
            only_divides_words: is_built_in && (congruence.knows_parity || !is_general),
            congruence: (!is_built_in).then_some(congruence),
            roots: field.root_finder(dispatch),
            bound: (&bound).into(),
            grid,
            top,
            proposals: spec.version().proposals,
            wheels,
            stretches,
            dispatch,
            width: PhantomData,
        }
    }

    /// Runs all the cheap tests on a slot.
    #[inline(never)]
    fn is_ruled_out(&self, slot: &Slot<P>) -> bool {
        let p = slot.p.natural();
        let is_linear = slot.residue_degree == 1;
        let excludes = |congruence: &Congruence| slot.rank >= congruence.most_at(&p);
        is_linear && self.congruence.as_ref().is_some_and(excludes)
            || self.trial_division.finds_factor(&p)
            || is_linear && self.tries_parity && self.roots.rules_out(&p, slot.rank.into())
    }

    /// Finds the prime ideal in a slot, if there is one, by decomposing p in full. That is slow,
    /// but right for every slot whose p is prime.
    pub(in crate::sampler) fn prime_ideal(&self, slot: &Slot<P>) -> Option<PrimeIdeal<BigInt>> {
        self.field.slot(
            &slot.p.natural().to_big().into(),
            slot.residue_degree,
            slot.rank,
        )
    }

    /// Gives the prime ideal in a filled slot as a record holds it, by decomposing p in full.
    pub(in crate::sampler) fn spell_slowly(&self, slot: &Slot<P>) -> Fragment {
        Fragment::of(
            &self.field,
            &slot.p.natural().to_big().into(),
            &self.prime_ideal(slot).expect("the slot is filled"),
        )
    }

    /// Gives an answer for each slot, using the root finder where it can. `quickly` is called once,
    /// with the primes and ranks of the slots that suit the root finder. `answer` is then called
    /// with each slot and its result, which is `None` if the slot did not suit or `quickly` gave
    /// none.
    fn by_roots<Q, T>(
        &self,
        slots: &[&Slot<P>],
        quickly: impl FnOnce(&[&Natural], &[usize]) -> Vec<Option<Q>>,
        answer: impl Fn(&Slot<P>, Option<Q>) -> T,
    ) -> Vec<T> {
        let suits = |slot: &Slot<P>| {
            slot.residue_degree == 1 && slot.p.word().is_none_or(|p| p >= RootFinder::LEAST_PRIME)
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
        self.stretches
            .iter()
            .map(|stretch| Shelf {
                weight: stretch.weight,
                size: stretch.size.to_big(),
            })
            .collect()
    }

    #[inline(always)]
    fn draft(&self, shelf: usize, stream: &mut Stream, words: &mut Vec<u64>) {
        stream.limbs_below(&self.stretches[shelf].size, words);
    }

    #[inline(always)]
    fn slot(&self, shelf: usize, words: &[u64]) -> Slot<P> {
        let stretch = &self.stretches[shelf];
        let wheel = &self.wheels[usize::from(stretch.residue_degree) - 1];
        let (p, rank) = if stretch.limbs == 1 {
            let (p, rank) = wheel.locate_short(stretch.turn.low_word(), stretch.spoke, words[0]);
            (p.into(), rank)
        } else {
            let offset = &words[..stretch.size.len()];
            P::build(
                stretch.limbs,
                #[inline(always)]
                |limbs| wheel.locate(&stretch.turn, stretch.spoke, offset, limbs),
            )
        };
        Slot {
            p,
            residue_degree: stretch.residue_degree,
            rank,
        }
    }

    #[inline(always)]
    fn screen(&self, slot: &Slot<P>) -> Status {
        let empty = match slot.p.word() {
            Some(p) if self.only_divides_words => self.trial_division.finds_factor_of_word(p),
            _ => self.is_ruled_out(slot),
        };
        if empty {
            Status::Empty
        } else {
            Status::Plausible
        }
    }

    fn examine(&self, status: Status, slots: &[&Slot<P>]) -> Vec<Status> {
        debug_assert!(status.awaits_test());
        let or_empty =
            |passed: bool, status| std::hint::select_unpredictable(passed, status, Status::Empty);
        if status == Status::Probable {
            // Roots are counted as if p were prime. If it is not, the slot is empty anyway.
            let next = |slot: &Slot<P>, roots: Option<usize>| match roots {
                Some(roots) => or_empty(usize::from(slot.rank) < roots, Status::FilledIfPrime),
                None => or_empty(
                    is_prime(&slot.p.natural().to_big()) && self.prime_ideal(slot).is_some(),
                    Status::Filled,
                ),
            };
            return self.by_roots(slots, |primes, _| self.roots.count(primes), next);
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
        verdicts
            .map(|(passed, slot)| or_empty(passed, next(slot)))
            .collect()
    }

    fn batch(&self) -> usize {
        batch_of_tests(&self.bound, self.field.degree())
    }

    fn lanes(&self) -> usize {
        // Few of a trial's slots get as far as a count of roots, so those need more trials.
        self.dispatch.lanes() * if self.congruence_is_exact { 1 } else { 2 }
    }

    #[inline]
    fn numbered(&self, number: u32) -> P {
        P::from(number.into())
    }

    #[inline]
    fn fits(&self, parts: &[Part<P>]) -> bool {
        let power = |part: &Part<P>| part.copies * u32::from(part.slot.residue_degree);
        if let Some(bound) = self.bound.to_u64() {
            let multiply = |norm: u64, part: &Part<P>| match power(part) {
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
            None => self.spell_slowly(slot),
        };
        self.by_roots(
            slots,
            |primes, ranks| self.roots.select(primes, ranks),
            fragment,
        )
    }

    fn start_record(&self, _: &[Part<P>], _: &mut Vec<u8>) {}
}
