//! Sparse arithmetic for the parser, on a budget: each operation is priced before it is done.

use super::{Monomial, Polynomial, Ring};
use crate::{Error, Result};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Pow, Signed, Zero};
use std::collections::{BTreeMap, btree_map::Entry};

/// The price of handling a term, in products of machine words (about a nanosecond each).
const TERM_PRICE: u64 = 150;
/// The factor by which a degree in x may exceed its limit in an intermediate value, as it does in
/// (x^85-1)(x-1)/(x^17-1)/(x^5-1).
const SLACK_IN_X: u32 = 16;

impl Polynomial {
    pub(super) fn constant(value: BigInt) -> Self {
        Self::term(Monomial::default(), value)
    }

    pub(super) fn term(monomial: Monomial, coefficient: BigInt) -> Self {
        let mut terms = BTreeMap::new();
        if !coefficient.is_zero() {
            terms.insert(monomial, coefficient);
        }
        let denominator = BigUint::one();
        Self { terms, denominator }
    }

    /// The degree in each variable; zero for the zero polynomial.
    pub fn degrees(&self) -> Monomial {
        let larger = |most: Monomial, term: &Monomial| Monomial {
            x: most.x.max(term.x),
            t: most.t.max(term.t),
            a: most.a.max(term.a),
        };
        self.terms.keys().fold(Monomial::default(), larger)
    }

    pub(super) fn is_constant(&self) -> bool {
        self.terms.keys().all(|key| *key == Monomial::default())
    }

    /// The value of the polynomial, if it is a constant and a whole number.
    pub(super) fn to_integer(&self) -> Option<BigInt> {
        let value = self.terms.values().next().cloned().unwrap_or_default();
        let (quotient, remainder) = value.div_rem(&self.denominator.clone().into());
        (self.is_constant() && remainder.is_zero()).then_some(quotient)
    }

    /// The length in bits of the longest coefficient or of the denominator, whichever is longer.
    fn bits(&self) -> u64 {
        let numerators = self.terms.values().map(BigInt::bits);
        numerators.fold(self.denominator.bits(), u64::max)
    }

    /// The total length in words of the coefficients and the denominator, by which work is priced.
    fn words(&self) -> u64 {
        let numerators: u64 = self.terms.values().map(|c| words(c.bits())).sum();
        numerators + words(self.denominator.bits())
    }
}

/// The number of words that a number of this many bits is priced at. It is never zero.
fn words(bits: u64) -> u64 {
    bits / 64 + 1
}

/// A quotient of polynomials, not necessarily in lowest terms.
#[derive(Clone)]
pub struct Fraction {
    pub numerator: Polynomial,
    /// The denominator, or `None` for 1. Division by a constant goes into the numerator's own
    /// [`denominator`](Polynomial::denominator) or coefficients instead.
    pub denominator: Option<Polynomial>,
}

impl From<Polynomial> for Fraction {
    fn from(numerator: Polynomial) -> Self {
        Self {
            numerator,
            denominator: None,
        }
    }
}

/// Does the arithmetic of one text, and refuses whatever would pass its limits on size or work.
/// Values are not in lowest terms until [`finish`](Self::finish) has been called on them.
pub struct Evaluator {
    pub ring: Ring,
    /// The highest degree that a result may have in each variable.
    pub max_degrees: Monomial,
    /// A coefficient of a result may be at most 2^max_bits in absolute value.
    pub max_bits: u64,
    /// The work that may still be done, in the units of [`TERM_PRICE`].
    pub budget: u64,
}

impl Evaluator {
    /// Takes `price` from the budget, or fails if not that much is left.
    fn spend(&mut self, price: u64) -> Result<()> {
        self.budget = self.budget.checked_sub(price).ok_or_else(|| {
            Error::Limit("expanding this expression is past the limit on work".into())
        })?;
        Ok(())
    }

    pub fn too_large(&self) -> Error {
        let bits = self.max_bits;
        Error::Limit(format!("a number is past the size limit of 2^{bits}"))
    }

    /// Refuses an intermediate value of this many bits if it is too long. It may be twice as long
    /// as a result.
    pub fn check_bits(&self, bits: u64) -> Result<()> {
        match bits > 2 * self.max_bits {
            true => Err(self.too_large()),
            false => Ok(()),
        }
    }

