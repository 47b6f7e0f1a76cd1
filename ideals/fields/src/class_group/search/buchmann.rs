//! Collects relations over a factor base until the stopping test is met.
//!
//! This is Buchmann's method. See H. Cohen, "A Course in Computational Algebraic Number Theory" (1993),
//! section 6.5.

use super::elimination::{Echelon, Sparse};
use super::factor_base::{SMALL, Small, SmallPrimes, generating_bound};
use super::relations::{Plan, RelationSearch};
use super::stopping::Estimate;
use crate::algebra::Scramble;
use crate::class_group::labels::generators::Labels;
use crate::class_group::numerics::lll::Entry;
use crate::class_group::numerics::regulator::regulator;
use crate::{Error, Result};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};
use std::collections::{HashMap, HashSet};

/// The search fails if this many rounds do not meet the stopping test. It nearly always takes fewer than
/// five.
const MOST_ROUNDS: usize = 40;
/// Each round seeks this many extra relations, and one more for each infinite place, for prime ideals of the
/// factor base that are chosen at random.
const SURPLUS: usize = 12;

/// Finds the class group on a factor base, and gives the bound of that base too. The base reaches at least
/// to `least_bound`. Neither that nor `scramble` has any effect on the labels.
pub(crate) fn class_group(
    primes: &SmallPrimes,
    discriminant: &BigInt,
    least_bound: u64,
    scramble: &mut Scramble,
) -> Result<(u64, Labels)> {
    let (estimate, generating) = analyse(primes, discriminant)?;
    // With a smaller bound on the factor base, too few elements would factor over it.
    let workable = (discriminant.bits().pow(3) / 500).max(30);
    let mut bound = generating.max(workable).max(least_bound);
    while bound < SMALL {
        let base = primes.base(bound)?;
        let bits: f64 = base
            .iter()
            .filter(|prime| !prime.is_inert())
            .map(|prime| (prime.norm as f64).log2())
            .sum();
        if bits >= Plan::bits_needed(primes.order.skew()) {
            let echelon = Relations::new(primes, &base, bound)?.complete(&estimate, scramble)?;
            if let Some(labels) = Labels::new(&echelon) {
                return Ok((bound, labels));
            }
        }
        bound += bound / 2;
    }
    Err(Error::Limit(format!(
        "the class group needs prime ideals past the limit of norm {SMALL}"
    )))
}

/// Gives the estimate of h R, the class number times the regulator, and a norm up to which the prime ideals
/// generate the class group.
pub(crate) fn analyse(primes: &SmallPrimes, discriminant: &BigInt) -> Result<(Estimate, u64)> {
    let order = &primes.order;
    let ln_discriminant = discriminant.abs().to_float(0).ln();
    let norms = order
        .field
        .prime_norms(Estimate::reach(order.degree(), ln_discriminant), &|_| {})?;
    Ok((
        Estimate::new(order, ln_discriminant, &norms),
        generating_bound(order, ln_discriminant, &norms),
    ))
}

/// The relations that have been found over one factor base.
pub(crate) struct Relations<'a> {
    primes: &'a SmallPrimes,
    base: &'a [&'a Small],
    bound: u64,
    plan: Plan,
    /// The position in the factor base of each prime ideal, by its prime and slot. That is also its column.
    columns: HashMap<(u64, usize), usize>,
    pub(crate) elements: Vec<Vec<BigInt>>,
    pub(crate) ideals: Vec<Sparse<u32>>,
    /// The elements of the relations so far, each with its negative, so that no relation is taken twice.
    seen: HashSet<Vec<BigInt>>,
    /// The positions in the factor base of the prime ideals for which the next round must seek a relation.
    wanted: Vec<usize>,
}

