//! Numbers and symbols, in ASCII for a terminal and typeset for a page or a figure.

use ideals::stats::Estimate;
use num_bigint::BigUint;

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

/// Shortens a long decimal number to a power of 2, or else to scientific notation with four digits. That is
/// marked `~` if it is rounded.
pub(super) fn short(digits: &str) -> String {
    let Some(number) = long_number(digits) else {
        return digits.into();
    };
    match digits.trim_end_matches('0').len() {
        _ if number.count_ones() == 1 => format!("2^{}", number.bits() - 1),
        ..=4 => scientific(digits),
        _ => {
            let half_a_place = BigUint::from(10u8).pow(digits.len() as u32 - 5) * 5u8;
            format!("~{}", scientific(&(number + half_a_place).to_string()))
        }
    }
}

/// A number as it is spelled in the name of a file, and whether digits were cut off to shorten it.
pub(super) fn in_file_name(digits: &str) -> (String, bool) {
    match long_number(digits) {
        Some(_) => (scientific(digits), digits.trim_end_matches('0').len() > 4),
        None => (digits.into(), false),
    }
}

/// The value of a decimal number, if that is worth shortening.
fn long_number(digits: &str) -> Option<BigUint> {
    let is_long = digits.len() > 9 || digits.len() > 5 && digits.trim_end_matches('0').len() <= 4;
    is_long.then(|| digits.parse().ok()).flatten()
}

/// The first four digits of a decimal number, and its exponent.
fn scientific(digits: &str) -> String {
    let significant = digits.trim_end_matches('0');
    let (first, rest) = significant[..significant.len().min(4)].split_at(1);
    let point = if rest.is_empty() { "" } else { "." };
    format!("{first}{point}{rest}e{}", digits.len() - 1)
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

#[test]
fn long_numbers_are_rounded_and_powers_of_two_are_named() {
    let numbers = [
        "65536",
        "1000000",
        "1073741824",
        "1073741825",
        "99999999999",
        "2500000000000",
    ];
    assert_eq!(
        numbers.map(short),
        ["65536", "1e6", "2^30", "~1.074e9", "~1.000e11", "2.5e12"]
    );
    assert_eq!(in_file_name("1073741824"), ("1.073e9".into(), true));
}
