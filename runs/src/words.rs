//! Numbers as they stand in sentences.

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

#[test]
fn groups_keep_their_zeros() {
    assert_eq!(
        [0, 999, 1000, 12_003_040].map(grouped),
        ["0", "999", "1,000", "12,003,040"]
    );
}
