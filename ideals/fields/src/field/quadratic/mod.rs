//! The maximal order of a quadratic field, whatever polynomial defines the field.

mod class_lattice;
mod discriminant;
mod elements;
mod form;
mod principal;

pub use class_lattice::ClassLattice;
pub use elements::Elements;
pub use principal::PrincipalClass;

use super::{Field, Global, Kind, PrimePower, Scalar, read_fraction};
use crate::algebra::{Euclidean, Integers, Poly};
use crate::input::excerpt;
use crate::{Error, Result};
use form::Form;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

/// The maximal order of the field of a root x of a x^2 + b x + c. The square root of D is chosen so
/// that 2 a x + b = conductor sqrt(D).
#[derive(Debug)]
struct Quadratic {
    a: BigInt,
    b: BigInt,
    /// The positive integer with b^2 - 4 a c = conductor^2 D.
    conductor: BigInt,
    /// The discriminant D of the maximal order.
    discriminant: i64,
}

/// The algebraic integer (s + t sqrt(D)) / 2.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Element {
    s: BigInt,
    t: BigInt,
}

impl Element {
    fn rational(n: BigInt) -> Self {
        Self {
            s: n * 2,
            t: BigInt::ZERO,
        }
    }
}

impl Quadratic {
    /// Finds the maximal order of a field. Gives `None` unless the field is a quadratic number field, and
    /// fails if its discriminant is too large or cannot be found.
    fn new(field: &Field) -> Result<Option<Self>> {
        let Kind::Number(field) = &field.kind else {
            return Ok(None);
        };
        let [c, b, a] = &field.polynomial[..] else {
            return Ok(None);
        };
        let (discriminant, conductor) = discriminant::fundamental(&(b * b - a * c * 4))?;
        Ok(Some(Self {
            a: a.clone(),
            b: b.clone(),
            conductor,
            discriminant,
        }))
    }

    fn multiply(&self, left: &Element, right: &Element) -> Element {
        Element {
            s: (&left.s * &right.s + &left.t * &right.t * self.discriminant) >> 1,
            t: (&left.s * &right.t + &left.t * &right.s) >> 1,
        }
    }

    /// Spells an element as a polynomial in x.
    fn spell(&self, Element { s, t }: &Element) -> String {
        let numerator = vec![s * &self.conductor + t * &self.b, t * &self.a * 2];
        Integers.spell_fraction(&Poly::new(numerator), &(&self.conductor * 2))
    }

    /// Reads an element that a user supplied.
    fn parse(&self, text: &str) -> Result<Element> {
        let (numerator, denominator) = read_fraction(&Integers, text)?;
        self.element(&numerator, denominator).ok_or_else(|| {
            Error::Invalid(format!(
                "{} is not an algebraic integer of degree at most 1 in x",
                excerpt(text)
            ))
        })
    }

    /// The element numerator(x) / denominator, if it is integral and the numerator is linear.
    fn element(&self, numerator: &[BigInt], denominator: BigInt) -> Option<Element> {
        let coefficient = |power: usize| numerator.get(power).unwrap_or(&BigInt::ZERO);
        let (constant, linear) = (coefficient(0), coefficient(1));
        let denominator = denominator * &self.a;
        let s = exact_quotient(&(constant * &self.a * 2 - linear * &self.b), &denominator);
        let t = exact_quotient(&(linear * &self.conductor), &denominator);
        s.zip(t)
            .filter(|(s, t)| numerator.len() <= 2 && (s - t * self.discriminant).is_even())
            .map(|(s, t)| Element { s, t })
    }

    /// The form of a prime ideal of residue degree 1.
    fn prime_form(&self, prime: &PrimePower) -> Result<Form> {
        let p = prime_below(prime)?;
        let generator = &prime.generator;
        let numerator: Option<Vec<_>> =
            generator.numerator.iter().map(Scalar::to_integer).collect();
        let fraction = numerator.zip(generator.denominator.to_integer());
        let element =
            fraction.and_then(|(numerator, denominator)| self.element(&numerator, denominator));
        let Element { s, t } = element.ok_or_else(not_prime)?;
        // The ideal is (p, k + omega) for some k, where omega = (parity + sqrt(D)) / 2. The
        // generator is (s - t parity) / 2 + t omega, so dividing it by t modulo p gives k. That is
        // possible, because if p divided t it would divide the whole generator.
        let parity = self.discriminant & 1;
        let k = ((s - &t * parity) >> 1u8) * Integers.inverse_mod(&t, &p) % &p;
        Form::new(p, k * 2 + parity, self.discriminant).ok_or_else(not_prime)
    }
}

/// The integer p of a factor. A damaged record may hold one below 2, which is refused.
fn prime_below(prime: &PrimePower) -> Result<BigInt> {
    let p = prime.p.to_integer();
    p.filter(|p| *p > BigInt::one()).ok_or_else(not_prime)
}

fn not_prime() -> Error {
    Error::Damaged("a factor is no prime ideal")
}

/// Divides by a nonzero divisor, or gives `None` if there is a remainder.
fn exact_quotient(dividend: &BigInt, divisor: &BigInt) -> Option<BigInt> {
    let (quotient, remainder) = dividend.div_rem(divisor);
    remainder.is_zero().then_some(quotient)
}
