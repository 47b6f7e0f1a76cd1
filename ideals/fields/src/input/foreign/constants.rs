//! The names of finite fields.

use super::pattern;
use crate::{Error, Result};

/// The size of a finite field that is given by name, such as `GF(9)` or `F_9`, as text for the parser.
/// Any other text gives `None`.
pub(crate) fn finite_field_size(text: &str) -> Result<Option<String>> {
    let text = String::from_iter(text.trim().chars().map(crate::input::lexer::plain));
    let text = text.trim_matches(['$', ';', ' ']);
    let call = pattern!(
        r"^(?:GF|FiniteField|GaloisField|finite_field)\s*[(\[]"
        r"\s*([\d^*\s()+-]+?)\s*(?:,\s*(\d+)\s*)?(,.*)?[)\]]$"
    );
    if let Some(found) = call.captures(text) {
        if (found.get(3)).is_some_and(|rest| rest.as_str().contains(['^', '*', '['])) {
            return Err(Error::Invalid(
                "give the size of the finite field alone, and its modulus with --modulus".into(),
            ));
        }
        return Ok(Some(match found.get(2) {
            Some(degree) => format!("({})^{}", &found[1], degree.as_str()),
            None => found[1].into(),
        }));
    }
    let by_degree =
        pattern!(r"(?i)^finite field of degree (\d+) (?:and characteristic|over GF\()\s*(\d+)\)?$");
    if let Some(found) = by_degree.captures(text) {
        return Ok(Some(format!("{}^{}", &found[2], &found[1])));
    }
    let by_size = pattern!(
        r"^(?:(?i:finite field (?:in \w+ )?of size |prime field of characteristic )"
        r"|(?:GF|F|𝔽|\\math(?:bb|bf|rm)\s*\{?F\}?)_?)([\d{][\d^{}]*)$"
    );
    Ok(by_size.captures(text).map(|found| found[1].into()))
}
