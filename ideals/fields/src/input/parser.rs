//! Expressions, by recursive descent, evaluated as they are read.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed | power }
//! signed  = { "+" | "-" } power
//! power   = atom [ "^" signed | superscript ]
//! atom    = number | variable | function | "(" sum ")"
//! ```

use super::evaluator::{Evaluator, Fraction};
use super::layout::refuse_raised_exponents;
use super::lexer::{Lexer, Token};
use super::{MAX_BITS, MAX_DEGREE, MAX_DEGREE_IN_T, Monomial, Polynomial, Ring, excerpt};
use crate::{Error, Result};
use num_bigint::BigInt;
use num_traits::One;

/// The deepest nesting of brackets and powers, which keeps the recursion from overflowing the
/// stack.
const MAX_NESTING: u32 = 64;
const MAX_TEXT_BYTES: usize = 16 << 20;
const MAX_DEGREE_IN_A: u32 = 1 << 16;
/// The size limit on coefficients in [`Dialect::Element`]. It and the limit on the degree in t are
/// higher, because generators of prime ideals are far larger than the polynomial of their field.
const MAX_ELEMENT_BITS: u64 = 1 << 22;
const MAX_ELEMENT_DEGREE_IN_T: u32 = 1 << 18;
/// The work that any text may cost, which takes about a third of a second. The budget of a text is
/// this plus an allowance for each byte.
const BASE_BUDGET: u64 = 300_000_000;

/// What kind of text is being read, which decides the variables and the limits.
#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    /// A number, which has no variables.
    Number,
    /// The polynomial of a field. Over Q its variable may have any name, and over a finite field y
    /// may stand for x.
    Field,
    /// An element of a field, which may use only the variables of the ring.
    Element,
}

/// Reads an expression with one token of lookahead. Each rule of the grammar is a method that gives
/// the value of what it read.
pub struct Parser<'a> {
    pub evaluator: Evaluator,
    pub lexer: Lexer<'a>,
    /// The first token not yet used.
    pub token: Token<'a>,
    /// The name that the text uses for x, once it has appeared in [`Dialect::Field`].
    pub name_of_x: Option<&'a str>,
    dialect: Dialect,
    /// The number of calls to [`nested`](Self::nested) that are in progress.
    nesting: u32,
}

impl<'a> Parser<'a> {
    /// Starts at the first token. An empty or overlong text is refused.
    pub fn new(text: &'a str, dialect: Dialect, ring: Ring) -> Result<Self> {
        if text.len() > MAX_TEXT_BYTES {
            return Err(Error::Limit("the text is past the limit of 16 MiB".into()));
        }
        if dialect != Dialect::Number {
            refuse_raised_exponents(text)?;
        }
        let (max_bits, max_degree_in_t, budget_per_byte) = match dialect {
            Dialect::Element => (MAX_ELEMENT_BITS, MAX_ELEMENT_DEGREE_IN_T, 10_000),
            _ => (MAX_BITS, MAX_DEGREE_IN_T, 20),
        };
        let mut lexer = Lexer::new(text, dialect == Dialect::Number, max_bits);
        let token = lexer.next()?;
        if token == Token::End {
            return Err(Error::Invalid("the value is empty".into()));
        }
        Ok(Self {
            evaluator: Evaluator {
                ring,
                max_degrees: Monomial {
                    x: MAX_DEGREE,
                    t: max_degree_in_t,
                    a: MAX_DEGREE_IN_A,
                },
                max_bits,
                budget: BASE_BUDGET + budget_per_byte * text.len() as u64,
            },
            lexer,
            token,
            name_of_x: None,
            dialect,
            nesting: 0,
        })
    }

