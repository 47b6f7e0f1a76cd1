//! Discrete logarithms: the class of any prime ideal, from those of the factor base.
//!
//! One relation writes a prime ideal's class in terms of those of smaller norm, which are found in the same
//! way and then kept. A class does not depend on which relation the search finds.

use crate::Result;
use crate::algebra::{ResidueField, Scramble};
use crate::class_group::prime::{Prime, not_prime};
use crate::class_group::search::factor_base::{SMALL, Small, SmallPrimes};
use crate::class_group::search::relations::{Plan, RelationSearch};
use crate::field::PrimePower;
use std::borrow::Cow;

pub(crate) struct ClassFinder {
    /// The prime ideals above the small primes. Those of the factor base have their classes from the start.
    pub(crate) primes: SmallPrimes,
    pub(crate) plan: Plan,
    /// The greatest norm that the factor base covers.
    pub(crate) bound: u64,
}

/// Adds a multiple of one class to another.
pub(crate) fn add_multiple(sum: &mut [u64], class: &[u64], factor: u64, cyclic_factors: &[u64]) {
    for ((sum, &entry), &order) in sum.iter_mut().zip(class).zip(cyclic_factors) {
        *sum = ((u128::from(*sum) + u128::from(entry) * u128::from(factor)) % u128::from(order))
            as u64;
    }
}

impl ClassFinder {
    /// The class of a factor's prime ideal, whatever its exponent is.
    pub(crate) fn class(
        &self,
        factor: &PrimePower,
        cyclic_factors: &[u64],
    ) -> Result<Cow<'_, [u64]>> {
        let order = &self.primes.order;
        let Some(p) = factor.p.to_word().filter(|&p| p < SMALL) else {
            let target = Prime::new(order, factor)?;
            return Ok(match target.forms.len() == order.degree() {
                true => vec![0; cyclic_factors.len()].into(),
                false => self.search(target, None, SMALL - 1, cyclic_factors)?.into(),
            });
        };
        let above = self.primes.above(p)?;
        let as_spelled = above
            .iter()
            .find(|prime| prime.factor.generator == factor.generator);
        let by_membership = || {
            let generator = order.coordinates(&factor.generator)?;
            let residues = Vec::from_iter(generator.iter().map(|c| above[0].field.reduce(c)));
            above.iter().find(|prime| prime.contains(&residues))
        };
        let small = as_spelled.or_else(by_membership).ok_or_else(not_prime)?;
        Ok(self.class_of_small(small, cyclic_factors)?.into())
    }

    fn class_of_small<'a>(&self, small: &'a Small, cyclic_factors: &[u64]) -> Result<&'a [u64]> {
        if let Some(class) = small.class.get() {
            return Ok(class);
        }
        debug_assert!(small.norm > self.bound);
        let class = match small.is_inert() {
            true => vec![0; cyclic_factors.len()],
            false => self.search(
                small.prime(),
                Some(small),
                small.norm.min(SMALL) - 1,
                cyclic_factors,
            )?,
        };
        Ok(small.class.get_or_init(|| class))
    }

    fn search(
        &self,
        target: Prime,
        small: Option<&Small>,
        limit: u64,
        cyclic_factors: &[u64],
    ) -> Result<Vec<u64>> {
        let search = RelationSearch {
            primes: &self.primes,
            plan: &self.plan,
            target,
            small,
            limit,
            excess_bits: 0,
        };
        let mut sum = vec![0; cyclic_factors.len()];
        for (prime, exponent) in search.run(&mut Scramble::default(), &|_| true)?.cofactor {
            add_multiple(
                &mut sum,
                self.class_of_small(prime, cyclic_factors)?,
                exponent.into(),
                cyclic_factors,
            );
        }
        Ok(sum
            .iter()
            .zip(cyclic_factors)
            .map(|(sum, order)| (order - sum) % order)
            .collect())
    }
}
