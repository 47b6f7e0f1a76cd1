//! Function fields. Weights are degrees, so the small part always fits.

use super::multisets::Shelf;
use super::universe::{DirectLimits, Grading, Part, Slot, Status, Universe};
use crate::algebra::factor::linear_factors;
use crate::field::{Extension, FunctionRing, Global, PrimeIdeal};
use crate::record::{Fragment, write_norm};
use crate::sampler::Stream;
use crate::spec::Spec;
use crate::spec::version::Proposals;
use num_bigint::BigUint;
use std::sync::Arc;

pub(super) struct Polynomials<P: FunctionRing> {
    field: Arc<Extension<P>>,
    q: u64,
    top: usize,
    proposals: Proposals,
    /// For each shelf: the degree of p, and the residue degree.
    degrees: Vec<(usize, usize)>,
}

impl<P: FunctionRing> Polynomials<P> {
    pub(super) fn new(field: &Arc<Extension<P>>, spec: &Spec) -> Self {
        let (q, m) = (field.base.q(), field.constant_degree() as usize);
        let (listed, top) = (
            u64::from(spec.table_bound()).ilog(q) as usize,
            spec.max_degree() / m * m,
        );
        let ways = |weight: usize| {
            (1..=field.degree())
                .filter(move |&f| weight.is_multiple_of(f))
                .map(move |f| (weight / f, f))
        };
        let degrees = (listed + 1..=top)
            .filter(|weight| weight.is_multiple_of(m))
            .flat_map(ways)
            .collect();
        Self {
            field: field.clone(),
            q,
            top,
            proposals: spec.version().proposals,
            degrees,
        }
    }

    fn prime_ideal(&self, slot: &Slot<P::Elem>) -> Option<PrimeIdeal<P::Elem>> {
        self.field.slot(&slot.p, slot.residue_degree, slot.rank)
    }

    /// Finds only the roots, where they tell the prime ideal.
    fn filling(&self, slot: &Slot<P::Elem>) -> PrimeIdeal<P::Elem> {
        let reduction = (slot.residue_degree == 1 && self.field.degree() > 1)
            .then(|| self.field.separable_reduction(&slot.p));
        let Some((ring, reduction)) = reduction.flatten() else {
            return self.prime_ideal(slot).expect("the slot is filled");
        };
        let numerator = linear_factors(&ring, &reduction).swap_remove(slot.rank.into());
        PrimeIdeal {
            residue_degree: 1,
            numerator,
            depth: 0,
            ramification_index: 1,
        }
    }
}

impl<P: FunctionRing> Universe for Polynomials<P> {
    type Prime = P::Elem;

    fn direct_limits(&self) -> DirectLimits {
        DirectLimits {
            top: self.proposals.most_direct_weight,
            break_even: self.proposals.function_field_break_even,
        }
    }

    fn grading(&self) -> Grading {
        Grading {
            ratio: (self.q, 1),
            top: self.top,
        }
    }

    fn weight(&self, norm: u32) -> usize {
        u64::from(norm).ilog(self.q) as usize
    }

    fn shelves(&self) -> Vec<Shelf> {
        let size = |degree, f| BigUint::from(self.q).pow(degree as u32) * (self.field.degree() / f);
        self.degrees
            .iter()
            .map(|&(degree, f)| Shelf {
                weight: degree * f,
                size: size(degree, f),
            })
            .collect()
    }

    fn pick(&self, shelf: usize, stream: &mut Stream) -> Slot<P::Elem> {
        let (degree, f) = self.degrees[shelf];
        let rank = stream.below((self.field.degree() / f) as u64) as u8;
        Slot {
            p: self.field.base.polynomial(stream.monic(self.q, degree)),
            residue_degree: f as u8,
            rank,
        }
    }

    fn screen(&self, _: &Slot<P::Elem>) -> Status {
        Status::Plausible
    }

    fn examine(&self, status: Status, slots: &[&Slot<P::Elem>]) -> Vec<Status> {
        let is_filled = |slot: &Slot<P::Elem>| match (slot.residue_degree == 1)
            .then(|| self.field.root_count(&slot.p))
        {
            Some(Some(roots)) => usize::from(slot.rank) < roots,
            _ => self.prime_ideal(slot).is_some(),
        };
        let next = |slot: &&Slot<P::Elem>| match status {
            Status::Plausible if self.field.base.is_prime(&slot.p) => Status::Prime,
            Status::Prime if is_filled(slot) => Status::Filled,
            _ => Status::Empty,
        };
        slots.iter().map(next).collect()
    }

    fn batch(&self) -> usize {
        if self.top * self.field.degree() <= 128 {
            64
        } else {
            1
        }
    }

    fn numbered(&self, number: u32) -> P::Elem {
        self.field.base.numbered(number.into())
    }

    fn fits(&self, _: &[Part<P::Elem>]) -> bool {
        true
    }

    fn spell(&self, slots: &[&Slot<P::Elem>]) -> Vec<Fragment> {
        slots
            .iter()
            .map(|slot| Fragment::of(&self.field, &slot.p, &self.filling(slot)))
            .collect()
    }

    fn start_record(&self, parts: &[Part<P::Elem>], record: &mut Vec<u8>) {
        let base = &self.field.base;
        let power = |part: &Part<P::Elem>| {
            base.pow(
                &part.slot.p,
                &(part.copies * u32::from(part.slot.residue_degree)).into(),
            )
        };
        let norm = parts
            .iter()
            .fold(base.one(), |norm, part| base.mul(&norm, &power(part)));
        write_norm(record, base.degree(&norm), &base.spell(&norm));
    }
}
