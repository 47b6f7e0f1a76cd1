//! Tokens, from plain text, Unicode, LaTeX and what computer algebra systems print.

use super::on_one_line;
use crate::{Error, Result};
use num_bigint::BigUint;

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    /// A literal whose value is the first field times 10 to the power of the second.
    Number(BigUint, i64),
    /// An exponent written in raised digits, as in `x²`.
    Superscript(i64),
    /// The name of a variable, a function or a LaTeX command. GP's label `%1` is the word `%`.
    Word(&'a str),
    Plus,
    Minus,
    Times,
    Divide,
    Power,
    /// An opening bracket. It holds the character that must close it.
    Open(char),
    Close(char),
    Equals,
    Comma,
    /// A semicolon or a full stop.
    Stop,
    End,
}

const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
/// The LaTeX commands that change only how a formula looks, and so are skipped.
const COSMETIC: [&str; 12] = [
    "left",
    "right",
    "big",
    "bigl",
    "bigr",
    "Big",
    "displaystyle",
    "quad",
    "qquad",
    "mathbb",
    "mathbf",
    "mathrm",
];

/// A cursor in the text. It is cheap to clone, so looking ahead is done on a clone, which replaces
/// the original if the guess was right.
#[derive(Clone)]
pub struct Lexer<'a> {
    pub text: &'a str,
    /// The byte offset at which the latest token begins.
    pub start: usize,
    /// The byte offset of the first character that has not been read.
    pub position: usize,
    /// Whether a line ended, without a backslash, just before the latest token.
    pub on_new_line: bool,
    /// Whether the text is one number, which allows `10k`, `1 000` and `0xff`.
    pub is_number: bool,
    /// Whether a literal such as `2e-1` has been read.
    pub saw_exponent: bool,
    /// The size limit on numbers, by which an overlong literal is refused before it is converted.
    pub max_bits: u64,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, is_number: bool, max_bits: u64) -> Self {
        Self {
            text,
            start: 0,
            position: 0,
            on_new_line: false,
            is_number,
            saw_exponent: false,
            max_bits,
        }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    /// The next character, in its [`plain`] form.
    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next().map(plain)
    }

    /// Moves past the next character, if there is one.
    pub fn bump(&mut self) {
        self.position += self.rest().chars().next().map_or(0, char::len_utf8);
    }

    /// Moves past the next character if its plain form is `wanted`, and says whether it did.
    pub fn eat(&mut self, wanted: char) -> bool {
        let found = self.peek() == Some(wanted);
        if found {
            self.bump();
        }
        found
    }

    /// Moves past the characters whose plain forms are `wanted`, and gives them as they were typed.
    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !wanted(plain(c))).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    /// Reads the next token. At the end of the text it gives [`Token::End`] every time.
    pub fn next(&mut self) -> Result<Token<'a>> {
        self.on_new_line = false;
        while self.skip_filler() {}
        self.start = self.position;
        let Some(character) = self.peek() else {
            return Ok(Token::End);
        };
        let digit_follows = || self.rest()[1..].starts_with(|c: char| c.is_ascii_digit());
        if character.is_ascii_digit() || (self.rest().starts_with('.') && digit_follows()) {
            return self.literal();
        } else if character.is_alphabetic() {
            return Ok(self.word());
        } else if character == '⁻' || SUPERSCRIPTS.contains(&character) {
            return self.superscript();
        }
        self.bump();
        Ok(match character {
            '+' => Token::Plus,
            '-' => Token::Minus,
            '*' if self.eat('*') => Token::Power,
            '*' => Token::Times,
            '/' => Token::Divide,
            '^' => Token::Power,
            '(' => Token::Open(')'),
            '[' => Token::Open(']'),
            '{' => Token::Open('}'),
            ')' | ']' | '}' => Token::Close(character),
            '=' | ':' if self.eat('=') || character == '=' => Token::Equals,
            ',' => Token::Comma,
            ';' | '.' => Token::Stop,
            '√' => Token::Word("sqrt"),
            '∛' => Token::Word("cbrt"),
            // Magma prints an unnamed variable as `$.1`, and GP labels its results `%1`, `%2` and
            // so on.
            '$' if self.eat('.') && self.eat('1') => Token::Word("x"),
            '%' if !self.take_while(|c| c.is_ascii_digit()).is_empty() => Token::Word("%"),
            '\\' if self.peek().is_some_and(char::is_alphabetic) => match self.word() {
                Token::Word("cdot" | "times") => Token::Times,
                word => word,
            },
            _ => return Err(self.error(&format!("unexpected character {character:?}"))),
        })
    }

    /// Skips one piece of space, quoting, comment or typesetting, and says whether there was one.
    fn skip_filler(&mut self) -> bool {
        let rest = self.rest();
        let Some(character) = self.peek() else {
            return false;
        };
        match character {
            '\n' | '\r' => self.on_new_line = true,
            '$' if rest.starts_with("$.1") => return false,
            ' ' | '$' | '&' | '~' | '\'' | '"' | '`' => {}
            '#' | '/' | '\\' if self.is_at_comment() => {
                self.take_while(|c| !matches!(c, '\n' | '\r'));
                return true;
            }
            '\\' => return self.skip_latex(),
            _ => return false,
        }
        self.bump();
        true
    }

    /// Whether a comment begins here. `#` always begins one. `//` and `\\` do so only at the start
    /// of a line or after a semicolon, and only if no `+`, `-` or `&` comes next.
    fn is_at_comment(&self) -> bool {
        let rest = self.rest();
        let Some(comment) = rest.strip_prefix("//").or(rest.strip_prefix(r"\\")) else {
            return rest.starts_with('#');
        };
        // In LaTeX, two backslashes break a line in the middle of a sum.
        let before = self.text[..self.position].trim_end_matches([' ', '\t']);
        (before.is_empty() || before.ends_with(['\n', '\r', ';']))
            && !comment.trim_start_matches(' ').starts_with(['+', '-', '&'])
    }

    /// At a backslash, skips a line continuation or LaTeX that has no mathematical meaning, and
    /// says whether it did. Of `\{` and `\}` it skips only the backslash.
    fn skip_latex(&mut self) -> bool {
        let mut ahead = self.clone();
        ahead.bump();
        match ahead.peek() {
            Some('\n' | '\r') => _ = ahead.take_while(char::is_whitespace),
            Some(' ' | ',' | ';' | ':' | '!' | '(' | ')' | '[' | ']' | '\\') => ahead.bump(),
            Some('{' | '}') | None => {}
            _ => {
                let command = ahead.take_while(|c| c.is_ascii_alphabetic());
                if !COSMETIC.contains(&command) {
                    return false;
                }
            }
        }
        *self = ahead;
        true
    }

    /// Reads a name with any subscript, as in `x_1`. The subscript of zeta is left for the next
    /// token, because it is the order of the root of unity.
    fn word(&mut self) -> Token<'a> {
        let start = self.position;
        let letters = self.take_while(char::is_alphabetic);
        if matches!(letters, "zeta" | "ζ") {
            self.eat('_');
            return Token::Word("zeta");
        }
        // A short run of the usual variables is a product, as in `tx^2`, so only its first is
        // taken.
        if letters.len() <= 3 && letters.chars().all(|c| "xyztaXT".contains(c)) {
            self.position = start + 1;
        }
        if self.eat('_') {
            self.take_while(|c| c.is_ascii_alphanumeric() || c == '_');
        }
        Token::Word(&self.text[start..self.position])
    }

    /// Reads an exponent in raised digits. One too large for an `i64` saturates.
    fn superscript(&mut self) -> Result<Token<'a>> {
        let sign = if self.eat('⁻') { -1 } else { 1 };
        let digits = self.take_while(|c| SUPERSCRIPTS.contains(&c));
        if digits.is_empty() {
            return Err(self.error("expected an exponent"));
        }
        let values = digits.chars();
        let values = values.filter_map(|digit| SUPERSCRIPTS.iter().position(|&c| c == digit));
        let append = |value: i64, digit| value.saturating_mul(10).saturating_add(digit as i64);
        Ok(Token::Superscript(sign * values.fold(0, append)))
    }

    /// An error that points at the latest token.
    pub fn error(&self, what: &str) -> Error {
        /// The most characters that are shown on each side of the error's location.
        const REACH: usize = 30;
        let (before, after) = self.text.split_at(self.start);
        let line_start = before.rfind('\n').map_or(0, |end| end + 1);
        let column = before[line_start..].chars().count();
        let location = match self.text.trim_end().contains('\n') {
            true => format!("line {}, column", before.matches('\n').count() + 1),
            false => "column".into(),
        };
        let hidden = column.saturating_sub(REACH);
        let left = before[line_start..].chars().skip(hidden);
        let right = after.chars().take_while(|&c| c != '\n').take(REACH);
        let shown: String = left.chain(right).map(on_one_line).collect();
        let indent = " ".repeat(column - hidden);
        Error::Invalid(format!(
            "at {location} {}: {what}\n  {shown}\n  {indent}^",
            column + 1
        ))
    }
}

/// The ASCII character that a word processor or a PDF reader turned into this one. Any other
/// character is returned as it is.
pub fn plain(character: char) -> char {
    let shifted = |from: char, to: u8| char::from(to + (character as u32 - from as u32) as u8);
    match character {
        '!'..='~' | '\n' | '\r' => character,
        '−' | '‐'..='―' | '﹣' => '-',
        '×' | '·' | '⋅' | '∙' | '∗' => '*',
        '÷' | '⁄' | '∕' => '/',
        'ˆ' => '^',
        '‘' | '’' => '\'',
        '“' | '”' | '„' => '"',
        '！'..='～' => shifted('！', b'!'),
        '₀'..='₉' => shifted('₀', b'0'),
        '\u{200b}'..='\u{200f}' | '\u{2060}'..='\u{2064}' | '\u{feff}' => ' ',
        _ if character.is_whitespace() => ' ',
        _ => character,
    }
}
