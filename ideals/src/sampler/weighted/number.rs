//! Number fields. With r = 1 + 1/grid, an integer n weighs floor(log_r n), and a slot of residue
//! degree f above p weighs f times what p does.

use super::multisets::Shelf;
use super::universe::{DirectLimits, Grading, Part, Slot, Status, Universe};
use super::wheel::{Congruence, Wheel};
use super::width::Width;
use crate::algebra::Integers;
use crate::arithmetic::{Dispatch, Natural, RootFinder, TrialDivision};
use crate::field::{Extension, PrimeIdeal};
use crate::record::Fragment;
use crate::sampler::Stream;
use crate::spec::Spec;
use crate::spec::version::Proposals;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::ToPrimitive;
use smallvec::SmallVec;
use std::borrow::Cow;
use std::marker::PhantomData;
use std::sync::Arc;

/// Consecutive slots of one wheel.
struct Stretch {
    weight: usize,
    residue_degree: u8,
    size: Natural,
    /// Where the first slot lies.
    turn: Natural,
    spoke: u64,
}

/// `P` must hold every integer up to the bound.
pub(super) struct Numbers<P> {
    field: Arc<Extension<Integers>>,
    bound: Natural,
    grid: u64,
    top: usize,
    proposals: Proposals,
    /// The least integer of each weight, as far as the table goes.
    small_boundaries: Vec<u32>,
    /// One for each residue degree, from 1.
    wheels: Vec<Wheel>,
    stretches: Vec<Stretch>,
    /// Unless the wheel has it built in.
    congruence: Option<Congruence>,
    /// Every prime that passes the congruence fills its slot of degree 1.
    decided: bool,
    trial_division: TrialDivision,
    roots: RootFinder,
    dispatch: Dispatch,
    width: PhantomData<P>,
}

/// ceil(r^w) for w = 0, 1, ... up to the bound, and then the bound plus 1.
fn boundaries(grid: u64, bound: &BigUint) -> Vec<BigUint> {
    let one = || BigUint::from(1u32);
    let powers = std::iter::successors(Some((one(), one())), |(above, below)| {
        Some((above * (grid + 1), below * grid))
    });
    let least = powers.map(|(above, below)| above.div_ceil(&below));
    least
        .take_while(|n| n <= bound)
        .chain([bound + 1u32])
        .collect()
}

