//! The powers r^-k of a ratio. Their exact numerators and denominators grow far longer than the integers that
//! they multiply, so only a power's leading bits are used wherever that is proved to give the same answer.

use super::lottery::Chance;
use num_bigint::BigUint;
use num_integer::Integer;

/// The number of leading bits of a power that are kept. It is free to tune.
const PRECISION: u64 = 192;

/// Gives r^-k exactly, from the numerator and the denominator of r.
pub(super) fn inverse_power(ratio: (u64, u64), k: usize) -> Chance {
    let power = |n: u64| BigUint::from(n).pow(k as u32);
    Chance {
        numerator: power(ratio.1),
        denominator: power(ratio.0),
    }
}

/// Lower and upper bounds on r^-k, for a k that starts at 0 and advances by 1.
pub(super) struct InversePowers {
    ratio: (u64, u64),
    k: usize,
    /// A lower and an upper bound on r^-k times 2^`places`.
    bounds: [BigUint; 2],
    places: u64,
}

impl InversePowers {
    pub(super) fn new(ratio: (u64, u64)) -> Self {
        Self {
            ratio,
            k: 0,
            bounds: [1u32.into(), 1u32.into()],
            places: 0,
        }
    }

    pub(super) fn advance(&mut self) {
        let (numerator, denominator) = self.ratio;
        let shift = (PRECISION + 64).saturating_sub(self.bounds[0].bits());
        let [low, high] = self.bounds.each_ref().map(|n| (n << shift) * denominator);
        self.bounds = [low / numerator, high.div_ceil(&numerator.into())];
        self.places += shift;
        self.k += 1;
    }

    /// Gives `factor` r^-k / `divisor`, rounded down exactly. That is slow if the result is long.
    pub(super) fn times(&self, factor: &BigUint, divisor: &BigUint) -> BigUint {
        let [low, high] = self
            .bounds
            .each_ref()
            .map(|n| ((n * factor) >> self.places) / divisor);
        if low == high {
            return low;
        }
        let power = inverse_power(self.ratio, self.k);
        power.numerator * factor / (power.denominator * divisor)
    }
}

#[test]
fn products_are_exact_even_at_an_integer() {
    for ratio in [(2, 1), (15, 14), (u64::MAX, 1)] {
        let mut powers = InversePowers::new(ratio);
        for k in 0..300 {
            let exact = inverse_power(ratio, k);
            let whole = &exact.denominator;
            for factor in [
                whole - 1u32,
                whole.clone(),
                whole / &exact.numerator * 77u32,
            ] {
                let expected = ((&exact.numerator * &factor) << 32) / whole / 7u32;
                assert_eq!(
                    powers.times(&(factor << 32), &7u32.into()),
                    expected,
                    "{ratio:?} to {k}"
                );
            }
            powers.advance();
        }
    }
}
