//! The expressions with which other programs make a field or a polynomial.

use super::{
    Rewritten, curve, description, pattern, real_cyclotomic, split_outside_brackets, with_depths,
};
use crate::input::MAX_BITS;
use crate::input::field::spell_list;
use crate::{Error, Result};
use num_bigint::BigUint;

/// Calls are unwrapped to this depth, which is more than anyone writes.
const MAX_NESTING: u32 = 8;

/// Takes the polynomial out of one expression. `has_constants` says whether the text has declared a
/// finite field, so that an extension is one of F_q(t).
pub(super) fn read(text: &str, has_constants: bool) -> Result<Rewritten> {
    let mut found = Rewritten::plain(in_decimal(text));
    for _ in 0..MAX_NESTING {
        let text = found.polynomial.trim();
        let inner = match description::read(text)? {
            None => real_cyclotomic::read(text)?,
            described => described,
        };
        let Some(inner) = inner.map_or_else(|| unwrap(text, has_constants), |it| Ok(Some(it)))?
        else {
            break;
        };
        found = Rewritten {
            polynomial: inner.polynomial,
            q: inner.q.or(found.q),
            remark: inner.remark.or(found.remark),
        };
    }
    // Maple calls the variable _Z, and Julia writes a fraction as 1//2.
    let named = pattern!(r"\b_[A-Za-z]\b").replace_all(&found.polynomial, "x");
    found.polynomial = pattern!(r"([\w)])//(\d)")
        .replace_all(&named, "$1/$2")
        .into();
    Ok(found)
}

/// Rewrites hexadecimal numbers, which the parser would take for 0 times a variable.
fn in_decimal(text: &str) -> String {
    let decimal = |found: &regex_lite::Captures| {
        let is_short = found[1].len() as u64 <= MAX_BITS / 3;
        let number = is_short.then(|| BigUint::parse_bytes(found[1].as_bytes(), 16));
        number
            .flatten()
            .map_or(found[0].into(), |it| it.to_string())
    };
    let hexadecimal = pattern!(r"\b0[xX]([[:xdigit:]][[:xdigit:]_]*)\b");
    hexadecimal.replace_all(text, decimal).into()
}

/// Rewrites the outermost call or function definition of an expression, so that `NumberField(f)` becomes `f`.
/// Gives `None` if the expression has no form that is known here.
fn unwrap(text: &str, has_constants: bool) -> Result<Option<Rewritten>> {
    let plain = |text: &str| Ok(Some(Rewritten::plain(text)));
    if let Some(function) = pattern!(r"^[A-Za-z]\w*\s*(?:->|→)(.*)$").captures(text) {
        return plain(&function[1]);
    }
    let Some((name, arguments)) = as_call(text) else {
        return Ok(None);
    };
    let (first, last) = (arguments[0], arguments[arguments.len() - 1]);
    match name {
        "Poly"
            if arguments
                .iter()
                .any(|it| it.contains("modulus") || it.contains("GF")) =>
        {
            Err(Error::Invalid(
                "give the polynomial alone, and the finite field with --q".into(),
            ))
        }
        "NumberField" | "number_field" | "QQ.extension" if is_list_of_polynomials(first) => {
            Err(description::relative())
        }
        "NumberFieldTower" | "rnfinit" | "RelativeField" => Err(description::relative()),
        "HyperellipticCurve" | "hyperelliptic_curve" => curve::hyperelliptic(&arguments),
        "EllipticCurve" | "elliptic_curve" | "ellinit" => curve::elliptic(&arguments),
        "Pol" => Ok(from_list(first, true)),
        "Polrev" => Ok(from_list(first, false)),
        "Polynomial" if last.starts_with('[') => Ok(from_list(last, false)),
        _ if name.ends_with('!') => Ok(from_list(&text[name.len()..], false)),
        "NumberField" | "number_field" | "nfinit" | "bnfinit" | "RootOf" | "Root" | "Poly"
        | "Polynomial" | "QQ.extension" | "FunctionField" | "function_field" => plain(first),
        _ if name.ends_with(".extension") && has_constants => plain(first),
        _ if name.ends_with(".extension") => Err(description::relative()),
        "alias" => first
            .split_once('=')
            .map_or(Ok(None), |(_, root)| plain(root)),
        // This is how GP prints the generator of a number field.
        "Mod"
            if arguments.len() == 2
                && pattern!("^[a-z]$").is_match(first)
                && last.contains(first) =>
        {
            plain(last)
        }
        // GP prints a number field as a list of nine entries, its `nf` structure, which begins with the
        // polynomial and the signature.
        "" if arguments.len() == 9 && pattern!(r"^\[\d+,\s*\d+\]$").is_match(arguments[1]) => {
            plain(first)
        }
        "QuadraticField" | "quadratic_field" => plain(&format!("Q(sqrt({first}))")),
        "CyclotomicField"
        | "cyclotomic_field"
        | "Cyclotomic"
        | "cyclotomic"
        | "cyclotomic_poly"
        | "cyclotomic_polynomial"
        | "CyclotomicPolynomial"
        | "polcyclo"
            if !pattern!(r"^\d+$").is_match(last) || arguments.len() == 1 =>
        {
            plain(&format!("Q(zeta_({first}))"))
        }
        "cyclotomic_real_subfield" | "CyclotomicRealSubfield" => {
            real_cyclotomic::of_order(first).map(Some)
        }
        _ => Ok(None),
    }
}

/// Whether a text lists several polynomials, as for a tower or a compositum of fields.
fn is_list_of_polynomials(text: &str) -> bool {
    let has_variable = |entry: &&str| entry.contains(char::is_alphabetic);
    as_call(text).is_some_and(|(name, entries)| {
        name.is_empty() && entries.len() > 1 && entries.iter().all(has_variable)
    })
}

/// Splits `name(a, b)` or `name[a, b]`, where the first bracket must close at the very end. It drops the
/// keywords that Julia puts after a semicolon, and Magma after a colon.
fn as_call(text: &str) -> Option<(&str, Vec<&str>)> {
    let (open, ..) = with_depths(text).find(|&(_, c, _)| "([".contains(c))?;
    let (close, ..) = with_depths(text).find(|&(offset, _, depth)| offset > open && depth <= 0)?;
    let name = text[..open].trim_end();
    (close + 1 == text.len() && pattern!(r"^[\w.]*\s*!?$").is_match(name)).then(|| {
        let positional = split_outside_brackets(&text[open + 1..close], ';')[0];
        let keywords = pattern!(r"\s*:\s*\w+\s*:=.*$").find(positional);
        let positional = &positional[..keywords.map_or(positional.len(), |it| it.start())];
        (name, split_outside_brackets(positional, ','))
    })
}

/// The polynomial of a list of numbers in square brackets.
fn from_list(list: &str, starts_at_the_top: bool) -> Option<Rewritten> {
    let entries = list.trim().strip_prefix('[')?.strip_suffix(']')?.split(',');
    let number = |entry: &str| {
        let entry = entry.trim();
        pattern!(r"^[+-]?\d+(?://?\d+)?$")
            .is_match(entry)
            .then(|| entry.to_owned())
    };
    let mut coefficients: Vec<String> = entries.map(number).collect::<Option<_>>()?;
    if starts_at_the_top {
        coefficients.reverse();
    }
    let end = if starts_at_the_top { "last" } else { "first" };
    Some(Rewritten::with_remark(
        spell_list(&coefficients),
        format!("with the constant term {end} in the list"),
    ))
}
