//! The value of `--coprime-to`.

use crate::field::{Field, FunctionRing, Global, Scalar, with_extension};
use crate::{Error, Result, input};
use num_bigint::BigUint;
use num_traits::Zero;

/// The value of `--coprime-to`: a positive integer, or a monic polynomial in t.
pub(super) trait Modulus: std::fmt::Debug + Send + Sync {
    /// The text that the canonical request holds.
    fn spell(&self) -> String;
    /// Whether `p`, a prime of the same ring, divides the modulus.
    fn has_factor(&self, p: &Scalar) -> bool;
}

/// Reads the value of `--coprime-to` in the field's base ring. A unit excludes nothing and gives `None`, and
/// zero is refused.
pub(super) fn read(field: &Field, text: &str) -> Result<Option<Box<dyn Modulus>>> {
    let modulus: Box<dyn Modulus> =
        with_extension!(field, |_| Box::new(input::parse_natural(text)?), |field| {
            Box::new(Monic::read(field.base.to_owned(), text)?)
        });
    match modulus.spell().as_str() {
        "0" => Err(Error::Invalid(
            "every prime divides 0, so only the unit ideal would be left".into(),
        )),
        "1" => Ok(None),
        _ => Ok(Some(modulus)),
    }
}

impl Modulus for BigUint {
    fn spell(&self) -> String {
        self.to_string()
    }

    fn has_factor(&self, p: &Scalar) -> bool {
        debug_assert!(p.logarithm() > 0);
        match p.to_word() {
            Some(p) => (self % p).is_zero(),
            None => p
                .to_integer()
                .is_some_and(|p| (self % p.magnitude()).is_zero()),
        }
    }
}

/// The value of `--coprime-to` in a function field, made monic.
#[derive(Debug)]
struct Monic<P: FunctionRing> {
    ring: P,
    polynomial: P::Elem,
}

impl<P: FunctionRing> Monic<P> {
    fn read(ring: P, text: &str) -> Result<Self> {
        let polynomial = ring.normalize(&ring.parse(text)?);
        if ring.degree(&polynomial) > input::MAX_DEGREE_IN_T as usize {
            return Err(Error::Limit(format!(
                "the degree is past the limit of {}",
                input::MAX_DEGREE_IN_T
            )));
        }
        // The expanded form is what gets stored, so it too must be within the parser's limits.
        ring.parse(&ring.spell(&polynomial))?;
        Ok(Self { ring, polynomial })
    }
}

impl<P: FunctionRing> Modulus for Monic<P> {
    fn spell(&self) -> String {
        self.ring.spell(&self.polynomial)
    }

    fn has_factor(&self, p: &Scalar) -> bool {
        let Self { ring, polynomial } = self;
        p.logarithm() <= ring.degree(polynomial) as u64
            && ring
                .element(p)
                .is_some_and(|p| ring.divides(&p, polynomial))
    }
}
