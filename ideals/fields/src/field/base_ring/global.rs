//! Reading, spelling and listing the elements of Z and of `F_q[t]`, the two rings that fields are
//! built on.
//!
//! The spelling and the packing of primes and generators are frozen, because stored samples hold
//! those bytes.

use crate::algebra::{Base, Poly};
use crate::arithmetic::Natural;
use crate::field::{
    Extension, Factor, FieldElement, PrimeIdeal, PrimePower, Scalar, read_fraction, spelling,
};
use crate::input::{self, Polynomial};
use crate::{Error, Result};

/// The base ring of a global field, with what is needed to read, print and list its elements.
pub trait Global: Base {
    /// The ring in which the parser is to compute coefficients.
    fn input_ring(&self) -> input::Ring;
    /// Converts a parsed polynomial to its coefficients by powers of x, and a common denominator.
    fn read(&self, parsed: &Polynomial) -> Result<(Poly<Self::Elem>, Self::Elem)>;
    /// Reads a user's text as a natural number, or as a polynomial in t.
    fn parse(&self, text: &str) -> Result<Self::Elem>;
    /// The canonical text of an element.
    fn spell(&self, a: &Self::Elem) -> String;
    /// The canonical text of numerator(x) / denominator, in lowest terms. The denominator must be
    /// positive or monic.
    fn spell_fraction(&self, numerator: &Poly<Self::Elem>, denominator: &Self::Elem) -> String;
    /// Whether an element is prime. It must be positive or monic, and within the size limit.
    fn is_prime(&self, a: &Self::Elem) -> bool;
    /// The element with this number: the integer itself, or the polynomial whose coefficients are
    /// the number's base-q digits.
    fn numbered(&self, number: u64) -> Self::Elem;
    /// The element with this number, as [`numbered`](Self::numbered) gives it, but for a number of any size.
    /// A polynomial that is not monic gives `None`.
    fn numbered_if_monic(&self, number: &Natural) -> Option<Self::Elem>;
    /// Converts an element to a `Scalar`, the one type in which the ideals of every field hold it.
    fn scalar(&self, a: &Self::Elem) -> Scalar;
    /// Undoes [`scalar`](Self::scalar). Gives `None` for an element of the other kind of ring.
    fn element(&self, scalar: &Scalar) -> Option<Self::Elem>;
    /// The bytes by which a record holds a prime: little-endian for an integer, and text for a
    /// polynomial.
    fn pack(&self, p: &Self::Elem) -> Vec<u8>;
    /// Yields the number and the norm of each prime of norm at most `limit`, in ascending order.
    fn primes(&self, limit: u64) -> impl Iterator<Item = (u64, u64)>;
    /// Roughly what share of the primes of norm at most `limit` have at most this number.
    fn share_up_to(&self, number: u64, limit: u64) -> f64;
    /// Makes a function that takes the ascending numbers of some primes, and counts the roots of
    /// the field's polynomial modulo each. A count is the number of prime ideals of residue degree
    /// 1. `None` means that the prime must be decomposed in full.
    fn root_counter(field: &Extension<Self>) -> impl Fn(&[u64]) -> Vec<Option<usize>>;
}

impl<B: Global> Extension<B> {
    /// Reads a user's text as a positive or monic prime within the size limit.
    pub fn parse_prime(&self, text: &str) -> Result<B::Elem> {
        let base = &self.base;
        let p = self.base.parse(text)?;
        if !base.is_zero(&p) && !base.fits(&p, 1) {
            return Err(Error::Limit(
                "the prime is past the limit of 2^16384 on norms".into(),
            ));
        }
        if base.normalize(&p) != p || !base.is_prime(&p) {
            let kind = if B::ARCHIMEDEAN {
                "prime"
            } else {
                "monic and irreducible"
            };
            return Err(Error::Invalid(format!("{} is not {kind}", base.spell(&p))));
        }
        Ok(p)
    }

    /// The prime p and the prime ideal (p, generator), from any spelling of them.
    pub(crate) fn parse_prime_ideal(
        &self,
        p: &str,
        generator: &str,
    ) -> Result<(B::Elem, PrimeIdeal<B::Elem>)> {
        let p = self.parse_prime(p)?;
        let (numerator, denominator) = read_fraction(&self.base, generator)?;
        let prime = self.identify(&p, &numerator, &denominator)?;
        Ok((p, prime))
    }

    /// A polynomial in x, as text.
    pub fn spell(&self, polynomial: &Poly<B::Elem>) -> String {
        spelling::polynomial(polynomial.iter().map(|c| self.base.spell(c)), 'x')
    }

    /// The canonical text of the second generator of a prime ideal above p.
    pub fn spell_generator(&self, p: &B::Elem, prime: &PrimeIdeal<B::Elem>) -> String {
        match prime.depth {
            _ if prime.numerator.is_empty() => self.base.spell(p),
            0 => self.spell(&self.in_x(&prime.numerator)),
            depth => self.base.spell_fraction(
                &self.in_x(&prime.numerator),
                &self.base.pow(p, &depth.into()),
            ),
        }
    }

    /// Spells out a prime ideal above p, to the power `exp`.
    pub fn factor(&self, p: &B::Elem, prime: &PrimeIdeal<B::Elem>, exp: u32) -> Factor {
        let (e, f) = (prime.ramification_index, prime.residue_degree);
        Factor {
            p: self.base.spell(p),
            e,
            f,
            generator: self.spell_generator(p, prime),
            exp,
            element: None,
            class: None,
        }
    }

    /// A prime ideal above p as a typed value, with the exponent 1. [`factor`](Self::factor) gives the same
    /// prime ideal as text.
    pub(crate) fn prime_power(&self, p: &B::Elem, prime: &PrimeIdeal<B::Elem>) -> PrimePower {
        let base = &self.base;
        let numerator = match prime.numerator.is_empty() {
            true => vec![base.scalar(p)],
            false => self
                .in_x(&prime.numerator)
                .iter()
                .map(|c| base.scalar(c))
                .collect(),
        };
        let denominator = base.scalar(&base.pow(p, &prime.depth.into()));
        PrimePower {
            p: base.scalar(p),
            e: prime.ramification_index,
            f: prime.residue_degree,
            generator: FieldElement {
                numerator,
                denominator,
            },
            exp: 1,
        }
    }

    /// The product of p^(f exp) over triples (p, f, exp), unless it passes the limit on norms.
    pub(crate) fn multiply_norms(
        &self,
        mut powers: impl Iterator<Item = Result<(B::Elem, u32, u32)>>,
    ) -> Result<B::Elem> {
        let base = &self.base;
        powers.try_fold(base.one(), |norm, power| {
            let (p, f, exp) = power?;
            let exponent = u64::from(f) * u64::from(exp);
            let norm = base
                .fits(&p, exponent)
                .then(|| base.mul(&norm, &base.pow(&p, &exponent.into())));
            norm.filter(|norm| base.fits(norm, 1))
                .ok_or_else(|| Error::Limit("the norm is past the limit of 2^16384".into()))
        })
    }
}
