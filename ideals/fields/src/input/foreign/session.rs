//! Reads a field from a few lines of a script or a session: prompts, declarations, assignments and results.

use super::{
    Rewritten, call, description, finite_field_size, pattern, split_outside_brackets, with_depths,
};
use crate::input::excerpt;
use crate::{Error, Result};
use std::borrow::Cow;

/// Finds the one polynomial that the statements of a text define.
pub(super) fn read(text: &str) -> Result<Rewritten> {
    let mut q = None;
    let mut assigned = Vec::new();
    let mut candidates: Vec<Rewritten> = Vec::new();
    let mut results = Vec::new();
    let script = with_semicolons(text);
    for statement in split_outside_brackets(&script, ';') {
        let statement = statement.trim_end_matches(':').trim_end();
        if let Some(result) =
            pattern!(r"^(?:Out\s*\[\d+\](?://\w+)?\s*[=:]|%\d+\s*=)(.*)").captures(statement)
        {
            results.push(call::read(result[1].trim(), false)?);
            continue;
        }
        let (name, value) = split_assignment(statement);
        if is_declaration(value) {
            let constants = pattern!(r"(?:GF|FiniteField)\((?:[^()]|\([^()]*\))*\)").find(value);
            q = constants.map_or(Ok(q), |it| finite_field_size(it.as_str()))?;
        } else if !value.is_empty() {
            let found = call::read(value, q.is_some())?;
            let polynomial = found.polynomial.trim();
            let is_name = polynomial != value && pattern!(r"^[A-Za-wyz]\w*$").is_match(polynomial);
            if is_name && !assigned.contains(&polynomial) {
                return Err(Error::Invalid(format!(
                    "{} is not defined here; give the polynomial itself",
                    excerpt(polynomial)
                )));
            } else if !assigned.contains(&polynomial) {
                candidates.push(found);
            }
        }
        assigned.extend(name);
    }
    // If the session shows printed results, the polynomial comes from them, and not from their commands.
    let mut found = if results.is_empty() {
        candidates
    } else {
        results
    };
    found.dedup_by_key(|it| it.polynomial.replace(char::is_whitespace, ""));
    if let [first, second, ..] = &found[..] {
        return Err(Error::Invalid(format!(
            "expected one polynomial, but more follows: there are {} and {}",
            excerpt(&first.polynomial),
            excerpt(&second.polynomial)
        )));
    }
    let mut found = found.pop().unwrap_or_else(|| Rewritten::plain(text));
    found.q = found.q.or(q);
    Ok(found)
}

/// Drops prompts and comments, and puts a semicolon where a statement ends with its line.
fn with_semicolons(text: &str) -> String {
    // In Mathematica's `#1^3 - 2 &`, the sign # begins no comment.
    let text = match pattern!(r"^([^#]*#[^&\n]*)&(\s*(?:,.*)?)$").captures(text) {
        Some(function) => {
            pattern!("#1?").replace_all(&function[1], "x").into_owned() + &function[2]
        }
        None => text.to_owned(),
    };
    let comment = pattern!(r"(?m)/\*.*?\*/|\(\*.*?\*\)|#[^\n]*|(?:^|;)[\t\x20]*(?://|\\\\)[^\n]*");
    let text = comment.replace_all(
        &text,
        |found: &regex_lite::Captures| {
            if found[0].starts_with(';') { ";" } else { "" }
        },
    );
    let prompt = pattern!(r"^\s*(?:sage:|julia>|(?:\([\d:]+\) )?gp >|>>>|>|\?|In\s*\[\d+\]:=?)\s*");
    let mut script = String::new();
    let (mut depth, mut was_typed) = (0, false);
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        let bare = prompt.replace(line, "");
        let is_typed = matches!(bare, Cow::Owned(_));
        let start = bare.trim_start();
        let begins_statement = is_typed
            || was_typed
            || description::begins(start) && !start.starts_with(char::is_lowercase)
            || pattern!(r"^(?:Out\s*\[|%\d)").is_match(start)
            || split_assignment(start).0.is_some();
        let goes_on = depth > 0 || script.ends_with(['+', '-', '*', '/', '^', '=', '\\']);
        if !script.is_empty() {
            script.push(if begins_statement && !goes_on {
                ';'
            } else {
                '\n'
            });
        }
        script += bare.trim_end();
        let after_the_line = with_depths(&format!("{bare} "))
            .last()
            .map_or(0, |(.., depth)| depth);
        (depth, was_typed) = (depth + after_the_line, is_typed);
    }
    script
}

/// Splits `K.<a> = value`, `K, a = value`, `f[x_] := value` or `E: value` into the first name and the
/// value. An equation is no assignment.
fn split_assignment(statement: &str) -> (Option<&str>, &str) {
    let assignment = pattern!(
        r"^([A-Za-z]\w*)(?:\.?<[\w\s,]*>|\[[\w\s,]*\]|\([A-Za-z\s,]*\)|(?:\s*,[\w\s()]+)*)"
        r"\s*(?::=|=|:)\s*([^=].*)$"
    );
    let Some((_, [name, value])) = assignment.captures(statement).map(|found| found.extract())
    else {
        return (None, statement);
    };
    let mut words = value.split(|c: char| !c.is_alphanumeric());
    let is_variable = ["x", "y", "t"].contains(&name) || words.any(|word| word == name);
    match is_variable && !is_declaration(value) && !value.contains("Field") {
        true => (None, statement),
        false => (Some(name), value),
    }
}

/// Whether an expression only makes a ring of polynomials, its variable or its constants.
fn is_declaration(value: &str) -> bool {
    pattern!(
        r"^(?:(?:PolynomialRing|polynomial_ring|polygen|var|symbols|Symbol|GF|FiniteField"
        r"|RationalFunctionField|rational_function_field|Rationals|RationalField)\s*\(.*"
        r"|FunctionField\((?:GF|FiniteField)\(.*"
        r"|\w+\[(?:['\x22]\w+['\x22]|:\w+)?\](?:\.gen\(\))?|(?:using|import|from) .*)$"
    )
    .is_match(value)
}
