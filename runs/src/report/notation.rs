//! Numbers and symbols, in ASCII for a terminal and typeset for a page or a figure.

use ideals::stats::Estimate;

pub(super) fn figure(value: f64) -> String {
    match value {
        0.0 => "0".into(),
        ..0.001 => format!("{value:.2e}"),
        _ => format!("{value:.5}"),
    }
}

pub(super) fn interval(estimate: &Estimate) -> String {
    format!("{} to {}", figure(estimate.low), figure(estimate.high))
}

pub(super) fn estimate(estimate: &Estimate) -> String {
    format!("{} ({})", figure(estimate.value), interval(estimate))
}

/// Shortens a long decimal number to scientific notation, marked `~` if that loses precision.
pub(super) fn short(digits: &str) -> String {
    let significant = digits.trim_end_matches('0');
    if digits.len() <= 5
        || !digits.starts_with(|c: char| c.is_ascii_digit())
        || (digits.len() <= 9 && significant.len() > 4)
    {
        return digits.into();
    }
    let (first, rest) = significant[..significant.len().min(4)].split_at(1);
    let mark = if significant.len() > 4 { "~" } else { "" };
    let point = if rest.is_empty() { "" } else { "." };
    format!("{mark}{first}{point}{rest}e{}", digits.len() - 1)
}

/// Gives our own ASCII its real symbols and exponents: `rho(u)` becomes ρ(u), and `1e12` becomes 10¹².
pub(super) fn typeset(ascii: &str) -> String {
    const WORDS: [(&str, &str); 8] = [
        ("rho(", "ρ("),
        ("Erdos-Kac", "Erdős–Kac"),
        ("zeta_K", "ζ_K"),
        ("sqrt(N)", "√N"),
        ("q^degree", "qᵈ in degree d"),
        (" - ", " − "),
        ("~", "≈"),
        (" inf", " ∞"),
    ];
    let text = (WORDS.iter()).fold(ascii.to_owned(), |text, (word, sign)| {
        text.replace(word, sign)
    });
    let mut set = String::new();
    let mut rest = text.as_str();
    while let Some(next) = rest.chars().next() {
        rest = &rest[next.len_utf8()..];
        let unsigned = rest.strip_prefix('-').unwrap_or(rest);
        let after = unsigned.trim_start_matches(|c: char| c.is_ascii_digit());
        let is_scientific = next == 'e' && set.ends_with(|c: char| c.is_ascii_digit());
        if after.len() == unsigned.len() || !(next == '^' || is_scientific) {
            set.extend((next != '*').then_some(next));
            continue;
        }
        if is_scientific {
            let before = set.strip_suffix('1');
            match before.is_some_and(|it| !it.ends_with(|c: char| c.is_ascii_digit() || c == '.')) {
                true => set.push('0'),
                false => set.push_str("×10"),
            }
        }
        set.extend(rest[..rest.len() - after.len()].chars().map(raised));
        rest = after;
    }
    set
}

fn raised(sign_or_digit: char) -> char {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    sign_or_digit
        .to_digit(10)
        .map_or('⁻', |digit| DIGITS[digit as usize])
}

#[test]
fn exponents_are_raised_and_names_get_their_letters() {
    assert_eq!(
        typeset("1e12, 2.1e6, 4.40e-4 to ~1.267e30; 3*x^2 - 1; Erdos-Kac, rho(u); degree 2"),
        "10¹², 2.1×10⁶, 4.40×10⁻⁴ to ≈1.267×10³⁰; 3x² − 1; Erdős–Kac, ρ(u); degree 2"
    );
}
