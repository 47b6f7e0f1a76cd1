//! The slots of a function field. The weight of an ideal is the degree of its norm, so an ideal
//! within the top weight is always in range.

use super::universe::{DirectLimits, Grading, Shelf, Slot, SlotPower, Status, Universe};
use crate::Result;
use crate::algebra::{Irreducibles, PolyRing, Tuned};
use crate::arithmetic::Numerals;
use crate::field::{Field, FunctionRing, Global, Splitter, with_extension};
use crate::record::{Fragment, write_norm};
use crate::sampler::Stream;
use crate::spec::Spec;
use crate::spec::version::Proposals;
use num_bigint::BigUint;

/// The universe of a function field. Every monic polynomial p of a shelf's degree has slots on it.
pub(in crate::sampler) struct Polynomials<R: Tuned> {
    /// The field in its plain form, which decomposes the primes that the splitter cannot.
    field: Field,
    splitter: Splitter<R>,
    irreducibles: Irreducibles<R>,
    q: u64,
    numerals: Numerals,
    top: usize,
    proposals: Proposals,
    /// For each shelf, this gives the degree of p and the residue degree. Their product is the
    /// weight.
    degrees: Vec<(usize, usize)>,
}

/// Finds the prime ideal in a slot, if there is one, by decomposing its prime in full. The prime is
/// given by its coefficients.
fn decompose(
    field: &Field,
    p: Vec<u64>,
    residue_degree: u16,
    rank: u16,
) -> Result<Option<Fragment>> {
    with_extension!(field, |_| unreachable!("it has constants"), |field| {
        let p = field.base.polynomial(p);
        let prime = field.slot(&p, residue_degree, rank)?;
        Ok(prime.map(|prime| Fragment::of(field, &p, &prime)))
    })
}

impl<R: Tuned> Polynomials<R> {
    pub(in crate::sampler) fn new(splitter: Splitter<R>, spec: &Spec) -> Self {
        let field = spec.field();
        let q = splitter.field.base.q();
        // The degree of the constants over F_q divides the weight of every prime ideal.
        let constant_degree = field.constant_degree() as usize;
        let top = spec.degree_bound() / constant_degree * constant_degree;
        let (least, most) = (spec.least_unlisted_norm(), spec.max_prime_norm());
        let norms = std::iter::successors(Some(BigUint::from(1u32)), |norm| Some(norm * q));
        let weights = (0..=top)
            .zip(norms)
            .filter(|(_, norm)| (&least..=&most).contains(&norm));
        let wanted = spec
            .prime_rules()
            .and_then(|prime_rules| prime_rules.residue_degree);
        let degree_pairs = |weight: usize| {
            (1..=field.degree())
                .filter(move |&f| weight.is_multiple_of(f) && wanted.is_none_or(|it| it == f))
                .map(move |f| (weight / f, f))
        };
        let degrees = weights
            .map(|(weight, _)| weight)
            .filter(|weight| weight.is_multiple_of(constant_degree))
            .flat_map(degree_pairs)
            .collect();
        Self {
            field: field.clone(),
            irreducibles: Irreducibles::new(&splitter.field.base, top),
            splitter,
            q,
            numerals: Numerals::new(q),
            top,
            proposals: spec.version().proposals,
            degrees,
        }
    }

    fn ring(&self) -> &R {
        &self.splitter.field.base
    }

    /// Gives the prime ideal in a slot whose p is prime, if there is one, with no shortcut.
    pub(in crate::sampler) fn decompose(&self, slot: &Slot<R::Elem>) -> Result<Option<Fragment>> {
        let p = self.ring().coefficients(&slot.p);
        decompose(&self.field, p, slot.residue_degree, slot.rank)
    }

    /// Whether a slot that passed the screening is filled.
    fn is_filled(&self, slot: &Slot<R::Elem>) -> Result<bool> {
        let quotient = std::cell::LazyCell::new(|| self.ring().quotient(&slot.p));
        let is_prime = || {
            self.irreducibles.are_enough(self.ring().degree(&slot.p))
                || self.irreducibles.is_prime(&quotient)
        };
        let (degree, f) = (self.field.degree(), usize::from(slot.residue_degree));
        if f > 1 && degree > 3 {
            return Ok(is_prime() && self.decompose(slot)?.is_some());
        }
        // In a quadratic field, counting the roots costs less than proving that p is prime, so it comes
        // first. If p is not prime, the slot is empty whatever the count is.
        let counts_first = degree == 2;
        if !counts_first && !is_prime() {
            return Ok(false);
        }
        let count = self.splitter.count_by_parity(&slot.p);
        Ok(match count.or_else(|| self.splitter.count(&quotient)) {
            Some(count) if f == 1 => {
                usize::from(slot.rank) < count && (!counts_first || is_prime())
            }
            // In a field of degree up to 3, what is left of the polynomial after its linear factors is at
            // most one irreducible factor.
            Some(count) => count + f == degree && (!counts_first || is_prime()),
            None => (!counts_first || is_prime()) && self.decompose(slot)?.is_some(),
        })
    }
}

