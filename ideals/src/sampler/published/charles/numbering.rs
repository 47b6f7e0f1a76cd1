//! Reads the members of Charles's lists as elements of the base ring. A member stands for itself in
//! a number field, and in a function field for the polynomial whose coefficients are its base-q
//! digits.

use crate::algebra::Integers;
use crate::arithmetic::{Divisor, Natural};
use crate::field::{FunctionRing, Global};
use crate::sampler::published::integers::may_be_prime;
use num_bigint::BigInt;

/// A base ring whose elements can be found from numbers of any size.
pub(super) trait Numbering: Global {
    /// Gives the element with this number, or `None` if a cheap test rules it out: trial division
    /// for an integer, and not being monic for a polynomial.
    fn candidate(&self, number: &Natural) -> Option<Self::Elem>;
}

impl Numbering for Integers {
    fn candidate(&self, number: &Natural) -> Option<BigInt> {
        may_be_prime(number).then(|| number.to_big().into())
    }
}

impl<P: FunctionRing> Numbering for P {
    fn candidate(&self, number: &Natural) -> Option<P::Elem> {
        let q = self.q();
        let mut rest = number.clone();
        let mut digits = Vec::new();
        while !rest.is_empty() {
            let digit;
            (rest, digit) = rest.div_rem(&Divisor::new(q));
            digits.push(digit);
        }
        (digits.last() == Some(&1)).then(|| self.polynomial(digits))
    }
}
