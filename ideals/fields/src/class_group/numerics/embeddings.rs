//! The complex embeddings of a field and their logarithms, to any precision. A number is held in fixed
//! point, as its multiple by 2^precision.

use super::lll::power_of_two;
use crate::algebra::{Integers, Ring};
use crate::field::IntegralBasis;
use crate::{Error, Result};
use num_bigint::BigInt;
use num_traits::{One, Zero};

#[derive(Clone, Debug, Default)]
pub(crate) struct Complex {
    pub(crate) re: BigInt,
    pub(crate) im: BigInt,
}

impl Complex {
    fn times(&self, other: &Self, precision: u64) -> Self {
        Self {
            re: (&self.re * &other.re - &self.im * &other.im) >> precision,
            im: (&self.re * &other.im + &self.im * &other.re) >> precision,
        }
    }

    fn minus(&self, other: &Self) -> Self {
        Self {
            re: &self.re - &other.re,
            im: &self.im - &other.im,
        }
    }

    fn map(&self, change: impl Fn(&BigInt) -> BigInt) -> Self {
        Self {
            re: change(&self.re),
            im: change(&self.im),
        }
    }

    /// The square of the absolute value, with twice the precision.
    pub(crate) fn square_size(&self) -> BigInt {
        &self.re * &self.re + &self.im * &self.im
    }

    pub(crate) fn bits(&self) -> u64 {
        self.re.bits().max(self.im.bits())
    }

    /// The sum of `values`, each times its weight.
    pub(crate) fn combine(weights: &[BigInt], values: &[Self]) -> Self {
        let sum =
            |part: fn(&Self) -> &BigInt| Integers.dot(weights.iter().zip(values.iter().map(part)));
        Self {
            re: sum(|it| &it.re),
            im: sum(|it| &it.im),
        }
    }
}

/// The complex roots of a monic polynomial with no repeated one. They keep their order as they are refined.
#[derive(Clone, Debug)]
pub(crate) struct Roots {
    polynomial: Vec<BigInt>,
    values: Vec<Complex>,
    precision: u64,
    /// The number of bits after the point that are right in each of the values.
    accuracy: u64,
}

/// Every root of a monic polynomial is below 2 to this power, by Fujiwara's bound.
pub(crate) fn root_bits(polynomial: &[BigInt]) -> u64 {
    let from_the_top = polynomial.iter().rev().skip(1).zip(1..);
    1 + from_the_top
        .map(|(c, depth)| c.bits().div_ceil(depth))
        .fold(0, u64::max)
}

impl Roots {
    /// Starts from points on a circle around the roots.
    pub(crate) fn new(polynomial: &[BigInt]) -> Self {
        const PRECISION: u64 = 40;
        let n = polynomial.len() - 1;
        let point = |k: usize| {
            let (sin, cos) = (0.4 + std::f64::consts::TAU * k as f64 / n as f64).sin_cos();
            let [re, im] = [cos, sin].map(|part| {
                BigInt::from((part * power_of_two(PRECISION as i32)) as i64)
                    << root_bits(polynomial)
            });
            Complex { re, im }
        };
        Self {
            polynomial: polynomial.to_vec(),
            values: (0..n).map(point).collect(),
            precision: PRECISION,
            accuracy: 0,
        }
    }

    /// The value of each element of a basis at each root, with an error of at most 2 units of the last bit.
    pub(crate) fn evaluate(
        &mut self,
        basis: &IntegralBasis,
        precision: u64,
    ) -> Result<Vec<Vec<Complex>>> {
        let n = self.values.len();
        let height = basis
            .numerators
            .iter()
            .flatten()
            .map(BigInt::bits)
            .fold(0, u64::max);
        let loss = (height + n as u64 * root_bits(&self.polynomial))
            .saturating_sub(basis.denominator.bits());
        self.refine(precision + loss + 16)?;
        let at_root = |root: &Complex| {
            let one = Complex {
                re: BigInt::one() << self.precision,
                im: BigInt::ZERO,
            };
            let powers =
                std::iter::successors(Some(one), |power| Some(power.times(root, self.precision)));
            let powers = Vec::from_iter(powers.take(n));
            let lower = |part: &BigInt| (part >> (self.precision - precision)) / &basis.denominator;
            let value = |row: &Vec<BigInt>| Complex::combine(row, &powers).map(lower);
            basis.numerators.iter().map(value).collect()
        };
        Ok(self.values.iter().map(at_root).collect())
    }

