//! Which of the ideals up to the bound a spec admits, and whether it wants their generators.

mod class;
mod coprime;
mod prime_rules;
mod range;
#[cfg(test)]
mod tests;

pub(crate) use class::{ClassTest, FEW_CLASSES, MAX_CLASS_NUMBER};
pub(crate) use prime_rules::PrimeRules;

use crate::Result;
use crate::class_group::SharedGroup;
use crate::error::{About, Setting};
use crate::field::{Bound, Elements, Field, Ideal, Scalar};
use crate::input::Request;
use coprime::Modulus;
use num_bigint::BigUint;
use std::sync::Arc;

/// Restrictions must admit about one ideal in this many, or more.
pub(crate) const RAREST: u64 = 10_000;

/// Above this norm, the ideals of a field are taken to be spread evenly over the norms.
pub(crate) const MODEST_NORM: u64 = 1 << 32;

/// The checked restrictions of a spec, with what is needed to test an ideal against them.
#[derive(Debug)]
pub(crate) struct Restrictions {
    /// The least norm, or degree in a function field, that a sample can have.
    pub(crate) least: BigUint,
    /// Whether `least` is above the least that the algorithm draws, so that some draws fall below it.
    pub(crate) raises_least: bool,
    /// Whether the range of norms is less than 1/`RAREST` of the bound, and so may be too narrow to hit by
    /// rejection. It is false for prime ideals, which are drawn in the range itself.
    pub(crate) is_range_narrow: bool,
    squarefree: bool,
    coprime_to: Option<Box<dyn Modulus>>,
    pub(crate) class: Option<ClassTest>,
    /// The field's class group, which is found only if it is used.
    pub(crate) group: SharedGroup,
    pub(crate) elements: Option<Arc<Elements>>,
    pub(crate) prime_rules: Option<PrimeRules>,
}

impl Restrictions {
    /// Reads the restrictions from `request`, and writes their canonical spelling into `canonical`.
    pub(crate) fn new(
        request: &Request,
        field: &Field,
        bound: &Bound,
        canonical: &mut Request,
    ) -> Result<Self> {
        let natural = range::natural_least(request.algorithm, bound);
        let stated = range::stated_least(request, field, bound)?;
        let raises_least = stated > natural;
        *match bound {
            Bound::Norm(_) => &mut canonical.min_norm,
            Bound::Degree(_) => &mut canonical.min_degree,
        } = raises_least.then(|| stated.to_string());

        let prime_rules = PrimeRules::new(request, field, (&stated, bound), canonical)?;

        let coprime_to = match &request.coprime_to {
            Some(text) => coprime::read(field, text).about(Setting::CoprimeTo)?,
            None => None,
        };
        canonical.coprime_to = coprime_to.as_ref().map(|modulus| modulus.spell());
        canonical.squarefree = request.squarefree;
        canonical.elements = request.elements;

        let elements = request.elements.then(|| Elements::new(field).map(Arc::new));
        let elements = elements.transpose().about(Setting::Elements)?;
        let group = SharedGroup::new(field);
        Ok(Self {
            is_range_narrow: range::is_narrow(request, &stated, bound),
            least: stated.max(natural),
            raises_least: raises_least && !request.prime,
            squarefree: request.squarefree && !request.prime,
            prime_rules,
            coprime_to,
            class: ClassTest::new(request, field, &group, canonical)?,
            group,
            elements,
        })
    }

    /// Whether some of what the algorithm draws may have to be rejected.
    pub(crate) fn reject_any(&self) -> bool {
        self.reject_any_but_for_class() || self.class.is_some()
    }

    /// Whether a restriction other than the class may reject some of what the algorithm draws.
    pub(crate) fn reject_any_but_for_class(&self) -> bool {
        self.raises_least || self.squarefree || self.coprime_to.is_some()
    }

    /// Whether `--coprime-to` excludes the prime ideals above p.
    pub(crate) fn excludes(&self, p: impl FnOnce() -> Scalar) -> bool {
        (self.coprime_to.as_ref()).is_some_and(|modulus| modulus.has_factor(&p()))
    }

    /// Gives the reason why an ideal is not admitted, or `None` if there is none. The bounds on the
    /// norm are left for the caller to check.
    pub(crate) fn objection(&self, ideal: &Ideal) -> Result<Option<&'static str>> {
        match self.objection_but_for_class(ideal) {
            None => self.objection_to_class(ideal),
            objection => Ok(objection),
        }
    }

    /// Gives the reason why an ideal fails the prime rules, `--squarefree` or `--coprime-to`, or `None` if it
    /// passes them. Its class and the bounds on its norm are not checked.
    pub(crate) fn objection_but_for_class(&self, ideal: &Ideal) -> Option<&'static str> {
        let of_prime_rules = self
            .prime_rules
            .as_ref()
            .and_then(|prime_rules| prime_rules.objection(ideal));
        of_prime_rules.or_else(|| self.objection_to_factors(ideal))
    }

    /// The objection to an ideal that is not in the class which the spec keeps.
    pub(crate) fn objection_to_class(&self, ideal: &Ideal) -> Result<Option<&'static str>> {
        match &self.class {
            Some(test) if !test.admits(&self.group, ideal)? => Ok(Some(test.objection())),
            _ => Ok(None),
        }
    }

    /// The objection to an ideal that fails `--squarefree` or `--coprime-to`.
    pub(crate) fn objection_to_factors(&self, ideal: &Ideal) -> Option<&'static str> {
        let mut factors = ideal.factors.iter();
        if self.squarefree && factors.clone().any(|factor| factor.exp > 1) {
            return Some("not squarefree");
        }
        let is_shared = |modulus: &dyn Modulus| factors.any(|factor| modulus.has_factor(&factor.p));
        (self.coprime_to.as_deref().is_some_and(is_shared))
            .then_some("not coprime to the value of --coprime-to")
    }
}
