//! Curves as most people write them: in y over F_q(x), where we have x over F_q(t).

use super::{Rewritten, finite_field_size, pattern, split_outside_brackets};
use crate::Result;
use crate::input::MAX_BITS;
use crate::input::lexer::{Lexer, Token};

/// The equation of the elliptic or hyperelliptic curve that a program makes of these arguments, or `None` if
/// they are of no known form. Among them may be the finite field.
pub(super) fn equation(arguments: &[&str]) -> Result<Option<Rewritten>> {
    let (mut q, mut given) = (None, Vec::new());
    for &argument in arguments.iter().filter(|it| !it.contains('=')) {
        match finite_field_size(argument)? {
            Some(size) => q = Some(size),
            None => given.push(argument),
        }
    }
    // The variable of a polynomial becomes x, whatever its name was.
    let in_x = |text: &str| pattern!(r"\b[tTuz]\b").replace_all(text, "x").into_owned();
    let mut list = given
        .first()
        .and_then(|it| it.strip_prefix('[')?.strip_suffix(']'));
    // Magma names the field within the list.
    if let Some((field, rest)) = list.and_then(|it| it.split_once('|')) {
        (q, list) = (finite_field_size(field)?, Some(rest));
    }
    let entries = list.map(|it| split_outside_brackets(it, ','));
    // GP gives the prime after the coefficients.
    if let (Some(_), [_, prime]) = (&entries, &given[..]) {
        q = Some((*prime).into());
    }
    let equation = match (entries.as_deref(), &given[..]) {
        (Some([a4, a6]), _) if !a4.contains('x') => format!("y^2 = x^3 + ({a4})*x + ({a6})"),
        (Some([a1, a2, a3, a4, a6]), _) => {
            format!("y^2 + ({a1})*x*y + ({a3})*y = x^3 + ({a2})*x^2 + ({a4})*x + ({a6})")
        }
        (Some([f, h]), _) | (None, [f, h]) => format!("y^2 + ({})*y = {}", in_x(h), in_x(f)),
        (None, [f]) if !f.contains(['\'', '"', 'y']) => format!("y^2 = {}", in_x(f)),
        _ => return Ok(None),
    };
    Ok(Some(Rewritten {
        q,
        ..Rewritten::plain(equation)
    }))
}

/// Rewrites a curve that has y and x, and no t. Any other text gives `None`.
pub(crate) fn curve_in_x_and_t(text: &str) -> Option<String> {
    let has = |names: [&str; 2]| variables(text).any(|(_, name)| names.contains(&name));
    (has(["y", "Y"]) && has(["x", "X"]) && !has(["t", "T"])).then(|| rename(text))
}

/// Writes x for y, and t for x.
pub(crate) fn rename(text: &str) -> String {
    let mut renamed = text.to_owned();
    for (offset, name) in variables(text) {
        match name {
            "y" | "Y" => renamed.replace_range(offset..=offset, "x"),
            "x" | "X" => renamed.replace_range(offset..=offset, "t"),
            _ => {}
        }
    }
    renamed
}

/// The names in a text with their offsets, as far as it can be cut into tokens.
fn variables(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut lexer = Lexer::new(text, false, MAX_BITS);
    let tokens = std::iter::from_fn(move || {
        let token = lexer.next().ok().filter(|token| *token != Token::End)?;
        Some((lexer.start, token))
    });
    tokens.filter_map(|(offset, token)| match token {
        Token::Word(name) if text[offset..].starts_with(name) => Some((offset, name)),
        _ => None,
    })
}
