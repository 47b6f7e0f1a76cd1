//! The constants of Algorithms 2 and 3 in Z. Charles, "Generating random factored ideals in number
//! fields" (2018), with the corrections in `docs/mathematics.md`.

use crate::field::{Extension, FunctionRing, Global, with_extension};
use crate::spec::Spec;
use num_bigint::BigUint;
use num_integer::{Integer, binomial};

/// The constants for one spec. Algorithm 2 serves number fields, and Algorithm 3 function fields.
pub(crate) struct Plan {
    /// The modulus m. The lists are residue classes modulo m, and primes numbered up to m are
    /// small.
    pub(crate) modulus: u64,
    /// The residues b in 1..=m that have a list.
    pub(crate) residues: Vec<u64>,
    /// The greatest number that a list may hold.
    pub(crate) top: BigUint,
    /// The bound on norms, which is q^`log_bound` in a function field.
    pub(crate) bound: BigUint,
    /// No prime divides a norm more often than this. It is floor(log_2 N), or in a function field
    /// the bound on the degree, rounded down to a multiple of the degree of the constants.
    pub(crate) log_bound: u32,
    /// The paper's 1/alpha, which bounds the number of ideals whose norm is a given prime power.
    pub(crate) inverse_alpha: BigUint,
}

impl Plan {
    pub(crate) fn new(spec: &Spec) -> Self {
        with_extension!(
            spec.field(),
            |field| Self::for_numbers(field.degree() as u64, spec.max_norm()),
            |field| Self::for_polynomials(field, spec.degree_bound() as u32)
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

    /// Yields the number and the norm of each small prime, which is one numbered up to the modulus.
    pub(crate) fn small_primes(&self, base: &impl Global) -> impl Iterator<Item = (u64, u64)> {
        let primes = base.primes(self.modulus);
        primes.filter(|&(number, _)| number <= self.modulus)
    }
}

/// Counts the multisets of `size` items of `kinds` kinds. There must be at least one kind.
fn multisets(kinds: u64, size: u32) -> BigUint {
    debug_assert!(kinds > 0);
    binomial((kinds + u64::from(size) - 1).into(), size.into())
}
