//! Cuts the wheels of a number field into shelves.

use super::wheel::Wheel;
use crate::arithmetic::Natural;
use crate::spec::Spec;
use crate::spec::version::Method;
use num_bigint::BigUint;
use num_integer::Integer;

/// The slots on one shelf. They are consecutive on the wheel of their residue degree.
pub(super) struct SlotSpan {
    pub(super) weight: usize,
    pub(super) residue_degree: u16,
    /// The number of slots on each spoke in one turn: 1, or in high degree all the slots of this residue
    /// degree above the spoke's p.
    pub(super) depth: u16,
    /// The number of spokes, over all turns.
    pub(super) size: Natural,
    /// The number of whole turns of the wheel before the first slot.
    pub(super) turn: Natural,
    /// The spoke of the first slot.
    pub(super) spoke: u64,
    /// How many limbs hold the p of each slot, and its position counted from `turn`.
    pub(super) limbs: usize,
    /// The length in bits of the greatest p.
    pub(super) bits: usize,
}

pub(super) struct Layout {
    /// The integers in range of weight w run from entry w up to, but not including, entry w + 1.
    pub(super) boundaries: Vec<BigUint>,
    /// The span of slots on each shelf, by ascending weight.
    pub(super) spans: Vec<SlotSpan>,
}

impl Layout {
    /// Finds the boundaries of the weights, and cuts the wheels into shelves at them. Entry f - 1 of `wheels`
    /// is the wheel of the residue degree f.
    pub(super) fn new(spec: &Spec, wheels: &[Wheel]) -> Self {
        let (bound, prime_rules) = (spec.max_norm(), spec.prime_rules());
        let boundaries = match spec.method() {
            // Prime ideals need no weights, so all have the weight 0.
            Method::Primes => vec![1u32.into(), &bound + 1u32],
            _ => boundaries(spec.grid().into(), &bound),
        };
        let top = boundaries.len() - 2;
        // Stream version 1 has slots even of the residue degrees that a cyclotomic field lacks.
        let is_new = prime_rules.is_some() || spec.field().is_of_high_degree();
        let cyclotomic = spec.field().cyclotomic().filter(|_| is_new);
        let greatest_degree = cyclotomic.map(|it| it.greatest_factor_degree());
        let is_wanted = |f: usize| {
            greatest_degree.is_none_or(|most| most.is_multiple_of(f))
                && prime_rules
                    .and_then(|prime_rules| prime_rules.residue_degree)
                    .is_none_or(|it| it == f)
        };
        let floor = spec.least_unlisted_norm() - 1u32;
        let mut spans = Vec::new();
        for (f, wheel) in (1..).zip(wheels).filter(|&(f, _)| is_wanted(f)) {
            // Without prime rules the weight is the only upper limit, so a few slots lie past the bound.
            let least = floor.nth_root(f as u32) + 1u32;
            let end = prime_rules.map_or(&bound + 1u32, |prime_rules| {
                prime_rules.norms.end().nth_root(f as u32) + 1u32
            });
            let limit = |n: &BigUint| n.max(&least).min(&end).clone();
            let limits = Vec::from_iter(boundaries[..top / f + 2].iter().map(limit));
            let edges = Vec::from_iter(limits.iter().map(|n| wheel.spokes_below(n)));
            for (weight_of_p, pair) in edges.windows(2).enumerate() {
                if pair[0] < pair[1] {
                    let (turn, spoke) = pair[0].div_rem(&wheel.spokes().into());
                    let size = &pair[1] - &pair[0];
                    let greatest = &limits[weight_of_p + 1] - 1u32;
                    spans.push(SlotSpan {
                        weight: f * weight_of_p,
                        residue_degree: f as u16,
                        depth: wheel.depth,
                        bits: greatest.bits() as usize,
                        limbs: (&size + &spoke).max(greatest).iter_u64_digits().len(),
                        size: (&size).into(),
                        turn: (&turn).into(),
                        spoke: Natural::from(&spoke).low_word(),
                    });
                }
            }
        }
        spans.sort_by_key(|span| span.weight);
        Self { boundaries, spans }
    }
}

/// Gives ceil(r^w) for w = 0, 1, ... while that is within the bound, and then the bound plus 1.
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
