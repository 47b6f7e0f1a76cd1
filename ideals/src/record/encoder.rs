//! From text back to records, so that a file of samples can be held to its digests.

use super::decoder::root_of;
use super::layout::{Fragment, write_norm};
use super::varint::write_number;
use crate::arithmetic::{MAX_BITS, Natural};
use crate::field::{Elements, Factor, Sample};
use crate::input::excerpt;
use crate::spec::Spec;
use crate::{Error, Result};
use std::sync::Arc;

/// Undoes a [`Decoder`](super::Decoder). It checks no mathematics, and a sample that is spelled in
/// another way gets another record. It is cheap to make, and each thread needs its own.
pub struct Encoder {
    /// In a number field, the text with which every linear generator starts.
    root: Option<String>,
    field_degree: u32,
    elements: Option<Arc<Elements>>,
    record: Vec<u8>,
}

impl Encoder {
    /// An encoder for samples of this spec.
    pub fn new(spec: &Spec) -> Self {
        Self {
            root: root_of(spec),
            field_degree: spec.field().degree() as u32,
            elements: spec.restrictions().elements.clone(),
            record: Vec::new(),
        }
    }

    /// The record of a sample. A number field's record leaves out the norm, and an element's holds only
    /// its unit and its ideal.
    pub fn encode(&mut self, sample: &Sample) -> Result<&[u8]> {
        self.record.clear();
        if let Some(elements) = &self.elements {
            write_number(&mut self.record, elements.position_of_unit(sample)? as u64);
        }
        if let Some(degree) = sample.degree {
            write_norm(&mut self.record, degree as usize, &sample.norm);
        }
        for factor in &sample.factors {
            let fragment = self
                .fragment(factor)
                .filter(|_| factor.exp > 0)
                .ok_or_else(|| {
                    Error::Invalid(format!(
                        "the factor above {} is impossible",
                        excerpt(&factor.p)
                    ))
                })?;
            fragment.write(&mut self.record, factor.exp);
        }
        Ok(&self.record)
    }

    #[inline]
    fn fragment(&self, factor: &Factor) -> Option<Fragment> {
        let Factor {
            p, e, f, generator, ..
        } = factor;
        let is_inert = (*e, *f) == (1, self.field_degree) && generator == p;
        let Some(root) = &self.root else {
            return Some(match is_inert {
                true => Fragment::inert(p.as_bytes()),
                false => Fragment::spelled(p.as_bytes(), *e, *f, generator),
            });
        };
        let prime = read_natural(p)?;
        let constant = match generator.strip_prefix(root.as_str()) {
            _ if (*e, *f) != (1, 1) => None,
            Some("") => Some(0.into()),
            rest => (rest.and_then(|rest| rest.strip_prefix(" + ")))
                .filter(|c| (c.len(), *c) < (p.len(), p.as_str()))
                .and_then(read_natural),
        };
        Some(match is_inert || constant.is_some() {
            true => Fragment::of_integers(&prime, constant.as_ref()),
            false => Fragment::spelled(&prime.to_bytes(), *e, *f, generator),
        })
    }
}

/// Reads a positive integer in plain digits, unless it is far past the limit on norms.
#[inline]
fn read_natural(digits: &str) -> Option<Natural> {
    const GROUP: usize = 19;
    let is_digits = digits.bytes().all(|byte| byte.is_ascii_digit());
    if !is_digits || digits.starts_with('0') || !(1..MAX_BITS / 3).contains(&digits.len()) {
        return None;
    }
    let word =
        |group: &[u8]| (group.iter()).fold(0, |word, digit| 10 * word + u64::from(digit - b'0'));
    let mut groups = digits.as_bytes().rchunks(GROUP).rev().map(word);
    let first = Natural::from(groups.next()?);
    Some(groups.fold(first, |number, group| {
        number.mul_add(10u64.pow(GROUP as u32), group)
    }))
}
