//! One line a sample, for people: `#0  norm 20  (2, x + 1)^2 * (5, x + 2)`.

use ideals::Sample;
use std::io::Write;

pub fn write(sample: &Sample, out: &mut Vec<u8>) {
    write_line(sample, out).expect("writing to memory succeeds");
}

fn write_line(sample: &Sample, out: &mut Vec<u8>) -> std::io::Result<()> {
    write!(out, "#{}  norm {}  ", sample.index, sample.norm)?;
    let mut separator = "";
    if let (Some(element), Some(unit)) = (&sample.element, &sample.unit) {
        write!(out, "{element} = ({unit})")?;
        separator = " * ";
    } else if sample.factors.is_empty() {
        write!(out, "(1)")?;
    }
    for factor in &sample.factors {
        let (p, generator) = (&factor.p, &factor.generator);
        match &factor.element {
            Some(element) => write!(out, "{separator}({element})")?,
            None if p == generator => write!(out, "{separator}({p})")?,
            None => write!(out, "{separator}({p}, {generator})")?,
        }
        if factor.exp > 1 {
            write!(out, "^{}", factor.exp)?;
        }
        separator = " * ";
    }
    writeln!(out)
}
