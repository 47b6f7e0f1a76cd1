//! Typed ideals as text, in the spelling that samples have.

use crate::algebra::{Integers, Poly};
use crate::field::{FieldElement, Global, Ideal, PrimePower, Scalar, spelling};
use std::fmt::{Display, Formatter, Result};

impl Display for Scalar {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let text = match self.ring() {
            Some(ring) => (ring.0.element(self)).map(|polynomial| ring.0.spell(&polynomial)),
            None => self.to_integer().map(|integer| integer.to_string()),
        };
        out.pad(&text.expect("a scalar is an integer or a polynomial"))
    }
}

impl Display for FieldElement {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let reduced = match self.denominator.ring() {
            Some(ring) => self.in_lowest_terms(&*ring.0),
            None => self.in_lowest_terms(&Integers),
        };
        out.pad(&reduced.unwrap_or_else(|| {
            let numerator = self.numerator.iter().map(Scalar::to_string);
            let numerator = spelling::polynomial(numerator, 'x');
            format!("({numerator})/({})", self.denominator)
        }))
    }
}

impl FieldElement {
    /// The canonical text of the element, in lowest terms. The struct's fields are public, so the denominator
    /// may be zero or a coefficient may be of another ring, and then this gives `None`.
    fn in_lowest_terms<B: Global>(&self, base: &B) -> Option<String> {
        let denominator = (base.element(&self.denominator)).filter(|it| !base.is_zero(it))?;
        let numerator = self.numerator.iter().map(|it| base.element(it));
        let numerator = Poly::new(numerator.collect::<Option<_>>()?);
        Some(base.spell_fraction(&numerator, &denominator))
    }
}

/// Displays as `(2, x + 1)^2`, or as `(3)` if p alone generates the prime ideal.
impl Display for PrimePower {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let (p, generator) = (self.p.to_string(), self.generator.to_string());
        let prime = match p == generator {
            true => format!("({p})"),
            false => format!("({p}, {generator})"),
        };
        match self.exp {
            1 => out.pad(&prime),
            exponent => out.pad(&format!("{prime}^{exponent}")),
        }
    }
}

impl Display for Ideal {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self.factors.is_empty() {
            true => out.pad("(1)"),
            false => {
                out.pad(&Vec::from_iter(self.factors.iter().map(PrimePower::to_string)).join(" * "))
            }
        }
    }
}