    /// Refuses a value whose degree in some variable is past its limit, after multiplying the limit
    /// in x by `slack`. `degree` is given a function that picks one variable's exponent out of a
    /// monomial, and returns the value's degree in that variable.
    fn check_degrees(&self, degree: impl Fn(fn(Monomial) -> u32) -> u64, slack: u32) -> Result<()> {
        let check = |name: char, of: fn(Monomial) -> u32, slack: u32| {
            let limit = of(self.max_degrees);
            match degree(of) > u64::from(limit * slack) {
                true => Err(Error::Limit(format!(
                    "the degree in {name} is past the degree limit of {limit}"
                ))),
                false => Ok(()),
            }
        };
        check('x', |monomial| monomial.x, slack)?;
        check('t', |monomial| monomial.t, 1)?;
        check('a', |monomial| monomial.a, 1)
    }

    /// Puts a result in lowest terms and holds it to the limits.
    pub fn finish(&mut self, mut value: Polynomial) -> Result<Polynomial> {
        let mut common = value.denominator.clone();
        for coefficient in value.terms.values() {
            if !common.is_one() {
                common = self.gcd(coefficient.magnitude().clone(), common)?;
            }
        }
        if !common.is_one() {
            value.denominator /= &common;
            let common = BigInt::from(common);
            value.terms.values_mut().for_each(|c| *c /= &common);
        }
        let degrees = value.degrees();
        self.check_degrees(|of| of(degrees).into(), 1)?;
        let bits = value.bits();
        // The limit 2^max_bits is itself allowed, although it has one bit more.
        let within = |c: &BigInt| c.bits() <= self.max_bits || c.magnitude().count_ones() == 1;
        if bits > self.max_bits + 1 || !value.terms.values().all(within) {
            return Err(self.too_large());
        }
        Ok(value)
    }

    /// Euclid's algorithm, with each division charged to the budget.
    fn gcd(&mut self, mut a: BigUint, mut b: BigUint) -> Result<BigUint> {
        while !b.is_zero() {
            let quotient = words(a.bits().saturating_sub(b.bits()));
            self.spend(TERM_PRICE + 4 * quotient * words(b.bits()))?;
            a %= &b;
            std::mem::swap(&mut a, &mut b);
        }
        Ok(a)
    }

    /// Over a finite field, replaces `value` by its least nonnegative residue. Over Q it does
    /// nothing.
    fn reduce(&self, value: &mut BigInt) {
        if let Ring::Finite { characteristic } = self.ring {
            *value %= characteristic;
            if value.is_negative() {
                *value += characteristic;
            }
        }
    }

    /// The constant polynomial that an integer gives in the ring.
    pub fn integer(&mut self, mut value: BigInt) -> Result<Polynomial> {
        self.spend(TERM_PRICE + words(value.bits()).pow(2) / 4)?;
        self.reduce(&mut value);
        Ok(Polynomial::constant(value))
    }

    /// Adds one term to `sum`, over the denominator that `sum` has, and removes it if it cancels.
    fn add_term(&self, sum: &mut Polynomial, monomial: Monomial, mut coefficient: BigInt) {
        match sum.terms.entry(monomial) {
            Entry::Vacant(location) => {
                self.reduce(&mut coefficient);
                if !coefficient.is_zero() {
                    location.insert(coefficient);
                }
            }
            Entry::Occupied(mut location) => {
                *location.get_mut() += coefficient;
                self.reduce(location.get_mut());
                if location.get().is_zero() {
                    location.remove();
                }
            }
        }
    }

    pub fn negate(&mut self, value: &mut Polynomial) -> Result<()> {
        self.spend(value.terms.len() as u64 * TERM_PRICE / 4)?;
        for coefficient in value.terms.values_mut() {
            *coefficient = -std::mem::take(coefficient);
            self.reduce(coefficient);
        }
        Ok(())
    }

    /// Multiplies both the coefficients and the denominator by `factor`, which keeps the value.
    fn expand(&mut self, value: &mut Polynomial, factor: BigUint) -> Result<()> {
        debug_assert!(!factor.is_zero());
        self.spend(value.terms.len() as u64 * TERM_PRICE + value.words() * words(factor.bits()))?;
        self.check_bits(value.bits() + factor.bits())?;
        value.denominator *= &factor;
        let factor = BigInt::from(factor);
        value.terms.values_mut().for_each(|c| *c *= &factor);
        Ok(())
    }

