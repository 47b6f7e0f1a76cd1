//! The constants of Algorithms 2 and 3.

use crate::field::{Extension, FunctionRing, Global, with_extension};
use crate::spec::Spec;
use num_bigint::BigUint;
use num_integer::{Integer, binomial};

pub(crate) struct Plan {
    /// m: the lists are residue classes modulo m, and primes numbered up to m are small.
    pub(crate) modulus: u64,
    /// The b in 1..=m that have a list.
    pub(crate) residues: Vec<u64>,
    /// No list has a greater member.
    pub(crate) top: BigUint,
    /// N, or q^N.
    pub(crate) bound: BigUint,
    /// floor(log_2 N), or the degree N: no prime divides a norm more often.
    pub(crate) log_bound: u32,
    /// 1/alpha: the most ideals that can have one power of a prime as their norm.
    pub(crate) inverse_alpha: BigUint,
}

impl Plan {
    pub(crate) fn new(spec: &Spec) -> Self {
        with_extension!(
            spec.field(),
            |field| Self::for_numbers(field.degree() as u64, spec.max_norm()),
            |field| Self::for_polynomials(field, spec.max_degree() as u32)
        )
    }

    fn for_numbers(d: u64, bound: BigUint) -> Self {
        let log_bound = bound.bits() as u32 - 1;
        Self {
            modulus: d,
            residues: (1..=d).filter(|b| b.gcd(&d) == 1).collect(),
            top: bound.clone(),
            bound,
            log_bound,
            inverse_alpha: multisets(d, log_bound),
        }
    }

    fn for_polynomials<P: FunctionRing>(field: &Extension<P>, max_degree: u32) -> Self {
        // Other degrees have no ideals, and each would multiply the rounds by q.
        let log_bound = max_degree - max_degree % field.constant_degree();
        let d = field.degree() as u64;
        let bound = BigUint::from(field.base.q()).pow(log_bound);
        Self {
            modulus: 2 * d,
            residues: (1..=2 * d).collect(),
            top: &bound * 2u32 - 1u32,
            bound,
            log_bound,
            inverse_alpha: multisets(d, log_bound),
        }
    }

    /// The number and the norm of each.
    pub(crate) fn small_primes(&self, base: &impl Global) -> impl Iterator<Item = (u64, u64)> {
        let primes = base.primes(self.modulus, &|| false);
        primes.filter(|&(number, _)| number <= self.modulus)
    }
}

fn multisets(kinds: u64, size: u32) -> BigUint {
    binomial((kinds + u64::from(size) - 1).into(), size.into())
}
