//! The ways to name a field: a polynomial, an equation, a definition, or the field's usual name.

use super::evaluator::Fraction;
use super::lexer::{Lexer, Token, plain};
use super::parser::{Dialect, Parser};
use super::{MAX_DEGREE, Monomial, Polynomial, Ring, excerpt, refusal};
use crate::algebra::Cyclotomic;
use crate::{Error, Result};
use num_bigint::BigInt;
use num_traits::{One, Zero};

/// The names that are taken for a label of the polynomial, not a variable, when they stand left of
/// `=`.
const LABELS: [&str; 12] = [
    "%", "f", "g", "h", "p", "F", "P", "K", "pol", "poly", "minpoly", "field",
];

/// Reads the polynomial of a field, as [`parse_field`](super::parse_field) describes.
pub fn parse(text: &str, ring: Ring) -> Result<Polynomial> {
    refuse_lookalikes(text)?;
    let mut parser = Parser::new(text, Dialect::Field, ring)?;
    skip_label(&mut parser)?;
    let named = match ring {
        Ring::Rationals => named_field(&mut parser)?,
        Ring::Finite { .. } => None,
    };
    let polynomial = match named {
        Some(polynomial) => polynomial,
        None => equation(&mut parser)?,
    };
    parser.end()?;
    let polynomial = parser.evaluator.finish(polynomial)?;
    let degrees = polynomial.degrees();
    let name = parser.name_of_x.unwrap_or("x");
    // Any name may be the variable, so `gaussian` or `R` would otherwise be read as x and mean Q.
    let is_a_word = name.chars().nth(1).is_some() || "iICRKF".contains(name);
    let complaint = match degrees.x {
        0 if degrees.t > 0 => "has no x, so it defines no field; F_q(t) itself is x",
        0 => "is a constant, and a constant defines no field",
        1 if is_a_word => {
            "is not a known field; give a polynomial such as x^3-2, a name such as Q(i), or @FILE"
        }
        _ if parser.lexer.saw_exponent && name.eq_ignore_ascii_case("e") => {
            "is ambiguous: e is both the variable and an exponent; call the variable x"
        }
        _ => return Ok(polynomial),
    };
    Err(refusal(text, complaint))
}

/// Refuses, with advice, two ways in which other programs name a field: an LMFDB label, which does
/// not contain the polynomial, and a list of coefficients, whose order is ambiguous.
fn refuse_lookalikes(text: &str) -> Result<()> {
    /// A text of more bytes than this is not examined for being a list.
    const LONGEST: usize = 1 << 18;
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|c| c.is_ascii_digit());
    let last = text.trim().rsplit('/').next().unwrap_or_default();
    if last.split('.').count() == 4 && last.split('.').all(is_digits) {
        let advice = "is an LMFDB label; paste the defining polynomial from its page";
        return Err(refusal(last, advice));
    }
    let is_listed = |c| "0123456789+-/,; \r\n[](){}".contains(plain(c));
    if text.len() > LONGEST || !text.chars().all(is_listed) {
        return Ok(());
    }
    let text: String = text.chars().map(plain).collect();
    let entries = text.split(|c| ",; \r\n[](){}".contains(c));
    let mut entries: Vec<&str> = entries.filter(|entry| !entry.is_empty()).collect();
    let is_number = |entry: &&str| {
        entry
            .trim_start_matches(['+', '-'])
            .split('/')
            .all(is_digits)
    };
    if entries.len() < 2 || !entries.iter().all(is_number) {
        return Ok(());
    }
    let ascending = excerpt(&spell_list(&entries));
    entries.reverse();
    Err(Error::Invalid(format!(
        "a list of coefficients is read in both orders by different programs, so give the \
         polynomial: {ascending} if the constant comes first, {} if it comes last",
        excerpt(&spell_list(&entries))
    )))
}