    pub fn sum(&mut self, mut left: Polynomial, mut right: Polynomial) -> Result<Polynomial> {
        if left.denominator != right.denominator {
            let common = self.gcd(left.denominator.clone(), right.denominator.clone())?;
            let factors = (&right.denominator / &common, &left.denominator / &common);
            self.expand(&mut left, factors.0)?;
            self.expand(&mut right, factors.1)?;
        }
        self.spend((right.terms.len() as u64 + 1) * TERM_PRICE + right.words())?;
        for (monomial, coefficient) in right.terms {
            self.add_term(&mut left, monomial, coefficient);
        }
        Ok(left)
    }

    fn product(&mut self, left: &Polynomial, right: &Polynomial) -> Result<Polynomial> {
        let degrees = [left.degrees(), right.degrees()];
        self.check_degrees(|of| (of(degrees[0]) + of(degrees[1])).into(), SLACK_IN_X)?;
        self.check_bits(left.bits() + right.bits())?;
        let pairs = (left.terms.len() as u64 + 1) * (right.terms.len() as u64 + 1);
        self.spend(pairs * TERM_PRICE + left.words() * right.words())?;
        let mut product = Polynomial::constant(BigInt::ZERO);
        product.denominator = &left.denominator * &right.denominator;
        for (m, c) in &left.terms {
            for (n, d) in &right.terms {
                let (x, t, a) = (m.x + n.x, m.t + n.t, m.a + n.a);
                self.add_term(&mut product, Monomial { x, t, a }, c * d);
            }
        }
        Ok(product)
    }

    /// Multiplies `value` by the denominator of a [`Fraction`], where `None` stands for 1.
    fn times_denominator(
        &mut self,
        value: Polynomial,
        other: &Option<Polynomial>,
    ) -> Result<Polynomial> {
        match other {
            Some(other) => self.product(&value, other),
            None => Ok(value),
        }
    }

    /// Raises `base` to a power by repeated squaring. A result that is sure to be too large is
    /// refused before any work is done.
    fn natural_power(&mut self, base: &Polynomial, exponent: &BigUint) -> Result<Polynomial> {
        let count = u64::try_from(exponent).unwrap_or(u64::MAX);
        let degrees = base.degrees();
        self.check_degrees(|of| count.saturating_mul(of(degrees).into()), SLACK_IN_X)?;
        self.check_bits(count.saturating_mul(match self.ring {
            Ring::Rationals => base.bits() - 1,
            Ring::Finite { .. } => 0,
        }))?;
        // A power of a bare monomial, such as x^5, needs only its exponents multiplied.
        if base.terms.len() == 1 && base.bits() == 1 && base.terms.values().all(One::is_one) {
            let [x, t, a] = [degrees.x, degrees.t, degrees.a].map(|degree| degree * count as u32);
            return Ok(Polynomial::term(Monomial { x, t, a }, BigInt::one()));
        }
        let mut power = Polynomial::constant(BigInt::one());
        for bit in (0..exponent.bits()).rev() {
            power = self.product(&power, &power)?;
            if exponent.bit(bit) {
                power = self.product(&power, base)?;
            }
        }
        Ok(power)
    }

    /// The inverse of the nonzero constant `numerator / denominator`. Over a finite field the
    /// denominator is always 1, and is ignored.
    fn inverse(&self, numerator: &BigInt, denominator: &BigUint) -> Result<Polynomial> {
        debug_assert!(!numerator.is_zero());
        let Ring::Finite { characteristic } = self.ring else {
            let above = BigInt::from_biguint(numerator.sign(), denominator.clone());
            let mut inverse = Polynomial::constant(above);
            inverse.denominator = numerator.magnitude().clone();
            return Ok(inverse);
        };
        let inverse = numerator.modinv(&characteristic.into());
        inverse
            .map(Polynomial::constant)
            .ok_or_else(|| self.division_by_zero())
    }

    fn division_by_zero(&self) -> Error {
        Error::Invalid(match self.ring {
            Ring::Rationals => "division by zero".into(),
            Ring::Finite { characteristic } => {
                format!("division by zero, in characteristic {characteristic}")
            }
        })
    }

