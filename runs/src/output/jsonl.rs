//! JSON Lines, written by hand because this is the hot path. Decoded text needs no escaping.

use ideals::{Factor, Sample};

/// Appends a sample's line.
pub fn write(sample: &Sample, out: &mut Vec<u8>) -> std::io::Result<()> {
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
    Ok(())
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

/// Appends `opening`, which must end with the opening quote, then `text` and the closing quote.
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

#[test]
fn every_shape_of_sample_is_written_as_serde_writes_it() {
    for shape in 0..1u32 << 8 {
        let has = |feature: u32| shape >> feature & 1 == 1;
        let mut factor = Factor::default();
        (factor.p, factor.generator) = ("t^2 + 1".into(), "1/2*x - 3".into());
        (factor.e, factor.f) = (1 + u32::from(has(0)), 1 + 9 * u32::from(has(1)));
        factor.exp = 1 + 4095 * u32::from(has(2));
        factor.element = has(3).then(|| "x + 2".into());
        let mut sample = Sample::default();
        (sample.index, sample.norm) = (u64::MAX >> (shape % 64), "20".into());
        sample.degree = has(4).then_some(shape / 32 * 5);
        sample.element = has(5).then(|| "-2*x".into());
        sample.unit = has(5).then(|| "-1".into());
        sample.factors = vec![factor; shape as usize >> 6];
        let mut line = Vec::new();
        write(&sample, &mut line).unwrap();
        let expected = serde_json::to_string(&sample).unwrap() + "\n";
        assert_eq!(String::from_utf8(line).unwrap(), expected);
    }
}
