//! Upper bounds of 31 bits on numbers of any size.

use crate::arithmetic::vectorized;
use crate::spec::version::v1::{COUNT_BITS, COUNT_SUM_SHIFT};
use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// The number mantissa * 2^exponent, which bounds a count from above. The mantissa is zero, or from
/// 2^30 to 2^31.
#[derive(Clone, Copy)]
pub(super) struct UpperBound {
    pub(super) mantissa: u32,
    pub(super) exponent: i32,
}

impl UpperBound {
    /// The bound on a count of zero. Its exponent is so low that a product with zero never sets the scale of
    /// a sum that has other terms, but not so low that adding two exponents overflows.
    const ZERO: Self = Self {
        mantissa: 0,
        exponent: i32::MIN / 4,
    };

    pub(super) fn parts(self) -> (u32, i32) {
        (self.mantissa, self.exponent)
    }

    /// Bounds n * 2^exponent from above.
    pub(super) fn new(n: &BigUint, exponent: i32) -> Self {
        let excess = n.bits() as i32 - COUNT_BITS;
        let mantissa = if excess > 0 {
            (n >> excess) + 1u32
        } else {
            n << -excess
        };
        match mantissa.to_u32() {
            Some(mantissa @ 1..) => Self {
                mantissa,
                exponent: exponent + excess,
            },
            _ => Self::ZERO,
        }
    }

    pub(super) fn times(self, other: Self) -> Self {
        let product = u64::from(self.mantissa) * u64::from(other.mantissa);
        let Some(bits) = product.checked_ilog2() else {
            return Self::ZERO;
        };
        let excess = bits as i32 + 1 - COUNT_BITS;
        Self {
            mantissa: product.div_ceil(1 << excess) as u32,
            exponent: self.exponent + other.exponent + excess,
        }
    }

    /// Gives the bound as a fixed-point number with `places` bits after the point, rounded down. A bound
    /// above 2^`most_bits` is cut down to about that.
    pub(super) fn fixed(self, places: u32, most_bits: i32) -> u64 {
        let shift = self.exponent.min(most_bits - COUNT_BITS) + places as i32;
        match u32::try_from(shift) {
            Ok(shift) => u64::from(self.mantissa) << shift,
            Err(_) => u64::from(self.mantissa).unbounded_shr(shift.unsigned_abs()),
        }
    }
}

/// Bounds the sum of the products of two lists of bounds from above, as a word and its exponent. At
/// that scale the greatest product keeps 40 bits or more and none exceeds 2^42 + 1, so 2^20 of them
/// add up in a word.
pub(super) fn sum_of_products(mantissas: [&[u32]; 2], exponents: [&[i32]; 2]) -> (u64, i32) {
    vectorized(
        #[inline(always)]
        || {
            let length = mantissas[0].len();
            let [a, b] = [&mantissas[0][..length], &mantissas[1][..length]];
            let [e, f] = [&exponents[0][..length], &exponents[1][..length]];
            let mut scale = i32::MIN;
            for i in 0..length {
                scale = scale.max(e[i].wrapping_add(f[i]));
            }
            scale += COUNT_SUM_SHIFT;
            let mut sum = 0u64;
            for i in 0..length {
                let product = u64::from(a[i]) * u64::from(b[i]);
                let shift = (scale.wrapping_sub(e[i].wrapping_add(f[i])) as u32).min(63);
                sum = sum.wrapping_add((product >> shift) + u64::from(product != 0));
            }
            (sum, scale)
        },
    )
}
