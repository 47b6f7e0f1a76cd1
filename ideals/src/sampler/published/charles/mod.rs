//! Charles's algorithm: draw a factored norm r in proportion to the number D(r) of its ideals, and
//! then one of those.
//!
//! Law: exactly uniform on the ideals of norm at most N. Write n for a prime's number, b for its
//! residue in 1..=m and |p| for its norm; over Z, n = |p| = p and m = d. A trial keeps r with
//! probability M_d(r) psi(r) D(r) / (m^Omega N), where Omega counts the large prime factors and
//!
//! - psi(r) has a factor n - b + 1 for each large prime factor, and |p| for each small one;
//! - M_d(r) has alpha for every small prime, and n / ((n - 1) |p|) for each small prime factor.
//!
//! That cancels all of the chance of proposing r that depends on r. The probability is tossed in
//! parts, each at most 1, the cheapest first.
//!
//! Cost: of the order of (log N)^(d + (d - 1) s) trials a sample over Z, with s primes up to d.
//!
//! Source: Algorithms 2 and 3 in Z. Charles, "Generating random factored ideals in number fields"
//! (2018), with the corrections in `docs/mathematics.md`. Step numbers here are the paper's.

#[cfg(test)]
mod errata;
mod solutions;
#[cfg(test)]
mod tests;

use super::draw::{Draw, Drawn, Trials};
use super::integers::may_be_prime;
use crate::arithmetic::Natural;
use crate::field::{Extension, Global, with_extension};
use crate::record::write_norm;
use crate::sampler::{PreparedMethod, Stream};
use crate::spec::Spec;
use crate::spec::charles::plan::Plan;
use num_bigint::BigUint;
use solutions::Solutions;
use std::sync::Arc;

/// Prepares Charles's algorithm for a spec, in either kind of field.
pub(crate) fn prepared(spec: &Spec) -> Box<dyn PreparedMethod> {
    let plan = Plan::new(spec);
    with_extension!(spec.field(), |field| Box::new(Charles::new(field, plan)))
}

/// Charles's algorithm for one field and bound. `B` is the base ring, the integers or `F_q[t]`.
struct Charles<B: Global> {
    field: Arc<Extension<B>>,
    plan: Plan,
    small_primes: Vec<SmallPrime<B>>,
    /// For each list, this gives its residue b and the greatest k for which k m + b is in range.
    lists: Vec<(u64, Natural)>,
    /// The plan's 1/alpha as a `Natural`, so that the coin of each small prime can draw below it
    /// without converting it first.
    inverse_alpha: Natural,
}

/// A prime whose number n is at most m. It is on no list, and its exponent is drawn directly.
struct SmallPrime<B: Global> {
    number: u64,
    norm: u64,
    /// The ideals whose norm is a power of this prime.
    ideals: Solutions<B>,
}

/// A member of a list that may be prime.
struct Member<E> {
    element: E,
    /// The factor n - b + 1 that this member gives to psi(r) if it is prime.
    psi: BigUint,
}

impl<B: Global> Charles<B> {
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

    /// Step 1: draws all the lists, and gives those of their members that may be prime, in
    /// descending order. In a list, s = k m + b is followed by each j m + b with 1 <= j <= k with
    /// probability m / (k m + 1), and by the end of the list with probability 1 / (k m + 1).
    fn members(&self, stream: &mut Stream) -> Vec<Member<B::Elem>> {
        let m = self.plan.modulus;
        let mut members = Vec::new();
        for (b, top) in &self.lists {
            let mut k = top.clone();
            loop {
                let drawn = stream.below_natural(&k.mul_add(m, 1));
                k = drawn.plus(&[m - 1]).quotient(m);
                if k.is_empty() {
                    break;
                }
                members.push((k.clone().mul_add(m, *b), k.clone().mul_add(m, 1)));
            }
        }
        members.sort_unstable();
        let member = |(number, psi): &(Natural, Natural)| {
            // In a function field, a member stands for the polynomial whose coefficients are its base-q digits.
            let is_candidate = !B::ARCHIMEDEAN || may_be_prime(number);
            let element = is_candidate.then(|| self.field.base.numbered_if_monic(number))??;
            let psi = psi.to_big();
            Some(Member { element, psi })
        };
        members.iter().rev().filter_map(member).collect()
    }

    /// Step 3 for one small prime: draws its exponent v, and tosses its share of step 4, which is
    /// its factors of M_d(r) times D(p^v). It gives `None` if that rejects the trial, or if v is
    /// too large for any norm in range.
    fn small_exponent(&self, prime: &SmallPrime<B>, stream: &mut Stream) -> Option<usize> {
        let n = prime.number;
        let mut v = 0;
        while stream.below(n) > 0 {
            v += 1;
            if v > self.plan.log_bound as usize || stream.below((n - 1) * prime.norm) >= n {
                return None;
            }
        }
        let drawn = stream.below_natural(&self.inverse_alpha);
        let ideal_count: Natural = prime.ideals.count(v).into();
        debug_assert!(ideal_count <= self.inverse_alpha, "a probability exceeds 1");
        (drawn < ideal_count).then_some(v)
    }

    /// Steps 1 and 2: draws the large prime factors of r, and gives them in ascending order. `norm`
    /// is the norm of the product of the small ones. It gives `None` if r is out of range, or is
    /// rejected by a coin of probability psi(r) (d/m)^Omega / N.
    fn large_primes(&self, mut norm: BigUint, draw: &mut Draw) -> Drawn<Option<Vec<B::Elem>>> {
        let base = &self.field.base;
        let bound = &self.plan.bound;
        if norm > *bound {
            return Ok(None);
        }
        let mut members = self.members(&mut draw.stream);
        let mut primes = Vec::new();
        let (mut numerator, mut denominator) = (norm.clone(), bound.clone());
        while let Some(Member { element, psi }) =
            members.pop_if(|member| &norm * base.residue_count(&member.element) <= *bound)
        {
            if draw.is_prime(base, &element)? {
                norm *= base.residue_count(&element);
                numerator *= psi * self.field.degree();
                denominator *= self.plan.modulus;
                primes.push(element);
            }
        }
        // A prime among the members that are left would take r past N and reject the trial. They
        // are the largest and cost most to test, so the coin is tossed first.
        if !draw.coin(&numerator, &denominator) {
            return Ok(None);
        }
        for member in members.iter().rev() {
            if draw.is_prime(base, &member.element)? {
                return Ok(None);
            }
        }
        Ok(Some(primes))
    }

    /// Draws a uniform ideal of norm r and gives its record. `r` holds the solutions and the
    /// exponent for each prime, in ascending order.
    fn record(&self, r: &[(&Solutions<B>, usize)], stream: &mut Stream) -> Vec<u8> {
        let base = &self.field.base;
        let mut record = Vec::new();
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

impl<B: Global> Trials for Charles<B> {
    fn trial(&self, draw: &mut Draw) -> Drawn<Option<Vec<u8>>> {
        let mut small = Vec::new();
        let mut norm = BigUint::from(1u32);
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
        let d = BigUint::from(self.field.degree());
        let mut large = Vec::new();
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
