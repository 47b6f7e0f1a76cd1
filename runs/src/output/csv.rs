//! A row for each factor. The unit ideal has one row, with the factor's columns empty.
//! Decoded text holds no comma, quote or line break.

use ideals::{Sample, Spec};
use std::io::Write;

pub fn header(spec: &Spec) -> String {
    let columns = |present: bool, names| if present { names } else { "" };
    let elements = spec.request().elements;
    let degree = columns(spec.field().q().is_some(), "degree,");
    let sample_columns = columns(elements, "element,unit,");
    let factor_column = columns(elements, ",factor_element");
    format!("index,norm,{degree}{sample_columns}p,e,f,gen,exp{factor_column}\n")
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
    let common = start..out.len();
    if sample.factors.is_empty() {
        return writeln!(out, ",,,,{}", sample.element.as_ref().map_or("", |_| ","));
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
        out.push(b'\n');
    }
    Ok(())
}
