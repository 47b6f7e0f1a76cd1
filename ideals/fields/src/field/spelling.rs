//! Polynomials as text that PARI/GP, Sage and this library all read.
//!
//! This spelling is frozen, because stored samples hold generators and polynomials in it.

/// Spells a polynomial, highest power first, from the text of its coefficients. They are given from
/// the constant one up, and a coefficient "0" is left out.
pub(super) fn polynomial(
    coefficients: impl DoubleEndedIterator<Item: AsRef<str>> + ExactSizeIterator,
    variable: char,
) -> String {
    let mut text = String::with_capacity(8 * coefficients.len());
    for (power, coefficient) in coefficients.enumerate().rev() {
        let coefficient = coefficient.as_ref();
        if coefficient == "0" {
            continue;
        } else if power == 0 && text.is_empty() {
            return text + coefficient;
        }
        let magnitude = coefficient.trim_start_matches('-');
        text += match (text.is_empty(), magnitude.len() < coefficient.len()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        if magnitude != "1" || power == 0 {
            text += &bracketed(magnitude);
            text += if power > 0 { "*" } else { "" };
        }
        if power > 0 {
            text.push(variable);
        }
        if power > 1 {
            text.push('^');
            text += itoa::Buffer::new().format(power);
        }
    }
    if text.is_empty() { "0".into() } else { text }
}

/// Puts brackets around a sum, which shows as a space outside all brackets.
fn bracketed(text: &str) -> std::borrow::Cow<'_, str> {
    let mut depth = 0;
    let is_sum = text.bytes().any(|byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        byte == b' ' && depth == 0
    });
    if is_sum {
        format!("({text})").into()
    } else {
        text.into()
    }
}
