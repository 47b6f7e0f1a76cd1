//! The slots of a function field. The weight of an ideal is the degree of its norm, so an ideal
//! within the top weight is always in range.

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

/// The universe of a function field. Every monic polynomial p of a shelf's degree has slots on it.
pub(super) struct Polynomials<P: FunctionRing> {
    field: Arc<Extension<P>>,
    q: u64,
    top: usize,
    proposals: Proposals,
    /// For each shelf, this gives the degree of p and the residue degree. Their product is the
    /// weight.
    degrees: Vec<(usize, usize)>,
}

impl<P: FunctionRing> Polynomials<P> {
    pub(super) fn new(field: &Arc<Extension<P>>, spec: &Spec) -> Self {
        let q = field.base.q();
        // The degree of the constants over F_q divides the weight of every prime ideal.
        let constant_degree = field.constant_degree() as usize;
        let most_listed_weight = u64::from(spec.table_bound()).ilog(q) as usize;
        let top = spec.max_degree() / constant_degree * constant_degree;
        let degree_pairs = |weight: usize| {
            (1..=field.degree())
                .filter(move |&f| weight.is_multiple_of(f))
                .map(move |f| (weight / f, f))
        };
        let degrees = (most_listed_weight + 1..=top)
            .filter(|weight| weight.is_multiple_of(constant_degree))
            .flat_map(degree_pairs)
            .collect();
        Self {
            field: field.clone(),
            q,
            top,
            proposals: spec.version().proposals,
            degrees,
        }
    }

    /// Finds the prime ideal in a slot, if there is one, by decomposing p in full. p must be prime.
    fn prime_ideal(&self, slot: &Slot<P::Elem>) -> Option<PrimeIdeal<P::Elem>> {
        self.field.slot(&slot.p, slot.residue_degree, slot.rank)
    }

    /// Gives the prime ideal in a filled slot. For residue degree 1, the roots of the field's
    /// polynomial modulo p are enough unless it has a repeated factor there, and they cost less
    /// than decomposing p.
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
        debug_assert!(status.awaits_test());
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
