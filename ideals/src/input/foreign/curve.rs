//! Curves as most people write them: in y over F_q(x), where we have x over F_q(t).

use crate::input::MAX_BITS;
use crate::input::lexer::{Lexer, Token};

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