/// Writes a list of numbers, constant term first, as a polynomial in x.
pub(super) fn spell_list(coefficients: &[impl AsRef<str>]) -> String {
    let mut spelled = String::new();
    for (power, coefficient) in coefficients.iter().enumerate().rev() {
        let coefficient = coefficient.as_ref();
        let size = coefficient.trim_start_matches(['+', '-']);
        let sign = if coefficient.starts_with('-') {
            '-'
        } else {
            '+'
        };
        spelled += &match (size, power) {
            ("0", _) => continue,
            (_, 0) => format!("{sign}{size}"),
            ("1", 1) => format!("{sign}x"),
            (_, 1) => format!("{sign}{size}*x"),
            ("1", _) => format!("{sign}x^{power}"),
            _ => format!("{sign}{size}*x^{power}"),
        };
    }
    match spelled.trim_start_matches('+') {
        "" => "0".into(),
        spelled => spelled.into(),
    }
}

/// Skips `f =`, `f(x) =`, `f(x, t) :=` or GP's `%1 =`.
fn skip_label(parser: &mut Parser) -> Result<()> {
    let Token::Word(label) = parser.token else {
        return Ok(());
    };
    let mut ahead = parser.lexer.clone();
    let mut token = ahead.next()?;
    if token == Token::Open(')') {
        while matches!(token, Token::Open(')') | Token::Comma) {
            if !matches!(ahead.next()?, Token::Word(name) if name != label) {
                return Ok(());
            }
            token = ahead.next()?;
        }
        token = ahead.next()?;
    }
    if token == Token::Equals && LABELS.contains(&label) && !next_word_is(ahead.clone(), label)? {
        parser.lexer = ahead;
        parser.advance()?;
    }
    Ok(())
}

/// Whether the next word in the text is `name`. If so, what looked like a label is the variable, as
/// in `p = p^3 - 1`.
fn next_word_is(mut lexer: Lexer, name: &str) -> Result<bool> {
    loop {
        match lexer.next()? {
            Token::Word(word) => return Ok(word == name),
            Token::End => return Ok(false),
            _ => {}
        }
    }
}

/// Reads an expression, or an equation as its left side minus its right. A denominator without x is
/// dropped, since it does not change the roots. One with x must divide the numerator exactly.
fn equation(parser: &mut Parser) -> Result<Polynomial> {
    let mut value = parser.sum()?;
    if parser.eat(Token::Equals)? {
        let mut right = parser.sum()?;
        parser.evaluator.negate(&mut right.numerator)?;
        value = parser.evaluator.add(value, right)?;
    }
    let Fraction {
        numerator,
        denominator,
    } = value;
    match denominator {
        Some(divisor) if divisor.degrees().x > 0 => {
            let quotient = parser.evaluator.exact_quotient(numerator, &divisor)?;
            let complaint = "is not a polynomial: x is in a denominator";
            quotient.ok_or_else(|| refusal(parser.lexer.text, complaint))
        }
        _ => Ok(numerator),
    }
}

/// Reads `Q`, `Q(...)`, `Q[x]/(...)`, or a call that makes a field in GP, Sage or Magma, and gives
/// the field's polynomial. For any other text it gives `None` and leaves the parser where it was.
fn named_field(parser: &mut Parser) -> Result<Option<Polynomial>> {
    let mut ahead = parser.lexer.clone();
    // The name may be in braces, which are all that the lexer leaves of \mathbb{Q} around the Q.
    let name = match parser.token {
        Token::Word(name) => name,
        Token::Open('}') => match (ahead.next()?, ahead.next()?) {
            (Token::Word(name), Token::Close('}')) => name,
            _ => return Ok(None),
        },
        _ => return Ok(None),
    };
    let argument: fn(&mut Parser) -> Result<Polynomial> = match name {
        "Q" | "QQ" | "ℚ" => adjoined,
        "Z" | "ZZ" | "ℤ" => gaussian_integers,
        "polcyclo" | "CyclotomicField" | "CyclotomicPolynomial" | "cyclotomic_polynomial" => {
            cyclotomic
        }
        "QuadraticField" => |parser| root(parser, 2),
        "NumberField" | "nfinit" | "bnfinit" => equation,
        _ => return Ok(None),
    };
    let is_rational = matches!(name, "Q" | "QQ" | "ℚ" | "Z" | "ZZ" | "ℤ");
    let bracket = match ahead.next()? {
        Token::Open(bracket) => Some(bracket),
        Token::End | Token::Stop if is_rational => None,
        _ => return Ok(None),
    };
    parser.lexer = ahead;
    parser.advance()?;
    let Some(bracket) = bracket else {
        return Ok(Some(power_of_x(1)));
    };
    if is_rational && skip_quotient_sign(parser)? {
        return equation(parser).map(Some);
    }
    let polynomial = argument(parser)?;
    if !parser.eat(Token::Close(bracket))? {
        return Err(unknown_name(parser));
    }
    Ok(Some(polynomial))
}

