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

#[test]
fn groups_keep_their_zeros() {
    assert_eq!(
        [0, 999, 1000, 12_003_040].map(grouped),
        ["0", "999", "1,000", "12,003,040"]
    );
}
