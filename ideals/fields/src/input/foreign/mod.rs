//! Fields as other programs print and define them, rewritten as text that the parser reads.
//!
//! Only a text that the parser has refused comes here, so no spelling that it takes changes its meaning.

mod cado;
mod call;
mod constants;
mod curve;
mod description;
mod real_cyclotomic;
mod session;

pub(crate) use constants::finite_field_size;
pub(crate) use curve::{curve_in_x_and_t, rename};

use super::layout::refuse_raised_exponents;
use crate::Result;

/// Gives a regular expression, compiled once. A dot matches a line end too, and a space stands for any
/// white space, since programs wrap what they print.
macro_rules! pattern {
    ($($part:literal)+) => {{
        static COMPILED: $crate::control::Lazy<regex_lite::Regex> = $crate::control::Lazy::new(|| {
            let source = concat!("(?s)", $($part),+).replace(' ', r"\s+");
            regex_lite::Regex::new(&source).expect("the pattern is valid")
        });
        &*COMPILED
    }};
}
use pattern;

/// A field's polynomial, taken out of a foreign text.
#[derive(Debug)]
pub(crate) struct Rewritten {
    pub polynomial: String,
    /// The size of the field of constants, if the text names one.
    pub q: Option<String>,
    /// What the user should know about how the polynomial was read, as a clause that ends the note about it.
    pub(crate) remark: Option<String>,
}

impl Rewritten {
    fn plain(polynomial: impl Into<String>) -> Self {
        Self {
            polynomial: polynomial.into(),
            q: None,
            remark: None,
        }
    }

    fn with_remark(polynomial: impl Into<String>, remark: impl Into<String>) -> Self {
        Self {
            remark: Some(remark.into()),
            ..Self::plain(polynomial)
        }
    }
}

/// Takes away all that other programs put around a polynomial. A text with nothing of that kind comes
/// back as it is.
pub(crate) fn rewrite(text: &str) -> Result<Rewritten> {
    refuse_raised_exponents(text)?;
    match cado::read(text)? {
        Some(found) => Ok(found),
        None => session::read(text),
    }
}

/// Yields the characters of a text with their offsets, and with the number of brackets around each. A
/// bracket does not count itself.
fn with_depths(text: &str) -> impl Iterator<Item = (usize, char, i32)> {
    let mut depth = 0;
    text.char_indices().map(move |(offset, character)| {
        depth -= i32::from(")]}".contains(character));
        let around = depth;
        depth += i32::from("([{".contains(character));
        (offset, character, around)
    })
}

/// Splits a text at a separator, except inside brackets, and trims the parts.
fn split_outside_brackets(text: &str, separator: char) -> Vec<&str> {
    let cuts = with_depths(text).filter(|&(_, c, depth)| c == separator && depth == 0);
    let mut start = 0;
    let part = |end: usize| text[std::mem::replace(&mut start, end + 1)..end].trim();
    let ends = cuts.map(|(offset, ..)| offset).chain([text.len()]);
    ends.map(part).collect()
}
