//! Numbers and polynomials as people type and paste them.
//!
//! Everything is exact. Size and time are checked before they are spent, so no text takes more
//! than a moment to refuse. Messages name the cause; callers put the flag's name in front.
//!
//! ```
//! use ideals::input::{Ring, parse_count, parse_field};
//!
//! assert_eq!(parse_count("2.5e3")?, 2500);
//! let field = |text| parse_field(text, Ring::Rationals);
//! assert_eq!(field("$y^{3} = 2$")?, field("x³ − 2")?);
//! # Ok::<(), ideals::Error>(())
//! ```

mod evaluator;
mod field;
pub mod foreign;
mod identity;
mod layout;
mod lexer;
mod literal;
mod parser;
mod request;
#[cfg(test)]
mod tests;

use crate::{Error, Result};
pub use identity::identity;
pub(crate) use layout::summed_lines;
use num_bigint::{BigInt, BigUint};
use num_traits::{One, Signed};
use parser::{Dialect, Parser};
pub use request::{Algorithm, Request};
use std::collections::BTreeMap;

/// The largest degree in x of a field's polynomial.
pub const MAX_DEGREE: u32 = 1024;
/// The largest degree in t of a field's polynomial.
pub const MAX_DEGREE_IN_T: u32 = 4096;
/// The largest size in bits of a number, or of a coefficient of a field's polynomial.
pub const MAX_BITS: u64 = 65_536;

/// Where the coefficients of a polynomial lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ring {
    /// Q. The only variable is x.
    Rationals,
    /// The integers modulo a prime. The variables are x, t and a.
    Finite {
        /// The prime.
        characteristic: u64,
    },
}

/// The exponents of x, t and a. Ordered by x, then t, then a.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial {
    /// The exponent of the root of the field's polynomial.
    pub x: u32,
    /// The exponent of a function field's variable.
    pub t: u32,
    /// The exponent of the generator of the constants, not yet reduced by its modulus.
    pub a: u32,
}

/// A sum of terms over a common denominator, in lowest terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polynomial {
    /// The coefficient of each monomial. No coefficient is zero, and over a finite field they lie
    /// between 1 and p - 1.
    pub terms: BTreeMap<Monomial, BigInt>,
    /// The common denominator of the terms. It is positive, and 1 over a finite field.
    pub denominator: BigUint,
}

/// Reads a whole number from 0 up: `1e30`, `2^64-1`, `1,000`, `10k`, `0xff`.
pub fn parse_natural(text: &str) -> Result<BigUint> {
    let number = parse_integer(text)?;
    if number.is_negative() {
        return Err(refusal(text, "is negative"));
    }
    Ok(number.into_parts().1)
}

/// Reads a whole number below 2^64, spelled as for [`parse_natural`].
pub fn parse_count(text: &str) -> Result<u64> {
    let number = parse_integer(text)?;
    if number.is_negative() {
        return Err(refusal(text, "is not a count: it is negative"));
    }
    let past = |_| Error::Limit(format!("{} is past the limit of 2^64-1", excerpt(text)));
    u64::try_from(number).map_err(past)
}

/// Reads an expression without variables whose value is a whole number, of either sign.
fn parse_integer(text: &str) -> Result<BigInt> {
    let mut parser = Parser::new(text, Dialect::Number, Ring::Rationals)?;
    let value = parser.sum()?.numerator;
    parser.end()?;
    let value = parser.evaluator.finish(value)?;
    value
        .to_integer()
        .ok_or_else(|| refusal(text, "is not a whole number"))
}

/// Reads the polynomial of a field, of degree 1 to [`MAX_DEGREE`] in x, in any spelling: an
/// equation, LaTeX, Unicode, or a name such as `Q(zeta_16)`. Over Q a lone variable of any name
/// means x. Denominators in t and a are cleared. Irreducibility is not checked.
pub fn parse_field(text: &str, ring: Ring) -> Result<Polynomial> {
    field::parse(text, ring)
}

/// Reads a polynomial, which may be constant, in the variables of the ring and no others.
pub fn parse_polynomial(text: &str, ring: Ring) -> Result<Polynomial> {
    match parse_quotient(text, ring)? {
        (numerator, None) => Ok(numerator),
        _ => Err(refusal(text, "is not a polynomial: it has a denominator")),
    }
}

/// Reads a quotient of polynomials as (numerator, denominator). Common factors are not cancelled.
/// The denominator is 1 unless the text divides by a variable.
pub fn parse_fraction(text: &str, ring: Ring) -> Result<(Polynomial, Polynomial)> {
    let (numerator, denominator) = parse_quotient(text, ring)?;
    let one = || Polynomial::constant(BigInt::one());
    Ok((numerator, denominator.unwrap_or_else(one)))
}

/// Reads a numerator and a denominator. The latter is `None` unless the text divides by a variable.
fn parse_quotient(text: &str, ring: Ring) -> Result<(Polynomial, Option<Polynomial>)> {
    let mut parser = Parser::new(text, Dialect::Element, ring)?;
    let value = parser.sum()?;
    parser.end()?;
    let mut finish = |part| parser.evaluator.finish(part);
    let numerator = finish(value.numerator)?;
    Ok((numerator, value.denominator.map(finish).transpose()?))
}

/// An error that quotes the beginning of `text` and goes on with `what`, such as "is negative".
fn refusal(text: &str, what: &str) -> Error {
    Error::Invalid(format!("{} {what}", excerpt(text)))
}

/// The beginning of a text, on one line, for a message.
pub fn excerpt(text: &str) -> String {
    const LENGTH: usize = 60;
    let mut characters = text.trim().chars().map(on_one_line);
    let beginning: String = characters.by_ref().take(LENGTH).collect();
    beginning + characters.next().map_or("", |_| "...")
}

/// Turns any white space, line ends included, into a plain space.
fn on_one_line(character: char) -> char {
    match character.is_whitespace() {
        true => ' ',
        false => character,
    }
}
