//! Numeric literals: separators, decimal points, exponents, suffixes and wrapped lines.

use super::excerpt;
use super::lexer::{Lexer, Token, plain};
use crate::{Error, Result};
use num_bigint::BigUint;
use num_traits::Pow;

/// The suffixes that may follow a number, each with the power of ten that it stands for.
const SUFFIXES: [(i64, &[&str]); 4] = [
    (3, &["k", "thousand"]),
    (6, &["m", "million"]),
    (9, &["g", "b", "billion"]),
    (12, &["t", "trillion"]),
];
/// Digits on both sides of a line end are one number if the first line has at least this many
/// bytes, since a program that wraps text probably broke it. Short lines may instead be two
/// polynomials, one under the other.
const WRAPPED_LINE: usize = 40;
/// Digits on both sides of a line end are also one number if together they are at least this many.
const WRAPPED_NUMBER: usize = 12;

impl<'a> Lexer<'a> {
    /// Reads the number that begins here. If the text is one number, a spelling such as `1.000` is
    /// refused, because its point may mark either decimals or thousands.
    pub fn literal(&mut self) -> Result<Token<'a>> {
        if let Some(number) = self.hexadecimal()? {
            return Ok(Token::Number(number, 0));
        }
        let mut digits = Vec::new();
        self.digits(&mut digits)?;
        let separator = self.thousands(&mut digits)?;
        let whole_digits = digits.len();
        let mut ahead = self.clone();
        if separator != Some('.') && ahead.eat('.') {
            ahead.digits(&mut digits)?;
            if digits.len() > whole_digits || ahead.clone().exponent().is_some() {
                *self = ahead;
            }
        }
        let places = digits.len() - whole_digits;
        let scale = self.exponent().or_else(|| self.suffix());
        let like_thousands = places == 3 && (1..=3).contains(&whole_digits) && digits[0] != 0;
        if self.is_number && like_thousands && scale.is_none() && separator.is_none() {
            return Err(self.ambiguous('.'));
        }
        let exponent = scale.unwrap_or(0).saturating_sub(places as i64);
        Ok(Token::Number(from_digits(&digits), exponent))
    }

    /// Reads a literal such as `0xff`, if one begins here. Only a text that is one number may have
    /// one, since in a polynomial `0x` is a product.
    fn hexadecimal(&mut self) -> Result<Option<BigUint>> {
        let mut ahead = self.clone();
        if !(self.is_number && ahead.eat('0') && (ahead.eat('x') || ahead.eat('X'))) {
            return Ok(None);
        }
        let digits = ahead.take_while(|c| c.is_ascii_hexdigit() || c == '_');
        self.check_length(digits.len())?;
        let number = BigUint::parse_bytes(digits.as_bytes(), 16);
        if number.is_some() {
            *self = ahead;
        }
        Ok(number)
    }

    /// Refuses a literal with more digits than a number within the size limit could need.
    fn check_length(&self, digits: usize) -> Result<()> {
        let bits = self.max_bits;
        match digits as u64 > bits / 3 {
            true => Err(Error::Limit(format!(
                "a number is past the size limit of 2^{bits}"
            ))),
            false => Ok(()),
        }
    }

    /// Appends the values of a run of digits, reading on across underscores and the ends of wrapped
    /// lines.
    fn digits(&mut self, digits: &mut Vec<u8>) -> Result<()> {
        loop {
            let run = self.take_while(|c| c.is_ascii_digit());
            self.check_length(digits.len() + run.len())?;
            digits.extend(run.chars().map(|digit| plain(digit) as u8 - b'0'));
            if run.is_empty() || !matches!(self.peek(), Some('_' | '\\' | '\n' | '\r' | ' ')) {
                return Ok(());
            }
            let mut ahead = self.clone();
            let underscore = ahead.eat('_');
            let continued = ahead.eat('\\');
            let broken = ahead.take_while(char::is_whitespace).contains(['\n', '\r']);
            let more = ahead.clone().take_while(|c| c.is_ascii_digit()).len();
            let wrapped = || {
                let line = self.text[..self.position].bytes().rev();
                let line = line.take_while(|&byte| byte != b'\n').take(WRAPPED_LINE);
                continued || line.count() == WRAPPED_LINE || digits.len() + more >= WRAPPED_NUMBER
            };
            if more == 0 || !(underscore || (broken && wrapped())) {
                return Ok(());
            }
            *self = ahead;
        }
    }

    /// Appends the groups of three digits that follow the first `digits`, as in `1,000,000`, and
    /// gives their separator. It reads nothing if there are none, or if a single group follows a
    /// point, which may be a decimal point.
    fn thousands(&mut self, digits: &mut Vec<u8>) -> Result<Option<char>> {
        let separator = match self.peek() {
            Some(separator @ (',' | '.' | '\'')) => separator,
            Some(' ') if self.is_number => ' ',
            _ => return Ok(None),
        };
        if !(1..=3).contains(&digits.len()) || digits[0] == 0 {
            return Ok(None);
        }
        let mut ahead = self.clone();
        let mut groups = Vec::new();
        let mut end = ahead.position;
        while ahead.eat(separator) {
            let group = ahead.take_while(|c| c.is_ascii_digit());
            if group.chars().count() != 3 {
                break;
            }
            self.check_length(groups.len())?;
            groups.extend(group.chars().map(|digit| plain(digit) as u8 - b'0'));
            end = ahead.position;
        }
        if groups.is_empty() || (groups.len() == 3 && separator == '.') {
            return Ok(None);
        }
        self.position = end;
        // A number on its own is whole, so there `1,500` is 1500. In a coefficient the comma could
        // also be a decimal comma.
        if groups.len() == 3 && separator == ',' && !self.is_number {
            return Err(self.ambiguous(','));
        }
        digits.extend(groups);
        Ok(Some(separator))
    }

    /// The error for a literal whose separator may mark decimals or thousands. It spells both
    /// readings.
    fn ambiguous(&self, separator: char) -> Error {
        let typed = excerpt(&self.text[self.start..self.position]);
        let decimal = typed.replace(separator, ".");
        let decimal = decimal.trim_end_matches('0').trim_end_matches('.');
        let grouped = typed.replace(separator, "");
        Error::Invalid(format!(
            "{typed} is ambiguous: does {separator:?} mark decimals or thousands? \
             Write {decimal} or {grouped}"
        ))
    }

    /// Reads an exponent such as `e-3`, if one begins here. One too large for an `i64` saturates.
    fn exponent(&mut self) -> Option<i64> {
        let mut ahead = self.clone();
        if !(ahead.eat('e') || ahead.eat('E')) {
            return None;
        }
        let negative = !ahead.eat('+') && ahead.eat('-');
        let digits = ahead.take_while(|c| c.is_ascii_digit());
        if digits.is_empty() {
            return None;
        }
        *self = ahead;
        self.saw_exponent = true;
        let digits = digits.chars().map(|digit| plain(digit) as i64 - '0' as i64);
        let size = digits.fold(0i64, |size, digit| {
            size.saturating_mul(10).saturating_add(digit)
        });
        Some(if negative { -size } else { size })
    }

    /// Reads one of the [`SUFFIXES`] and gives its power of ten, if the text is one number.
    fn suffix(&mut self) -> Option<i64> {
        if !self.is_number {
            return None;
        }
        let mut ahead = self.clone();
        ahead.eat(' ');
        let word = ahead.take_while(char::is_alphabetic);
        let is_word = |name: &&str| name.eq_ignore_ascii_case(word);
        let (power, _) = SUFFIXES
            .iter()
            .find(|(_, names)| names.iter().any(is_word))?;
        *self = ahead;
        Some(*power)
    }
}

/// The number with these decimal digits, most significant first. A long list is converted by
/// halves, because `from_radix_be` takes quadratic time.
fn from_digits(digits: &[u8]) -> BigUint {
    if digits.len() <= 4000 {
        return BigUint::from_radix_be(digits, 10).unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    from_digits(high) * Pow::pow(BigUint::from(10u8), low.len()) + from_digits(low)
}
