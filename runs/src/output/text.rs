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
    writeln!(out)
}

/// Appends factors as a product, such as `(2, x + 1)^2 * (3)`.
pub fn write_product(factors: &[Factor], out: &mut Vec<u8>) -> std::io::Result<()> {
    for (position, factor) in factors.iter().enumerate() {
        let separator = if position == 0 { "" } else { " * " };
        let (p, generator) = (&factor.p, &factor.generator);
        match &factor.element {
            Some(element) => write!(out, "{separator}({element})")?,
            None if p == generator => write!(out, "{separator}({p})")?,
            None => write!(out, "{separator}({p}, {generator})")?,
        }
        if factor.exp > 1 {
            write!(out, "^{}", factor.exp)?;
        }
    }
    Ok(())
}