    /// Runs Weierstrass's iteration until `accuracy` bits after the point are right. Each approximate root
    /// lies within n times its correction of a true root, where n is the degree.
    fn refine(&mut self, accuracy: u64) -> Result<()> {
        let n = self.values.len() as u64;
        let height = n * root_bits(&self.polynomial);
        // The work takes guard bits beyond the accuracy. The second, larger number of them is enough for the
        // closest roots that there can be.
        for guard in [height, n * height] {
            if self.accuracy >= accuracy {
                break;
            }
            let more = (accuracy + guard + 32).saturating_sub(self.precision);
            self.values = self
                .values
                .iter()
                .map(|root| root.map(|part| part << more))
                .collect();
            self.precision += more;
            if (0..200 + 4 * height).any(|_| self.improve() + accuracy + 8 < self.precision) {
                self.accuracy = accuracy;
            }
        }
        match self.accuracy >= accuracy {
            true => Ok(()),
            false => Err(Error::Limit("the roots of the polynomial lie too close together; another polynomial for the field may do".into())),
        }
    }

    /// Takes one step of Weierstrass's iteration on each root. Gives the bit length of the largest correction
    /// as a fixed-point integer, which shows how near the roots are to converging.
    fn improve(&mut self) -> u64 {
        let precision = self.precision;
        let mut largest = 0;
        for i in 0..self.values.len() {
            let root = &self.values[i];
            let mut value = Complex::default();
            for c in self.polynomial.iter().rev() {
                value = value.times(root, precision);
                value.re += c << precision;
            }
            let mut slope = Complex {
                re: BigInt::one() << precision,
                im: BigInt::ZERO,
            };
            for other in self.values[..i].iter().chain(&self.values[i + 1..]) {
                slope = slope.times(&root.minus(other), precision);
            }
            let size = slope.square_size();
            if size.is_zero() {
                largest = 2 * precision;
                continue;
            }
            slope.im = -slope.im;
            let correction = value
                .times(&slope, 0)
                .map(|part| (part << precision) / &size);
            largest = largest.max(correction.bits());
            self.values[i] = root.minus(&correction);
        }
        largest
    }
}

/// Natural logarithms at one precision.
pub(crate) struct Logarithms {
    /// The precision of the work, which has [`Self::GUARD`] more bits than the results.
    precision: u64,
    /// The values of -ln(1 - 2^-k), from k = 1 on. The first is ln 2.
    steps: Vec<BigInt>,
}

impl Logarithms {
    const GUARD: u64 = 40;

    pub(crate) fn new(precision: u64) -> Self {
        let precision = precision + Self::GUARD;
        let step = |k: u64| {
            (1..=precision / k)
                .map(|j| (BigInt::one() << (precision - k * j)) / j)
                .sum()
        };
        Self {
            precision,
            steps: (1..=32).map(step).collect(),
        }
    }

    /// The logarithm of a positive number over 2^`shift`, with an error of at most 2 units of the last bit.
    pub(crate) fn of(&self, number: &BigInt, shift: u64) -> BigInt {
        let precision = self.precision;
        let one = BigInt::one() << precision;
        let whole = number.bits() - 1;
        let mut rest = (number << precision) >> whole;
        let mut sum = &self.steps[0] * (whole as i64 - shift as i64);
        // Shifts and subtractions bring the rest close to 1, where the series is short.
        for (step, k) in self.steps.iter().zip(1u32..) {
            loop {
                let lower = &rest - (&rest >> k);
                if lower < one {
                    break;
                }
                rest = lower;
                sum += step;
            }
        }
        let ratio = ((&rest - &one) << precision) / (rest + one);
        let square = (&ratio * &ratio) >> precision;
        let (mut power, mut odd) = (ratio * 2u32, 1u32);
        while !power.is_zero() {
            sum += &power / odd;
            (power, odd) = ((power * &square) >> precision, odd + 2);
        }
        sum >> Self::GUARD
    }
}
