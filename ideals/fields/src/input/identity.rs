//! The text by which a spec enters the key of its random streams.

use super::Request;

/// Spells a canonical request as the text that keys its streams. The text must never change for a
/// request that a release has accepted, so a new flag adds a part of its own, and only when it is
/// given.
pub fn identity(canonical: &Request) -> String {
    // Every field of the request is named, so that a new one does not compile until it is decided how it
    // enters the identity.
    let Request {
        field,
        max_norm,
        q,
        modulus,
        max_degree,
        algorithm,
        table_bound,
        grid,
        min_norm,
        min_degree,
        squarefree,
        coprime_to,
        principal,
        elements,
        prime,
        residue_degree,
        max_prime,
        min_prime,
        class,
        // `classes` only adds to the output, and `force` only lifts a refusal. Neither changes an ideal, so
        // neither enters the identity.
        classes: _,
        force: _,
        stream_version,
    } = canonical;
    let parts = [field, max_norm, q, modulus, max_degree, table_bound]
        .map(|part| part.as_deref().unwrap_or(""));
    let least = min_norm.as_ref().or(min_degree.as_ref());
    let restrictions = [
        least.map(|least| format!(";min {least}")),
        squarefree.then(|| ";squarefree".into()),
        coprime_to.as_ref().map(|m| format!(";coprime to {m}")),
        principal.then(|| ";principal".into()),
        elements.then(|| ";elements".into()),
        prime.then(|| ";prime".into()),
        residue_degree.map(|f| format!(";residue degree {f}")),
        max_prime.as_ref().map(|most| format!(";max prime {most}")),
        min_prime
            .as_ref()
            .map(|least| format!(";min prime {least}")),
        class.as_ref().map(|label| format!(";class {label}")),
    ];
    format!(
        "{};{};{};{}{}",
        stream_version.expect("a canonical request names its version"),
        algorithm.name(),
        parts.join(";"),
        grid.unwrap_or(0),
        String::from_iter(restrictions.into_iter().flatten())
    )
}
