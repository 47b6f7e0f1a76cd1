//! Decides whether an ideal of a quadratic field is principal, by reducing it and looking it up
//! among the reduced principal ideals.
//!
//! An imaginary field has one such ideal, and in a real field they form a cycle. See H. Cohen, "A
//! Course in Computational Algebraic Number Theory" (1993), sections 5.6 and 5.7.

use super::Quadratic;
use super::form::Form;
use crate::Result;
use crate::field::{Field, Ideal};
use num_traits::ToPrimitive;

/// The most reduced principal ideals that are listed. The regulator is about 1.2 times their
/// number.
const MAX_CYCLE: usize = 1 << 22;

/// The test for principal ideals in one quadratic field.
#[derive(Debug)]
pub struct PrincipalClass {
    order: Quadratic,
    /// The a and b of each reduced principal ideal, sorted.
    reduced: Vec<(u32, u32)>,
}

impl PrincipalClass {
    /// The discriminant of the field.
    pub fn discriminant(&self) -> i64 {
        self.order.discriminant
    }

    /// Lists the reduced principal ideals. Gives `None` unless the field is a quadratic number field
    /// within the limits on its discriminant and its regulator.
    pub fn new(field: &Field) -> Option<Self> {
        let order = Quadratic::new(field).ok()??;
        let mut reduced = match order.discriminant {
            discriminant @ ..0 => vec![(1, discriminant as u32 & 1)],
            discriminant => principal_cycle(discriminant)?,
        };
        reduced.sort_unstable();
        Some(Self { order, reduced })
    }

    /// Whether an ideal is principal.
    pub fn contains(&self, ideal: &Ideal) -> Result<bool> {
        let mut product: Option<Form> = None;
        // An inert prime is principal.
        for factor in ideal.factors.iter().filter(|factor| factor.f == 1) {
            let prime = self.order.prime_form(factor)?.reduced();
            let times_prime = |form: Form| form.compose(&prime).reduced();
            let first = product.map_or_else(|| prime.clone(), times_prime);
            product = Some((1..factor.exp).fold(first, |form, _| times_prime(form)));
        }
        Ok(product.is_none_or(|Form { a, b, .. }| {
            let key = a.to_u32().zip(b.to_u32());
            key.is_some_and(|key| self.reduced.binary_search(&key).is_ok())
        }))
    }
}

/// Lists the (a, b) of the reduced principal ideals for D > 0, by following one period of the
/// continued fraction of (D + sqrt(D)) / 2. Every a and b is below sqrt(D), so it fits 32 bits.
fn principal_cycle(discriminant: i64) -> Option<Vec<(u32, u32)>> {
    debug_assert!(discriminant > 1);
    let root = discriminant.isqrt();
    let (mut a, mut b) = (1, root - (root - discriminant).rem_euclid(2));
    let mut cycle = Vec::new();
    while cycle.len() < MAX_CYCLE {
        cycle.push((a as u32, b as u32));
        a = (discriminant - b * b) / (4 * a);
        b = root - (root + b) % (2 * a);
        if a == 1 {
            return Some(cycle);
        }
    }
    None
}
