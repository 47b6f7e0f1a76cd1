//! JSON Lines, written by hand because this is the hot path. Decoded text needs no escaping.

use ideals::{Factor, Sample};

pub fn write(sample: &Sample, out: &mut Vec<u8>) {
    out.extend_from_slice(b"{\"index\":");
    number(sample.index, out);
    string(b",\"norm\":\"", &sample.norm, out);
    if let Some(degree) = sample.degree {
        out.extend_from_slice(b",\"degree\":");
        number(degree.into(), out);
    }
    if let Some(element) = &sample.element {
        string(b",\"element\":\"", element, out);
    }
    if let Some(unit) = &sample.unit {
        string(b",\"unit\":\"", unit, out);
    }
    out.extend_from_slice(b",\"factors\":[");
    for factor in &sample.factors {
        write_factor(factor, out);
    }
    if !sample.factors.is_empty() {
        out.pop();
    }
    out.extend_from_slice(b"]}\n");
}

/// Writes a factor and a comma.
fn write_factor(factor: &Factor, out: &mut Vec<u8>) {
    out.extend_from_slice(b"{\"p\":\"");
    out.extend_from_slice(factor.p.as_bytes());
    if (factor.e, factor.f) == (1, 1) {
        out.extend_from_slice(b"\",\"e\":1,\"f\":1,\"gen\":\"");
    } else {
        out.extend_from_slice(b"\",\"e\":");
        number(factor.e.into(), out);
        out.extend_from_slice(b",\"f\":");
        number(factor.f.into(), out);
        out.extend_from_slice(b",\"gen\":\"");
    }
    out.extend_from_slice(factor.generator.as_bytes());
    if factor.exp == 1 && factor.element.is_none() {
        return out.extend_from_slice(b"\",\"exp\":1},");
    }
    out.extend_from_slice(b"\",\"exp\":");
    number(factor.exp.into(), out);
    if let Some(element) = &factor.element {
        string(b",\"element\":\"", element, out);
    }
    out.extend_from_slice(b"},");
}

#[inline]
fn string(opening: &[u8], text: &str, out: &mut Vec<u8>) {
    out.extend_from_slice(opening);
    out.extend_from_slice(text.as_bytes());
    out.push(b'"');
}

#[inline]
fn number(value: u64, out: &mut Vec<u8>) {
    match value {
        ..10 => out.push(b'0' + value as u8),
        _ => out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes()),
    }
}
