//! Reads the polynomials that records hold as text, in the one spelling that the library writes.
//! The parser in `input` takes every spelling that people use, and is many times slower.

use crate::field::{FieldElement, FunctionRing, PolynomialRing, Scalar};
use crate::input::{MAX_DEGREE, MAX_DEGREE_IN_T};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

/// The highest power of a that is read. The powers of a, t and x are all limited, since a higher one means
/// damage, and must not make us ask for much memory.
const MAX_POWER_OF_A: u32 = u64::BITS;
/// The highest power of t that is read. It is far above the limit on input, since a generator's coefficients
/// may hold a power of the field's leading coefficient.
const MAX_POWER_OF_T: u32 = 512 * MAX_DEGREE_IN_T;
/// The deepest nesting of brackets. A fraction's numerator has polynomials in t as its
/// coefficients, and those have polynomials in a as theirs.
const MAX_NESTING: u32 = 3;

/// The text that is not yet read.
struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    /// Consumes `expected` if it comes next, and says whether it did.
    fn skip(&mut self, expected: &str) -> bool {
        let rest = self.0.strip_prefix(expected.as_bytes());
        rest.inspect(|rest| self.0 = rest).is_some()
    }

    /// Consumes a run of decimal digits, or gives `None` if no digit comes next.
    fn digits(&mut self) -> Option<&'a [u8]> {
        let length = self
            .0
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count();
        self.0
            .split_off(..length)
            .filter(|digits| !digits.is_empty())
    }

    /// Consumes a power of this variable, with or without a `*` before it, and gives its exponent.
    /// That is 0 if the variable does not come next. A malformed exponent, or one above `most`,
    /// gives `None`.
    fn power(&mut self, variable: u8, most: u32) -> Option<u32> {
        self.0 = match self.0 {
            [b'*', next, rest @ ..] | [next, rest @ ..] if *next == variable => rest,
            _ => return Some(0),
        };
        match self.skip("^") {
            true => word(self.digits()?)?
                .try_into()
                .ok()
                .filter(|&power| power <= most),
            false => Some(1),
        }
    }
}

/// Reads ASCII digits as a number, or gives `None` if it does not fit 64 bits.
fn word(digits: &[u8]) -> Option<u64> {
    let append =
        |number: u64, digit: &u8| number.checked_mul(10)?.checked_add((digit - b'0').into());
    digits.iter().try_fold(0, append)
}

/// Reads an element of a number field, such as `1/2*x^2 - x + 3/4`, into `element`'s buffer.
pub(super) fn read_rational(text: &[u8], element: &mut FieldElement) -> Option<()> {
    let mut cursor = Cursor(text);
    let mut denominators: Vec<(usize, BigInt)> = Vec::new();
    let mut is_negative = cursor.skip("-");
    element.numerator.clear();
    loop {
        let digits = cursor.digits().unwrap_or(b"1");
        let coefficient = match word(digits).map(i128::from) {
            Some(size) => Scalar::small(if is_negative { -size } else { size }),
            None => {
                let size = BigInt::parse_bytes(digits, 10)?;
                Scalar::from(if is_negative { -size } else { size })
            }
        };
        let denominator = match cursor.skip("/") {
            true => Some(BigInt::parse_bytes(cursor.digits()?, 10).filter(|it| !it.is_zero())?),
            false => None,
        };
        let power = cursor.power(b'x', MAX_DEGREE)? as usize;
        *grown_to(&mut element.numerator, power) = coefficient;
        denominators.extend(denominator.map(|denominator| (power, denominator)));
        is_negative = cursor.skip(" - ");
        if !is_negative && !cursor.skip(" + ") {
            break;
        }
    }
    element.denominator = Scalar::small(1);
    if !denominators.is_empty() {
        let common = denominators
            .iter()
            .fold(BigInt::one(), |common, (_, denominator)| {
                common.lcm(denominator)
            });
        for (power, coefficient) in element.numerator.iter_mut().enumerate() {
            let denominator = denominators.iter().find(|&&(other, _)| other == power);
            let scale = denominator
                .map_or_else(|| common.clone(), |(_, denominator)| &common / denominator);
            *coefficient = (coefficient.to_integer()? * scale).into();
        }
        element.denominator = common.into();
    }
    cursor.0.is_empty().then_some(())
}

