//! One line a sample, for people: `#0  norm 20  (2, x + 1)^2 * (5, x + 2)`.

use ideals::{Factor, Sample};
use std::io::Write;

/// Appends a sample's line.
pub fn write(sample: &Sample, out: &mut Vec<u8>) -> std::io::Result<()> {
    write!(out, "#{}  norm {}  ", sample.index, sample.norm)?;
    match (
        sample.element.as_ref().zip(sample.unit.as_ref()),
        &sample.factors[..],
    ) {
        (Some((element, unit)), []) => write!(out, "{element} = ({unit})")?,
        (Some((element, unit)), _) => write!(out, "{element} = ({unit}) * ")?,
        (None, []) => write!(out, "(1)")?,
        (None, _) => {}
    }
    write_product(&sample.factors, out)?;
    if let Some(class) = &sample.class {
        write!(out, "  class [{}]", class.join(", "))?;
        write_sum_of_classes(&sample.factors, out)?;
    }
    writeln!(out)
}

/// Appends how the factors' classes add up, such as ` = 2*[1] + [2]`, unless there is nothing to add.
fn write_sum_of_classes(factors: &[Factor], out: &mut Vec<u8>) -> std::io::Result<()> {
    for (position, factor) in factors.iter().enumerate() {
        let is_alone = factors.len() == 1 && factor.exp == 1;
        if let Some(class) = factor
            .class
            .as_ref()
            .filter(|class| !class.is_empty() && !is_alone)
        {
            out.write_all(if position == 0 { b" = " } else { b" + " })?;
            if factor.exp > 1 {
                write!(out, "{}*", factor.exp)?;
            }
            write!(out, "[{}]", class.join(", "))?;
        }
    }
    Ok(())
}

/// Appends factors as a product, such as `(2, x + 1)^2 * (3)`.
pub fn write_product(factors: &[Factor], out: &mut Vec<u8>) -> std::io::Result<()> {
    for (position, factor) in factors.iter().enumerate() {
        let separator = if position == 0 { "" } else { " * " };
        match &factor.element {
            Some(element) => write!(out, "{separator}({element})")?,
            None => write!(
                out,
                "{separator}{}",
                prime_ideal(&factor.p, &factor.generator)
            )?,
        }
        if factor.exp > 1 {
            write!(out, "^{}", factor.exp)?;
        }
    }
    Ok(())
}

/// A prime ideal by its generators, such as `(2, x + 1)` or `(3)`.
pub(crate) fn prime_ideal(p: &str, generator: &str) -> String {
    match p == generator {
        true => format!("({p})"),
        false => format!("({p}, {generator})"),
    }
}
