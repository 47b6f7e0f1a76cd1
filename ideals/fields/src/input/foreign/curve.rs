//! Curves as most people write them: in y over F_q(x), where we have x over F_q(t).

use super::{Rewritten, finite_field_size, pattern, split_outside_brackets};
use crate::Result;
use crate::input::MAX_BITS;
use crate::input::lexer::{Lexer, Token};

/// The equation of `EllipticCurve(...)` or `ellinit(...)`, or `None` if the arguments are of no known form.
pub(super) fn elliptic(arguments: &[&str]) -> Result<Option<Rewritten>> {
    let Some(Arguments { q, values, is_list }) = Arguments::read(arguments)? else {
        return Ok(None);
    };
    let equation = match (is_list, &values[..]) {
        (true, [a4, a6]) => Some(format!("y^2 = x^3 + ({a4})*x + ({a6})")),
        (true, [a1, a2, a3, a4, a6]) => Some(format!(
            "y^2 + ({a1})*x*y + ({a3})*y = x^3 + ({a2})*x^2 + ({a4})*x + ({a6})"
        )),
        (true, _) => None,
        (false, polynomials) => equation_of_polynomials(polynomials),
    };
    let has_constant_entries = values.iter().all(|it| curve_variables(it).next().is_none());
    let equation = equation.filter(|_| !is_list || has_constant_entries);
    Ok(equation.map(|it| over(q, it)))
}

/// The equation of `HyperellipticCurve(...)`, or `None` if the arguments are of no known form.
pub(super) fn hyperelliptic(arguments: &[&str]) -> Result<Option<Rewritten>> {
    let arguments = Arguments::read(arguments)?;
    Ok(arguments.and_then(|it| Some(over(it.q, equation_of_polynomials(&it.values)?))))
}

fn over(q: Option<String>, equation: String) -> Rewritten {
    Rewritten {
        q,
        ..Rewritten::plain(equation)
    }
}

/// The arguments of a call that makes a curve.
struct Arguments<'a> {
    /// The size of the finite field, if an argument names one.
    q: Option<String>,
    /// The coefficients or the polynomials.
    values: Vec<&'a str>,
    /// Whether the values stood in square brackets.
    is_list: bool,
}

impl<'a> Arguments<'a> {
    /// Sorts a call's arguments into the finite field and the values. Gives `None` if some argument is not
    /// understood, since that may change the curve.
    fn read(arguments: &[&'a str]) -> Result<Option<Self>> {
        let (mut q, mut values) = (None, Vec::new());
        for &argument in arguments {
            let keyword = argument.split_once('=');
            match keyword.map(|(name, value)| (name.trim(), value.trim())) {
                Some(("names" | "check" | "check_squarefree", _)) => {}
                Some(("f", value)) if values.is_empty() => values.push(value),
                Some(("h", value)) if values.len() == 1 => values.push(value),
                Some(_) => return Ok(None),
                None => match finite_field_size(argument)? {
                    Some(size) => q = Some(size),
                    None => values.push(argument),
                },
            }
        }
        let list = (values.first()).and_then(|it| it.strip_prefix('[')?.strip_suffix(']'));
        if let Some(mut list) = list {
            // Magma names the field within the list.
            if let Some((field, rest)) = list.split_once('|') {
                (q, list) = (finite_field_size(field)?, rest);
            }
            match values[1..] {
                [] => {}
                // GP gives the prime after the coefficients.
                [prime] => q = Some(prime.into()),
                _ => return Ok(None),
            }
            values = split_outside_brackets(list, ',');
        }
        let is_list = list.is_some();
        Ok(Some(Self { q, values, is_list }))
    }
}

/// The equation y^2 + h y = f for the polynomials f and h, of which h may be missing. They must have one
/// variable between them, which becomes x.
fn equation_of_polynomials(polynomials: &[&str]) -> Option<String> {
    let variable = curve_variables(polynomials.first()?).next()?;
    let is_understood = |text: &&str| {
        !text.contains(['\'', '"', '[']) && curve_variables(text).all(|name| name == variable)
    };
    if !["x", "X", "t", "T", "u", "z"].contains(&variable) || !polynomials.iter().all(is_understood)
    {
        return None;
    }
    let in_x = |text: &str| text.replace(variable, "x");
    match polynomials {
        [f] => Some(format!("y^2 = {}", in_x(f))),
        [f, h] => Some(format!("y^2 + ({})*y = {}", in_x(h), in_x(f))),
        _ => None,
    }
}

/// The names in a text, except `a`, which is the generator of the finite field.
fn curve_variables(text: &str) -> impl Iterator<Item = &str> {
    let names = pattern!(r"[A-Za-z_]\w*").find_iter(text);
    names.map(|it| it.as_str()).filter(|name| *name != "a")
}

/// Rewrites a curve that has y and x, and no t, as one in x and t. Any other text gives `None`.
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
