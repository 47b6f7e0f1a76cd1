//! Numbers, times and rates as text for people. The command line, Python and the status page share them.

/// A number with its thousands separated: `1,000,000`.
pub fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// A number with its noun: `1 sample`, `2,000 samples`.
pub fn counted(number: u64, noun: &str) -> String {
    let plural = if number == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", grouped(number))
}

/// A few items, and then how many more there are: `1, 2, 3 and 7 more`.
pub(crate) fn listed(items: &[String], most: usize) -> String {
    match items.len().saturating_sub(most) {
        0 => items.join(", "),
        more => format!("{} and {more} more", items[..most].join(", ")),
    }
}

/// A time such as `3 h 20 min`.
pub fn in_words(seconds: u64) -> String {
    const DAY: u64 = 86_400;
    match seconds {
        ..60 => format!("{seconds} s"),
        60..3600 => format!("{} min {} s", seconds / 60, seconds % 60),
        3600..DAY => format!("{} h {} min", seconds / 3600, seconds / 60 % 60),
        _ => format!("{} d {} h", seconds / DAY, seconds / 3600 % 24),
    }
}

/// A rate as a whole number, or with two digits if it is below 10, so that a slow job shows as neither 0 nor 1.
pub fn rounded_rate(rate: f64) -> f64 {
    match rate {
        10.0.. => rate.round(),
        _ => format!("{rate:.1e}").parse().unwrap_or(rate),
    }
}

/// A rate such as `0.029` or `35,694`.
pub fn rate_in_figures(rate: f64) -> String {
    match rounded_rate(rate) {
        whole @ 1000.0.. => grouped(whole as u64),
        small => small.to_string(),
    }
}

/// Escapes what a terminal or a browser would obey instead of showing, apart from `allowed`.
pub fn printable(text: &str, allowed: &[char]) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        let reorders = matches!(
            character,
            '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
        );
        if (reorders || character.is_control()) && !allowed.contains(&character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

#[test]
fn groups_keep_their_zeros() {
    assert_eq!(
        [0, 999, 1000, 12_003_040].map(grouped),
        ["0", "999", "1,000", "12,003,040"]
    );
}

#[test]
fn escape_sequences_are_shown_and_not_obeyed() {
    assert_eq!(printable("a\x1b[2J\r\nζ", &['\n']), "a\\u{1b}[2J\\r\nζ");
    assert_eq!(printable("a\n\u{202e}b", &[]), "a\\n\\u{202e}b");
}

#[test]
fn a_slow_rate_keeps_two_digits() {
    let rates = [0.0, 1.0 / 4000.0, 1.0 / 35.0, 1.44, 9.99, 35_693.6];
    assert_eq!(
        rates.map(|rate| rounded_rate(rate).to_string()),
        ["0", "0.00025", "0.029", "1.4", "10", "35694"]
    );
}
