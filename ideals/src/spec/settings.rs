//! A spec's settings as numbers. A limit that excludes nothing may be absent, though it was given.

use super::Spec;
use super::restrictions::ClassTest;
use crate::field::{Global, Scalar, with_extension};
use crate::input::Algorithm;
use num_bigint::BigUint;
use std::str::FromStr;

/// Reads a number of the canonical request, where it stands in plain digits.
fn number<T: FromStr>(digits: &Option<String>) -> Option<T> {
    digits.as_ref()?.parse().ok()
}

impl Spec {
    /// The greatest norm that is allowed. In a function field this is q to the power of the greatest degree.
    pub fn max_norm(&self) -> BigUint {
        let norm = self.bound.norm(self.field.q());
        norm.expect("the bound was read for this field")
    }

    /// The least norm that is allowed, if a number field's spec has such a limit.
    pub fn min_norm(&self) -> Option<BigUint> {
        number(&self.request.min_norm)
    }

    /// The greatest degree that a norm may have. A number field gives `None`.
    pub fn max_degree(&self) -> Option<u32> {
        number(&self.request.max_degree)
    }

    /// The least degree that a norm may have, if a function field's spec has such a limit.
    pub fn min_degree(&self) -> Option<u32> {
        number(&self.request.min_degree)
    }

    /// The greatest norm that a prime factor may have, or in a function field the greatest degree.
    pub fn max_prime(&self) -> Option<BigUint> {
        number(&self.request.max_prime)
    }

    /// The least norm that a prime factor may have, or in a function field the least degree.
    pub fn min_prime(&self) -> Option<BigUint> {
        number(&self.request.min_prime)
    }

    /// Whether only prime ideals are drawn.
    pub fn is_prime(&self) -> bool {
        self.request.prime
    }

    /// The residue degree that the prime ideals must have.
    pub fn residue_degree(&self) -> Option<u32> {
        self.request.residue_degree
    }

    /// Whether only squarefree ideals were asked for.
    pub fn is_squarefree(&self) -> bool {
        self.request.squarefree
    }

    /// The integer, or the monic polynomial in t, that every ideal is coprime to.
    pub fn coprime_to(&self) -> Option<Scalar> {
        let text = self.request.coprime_to.as_ref()?;
        with_extension!(
            self.field,
            |_| text.parse::<BigUint>().ok().map(Scalar::from),
            |field| Some(field.base.scalar(&field.base.parse(text).ok()?))
        )
    }

    /// Whether only principal ideals were asked for, by that name or as the class with the label zero.
    pub fn is_principal(&self) -> bool {
        self.request.principal
    }

    /// The label of the one class that is drawn from, unless that is the principal class.
    pub fn class(&self) -> Option<&[u64]> {
        let label = self.restrictions.class.as_ref().map(ClassTest::label);
        label.filter(|label| !label.is_empty())
    }

    /// Whether the samples are elements, each with its unit.
    pub fn has_elements(&self) -> bool {
        self.request.elements
    }

    /// Whether the samples show their ideal classes.
    pub fn has_classes(&self) -> bool {
        self.request.classes
    }

    /// The algorithm that draws.
    pub fn algorithm(&self) -> Algorithm {
        self.request.algorithm
    }
}
