//! Charles's algorithm: draw a factored norm r in proportion to the number D(r) of its ideals, and
//! then one of those.
//!
//! Law: exactly uniform on the ideals of norm at most N. Write n for a prime's number, b for its
//! residue in 1..=m and |p| for its norm; over Z, n = |p| = p and m = d. A round keeps r with
//! probability M_d(r) psi(r) D(r) / (m^Omega N), where Omega counts the large prime factors and
//!
//! - psi(r) has a factor n - b + 1 for each large prime factor, and |p| for each small one;
//! - M_d(r) has alpha for every small prime, and n / ((n - 1) |p|) for each small prime factor.
//!
//! That cancels all of the chance of proposing r that depends on r. The probability is tossed in
//! parts, each at most 1, the cheapest first.
//!
//! Cost: of the order of (log N)^(d + (d - 1) s) rounds a sample over Z, with s primes up to d.
//!
//! Source: Algorithms 2 and 3 in Z. Charles, "Generating random factored ideals in number fields",
//! with the corrections in `docs/mathematics.md`.

#[cfg(test)]
mod errata;
mod numbering;
mod solutions;
#[cfg(test)]
mod tests;

use super::draw::{Draw, Drawn, Rounds};
use crate::arithmetic::Natural;
use crate::field::{Extension, with_extension};
use crate::record::write_norm;
use crate::sampler::{Source, Stream};
use crate::spec::Spec;
use crate::spec::charles::plan::Plan;
use num_bigint::BigUint;
use numbering::Numbering;
use solutions::Solutions;
use std::sync::Arc;

pub(crate) fn source(spec: &Spec) -> Box<dyn Source> {
    let plan = Plan::new(spec);
    with_extension!(spec.field(), |field| Box::new(Charles::new(field, plan)))
}

struct Charles<B: Numbering> {
    field: Arc<Extension<B>>,
    plan: Plan,
    small_primes: Vec<SmallPrime<B>>,
    /// For each list: its residue b, and the greatest k with k m + b in range.
    lists: Vec<(u64, Natural)>,
    /// 1/alpha, in the form that the first coin of every round draws from without allocating.
    inverse_alpha: Natural,
}

struct SmallPrime<B: Numbering> {
    number: u64,
    norm: u64,
    ideals: Solutions<B>,
}

/// A member of a list that may be prime.
struct Member<E> {
    element: E,
    /// n - b + 1.
    psi: BigUint,
}

impl<B: Numbering> Charles<B> {
    fn new(field: &Arc<Extension<B>>, plan: Plan) -> Self {
        let small_prime = |(number, norm)| SmallPrime {
            number,
            norm,
            ideals: Solutions::new(field, field.base.numbered(number), plan.log_bound as usize),
        };
        let in_range = plan.residues.iter().filter(|&&b| plan.top >= b.into());
        let list = |&b| (b, Natural::from(&((&plan.top - b) / plan.modulus)));
        Self {
            field: field.clone(),
            small_primes: plan.small_primes(&field.base).map(small_prime).collect(),
            lists: in_range.map(list).collect(),
            inverse_alpha: (&plan.inverse_alpha).into(),
            plan,
        }
    }

    /// Step 1: the members of all the lists, descending. After s = k m + b comes each member up to
    /// s with probability m / (k m + 1), and the end with probability 1 / (k m + 1).
    fn members(&self, stream: &mut Stream) -> Vec<Member<B::Elem>> {
        let (m, mut members) = (self.plan.modulus, Vec::new());
        for (b, top) in &self.lists {
            let mut k = top.clone();
            loop {
                let ticket = stream.below_natural(&k.mul_add(m, 1));
                k = ticket.plus(&[m - 1]).quotient(m);
                if k.is_empty() {
                    break;
                }
                members.push((k.clone().mul_add(m, *b), k.clone().mul_add(m, 1)));
            }
        }
        members.sort_unstable();
        let member = |(number, psi): &(Natural, Natural)| {
            let element = self.field.base.candidate(number)?;
            let psi = psi.to_big();
            Some(Member { element, psi })
        };
        members.iter().rev().filter_map(member).collect()
    }

