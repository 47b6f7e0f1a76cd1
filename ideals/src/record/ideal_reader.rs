//! From records to ideals as numbers and polynomials.

use super::layout::{Layout, StoredFactor, StoredGenerator};
use super::stored_text::{FiniteReader, read_rational};
use crate::arithmetic::MAX_BITS;
use crate::field::{Ideal, PrimePower, Scalar, with_extension};
use crate::spec::Spec;
use crate::{Error, Result};

/// Turns records into [`Ideal`]s, and reuses its buffers. It is cheap to make, and each thread
/// needs its own. A [`Decoder`](super::Decoder) gives the same ideals as text.
///
/// ```
/// use ideals::{IdealReader, Request, Sampler, Spec, Table};
///
/// let spec = Spec::new(&Request::default())?;
/// let (records, _) = Sampler::new(&spec, &Table::build(&spec))?.draw(1, 0..1, &|| false)?;
/// let mut reader = IdealReader::new(&spec);
/// let ideal = reader.read(records.iter().next().unwrap())?;
/// assert_eq!(ideal.factors[1].p.to_integer(), Some(13.into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct IdealReader {
    layout: Layout,
    base: BaseRing,
    ideal: Ideal,
    /// Factors that are out of use, and are kept for their buffers.
    spare: Vec<PrimePower>,
}

/// What is needed to read primes and generators over each kind of base ring.
enum BaseRing {
    /// The integers, with the leading coefficient of the field's polynomial. A record leaves that out of its
    /// linear generators.
    Integers(Scalar),
    Polynomials(FiniteReader),
}

impl IdealReader {
    /// A reader for records of this spec. The unit of an element is passed over.
    pub fn new(spec: &Spec) -> Self {
        let base = with_extension!(
            spec.field(),
            |field| BaseRing::Integers(field.polynomial.lead().clone().into()),
            |field| BaseRing::Polynomials(FiniteReader::new(&field.base))
        );
        Self {
            layout: Layout::of(spec),
            base,
            ideal: Ideal::default(),
            spare: Vec::new(),
        }
    }

    /// A reader for what the spec's algorithm draws, before any unit is added.
    pub(crate) fn without_units(spec: &Spec) -> Self {
        let mut reader = Self::new(spec);
        reader.layout.has_unit = false;
        reader
    }

    /// The ideal of a record. It never panics, and the norm is small enough to compute, whatever the
    /// bytes are.
    pub fn read(&mut self, record: &[u8]) -> Result<&Ideal> {
        let mut parts = self.layout.open(record)?;
        let factors = &mut self.ideal.factors;
        let mut count = 0;
        let mut logarithm_of_norm = 0;
        while let Some(stored) = parts.next_factor()? {
            if count == factors.len() {
                factors.push(self.spare.pop().unwrap_or_default());
            }
            let factor = &mut factors[count];
            self.base
                .fill(factor, &stored)
                .ok_or(Error::Damaged("a polynomial is misspelled"))?;
            logarithm_of_norm += factor.p.logarithm().max(1) * u64::from(factor.f * factor.exp);
            if logarithm_of_norm > MAX_BITS as u64 {
                return Err(Error::Damaged("a norm is too large"));
            }
            count += 1;
        }
        self.spare.extend(factors.drain(count..));
        Ok(&self.ideal)
    }
}

impl BaseRing {
    /// Overwrites `factor` with a stored one, and reuses its buffer where it can. Gives `None` if a
    /// text is misspelled.
    #[inline]
    fn fill(&mut self, factor: &mut PrimePower, stored: &StoredFactor) -> Option<()> {
        (factor.e, factor.f, factor.exp) = (stored.e, stored.f, stored.exp);
        let generator = &mut factor.generator;
        generator.numerator.clear();
        match self {
            Self::Integers(lead) => {
                factor.p = Scalar::from_le_bytes(stored.p);
                generator.denominator = Scalar::small(1);
                match stored.generator {
                    StoredGenerator::Linear(c) => generator
                        .numerator
                        .extend([Scalar::from_le_bytes(c), lead.clone()]),
                    StoredGenerator::Inert => generator.numerator.push(factor.p.clone()),
                    StoredGenerator::Text(text) => read_rational(text, generator)?,
                }
            }
            Self::Polynomials(reader) => {
                factor.p = reader.scalar(stored.p)?;
                match stored.generator {
                    StoredGenerator::Text(text) => *generator = reader.element(text)?,
                    _ => {
                        generator.numerator.push(factor.p.clone());
                        generator.denominator = reader.one();
                    }
                }
            }
        }
        Some(())
    }
}
