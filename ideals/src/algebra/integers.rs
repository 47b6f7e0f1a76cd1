//! The ring Z.

use super::{Euclidean, Ring};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Integers;

impl Ring for Integers {
    type Elem = BigInt;

    fn integer(&self, n: u64) -> BigInt {
        n.into()
    }

    fn add(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a + b
    }

    fn sub(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a - b
    }

    fn mul(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a * b
    }

    fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a BigInt, &'a BigInt)>) -> BigInt {
        let nonzero = pairs.filter(|(a, b)| !a.is_zero() && !b.is_zero());
        nonzero.fold(BigInt::ZERO, |sum, (a, b)| sum + a * b)
    }
}

impl Euclidean for Integers {
    fn div_rem(&self, a: &BigInt, b: &BigInt) -> (BigInt, BigInt) {
        a.div_mod_floor(b)
    }

    fn rem(&self, a: &BigInt, b: &BigInt) -> BigInt {
        a.mod_floor(b)
    }

    fn normalizer(&self, a: &BigInt) -> BigInt {
        a.signum()
    }

    fn size(&self, a: &BigInt) -> usize {
        a.bits() as usize
    }
}

/// The Jacobi symbol (a / n), for odd n.
pub(crate) fn jacobi(a: u64, mut n: u64) -> i32 {
    let (mut a, mut sign) = (a % n, 1);
    while a != 0 {
        let twos = a.trailing_zeros();
        a >>= twos;
        if (twos % 2 == 1 && matches!(n % 8, 3 | 5)) != (a % 4 == 3 && n % 4 == 3) {
            sign = -sign;
        }
        (a, n) = (n % a, a);
    }
    if n == 1 { sign } else { 0 }
}