impl<'a> Relations<'a> {
    /// Starts with the relations of the primes whose prime ideals are all in the base.
    pub(crate) fn new(primes: &'a SmallPrimes, base: &'a [&'a Small], bound: u64) -> Result<Self> {
        let mut relations = Self {
            primes,
            base,
            bound,
            plan: Plan::new(primes, base),
            columns: (base.iter().map(|prime| (prime.p, prime.slot)))
                .zip(0..)
                .collect(),
            elements: Vec::new(),
            ideals: Vec::new(),
            seen: HashSet::new(),
            wanted: Vec::new(),
        };
        for (column, prime) in base.iter().enumerate() {
            let above = primes.above(prime.p)?;
            // The last slot has the greatest norm.
            if prime.slot + 1 == above.len() {
                let mut element = vec![BigInt::ZERO; primes.order.degree()];
                element[0] = prime.p.into();
                relations.add(element, above.iter().map(|prime| (prime, prime.factor.e)));
            }
            if prime.slot + 1 < above.len() || prime.factor.e > 1 {
                relations.wanted.push(column);
            }
        }
        Ok(relations)
    }

    fn add(&mut self, element: Vec<BigInt>, ideal: impl Iterator<Item = (&'a Small, u32)>) {
        self.seen
            .extend([element.clone(), element.iter().map(|c| -c).collect()]);
        self.elements.push(element);
        self.ideals.push(
            ideal
                .map(|(prime, exponent)| (self.columns[&(prime.p, prime.slot)], exponent))
                .collect(),
        );
    }

    /// Adds relations until they are complete, and gives their triangular form.
    pub(crate) fn complete(
        &mut self,
        estimate: &Estimate,
        scramble: &mut Scramble,
    ) -> Result<Echelon> {
        for round in 0..MOST_ROUNDS {
            let surplus = SURPLUS + self.primes.order.places.len();
            let columns = std::iter::repeat_with(|| scramble.word() as usize % self.base.len());
            let anywhere = Vec::from_iter(
                columns
                    .filter(|&column| !self.base[column].is_inert())
                    .take(surplus),
            );
            let wanted = std::mem::take(&mut self.wanted);
            for (position, &column) in wanted.iter().chain(&anywhere).enumerate() {
                let small = self.base[column];
                // The search multiplies the prime ideal by small ones, until the norm has this many bits more
                // than a well-shaped lattice needs. In a smaller ideal, elements of a subfield are short too,
                // and their relations say little.
                let excess_bits =
                    10 + 4 * (round.min(4) as u32 + u32::from(position >= wanted.len()));
                let search = RelationSearch {
                    primes: self.primes,
                    plan: &self.plan,
                    target: small.prime(),
                    small: Some(small),
                    limit: self.bound,
                    excess_bits,
                };
                let is_primitive = |element: &[BigInt]| {
                    element
                        .iter()
                        .fold(BigInt::ZERO, |common, c| common.gcd(c))
                        .is_one()
                };
                let relation = search.run(scramble, &|element| {
                    !self.seen.contains(element) && is_primitive(element)
                })?;
                self.add(
                    relation.element,
                    relation.cofactor.into_iter().chain([(small, 1)]),
                );
            }
            let echelon = Echelon::new(&self.ideals, self.base.len());
            if self.are_complete(&echelon, estimate)? {
                return Ok(echelon);
            }
            let unsettled = echelon.pivots.iter().filter(|pivot| !pivot.value.is_one());
            self.wanted = unsettled
                .map(|pivot| pivot.column)
                .chain(echelon.missing.repeat(2))
                .collect();
        }
        Err(Error::Limit(format!(
            "the class group could not be confirmed: after {MOST_ROUNDS} rounds its relations do not meet the class number formula"
        )))
    }

    /// Whether the relations are complete: the class number times the regulator that they give must agree
    /// with the estimate from the class number formula.
    pub(crate) fn are_complete(&self, echelon: &Echelon, estimate: &Estimate) -> Result<bool> {
        let order = &self.primes.order;
        let regulator = match order.places.len() {
            _ if !echelon.missing.is_empty() => None,
            1 => Some(1.0),
            _ => regulator(order, &self.elements, &self.ideals, &echelon.kernel())?,
        };
        regulator.map_or(Ok(false), |regulator| {
            estimate.is_met_by(echelon.index().to_float(0) * regulator)
        })
    }
}