    /// Step 3 for one prime: its exponent v, if that survives its share of step 4, which is its
    /// factors of M_d(r) times D(p^v).
    fn small_exponent(&self, prime: &SmallPrime<B>, stream: &mut Stream) -> Option<usize> {
        let (n, mut v) = (prime.number, 0);
        while stream.below(n) > 0 {
            v += 1;
            if v > self.plan.log_bound as usize || stream.below((n - 1) * prime.norm) >= n {
                return None;
            }
        }
        let ticket = stream.below_natural(&self.inverse_alpha);
        (ticket < prime.ideals.count(v).into()).then_some(v)
    }

    /// Steps 1 and 2: the large prime factors of r, ascending, if r is in range and survives the
    /// coin psi(r) (d/m)^Omega / N. The small ones multiply to `norm`.
    fn large_primes(&self, mut norm: BigUint, draw: &mut Draw) -> Drawn<Option<Vec<B::Elem>>> {
        let (base, bound) = (&self.field.base, &self.plan.bound);
        if norm > *bound {
            return Ok(None);
        }
        let (mut members, mut primes) = (self.members(&mut draw.stream), Vec::new());
        let (mut above, mut below) = (norm.clone(), bound.clone());
        while let Some(Member { element, psi }) =
            members.pop_if(|member| &norm * base.residue_count(&member.element) <= *bound)
        {
            if draw.is_prime(base, &element)? {
                norm *= base.residue_count(&element);
                above *= psi * self.field.degree();
                below *= self.plan.modulus;
                primes.push(element);
            }
        }
        // A prime among the rest would take r past N. They cost most to test, so the coin goes first.
        if !draw.coin(&above, &below) {
            return Ok(None);
        }
        for member in members.iter().rev() {
            if draw.is_prime(base, &member.element)? {
                return Ok(None);
            }
        }
        Ok(Some(primes))
    }

    /// A uniform ideal of norm r, given the exponent of each prime in r.
    fn record(&self, r: &[(&Solutions<B>, usize)], stream: &mut Stream) -> Vec<u8> {
        let (base, mut record) = (&self.field.base, Vec::new());
        if !B::ARCHIMEDEAN {
            let norm = r.iter().fold(base.one(), |norm, (ideals, e)| {
                base.mul(&norm, &base.pow(&ideals.p, &(*e).into()))
            });
            write_norm(&mut record, base.size(&norm) - 1, &base.spell(&norm));
        }
        for (ideals, e) in r {
            ideals.write_uniform(&self.field, *e, stream, &mut record);
        }
        record
    }
}

impl<B: Numbering> Rounds for Charles<B> {
    fn round(&self, draw: &mut Draw) -> Drawn<Option<Vec<u8>>> {
        let (mut small, mut norm) = (Vec::new(), BigUint::from(1u32));
        for prime in &self.small_primes {
            let Some(v) = self.small_exponent(prime, &mut draw.stream) else {
                return Ok(None);
            };
            small.push((&prime.ideals, v));
            norm *= BigUint::from(prime.norm).pow(v as u32);
        }
        let Some(primes) = self.large_primes(norm, draw)? else {
            return Ok(None);
        };
        // What is left of step 4 is D(p^e) / d^e for each large prime.
        let (d, mut large) = (BigUint::from(self.field.degree()), Vec::new());
        for copies in primes.chunk_by(PartialEq::eq) {
            let e = copies.len();
            let ideals = Solutions::new(&self.field, copies[0].clone(), e);
            if !draw.coin(ideals.count(e), &d.pow(e as u32)) {
                return Ok(None);
            }
            large.push((ideals, e));
        }
        let large = large.iter().map(|(ideals, e)| (ideals, *e));
        let r: Vec<_> = small.into_iter().chain(large).collect();
        Ok(Some(self.record(&r, &mut draw.stream)))
    }
}