    /// Gives the current token and moves on to the next.
    pub fn advance(&mut self) -> Result<Token<'a>> {
        Ok(std::mem::replace(&mut self.token, self.lexer.next()?))
    }

    /// Moves past the current token if it is `wanted`, and says whether it did.
    pub fn eat(&mut self, wanted: Token) -> Result<bool> {
        let found = self.token == wanted;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    /// Requires the end of the text, after any closing punctuation.
    pub fn end(&mut self) -> Result<()> {
        let first = self.lexer.clone();
        while self.eat(Token::Stop)? || self.eat(Token::Comma)? {}
        match self.token {
            Token::End => Ok(()),
            _ if first.start < self.lexer.start && self.dialect == Dialect::Number => {
                Err(first
                    .error("a separator must be followed by three digits; decimals take a point"))
            }
            _ if first.start < self.lexer.start => {
                Err(first.error("expected one polynomial, but more follows"))
            }
            Token::Close(_) => Err(self.lexer.error("this bracket was never opened")),
            _ => Err(self.lexer.error("expected an operator")),
        }
    }

    /// Requires this closing bracket, and moves past it.
    pub fn close(&mut self, bracket: char) -> Result<()> {
        match self.eat(Token::Close(bracket))? {
            true => Ok(()),
            false => Err(self.lexer.error(&format!("expected {bracket:?}"))),
        }
    }

    pub fn sum(&mut self) -> Result<Fraction> {
        let mut sum = self.product()?;
        // The sign is left for `signed` to read as part of the term, so every term is added.
        while matches!(self.token, Token::Plus | Token::Minus) {
            let term = self.product()?;
            sum = self.evaluator.add(sum, term)?;
        }
        Ok(sum)
    }

    fn product(&mut self) -> Result<Fraction> {
        let mut product = self.signed()?;
        loop {
            let factor = match self.token {
                Token::Times => {
                    self.advance()?;
                    self.signed()?
                }
                Token::Divide => {
                    self.advance()?;
                    let divisor = self.signed()?;
                    self.evaluator.reciprocal(divisor)?
                }
                Token::Number(..) | Token::Word(_) | Token::Open(_) if self.lexer.on_new_line => {
                    return Err(self.lexer.error(
                        "this line begins without an operator. Give one polynomial, \
                         or end the line before with \\ to continue it",
                    ));
                }
                Token::Number(..) if self.dialect != Dialect::Number => {
                    let hint = "expected an operator before this number: ^ for a power, or *";
                    return Err(self.lexer.error(hint));
                }
                Token::Word(_) | Token::Open(_) => self.signed()?,
                _ => return Ok(product),
            };
            product = self.evaluator.multiply(product, factor)?;
        }
    }

    /// Runs `parse` one level deeper, or refuses if that is too deep. Every recursion passes
    /// through here, so no text can overflow the stack.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        debug_assert!(self.nesting <= MAX_NESTING);
        if self.nesting == MAX_NESTING {
            return Err(Error::Limit(format!(
                "brackets and powers are nested past the limit of {MAX_NESTING} levels"
            )));
        }
        self.nesting += 1;
        let parsed = parse(self);
        self.nesting -= 1;
        parsed
    }

    pub fn signed(&mut self) -> Result<Fraction> {
        let mut negative = false;
        while matches!(self.token, Token::Plus | Token::Minus) {
            negative ^= self.advance()? == Token::Minus;
        }
        let mut value = self.power()?;
        if negative {
            self.evaluator.negate(&mut value.numerator)?;
        }
        Ok(value)
    }

    fn power(&mut self) -> Result<Fraction> {
        let base = self.atom()?;
        let exponent = match self.token {
            Token::Superscript(exponent) => {
                self.advance()?;
                exponent.into()
            }
            Token::Power => {
                self.advance()?;
                self.integer()?
            }
            _ => return Ok(base),
        };
        self.evaluator.power(base, &exponent)
    }

    /// Reads an exponent or a function's argument. It is evaluated over Q whatever the ring, since
    /// an exponent must not be reduced modulo the characteristic.
    pub fn integer(&mut self) -> Result<BigInt> {
        let location = self.lexer.clone();
        let refusal = || location.error("expected a whole number");
        let ring = std::mem::replace(&mut self.evaluator.ring, Ring::Rationals);
        let dialect = std::mem::replace(&mut self.dialect, Dialect::Number);
        let value = self.nested(Self::signed);
        (self.evaluator.ring, self.dialect) = (ring, dialect);
        value?.numerator.to_integer().ok_or_else(refusal)
    }

    fn atom(&mut self) -> Result<Fraction> {
        match &mut self.token {
            Token::Number(digits, exponent) => {
                let number = self.evaluator.decimal(std::mem::take(digits), *exponent)?;
                self.advance()?;
                Ok(number.into())
            }
            Token::Open(_) => self.bracketed(),
            Token::Word("frac" | "tfrac" | "dfrac") => {
                self.advance()?;
                let (above, below) = (self.bracketed()?, self.bracketed()?);
                let inverse = self.evaluator.reciprocal(below)?;
                self.evaluator.multiply(above, inverse)
            }
            Token::Word("Mod") => self.residue(),
            &mut Token::Word(name) => {
                let variable = self.variable(name)?;
                self.advance()?;
                Ok(Polynomial::term(variable, BigInt::one()).into())
            }
            _ if self.dialect == Dialect::Number => Err(self.lexer.error("expected a number")),
            _ => Err(self
                .lexer
                .error("expected a number, a variable or a bracket")),
        }
    }

    /// Reads a sum in brackets of any kind.
    fn bracketed(&mut self) -> Result<Fraction> {
        let Token::Open(bracket) = self.token else {
            return Err(self.lexer.error("expected a bracket"));
        };
        self.advance()?;
        let value = self.nested(Self::sum)?;
        self.close(bracket)?;
        Ok(value)
    }

    /// Reads `Mod(c, p)`, which is how GP prints a coefficient in characteristic p, and gives c.
    fn residue(&mut self) -> Result<Fraction> {
        let location = self.lexer.clone();
        self.advance()?;
        if self.eat(Token::Open(')'))? {
            let value = self.nested(Self::sum)?;
            if let Ring::Finite { characteristic } = self.evaluator.ring
                && self.eat(Token::Comma)?
                && self.integer()? == characteristic.into()
            {
                self.close(')')?;
                return Ok(value);
            }
        }
        Err(location.error("Mod(c, p) needs --q to be a power of p"))
    }

    /// The variable that a name stands for, or an error that says which names are allowed. In
    /// [`Dialect::Field`], the first name used for x is the only one accepted afterwards.
    fn variable(&mut self, typed: &'a str) -> Result<Monomial> {
        let name = match typed {
            "X" | "𝑥" | "ｘ" => "x",
            "T" | "𝑡" | "ｔ" => "t",
            "𝑎" | "ａ" | "alpha" | "α" if self.evaluator.ring != Ring::Rationals => "a",
            _ => typed,
        };
        let one = Monomial::default();
        let complaint = match (self.dialect, self.evaluator.ring, name) {
            (Dialect::Number, ..) => "expected a number".into(),
            (_, Ring::Finite { .. }, "t") => return Ok(Monomial { t: 1, ..one }),
            (_, Ring::Finite { .. }, "a") => return Ok(Monomial { a: 1, ..one }),
            (Dialect::Element, _, "x") => return Ok(Monomial { x: 1, ..one }),
            (Dialect::Element, Ring::Rationals, _) => "the only variable is x".into(),
            (Dialect::Field, Ring::Rationals, _) | (Dialect::Field, _, "x" | "y" | "Y") => {
                match *self.name_of_x.get_or_insert(name) {
                    _ if name.len() > 3 && self.lexer.rest().starts_with(['(', '{']) => {
                        format!("unknown function {}; give the polynomial", excerpt(name))
                    }
                    first if first == name => return Ok(Monomial { x: 1, ..one }),
                    first => self.two_variables(first, name),
                }
            }
            _ => "the variables are x, t and, if q is not prime, a".into(),
        };
        Err(self.lexer.error(&complaint))
    }

    /// The message for a text that uses two different names where only x can be meant.
    fn two_variables(&self, first: &str, second: &str) -> String {
        let both = format!("two variables, {} and {}", excerpt(first), excerpt(second));
        match self.evaluator.ring {
            Ring::Rationals => {
                format!("{both}: a number field has one; a function field needs --q")
            }
            _ => format!("{both}: write the curve in x and t, or in y and x"),
        }
    }
}