/// Skips the `x]/` of `Q[x]/(f)`, and says whether it was there.
fn skip_quotient_sign(parser: &mut Parser) -> Result<bool> {
    let mut ahead = parser.lexer.clone();
    let found = matches!(parser.token, Token::Word(_))
        && ahead.next()? == Token::Close(']')
        && ahead.next()? == Token::Divide;
    if found {
        parser.lexer = ahead;
        parser.advance()?;
    }
    Ok(found)
}

fn unknown_name(parser: &Parser) -> Error {
    parser.lexer.error(
        "the known names are Q, Q(i), Q(sqrt(d)), Q(cbrt(d)) and Q(zeta_n); \
         give any other field by its polynomial",
    )
}

/// Reads what is adjoined in `Q(...)`, which is a radical, a root of unity or i, and gives its
/// polynomial.
fn adjoined(parser: &mut Parser) -> Result<Polynomial> {
    let Token::Word(word @ ("sqrt" | "Sqrt" | "cbrt" | "zeta")) = parser.token else {
        return gaussian_integers(parser);
    };
    parser.advance()?;
    match word {
        "zeta" => cyclotomic(parser),
        "cbrt" => root(parser, 3),
        _ if parser.eat(Token::Open(']'))? => {
            // The brackets hold the degree in LaTeX's \sqrt[3]{2}, but the radicand in
            // Mathematica's Sqrt[2]. An opening bracket after them tells the two apart.
            let first = parser.integer()?;
            parser.close(']')?;
            match (&parser.token, u32::try_from(&first)) {
                (Token::Open(_), Ok(degree @ 1..)) => root(parser, degree),
                _ => binomial(parser, 2, first),
            }
        }
        _ => root(parser, 2),
    }
}

/// Reads the i of `Z[i]` or `Q(i)`, and gives x^2 + 1. Nothing else may be adjoined to Z, because
/// the ring need not be the maximal order of its field.
fn gaussian_integers(parser: &mut Parser) -> Result<Polynomial> {
    if !(parser.eat(Token::Word("i"))? || parser.eat(Token::Word("I"))?) {
        return Err(unknown_name(parser));
    }
    binomial(parser, 2, -BigInt::one())
}

/// Reads an integer d, and gives x^degree - d.
fn root(parser: &mut Parser, degree: u32) -> Result<Polynomial> {
    let radicand = parser.integer()?;
    binomial(parser, degree, radicand)
}

/// The polynomial x^degree - radicand.
fn binomial(parser: &mut Parser, degree: u32, radicand: BigInt) -> Result<Polynomial> {
    let constant = Polynomial::constant(-radicand);
    parser.evaluator.sum(power_of_x(degree), constant)
}

fn power_of_x(x: u32) -> Polynomial {
    Polynomial::term(Monomial { x, t: 0, a: 0 }, BigInt::one())
}

/// Reads an order n, and gives the n-th cyclotomic polynomial.
fn cyclotomic(parser: &mut Parser) -> Result<Polynomial> {
    let order = parser.integer()?;
    if order <= BigInt::zero() {
        let complaint = "has a root of unity whose order is not positive";
        return Err(refusal(parser.lexer.text, complaint));
    }
    let found = u64::try_from(order).ok().and_then(Cyclotomic::new);
    let Some(found) = found.filter(|found| found.degree() <= MAX_DEGREE as usize) else {
        return Err(Error::Limit(format!(
            "this cyclotomic field is past the degree limit of {MAX_DEGREE}"
        )));
    };
    let mut polynomial = Polynomial::constant(BigInt::ZERO);
    for (x, c) in (0..).zip(found.polynomial().iter()) {
        let term = Polynomial::term(Monomial { x, t: 0, a: 0 }, c.clone());
        polynomial = parser.evaluator.sum(polynomial, term)?;
    }
    Ok(polynomial)
}
