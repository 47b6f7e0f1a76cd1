//! From records to text.

use super::IdealReader;
use super::layout::Layout;
use super::text::{Norm, Text};
use crate::Result;
use crate::algebra::Poly;
use crate::field::{Factor, Kind, Sample};
use crate::spec::Spec;
use num_bigint::BigInt;

/// Turns records into samples, which are text, and reuses its buffers. It is cheap to make, and each
/// thread needs its own.
pub struct Decoder {
    layout: Layout,
    /// In a number field, this is the text of the leading coefficient times x, with which every
    /// linear generator starts.
    root: Option<String>,
    /// The spec and a reader of typed ideals, from which elements and classes are computed. It is `None`
    /// without `--elements` or `--classes`.
    extras: Option<(Spec, IdealReader)>,
    sample: Sample,
    /// Factors that are out of use, and are kept for their buffers.
    spare: Vec<Factor>,
    /// The JSON of the factors. It is held back, since the norm comes before them in the line and is their
    /// product.
    factors: Vec<u8>,
}

impl Decoder {
    /// A decoder for records of this spec.
    pub fn new(spec: &Spec) -> Self {
        let has_extras = spec.request().elements || spec.request().classes;
        Self {
            layout: Layout::of(spec),
            root: root_of(spec),
            extras: has_extras.then(|| (spec.clone(), IdealReader::new(spec))),
            sample: Sample::default(),
            spare: Vec::new(),
            factors: Vec::new(),
        }
    }

    /// Spells out a record as the sample with this index. It never panics, whatever the bytes are.
    pub fn decode(&mut self, index: u64, record: &[u8]) -> Result<&Sample> {
        let sample = &mut self.sample;
        let mut parts = self.layout.open(record)?;
        let root = self.root.as_deref();
        let mut norm = Norm::ONE;
        let mut count = 0;
        while let Some(stored) = parts.next_factor()? {
            if count == sample.factors.len() {
                sample.factors.push(self.spare.pop().unwrap_or_default());
            }
            let factor = &mut sample.factors[count];
            if root.is_some() {
                norm.multiply(&stored)?;
            }
            factor.p.clear();
            factor.p.push_prime(stored.p, root)?;
            (factor.e, factor.f, factor.exp) = (stored.e, stored.f, stored.exp);
            factor.generator.clear();
            factor.generator.push_generator(&stored, root)?;
            count += 1;
        }
        while sample.factors.len() > count {
            self.spare.extend(sample.factors.pop());
        }
        sample.index = index;
        sample.degree = parts.norm.map(|(degree, _)| degree);
        sample.norm.clear();
        norm.spell(parts.norm, &mut sample.norm)?;
        if let Some((spec, reader)) = &mut self.extras {
            let ideal = reader.read(record)?;
            if let Some((elements, unit)) = spec.restrictions().elements.as_ref().zip(parts.unit) {
                elements.fill(sample, ideal, unit)?;
            }
            if spec.request().classes {
                spec.class_group()?.fill(sample, ideal)?;
            }
        }
        Ok(sample)
    }

    /// Appends the sample that [`decode`](Self::decode) gives as a line of JSON, in a fraction of the
    /// time that serde takes. After an error, `out` may end in a part of the line.
    pub fn write_json(&mut self, index: u64, record: &[u8], out: &mut Vec<u8>) -> Result<()> {
        if self.extras.is_some() {
            self.decode(index, record)?.write_json(out);
            return Ok(());
        }
        let mut parts = self.layout.open(record)?;
        let root = self.root.as_deref();
        let mut norm = Norm::ONE;
        let factors = &mut self.factors;
        factors.clear();
        while let Some(stored) = parts.next_factor()? {
            if root.is_some() {
                norm.multiply(&stored)?;
            }
            factors.push_text("{\"p\":\"");
            factors.push_prime(stored.p, root)?;
            match (stored.e, stored.f) {
                (1, 1) => factors.push_text("\",\"e\":1,\"f\":1,\"gen\":\""),
                (e, f) => push_unusual_degrees(factors, e, f),
            }
            factors.push_generator(&stored, root)?;
            factors.push_text("\",\"exp\":");
            push_small(factors, stored.exp);
            factors.push_text("},");
        }
        factors.pop();
        out.push_text("{\"index\":");
        out.push_word(index);
        out.push_text(",\"norm\":\"");
        norm.spell(parts.norm, out)?;
        out.push(b'"');
        if let Some((degree, _)) = parts.norm {
            out.push_text(",\"degree\":");
            out.push_word(degree.into());
        }
        out.push_text(",\"factors\":[");
        out.extend_from_slice(factors);
        out.push_text("]}\n");
        Ok(())
    }
}

/// In a number field, the text of the leading coefficient times x.
pub(super) fn root_of(spec: &Spec) -> Option<String> {
    let Kind::Number(field) = &spec.field().kind else {
        return None;
    };
    let lead = field.polynomial.lead().clone();
    Some(field.spell(&Poly::new(vec![BigInt::ZERO, lead])))
}

/// Writes the JSON between a factor's p and its generator, where e or f is not 1. It is never inlined, so
/// that the caller copies the text for e = f = 1 with a constant length.
#[inline(never)]
fn push_unusual_degrees(json: &mut Vec<u8>, e: u32, f: u32) {
    json.push_text("\",\"e\":");
    push_small(json, e);
    json.push_text(",\"f\":");
    push_small(json, f);
    json.push_text(",\"gen\":\"");
}

/// Appends a number that nearly always has one digit.
#[inline(always)]
fn push_small(json: &mut Vec<u8>, number: u32) {
    match number {
        ..10 => json.push(b'0' + number as u8),
        _ => json.push_natural(u64::from(number).into()),
    }
}