impl<P: Width> Numbers<P> {
    pub(super) fn new(field: &Arc<Extension<Integers>>, spec: &Spec, dispatch: Dispatch) -> Self {
        let (bound, grid, table_bound, d) = (
            spec.max_norm(),
            spec.grid().into(),
            spec.table_bound(),
            field.degree(),
        );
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
            let least = BigUint::from(table_bound).nth_root(f as u32) + 1u32;
            let edge = |n: &BigUint| wheel.slots_below(n.max(&least));
            let edges: Vec<_> = boundaries[..top / f + 2].iter().map(edge).collect();
            for (own, pair) in edges
                .windows(2)
                .enumerate()
                .filter(|(_, pair)| pair[0] < pair[1])
            {
                let (turn, spoke) = pair[0].div_rem(&wheel.spokes().into());
                let (size, spoke) = (
                    (&(&pair[1] - &pair[0])).into(),
                    Natural::from(&spoke).low_word(),
                );
                stretches.push(Stretch {
                    weight: f * own,
                    residue_degree: f as u8,
                    size,
                    turn: (&turn).into(),
                    spoke,
                });
            }
        }
        stretches.sort_by_key(|stretch| stretch.weight);
        Self {
            field: field.clone(),
            small_boundaries: boundaries[..=top]
                .iter()
                .map_while(ToPrimitive::to_u32)
                .collect(),
            trial_division: TrialDivision::new(bound.bits() as usize, wheels[0].modulus),
            decided: congruence.exact,
            congruence: (!wheels[0].modulus.is_multiple_of(congruence.modulus()))
                .then_some(congruence),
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

    /// The slow way, which is right for every slot above a prime.
    pub(super) fn prime_ideal(&self, slot: &Slot<P>) -> Option<PrimeIdeal<BigInt>> {
        self.field.slot(
            &slot.p.natural().to_big().into(),
            slot.residue_degree,
            slot.rank,
        )
    }

    pub(super) fn spell_slowly(&self, slot: &Slot<P>) -> Fragment {
        Fragment::of(
            &self.field,
            &slot.p.natural().to_big().into(),
            &self.prime_ideal(slot).expect("the slot is filled"),
        )
    }

    /// An answer for each slot, with what `quickly` found if the lanes could take it.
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

#[inline]
fn bytes(n: &Natural) -> SmallVec<[u8; 32]> {
    let mut bytes = SmallVec::new();
    n.iter()
        .for_each(|limb| bytes.extend_from_slice(&limb.to_le_bytes()));
    bytes.truncate(n.bits().div_ceil(8));
    bytes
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
    fn pick(&self, shelf: usize, stream: &mut Stream) -> Slot<P> {
        let Stretch {
            residue_degree,
            size,
            turn,
            spoke,
            ..
        } = &self.stretches[shelf];
        let wheel = &self.wheels[usize::from(*residue_degree) - 1];
        let (p, rank) = if turn.len() <= 1 && size.bits() < 64 {
            let offset = stream.below(size.low_word()) + spoke;
            let (residue, rank) = wheel.spoke(offset % wheel.spokes());
            let turn = u128::from(turn.low_word()) + u128::from(offset / wheel.spokes());
            (
                P::from_wide(turn * u128::from(wheel.modulus) + u128::from(residue)),
                rank,
            )
        } else {
            let (turns, spoke) = stream
                .below_natural(size)
                .plus(&[*spoke])
                .div_rem(wheel.spokes());
            let (residue, rank) = wheel.spoke(spoke);
            (
                P::from_natural(turns.plus(turn).mul_add(wheel.modulus, residue)),
                rank,
            )
        };
        Slot {
            p,
            residue_degree: *residue_degree,
            rank,
        }
    }

    #[inline(always)]
    fn screen(&self, slot: &Slot<P>) -> Status {
        let excludes = |congruence: &Congruence| {
            slot.residue_degree == 1
                && slot.rank >= congruence.most(slot.p.natural().remainder(congruence.modulus()))
        };
        let empty = self.congruence.as_ref().is_some_and(excludes)
            || self.trial_division.finds_factor(&slot.p.natural());
        if empty {
            Status::Empty
        } else {
            Status::Plausible
        }
    }

    fn examine(&self, status: Status, slots: &[&Slot<P>]) -> Vec<Status> {
        let or_empty =
            |passed: bool, status| std::hint::select_unpredictable(passed, status, Status::Empty);
        if status == Status::Prime {
            let filled = |slot: &Slot<P>, roots: Option<usize>| {
                or_empty(
                    roots.map_or_else(
                        || self.prime_ideal(slot).is_some(),
                        |roots| usize::from(slot.rank) < roots,
                    ),
                    Status::Filled,
                )
            };
            return self.by_roots(slots, |primes, _| self.roots.count(primes), filled);
        }
        let numbers: Vec<_> = slots.iter().map(|slot| slot.p.natural()).collect();
        let numbers = borrowed(&numbers);
        if status == Status::Plausible {
            return self
                .dispatch
                .strong_test(&numbers)
                .into_iter()
                .map(|passed| or_empty(passed, Status::Probable))
                .collect();
        }
        let next = |slot: &Slot<P>| {
            if self.decided && slot.residue_degree == 1 {
                Status::Filled
            } else {
                Status::Prime
            }
        };
        self.dispatch
            .lucas_test(&numbers)
            .into_iter()
            .zip(slots)
            .map(|(passed, slot)| or_empty(passed, next(slot)))
            .collect()
    }

    fn batch(&self) -> usize {
        let cost = (self.bound.bits()).div_ceil(64).pow(3) * self.field.degree().pow(2);
        ((1 << 22) / cost).clamp(16, 1 << 16) / 8 * 8
    }

    #[inline]
    fn numbered(&self, number: u32) -> P {
        P::from_wide(number.into())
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
                .map(|slot| Fragment::inert(&bytes(&slot.p.natural())))
                .collect();
        }
        let fragment = |slot: &Slot<P>, c: Option<Natural>| match c {
            Some(c) => Fragment::linear(&bytes(&slot.p.natural()), &bytes(&c)),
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