impl<R: Tuned> Universe for Polynomials<R> {
    type Prime = R::Elem;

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
        let powers = std::iter::successors(Some(BigUint::from(1u32)), |power| Some(power * self.q));
        let powers: Vec<_> = powers.take(self.top + 1).collect();
        let shelf = |&(degree, f): &(usize, usize)| Shelf {
            weight: degree * f,
            size: &powers[degree] * (self.field.degree() / f),
        };
        self.degrees.iter().map(shelf).collect()
    }

    fn residue_degree(&self, shelf: usize) -> usize {
        self.degrees[shelf].1
    }

    fn slots_per_prime(&self, shelf: usize) -> u64 {
        let (degree, f) = self.degrees[shelf];
        (degree * (self.field.degree() / f)) as u64
    }

    fn first_slots(&self, shelf: usize) -> impl Iterator<Item = Slot<R::Elem>> {
        let (degree, f) = self.degrees[shelf];
        let count = self.q.pow(degree as u32);
        (count..2 * count).map(move |number| Slot {
            p: self.ring().numbered(number),
            residue_degree: f as u16,
            rank: 0,
        })
    }

    fn draft(&self, shelf: usize, stream: &mut Stream, words: &mut Vec<u64>) {
        let (degree, f) = self.degrees[shelf];
        words.push(stream.below((self.splitter.field.degree() / f) as u64));
        stream.digit_words(&self.numerals, degree, words);
    }

    fn slot(&self, shelf: usize, words: &[u64]) -> Slot<R::Elem> {
        let (degree, f) = self.degrees[shelf];
        Slot {
            p: self.ring().monic(&self.numerals, &words[1..], degree),
            residue_degree: f as u16,
            rank: words[0] as u16,
        }
    }

    fn screen(&self, slot: &Slot<R::Elem>) -> Status {
        // The parity is the Jacobi symbol of the discriminant. Where it is -1, a prime has at most d - 2
        // roots in a field of degree d, so the last two ranks of residue degree 1 are empty. In a quadratic
        // field the parity gives the whole count of roots, so it is left to `examine`, which begins with it.
        let degree = self.splitter.field.degree();
        let needs_even =
            slot.residue_degree == 1 && degree > 2 && usize::from(slot.rank) + 2 >= degree;
        if !self.irreducibles.may_be_prime(&slot.p)
            || needs_even && self.splitter.parity(&slot.p) == Some(-1)
        {
            return Status::Empty;
        }
        Status::Plausible
    }

    fn examine(&self, status: Status, slots: &[&Slot<R::Elem>]) -> Result<Vec<Status>> {
        debug_assert_eq!(status, Status::Plausible);
        let verdict = |slot: &&Slot<R::Elem>| match self.is_filled(slot)? {
            true => Ok(Status::Filled),
            false => Ok(Status::Empty),
        };
        slots.iter().map(verdict).collect()
    }

    fn batch(&self) -> usize {
        if self.top * self.field.degree() <= 512 {
            64
        } else {
            1
        }
    }

    fn lanes(&self) -> usize {
        1
    }

    fn numbered(&self, number: u32) -> R::Elem {
        self.ring().numbered(number.into())
    }

    fn fits(&self, _: &[SlotPower<R::Elem>]) -> bool {
        true
    }

    fn spell(&self, slots: &[&Slot<R::Elem>]) -> Vec<Fragment> {
        let spell = |slot: &&Slot<R::Elem>| {
            let by_roots = || self.splitter.prime_ideal(&slot.p, slot.rank.into());
            match (slot.residue_degree == 1).then(by_roots).flatten() {
                Some(prime) => Fragment::of(&self.splitter.field, &slot.p, &prime),
                None if usize::from(slot.residue_degree) == self.field.degree() => {
                    Fragment::inert(&self.ring().pack(&slot.p))
                }
                None => self
                    .decompose(slot)
                    .ok()
                    .flatten()
                    .expect("the slot is filled"),
            }
        };
        slots.iter().map(spell).collect()
    }

    fn start_record(&self, parts: &[SlotPower<R::Elem>], record: &mut Vec<u8>) {
        let ring = self.ring();
        let mut norm = ring.one();
        for part in parts {
            for _ in 0..part.copies * u32::from(part.slot.residue_degree) {
                norm = ring.mul(&norm, &part.slot.p);
            }
        }
        write_norm(record, ring.degree(&norm), &ring.spell(&norm));
    }
}
