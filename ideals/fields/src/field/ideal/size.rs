//! The size by which bounds and statistics measure an ideal. It is the norm in a number field, and
//! the degree of the norm in a function field.

use num_bigint::BigUint;
use num_traits::{Pow, ToPrimitive};

/// A natural number that needs no allocation while it fits a word. It is `Large` only if it does
/// not, so the derived order is that of the numbers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Size {
    /// A number below 2^64.
    Small(u64),
    /// A number of 2^64 or more.
    Large(BigUint),
}

impl From<BigUint> for Size {
    #[inline]
    fn from(number: BigUint) -> Self {
        number.to_u64().map_or(Self::Large(number), Self::Small)
    }
}

impl From<u128> for Size {
    #[inline]
    fn from(number: u128) -> Self {
        u64::try_from(number).map_or_else(|_| Self::Large(number.into()), Self::Small)
    }
}

impl Size {
    /// Raises the size to a power.
    #[inline]
    pub fn pow(self, exponent: u32) -> Self {
        let large = |base: BigUint| Pow::pow(base, exponent).into();
        match self {
            _ if exponent == 1 => self,
            Self::Small(n) => n
                .checked_pow(exponent)
                .map_or_else(|| large(n.into()), Self::Small),
            Self::Large(n) => large(n),
        }
    }

    /// The product of two sizes.
    #[inline]
    pub fn times(self, other: Self) -> Self {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => (u128::from(a) * u128::from(b)).into(),
            (Self::Large(a), Self::Small(b)) | (Self::Small(b), Self::Large(a)) => (a * b).into(),
            (Self::Large(a), Self::Large(b)) => Self::Large(a * b),
        }
    }
}
