//! Scripts for PARI/GP and Sage: the samples as data, then code that rebuilds the ideals.
//! Only canonical spellings reach them, never what a user typed.

use super::Run;
use ideals::Sample;
use std::io::Write;

/// What stands before and after the samples in a GP script.
pub fn gp_frame(run: &Run) -> (String, &'static str) {
    let request = run.spec.request();
    let field = request.field.as_deref().unwrap_or_default();
    let (variables, closing) = match (run.spec.field().q(), &request.modulus) {
        (None, _) => ("x = 'x;".into(), include_str!("scripts/number_field.gp")),
        (Some(q), modulus) => {
            let one = match modulus {
                None => format!("one = Mod(1, {q});"),
                Some(modulus) => format!(
                    "a = 'a; a = ffgen(({modulus}) * Mod(1, factor({q})[1, 1]), 'a); one = a^0;"
                ),
            };
            let variables = format!("{one}\nx = 'x * one; t = 't * one;");
            (variables, include_str!("scripts/function_field.gp"))
        }
    };
    let comment = comment(r"\\", run);
    let seed = run.seed;
    let opening =
        format!("{comment}{variables}\npol = {field};\nseed = {seed};\nsamples = List();\n");
    (opening, closing)
}

/// What stands before and after the samples in a Sage script.
pub fn sage_frame(run: &Run) -> (String, &'static str) {
    let request = run.spec.request();
    let field = request.field.as_deref().unwrap_or_default();
    let (constants, closing) = match run.spec.field().q() {
        None => (String::new(), include_str!("scripts/number_field.sage")),
        Some(q) => {
            let modulus = request.modulus.as_deref().unwrap_or_default();
            let constants = format!("q = {q}\nmodulus = \"{modulus}\"\n");
            (constants, include_str!("scripts/function_field.sage"))
        }
    };
    let comment = comment("#", run);
    let seed = run.seed;
    let opening =
        format!("{comment}{constants}pol = \"{field}\"\nrun_seed = {seed}\nsamples = []\n");
    (opening, closing)
}

fn comment(marker: &str, run: &Run) -> String {
    let spec = serde_json::json!(run.spec.request());
    let only = |is_given: bool, entries| if is_given { entries } else { "" };
    let element = only(run.spec.has_elements(), ", element");
    let unit = only(run.spec.has_elements(), ", unit");
    let class = only(run.spec.has_classes(), ", class");
    let layout =
        format!("[index, norm, [[p, e, f, gen, exp{element}{class}], ...]{element}{unit}{class}]");
    format!(
        "{marker} Written by idealctl for the spec {spec}\n\
         {marker} Each of `samples` is {layout}; the end of this file builds `ideals`.\n"
    )
}

pub fn write_gp(sample: &Sample, out: &mut Vec<u8>) -> std::io::Result<()> {
    out.extend_from_slice(b"listput(samples, ");
    write_list(sample, "", out)?;
    out.write_all(b");\n")
}

/// Appends a sample's line of Sage. Norms and polynomials are written as strings, because Python
/// cannot compile a long sum or a very long integer.
pub fn write_sage(sample: &Sample, out: &mut Vec<u8>) -> std::io::Result<()> {
    out.extend_from_slice(b"samples.append(");
    write_list(sample, "\"", out)?;
    out.write_all(b")\n")
}

/// Appends a sample as a nested list, with `quote` around each value that is held as text.
fn write_list(sample: &Sample, quote: &str, out: &mut Vec<u8>) -> std::io::Result<()> {
    write!(out, "[{}, {quote}{}{quote}, [", sample.index, sample.norm)?;
    for (position, factor) in sample.factors.iter().enumerate() {
        let separator = if position == 0 { "" } else { ", " };
        write!(
            out,
            "{separator}[{quote}{}{quote}, {}, {}, ",
            factor.p, factor.e, factor.f
        )?;
        write!(out, "{quote}{}{quote}, {}", factor.generator, factor.exp)?;
        if let Some(element) = &factor.element {
            write!(out, ", {quote}{element}{quote}")?;
        }
        if let Some(class) = &factor.class {
            write!(out, ", [{}]", class.join(", "))?;
        }
        out.push(b']');
    }
    out.push(b']');
    for value in sample.element.iter().chain(&sample.unit) {
        write!(out, ", {quote}{value}{quote}")?;
    }
    if let Some(class) = &sample.class {
        write!(out, ", [{}]", class.join(", "))?;
    }
    out.write_all(b"]")
}
