//! Stream versions in words, for messages about workers.

/// Puts a list of stream versions into words, such as `version 1` or `versions 1 and 2`.
pub fn versions_in_words(versions: &[u32]) -> String {
    match versions {
        [] => "versions unknown".into(),
        [only] => format!("version {only}"),
        [earlier @ .., last] => {
            let earlier = Vec::from_iter(earlier.iter().map(u32::to_string));
            format!("versions {} and {last}", earlier.join(", "))
        }
    }
}
