//! Writing CSV, with a row for each factor. The unit ideal has one row, with the factor's columns empty. No
//! cell needs quotes: decoded text holds no comma, quote or line break, and neither does a class, which is
//! written `[2 0]`.

use ideals::{Sample, Spec};
use std::io::Write;

pub fn header(spec: &Spec) -> String {
    let columns = |present: bool, names| if present { names } else { "" };
    let elements = spec.has_elements();
    let degree = columns(spec.field().q().is_some(), "degree,");
    let sample_columns = columns(elements, "element,unit,");
    let factor_column = columns(elements, ",factor_element");
    let [class, factor_class] =
        ["class,", ",factor_class"].map(|name| columns(spec.has_classes(), name));
    format!(
        "index,norm,{degree}{sample_columns}{class}p,e,f,gen,exp{factor_column}{factor_class}\n"
    )
}

pub fn write(sample: &Sample, out: &mut Vec<u8>) -> std::io::Result<()> {
    let start = out.len();
    write!(out, "{},{},", sample.index, sample.norm)?;
    if let Some(degree) = sample.degree {
        write!(out, "{degree},")?;
    }
    if let (Some(element), Some(unit)) = (&sample.element, &sample.unit) {
        write!(out, "{element},{unit},")?;
    }
    if let Some(class) = &sample.class {
        write!(out, "[{}],", class.join(" "))?;
    }
    let common = start..out.len();
    if sample.factors.is_empty() {
        let optional = usize::from(sample.element.is_some()) + usize::from(sample.class.is_some());
        return writeln!(out, "{}", ",".repeat(4 + optional));
    }
    for (row, factor) in sample.factors.iter().enumerate() {
        if row > 0 {
            out.extend_from_within(common.clone());
        }
        let (p, generator) = (&factor.p, &factor.generator);
        write!(
            out,
            "{p},{},{},{generator},{}",
            factor.e, factor.f, factor.exp
        )?;
        if let Some(element) = &factor.element {
            write!(out, ",{element}")?;
        }
        if let Some(class) = &factor.class {
            write!(out, ",[{}]", class.join(" "))?;
        }
        out.push(b'\n');
    }
    Ok(())
}