    pub fn add(&mut self, left: Fraction, right: Fraction) -> Result<Fraction> {
        if left.denominator == right.denominator {
            let numerator = self.sum(left.numerator, right.numerator)?;
            return Ok(Fraction { numerator, ..left });
        }
        let first = self.times_denominator(left.numerator, &right.denominator)?;
        let second = self.times_denominator(right.numerator, &left.denominator)?;
        Ok(Fraction {
            numerator: self.sum(first, second)?,
            denominator: self.joint_denominator(left.denominator, right.denominator)?,
        })
    }

    pub fn multiply(&mut self, left: Fraction, right: Fraction) -> Result<Fraction> {
        Ok(Fraction {
            numerator: self.product(&left.numerator, &right.numerator)?,
            denominator: self.joint_denominator(left.denominator, right.denominator)?,
        })
    }

    /// The product of two denominators, where `None` stands for 1.
    fn joint_denominator(
        &mut self,
        left: Option<Polynomial>,
        right: Option<Polynomial>,
    ) -> Result<Option<Polynomial>> {
        match left {
            Some(left) => self.times_denominator(left, &right).map(Some),
            None => Ok(right),
        }
    }

    pub fn reciprocal(&mut self, value: Fraction) -> Result<Fraction> {
        let below = value.numerator;
        let Some(leading) = below.terms.values().next_back() else {
            return Err(self.division_by_zero());
        };
        if below.is_constant() {
            let inverse = self.inverse(leading, &below.denominator)?;
            return Ok(self.times_denominator(inverse, &value.denominator)?.into());
        }
        let one = || Polynomial::constant(BigInt::one());
        Ok(Fraction {
            numerator: value.denominator.unwrap_or_else(one),
            denominator: Some(below),
        })
    }

    pub fn power(&mut self, base: Fraction, exponent: &BigInt) -> Result<Fraction> {
        let base = match exponent.is_negative() {
            true => self.reciprocal(base)?,
            false => base,
        };
        let mut raise = |part| self.natural_power(&part, exponent.magnitude());
        Ok(Fraction {
            numerator: raise(base.numerator)?,
            denominator: base.denominator.map(raise).transpose()?,
        })
    }

    /// The constant `digits` times 10 to the `exponent`, in the ring.
    pub fn decimal(&mut self, digits: BigUint, exponent: i64) -> Result<Polynomial> {
        // Each power of 10 adds more than 3 bits.
        self.check_bits(exponent.unsigned_abs().saturating_mul(3))?;
        if exponent == 0 {
            return self.integer(digits.into());
        }
        let scale = Pow::pow(BigUint::from(10u8), exponent.unsigned_abs());
        if exponent > 0 {
            return self.integer((digits * scale).into());
        }
        // The fraction is cancelled before it is reduced modulo the characteristic. Modulo 5, 0.5
        // is 1/2 = 3, whereas 5/10 would divide by zero.
        let common = self.gcd(digits.clone(), scale.clone())?;
        let above = self.integer((digits / &common).into())?;
        let below = self.integer((scale / common).into())?;
        let inverse = self.reciprocal(below.into())?;
        self.product(&above, &inverse.numerator)
    }

    /// Divides the first polynomial by `divisor`, by long division. It gives `None` if the division
    /// is not exact.
    pub fn exact_quotient(
        &mut self,
        mut remainder: Polynomial,
        divisor: &Polynomial,
    ) -> Result<Option<Polynomial>> {
        let Some((head, leading)) = divisor.terms.last_key_value() else {
            return Err(self.division_by_zero());
        };
        let inverse = self.inverse(leading, &divisor.denominator)?;
        let mut quotient = Polynomial::constant(BigInt::ZERO);
        while let Some((top, coefficient)) = remainder.terms.last_key_value() {
            if top.x < head.x || top.t < head.t || top.a < head.a {
                return Ok(None);
            }
            let (x, t, a) = (top.x - head.x, top.t - head.t, top.a - head.a);
            let mut term = Polynomial::term(Monomial { x, t, a }, coefficient.clone());
            term.denominator = remainder.denominator.clone();
            let term = self.product(&term, &inverse)?;
            let term = self.finish(term)?;
            let mut multiple = self.product(&term, divisor)?;
            self.negate(&mut multiple)?;
            remainder = self.sum(remainder, multiple)?;
            quotient = self.sum(quotient, term)?;
        }
        Ok(Some(quotient))
    }
}
