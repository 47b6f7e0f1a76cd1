//! The discriminant of a quadratic field, from that of its polynomial.

use crate::{Error, Result};
use num_bigint::{BigInt, BigUint};
use num_traits::{One, ToPrimitive, Zero};

/// The bound on the primes of trial division. A number below the cube of this bound, with no prime factor
/// below the bound, is either a square or squarefree.
const TRIAL_BOUND: usize = 1 << 21;

/// Writes the discriminant of a quadratic polynomial as D conductor^2, where D is a fundamental
/// discriminant, and gives (D, conductor). The argument must not be a square.
pub(super) fn fundamental(discriminant: &BigInt) -> Result<(i64, BigInt)> {
    debug_assert!(!discriminant.is_zero());
    let mut rest = discriminant.magnitude().clone();
    let mut squarefree = BigUint::one();
    for p in primal_sieve::Primes::all().take_while(|&p| p < TRIAL_BOUND) {
        let p = p as u32;
        if rest.to_u64().is_some_and(|rest| rest < u64::from(p).pow(3)) {
            break;
        }
        let mut is_odd_power = false;
        while (&rest % p).is_zero() {
            rest /= p;
            is_odd_power ^= true;
        }
        if is_odd_power {
            squarefree *= p;
        }
    }
    if rest.sqrt().pow(2) != rest {
        squarefree *= rest;
    }
    // A rest that is too large to be known squarefree is at least 2^63, so it is refused here.
    let radicand = BigInt::from_biguint(discriminant.sign(), squarefree).to_i64();
    let fundamental = radicand
        .and_then(|d| d.checked_mul(if d & 3 == 1 { 1 } else { 4 }))
        .ok_or_else(|| {
            Error::Limit(
                "the field's discriminant is past the limit of 2^63, or cannot be found without \
                 factoring the polynomial's; a polynomial with smaller coefficients may help"
                    .into(),
            )
        })?;
    Ok((fundamental, (discriminant / fundamental).sqrt()))
}

#[test]
fn square_factors_come_out_whatever_their_size() {
    let prime = (BigInt::one() << 89) - 1;
    for field in [-3, -4, -8, 5, 12, 40, -163, 4 * 1_000_003] {
        for conductor in [1.into(), 2.into(), 360.into(), &prime * 6] {
            let conductor: BigInt = conductor;
            let found = fundamental(&(&conductor * &conductor * field));
            assert_eq!(found, Ok((field, conductor)));
        }
    }
    // Two primes above the trial bound.
    let field = 2_147_483_647 * 1_000_000_007;
    assert_eq!(fundamental(&BigInt::from(field)), Ok((field, 1.into())));
    assert!(fundamental(&(prime * 4)).is_err());
}
