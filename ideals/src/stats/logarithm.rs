//! The natural logarithms of norms, from their text. The norm of a polynomial of degree n over F_q counts
//! as q^n.

use crate::check::degree_in_t;
use crate::field::{Factor, Sample};
use crate::spec::Spec;

/// The logarithm of a sample's norm.
pub fn ln_norm(spec: &Spec, sample: &Sample) -> f64 {
    match (sample.degree, spec.field().q()) {
        (Some(degree), Some(q)) => f64::from(degree) * (q as f64).ln(),
        _ => ln_of_digits(&sample.norm),
    }
}

/// The logarithm of the norm of a factor's prime ideal, without its exponent.
pub fn ln_prime_norm(spec: &Spec, factor: &Factor) -> f64 {
    let ln_below = match spec.field().q() {
        Some(q) => degree_in_t(&factor.p) as f64 * (q as f64).ln(),
        None => ln_of_digits(&factor.p),
    };
    f64::from(factor.f) * ln_below
}

fn ln_of_digits(digits: &str) -> f64 {
    let head = digits.bytes().take(18);
    let rest = digits.len() - head.len();
    let head = head.fold(0u64, |number, digit| 10 * number + u64::from(digit & 15));
    (head as f64).ln() + rest as f64 * std::f64::consts::LN_10
}
