//! The upper bound on norms.

use crate::arithmetic::MAX_BITS;
use crate::error::{About, Setting};
use crate::input::{self, Request};
use crate::{Error, Result};
use num_bigint::{BigInt, BigUint, Sign};

/// A bound on norms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Bound {
    /// The largest norm allowed, in a number field.
    Norm(BigUint),
    /// The largest degree of a norm allowed, in a function field.
    Degree(u32),
}

impl Bound {
    /// Reads `max_degree` if there is a `q`, and otherwise `max_norm`, which defaults to 10^18.
    #[doc(hidden)]
    pub fn new(request: &Request, q: Option<u64>) -> Result<Self> {
        let limit = BigUint::from(1u32) << MAX_BITS;
        match (q, &request.max_norm, &request.max_degree) {
            (None, text, None) => {
                let norm = input::parse_natural(text.as_deref().unwrap_or("1e18"))
                    .about(Setting::MaxNorm)?;
                match norm {
                    _ if norm.bits() == 0 => {
                        Err(Error::Invalid("--max-norm must be at least 1".into()))
                    }
                    _ if norm > limit => Err(Error::Limit(
                        "--max-norm is past the size limit of 2^16384".into(),
                    )),
                    _ => Ok(Self::Norm(norm)),
                }
            }
            (Some(q), None, Some(text)) => {
                let degree = input::parse_count(text).about(Setting::MaxDegree)?;
                if degree > MAX_BITS as u64 || BigUint::from(q).pow(degree as u32) > limit {
                    return Err(Error::Limit(
                        "--max-degree is past the size limit: q^degree is at most 2^16384".into(),
                    ));
                }
                Ok(Self::Degree(degree as u32))
            }
            (Some(_), None, None) => {
                Err(Error::Invalid("a function field needs --max-degree".into()))
            }
            _ => Err(Self::unsuited(q.is_some())),
        }
    }

    /// The error for a bound that is meant for the other kind of field.
    pub(crate) fn unsuited(function_field: bool) -> Error {
        Error::Invalid(match function_field {
            true => "a function field needs --max-degree, and takes no --max-norm".into(),
            false => "--max-degree is for function fields, which need --q; a number field takes --max-norm".into(),
        })
    }

    /// The bound as an integer, which is q^degree in a function field. Fails if the bound is for
    /// the other kind of field.
    #[doc(hidden)]
    pub fn norm(&self, q: Option<u64>) -> Result<BigUint> {
        match (self, q) {
            (Self::Norm(norm), None) => Ok(norm.clone()),
            (Self::Degree(degree), Some(q)) => Ok(BigUint::from(q).pow(*degree)),
            _ => Err(Self::unsuited(q.is_some())),
        }
    }
}

impl std::fmt::Display for Bound {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Norm(norm) => write!(out, "norm at most {}", compact(norm)),
            Self::Degree(degree) => write!(out, "norm of degree at most {degree}"),
        }
    }
}

/// Spells a number for a message. With seven digits or more, a power of 10 or of 2 is written as a power.
/// With more than twelve digits, a number that is less than a million away from such a power is written as
/// the power and an offset: `2^1023 - 1`.
pub fn compact(n: &BigUint) -> String {
    let digits = n.to_string();
    let most_offset: u32 = match digits.len() {
        ..7 => return digits,
        7..=12 => 0,
        _ => 999_999,
    };
    let (length, bits) = (digits.len() as u32, n.bits() as u32);
    let near = |(base, exponent): (u32, u32)| {
        let offset = BigInt::from(n.clone()) - BigInt::from(base).pow(exponent);
        (*offset.magnitude() <= most_offset.into()).then(|| match offset.sign() {
            Sign::NoSign => format!("{base}^{exponent}"),
            Sign::Plus => format!("{base}^{exponent} + {offset}"),
            Sign::Minus => format!("{base}^{exponent} - {}", offset.magnitude()),
        })
    };
    let powers = [(10, length - 1), (10, length), (2, bits - 1), (2, bits)];
    powers.into_iter().find_map(near).unwrap_or(digits)
}

#[test]
fn a_long_number_near_a_power_is_spelled_as_it_would_be_typed() {
    for text in [
        "65536",
        "10^6",
        "2^20",
        "1000003",
        "2^1023 - 1",
        "2^64 + 13",
        "10^30 - 999999",
        "3000000000000000",
    ] {
        assert_eq!(compact(&input::parse_natural(text).unwrap()), text);
    }
}
