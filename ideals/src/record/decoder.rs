//! From records to text.

use super::IdealReader;
use super::layout::{Layout, StoredFactor, StoredGenerator};
use crate::algebra::Poly;
use crate::arithmetic::{MAX_BITS, Natural};
use crate::field::{Elements, Factor, Kind, Sample};
use crate::spec::Spec;
use crate::{Error, Result};
use num_bigint::BigInt;
use std::sync::Arc;

/// Turns records into samples, which are text, and reuses its buffers. It is cheap to make, and each
/// thread needs its own.
pub struct Decoder {
    layout: Layout,
    /// In a number field, this is the text of the leading coefficient times x, with which every
    /// linear generator starts.
    integral_root: String,
    /// With `--elements`, this finds the elements and reads the ideals that they generate.
    elements: Option<(Arc<Elements>, IdealReader)>,
    sample: Sample,
    /// Factors that are out of use, and are kept for their buffers.
    spare: Vec<Factor>,
}

/// A product that leaves machine words only if it must. Its value is `small` times `large`, if
/// there is one.
struct Product {
    large: Option<Natural>,
    small: u64,
}

impl Product {
    /// Multiplies by p^power, where p is in little-endian bytes. It refuses a product that is
    /// plainly past the limit on norms, so a damaged record cannot ask for a huge number.
    #[inline]
    fn multiply(&mut self, p: &[u8], power: u32) -> Result<()> {
        let small = word(p).and_then(|p| {
            if power == 1 {
                Some(p)
            } else {
                p.checked_pow(power)
            }
        });
        if let Some(small) = small.and_then(|small| small.checked_mul(self.small)) {
            self.small = small;
            return Ok(());
        }
        let p = Natural::from_bytes(p);
        let large = self.large.take().unwrap_or_else(|| 1.into());
        if large.bits() + p.bits().saturating_sub(1) * power as usize > MAX_BITS + 1 {
            return Err(Error::Damaged("a norm is too large"));
        }
        self.large = Some((0..power).fold(large, |large, _| large.times(&p)));
        Ok(())
    }
}

/// Reads little-endian bytes as a number, if there are at most 8 of them.
#[inline]
fn word(bytes: &[u8]) -> Option<u64> {
    // Two reads that may overlap cover every length, with no loop to mispredict.
    match (bytes.first_chunk(), bytes.last_chunk(), bytes.len()) {
        (_, _, 9..) => None,
        (Some(&low), Some(&high), length) => {
            let [low, high] = [low, high].map(|half| u64::from(u32::from_le_bytes(half)));
            Some(low | high << (8 * (length - 4)))
        }
        (_, _, 0) => Some(0),
        (_, _, length) => {
            let byte = |place: usize| u64::from(bytes[place]) << (8 * place);
            Some(byte(0) | byte(length / 2) | byte(length - 1))
        }
    }
}

/// Appends the decimal digits of the number with these little-endian bytes.
#[inline]
fn push_decimal(text: &mut String, bytes: &[u8]) {
    match word(bytes) {
        Some(word) => text.push_str(itoa::Buffer::new().format(word)),
        None => Natural::from_bytes(bytes).push_decimal(text),
    }
}

/// Appends stored text. It refuses any character that polynomials are not written with, so that no
/// output format needs to escape the text.
fn push_text(text: &mut String, bytes: &[u8]) -> Result<()> {
    let allowed = |byte: &u8| matches!(byte, b'0'..=b'9' | b'x' | b't' | b'a' | b' ' | b'('..=b'+' | b'-' | b'/' | b'^');
    let checked = str::from_utf8(bytes)
        .ok()
        .filter(|_| bytes.iter().all(allowed));
    text.push_str(checked.ok_or(Error::Damaged("a polynomial has a stray character"))?);
    Ok(())
}

impl Decoder {
    /// A decoder for records of this spec.
    pub fn new(spec: &Spec) -> Self {
        let integral_root = match &spec.field().kind {
            Kind::Number(field) => field.spell(&Poly::new(vec![
                BigInt::ZERO,
                field.polynomial.lead().clone(),
            ])),
            _ => String::new(),
        };
        let elements = spec.restrictions().elements.clone();
        Self {
            layout: Layout::of(spec),
            integral_root,
            elements: elements.map(|elements| (elements, IdealReader::new(spec))),
            sample: Sample::default(),
            spare: Vec::new(),
        }
    }

    /// Spells out a record as the sample with this index. It never panics, whatever the bytes are.
    pub fn decode(&mut self, index: u64, record: &[u8]) -> Result<&Sample> {
        let sample = &mut self.sample;
        let mut parts = self.layout.open(record)?;
        let mut norm = Product {
            large: None,
            small: 1,
        };
        let mut count = 0;
        while let Some(stored) = parts.next_factor()? {
            if count == sample.factors.len() {
                sample.factors.push(self.spare.pop().unwrap_or_default());
            }
            let factor = &mut sample.factors[count];
            factor.p.clear();
            if self.layout.is_number_field {
                push_decimal(&mut factor.p, stored.p);
                norm.multiply(stored.p, stored.f * stored.exp)?;
            } else {
                push_text(&mut factor.p, stored.p)?;
            }
            spell_rest(factor, &stored, &self.integral_root)?;
            count += 1;
        }
        while sample.factors.len() > count {
            self.spare.extend(sample.factors.pop());
        }
        sample.index = index;
        sample.degree = parts.norm.map(|(degree, _)| degree);
        sample.norm.clear();
        match (parts.norm, norm.large) {
            (Some((_, text)), _) => push_text(&mut sample.norm, text)?,
            (None, None) => sample.norm.push_str(itoa::Buffer::new().format(norm.small)),
            (None, Some(large)) => large.mul_add(norm.small, 0).push_decimal(&mut sample.norm),
        }
        if let Some(((elements, reader), unit)) = self.elements.as_mut().zip(parts.unit) {
            elements.fill(sample, reader.read(record)?, unit)?;
        }
        Ok(sample)
    }
}

/// Fills in a factor whose p is already spelled.
#[inline]
fn spell_rest(factor: &mut Factor, stored: &StoredFactor, integral_root: &str) -> Result<()> {
    (factor.e, factor.f, factor.exp) = (stored.e, stored.f, stored.exp);
    factor.generator.clear();
    match stored.generator {
        StoredGenerator::Linear(c) => {
            factor.generator.push_str(integral_root);
            if word(c).map_or_else(|| c.iter().any(|&byte| byte != 0), |word| word != 0) {
                factor.generator.push_str(" + ");
                push_decimal(&mut factor.generator, c);
            }
        }
        StoredGenerator::Inert => factor.generator.push_str(&factor.p),
        StoredGenerator::Text(text) => push_text(&mut factor.generator, text)?,
    }
    Ok(())
}
