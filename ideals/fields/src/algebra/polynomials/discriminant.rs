//! The discriminant of a polynomial over Z or `F_q[t]`, by the subresultant algorithm.
//!
//! See H. Cohen, "A Course in Computational Algebraic Number Theory" (1993), section 3.3.

use crate::algebra::{Dense, Euclidean, Poly};

/// The discriminant of a monic `f` of positive degree.
pub fn discriminant<R: Euclidean>(ring: &R, f: &Poly<R::Elem>) -> R::Elem {
    let degree = f.len() - 1;
    let norm = resultant(ring, f.clone(), Dense(ring.clone()).derivative(f));
    match degree * (degree - 1) / 2 % 2 {
        0 => norm,
        _ => ring.neg(&norm),
    }
}

/// The resultant of `a` and `b`, where `a` has the greater degree.
fn resultant<R: Euclidean>(ring: &R, mut a: Poly<R::Elem>, mut b: Poly<R::Elem>) -> R::Elem {
    let power = |base: &R::Elem, exponent: usize| ring.pow(base, &exponent.into());
    // Each pseudo-remainder is divisible by `lead` times a power of `minor`.
    let (mut lead, mut minor) = (ring.one(), ring.one());
    let mut is_negated = false;
    while !b.is_empty() {
        let gap = a.len() - b.len();
        let next_minor = ring.div(&power(b.lead(), gap), &power(&minor, gap - 1));
        if b.len() == 1 {
            return if is_negated {
                ring.neg(&next_minor)
            } else {
                next_minor
            };
        }
        is_negated ^= a.len().is_multiple_of(2) && b.len().is_multiple_of(2);
        let divisor = ring.mul(&lead, &power(&minor, gap));
        let remainder = Dense(ring.clone()).pseudo_remainder(&a, &b);
        (a, b) = (b, remainder.map(|c| ring.div(c, &divisor)));
        (lead, minor) = (a.lead().clone(), next_minor);
    }
    ring.zero()
}
