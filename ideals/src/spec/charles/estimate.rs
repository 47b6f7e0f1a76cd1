//! Estimates what a sample of Charles's algorithms would cost. Only integers are used, so that
//! every machine refuses the same specs.

use super::plan::Plan;
use crate::field::{Global, with_extension};
use crate::spec::Spec;
use crate::{Error, Result};
use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// The primes up to this norm are taken one by one, and the rest by their density.
const LISTED: u64 = 1 << 12;
/// The number of bits after the point in fixed-point numbers.
const FRACTION_BITS: usize = 32;
/// The most effort that a sample may take without `--force`. It amounts to some minutes.
const MOST_EFFORT: u32 = 1_000_000_000;
/// What drawing and testing the lists costs, for each bit of the bound.
const LIST_EFFORT: u64 = 10;

/// The expected cost of one sample, supposing that there are as many ideals as the bound.
pub(crate) struct Estimate {
    pub(crate) rounds: BigUint,
    /// The cost in rounds, with a surcharge for the rounds that draw the lists. A round that ends at the
    /// small primes counts as 1.
    effort: BigUint,
}

impl Estimate {
    pub(crate) fn new(spec: &Spec) -> Self {
        let plan = Plan::new(spec);
        let q = spec.field().q();
        with_extension!(spec.field(), |field| {
            let small_primes = plan.small_primes(&field.base);
            let small: BigUint = small_primes.map(|(n, _)| &plan.inverse_alpha * n).product();
            let large = rounds_with_lists(&plan, &field.base, q);
            let rounds = (small * &large) >> FRACTION_BITS;
            let effort = &rounds + ((large * plan.bound.bits() * LIST_EFFORT) >> FRACTION_BITS);
            Self { rounds, effort }
        })
    }
}

/// Estimates, in fixed point, how many rounds of a sample get as far as drawing the lists. That is
/// the product of 1/(1 - m/(n - b + 1)) over the large primes, where a prime has the number n and
/// the residue b in 1..=m.
fn rounds_with_lists(plan: &Plan, base: &impl Global, q: Option<u64>) -> BigUint {
    let m = plan.modulus;
    let mut product = BigUint::from(1u32) << FRACTION_BITS;
    let listed = plan.bound.to_u64().map_or(LISTED, |n| n.min(LISTED));
    for (n, _) in base.primes(listed).filter(|&(n, _)| n > m) {
        let block_start = (n - 1) / m * m + 1;
        product = product * block_start / (block_start - m);
    }
    for k in LISTED.ilog(q.unwrap_or(2)) + 1..=plan.log_bound {
        // By Mertens's theorem, the primes of k bits contribute about (k/(k - 1))^m. Those of
        // degree k contribute about 2^(m/k).
        let (above, below) = q.map_or((k, k - 1), |_| (20 * k + 7, 20 * k - 7));
        let power = |n: u32| BigUint::from(n).pow(m as u32);
        product = product * power(above) / power(below);
    }
    product
}

/// Fails if a sample is estimated to take more than [`MOST_EFFORT`].
pub(crate) fn refuse_hopeless(spec: &Spec) -> Result<()> {
    let Estimate { rounds, effort } = Estimate::new(spec);
    if effort <= MOST_EFFORT.into() {
        return Ok(());
    }
    let digits = rounds.to_string();
    Err(Error::Limit(format!(
        "--algorithm charles would take about {}e{} rounds for each sample; the default, \
         --algorithm table, has the same law and is far faster, or --force runs it anyway",
        &digits[..1],
        digits.len() - 1
    )))
}