/// Gives the coefficient of this power, and first pads the list with zeros if it is too short.
fn grown_to<T: Default>(coefficients: &mut Vec<T>, power: usize) -> &mut T {
    if coefficients.len() <= power {
        coefficients.resize_with(power + 1, T::default);
    }
    &mut coefficients[power]
}

/// A nonzero constant of F_q, by its number, times powers of t and x.
struct Term {
    constant: u64,
    t: u32,
    x: u32,
}

/// Reads polynomials over one F_q, and keeps its buffer from one to the next.
pub(super) struct FiniteReader {
    characteristic: u64,
    q: u64,
    ring: PolynomialRing,
    terms: Vec<Term>,
}

impl FiniteReader {
    pub(super) fn new(base: &impl FunctionRing) -> Self {
        Self {
            characteristic: base.characteristic(),
            q: base.q(),
            ring: PolynomialRing::over(base.field().clone()),
            terms: Vec::new(),
        }
    }

    /// The constant polynomial 1.
    pub(super) fn one(&self) -> Scalar {
        Scalar::polynomial(vec![1], &self.ring)
    }

    /// Reads a polynomial in t, such as `t^2 + (a + 1)*t + a`.
    pub(super) fn scalar(&mut self, text: &[u8]) -> Option<Scalar> {
        let [scalar] = self.coefficients(text)?.try_into().ok()?;
        Some(scalar)
    }

    /// Reads a polynomial in x and t, or a fraction such as `(x^2 + t*x)/(t + 1)`.
    pub(super) fn element(&mut self, text: &[u8]) -> Option<FieldElement> {
        let mut halves = text.splitn(2, |&byte| byte == b'/');
        let mut element = FieldElement::default();
        element.numerator = self.coefficients(halves.next()?)?;
        element.denominator = self.scalar(halves.next().unwrap_or(b"1"))?;
        Some(element)
    }

    /// Reads a polynomial in x and t, and gives the coefficient of each power of x.
    fn coefficients(&mut self, text: &[u8]) -> Option<Vec<Scalar>> {
        let mut cursor = Cursor(text);
        self.terms.clear();
        self.read_sum(&mut cursor, 0)?;
        let mut rows: Vec<Vec<u64>> = Vec::new();
        for term in &self.terms {
            let sum = grown_to(grown_to(&mut rows, term.x as usize), term.t as usize);
            // A constant's number has its coefficients on the powers of a as digits, in the base of the
            // characteristic. Each power of a comes once, so no digit carries and the numbers simply add.
            *sum = sum.checked_add(term.constant).filter(|&sum| sum < self.q)?;
        }
        cursor.0.is_empty().then(|| {
            rows.into_iter()
                .map(|row| Scalar::polynomial(row, &self.ring))
                .collect()
        })
    }

    /// Appends the terms of a sum of products. A product may start with a number or a bracket, and
    /// then has powers of a, t and x in this order.
    fn read_sum(&mut self, cursor: &mut Cursor, depth: u32) -> Option<()> {
        debug_assert!(depth <= MAX_NESTING);
        loop {
            let first = self.terms.len();
            if depth < MAX_NESTING && cursor.skip("(") {
                self.read_sum(cursor, depth + 1)?;
                cursor.skip(")").then_some(())?;
            } else {
                let number = cursor
                    .digits()
                    .map_or(Some(1), word)
                    .filter(|&number| number > 0)?;
                let power_of_a = self
                    .characteristic
                    .checked_pow(cursor.power(b'a', MAX_POWER_OF_A)?)?;
                self.terms.push(Term {
                    constant: number.checked_mul(power_of_a)?,
                    t: 0,
                    x: 0,
                });
            }
            let t = cursor.power(b't', MAX_POWER_OF_T)?;
            let x = cursor.power(b'x', MAX_DEGREE)?;
            for term in &mut self.terms[first..] {
                term.t += t;
                term.x += x;
            }
            if !cursor.skip(" + ") {
                return Some(());
            }
        }
    }
}
