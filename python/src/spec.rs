//! A checked spec, which also spells out the records of its samples.

use crate::background::{self, lock};
use crate::errors::guarded;
use crate::keywords::Keywords;
use anyhow::Result;
use idealctl_runs::output::{PARTIAL_BASIS, text};
use idealctl_runs::source::Listener;
use ideals::stats::{ln_norm, ln_prime_norm};
use ideals::{Decoder, Factor, Field, HermiteBases, IdealReader};
use num_bigint::{BigInt, BigUint};
use pyo3::prelude::*;
use std::sync::Mutex;

#[pyclass(frozen, module = "idealctl._native")]
pub struct Spec {
    pub checked: ideals::Spec,
    /// The decoder that gives everything, classes included. This mutex and the two below are locked only
    /// under the GIL, so a fork never finds one locked.
    full: Mutex<Decoder>,
    /// The decoder that leaves out the classes, which cost far more than the rest.
    plain: Mutex<Decoder>,
    bases: Mutex<Option<HermiteBases>>,
}

/// A norm, or the prime p below a prime ideal. In a function field both are polynomials.
#[derive(IntoPyObject)]
pub enum Number {
    Small(u64),
    Large(BigUint),
    Polynomial(String),
}

impl From<&str> for Number {
    fn from(digits: &str) -> Self {
        let large = |_| digits.parse().map(Self::Large);
        let integer = digits.parse().map(Self::Small).or_else(large);
        integer.unwrap_or_else(|_| Self::Polynomial(digits.into()))
    }
}

/// A field's polynomial, degree, q and modulus.
pub type FieldParts = (String, usize, Option<u64>, Option<String>);

pub fn field_parts(field: &Field) -> FieldParts {
    let modulus = field.modulus().map(Into::into);
    (field.to_string(), field.degree(), field.q(), modulus)
}

/// A factor's p, e, f, generator, exponent and element.
pub type FactorParts = (Number, u32, u32, String, u32, Option<String>);

pub fn factor_parts(factor: &Factor) -> FactorParts {
    let Factor { e, f, exp, .. } = *factor;
    let (generator, element) = (factor.generator.clone(), factor.element.clone());
    (factor.p.as_str().into(), e, f, generator, exp, element)
}

pub type Label = Vec<i64>;

/// The label of an ideal class, with its entries parsed as numbers. It is empty if `class` is `None`.
pub fn label(class: &Option<Vec<String>>) -> Result<Label> {
    class
        .iter()
        .flatten()
        .map(|entry| Ok(entry.parse()?))
        .collect()
}

/// A sample's norm, degree, element, unit and factors, and the logarithms of its norm and of its primes'.
type Parts = (
    Number,
    Option<u32>,
    Option<String>,
    Option<String>,
    Vec<FactorParts>,
    f64,
    Vec<f64>,
);

impl From<ideals::Spec> for Spec {
    fn from(checked: ideals::Spec) -> Self {
        Self {
            full: Decoder::new(&checked).into(),
            plain: Decoder::new(&checked.without_classes()).into(),
            bases: Mutex::default(),
            checked,
        }
    }
}

impl Spec {
    fn norm_of(&self, text: &str) -> Number {
        match self.checked.field().q() {
            // In a function field a norm is never parsed as an integer: that of the unit ideal is the
            // polynomial 1.
            Some(_) => Number::Polynomial(text.into()),
            None => text.into(),
        }
    }
}

#[pymethods]
impl Spec {
    #[new]
    fn new(py: Python, keywords: Keywords) -> PyResult<Self> {
        background::run(py, "checking the spec", |watch| {
            let spec = ideals::Spec::new(&keywords.reading(watch)?.request)?;
            spec.check_class_group()?;
            Ok(spec.into())
        })
    }

    /// The canonical request, as JSON.
    #[getter]
    fn request(&self) -> String {
        serde_json::json!(self.checked.request()).to_string()
    }

    #[getter]
    fn description(&self) -> String {
        self.checked.to_string()
    }

    #[getter]
    fn field(&self) -> FieldParts {
        field_parts(self.checked.field())
    }

    fn norm(&self, record: &[u8]) -> PyResult<Number> {
        guarded(|| Ok(self.norm_of(&lock(&self.plain).decode(0, record)?.norm)))
    }

    /// The factors of a record. If the spec has `classes`, each comes with the label of its prime ideal.
    fn factors(&self, record: &[u8]) -> PyResult<Vec<(FactorParts, Option<Label>)>> {
        guarded(|| {
            let has_classes = self.checked.has_classes();
            let labelled = |factor: &Factor| {
                let class = has_classes.then(|| label(&factor.class)).transpose()?;
                Ok((factor_parts(factor), class))
            };
            let mut decoder = lock(&self.full);
            let sample = decoder.decode(0, record)?;
            sample.factors.iter().map(labelled).collect()
        })
    }

    fn parts(&self, record: &[u8]) -> PyResult<Parts> {
        guarded(|| {
            let mut decoder = lock(&self.plain);
            let sample = decoder.decode(0, record)?;
            let logarithm = |factor| ln_prime_norm(&self.checked, factor);
            Ok((
                self.norm_of(&sample.norm),
                sample.degree,
                sample.element.clone(),
                sample.unit.clone(),
                sample.factors.iter().map(factor_parts).collect(),
                ln_norm(&self.checked, sample),
                sample.factors.iter().map(logarithm).collect(),
            ))
        })
    }

    /// With `classes`, the labels of the sample and of each of its prime ideals.
    fn classes(&self, record: &[u8]) -> PyResult<Option<(Label, Vec<Label>)>> {
        guarded(|| {
            if !self.checked.has_classes() {
                return Ok(None);
            }
            let mut decoder = lock(&self.full);
            let sample = decoder.decode(0, record)?;
            let of_factors = sample.factors.iter().map(|factor| label(&factor.class));
            Ok(Some((
                label(&sample.class)?,
                of_factors.collect::<Result<_>>()?,
            )))
        })
    }

    /// The sample as `--format text` has it.
    fn line(&self, index: u64, record: &[u8]) -> PyResult<String> {
        guarded(|| {
            let mut line = Vec::new();
            text::write(lock(&self.full).decode(index, record)?, &mut line)?;
            Ok(String::from_utf8(line)?.trim_end().into())
        })
    }

    fn basis(&self, py: Python, record: &[u8]) -> PyResult<Vec<Vec<BigInt>>> {
        let (spec, record) = (self.checked.clone(), record.to_vec());
        // `HermiteBases` remembers what is costly to find, so it is kept between calls. It is taken out of
        // its mutex, so that no lock is held during the work.
        let kept = lock(&self.bases).take();
        let (bases, basis) = background::run(py, "finding the basis", move |watch| {
            let mut bases = kept.map_or_else(|| HermiteBases::new(spec.field()), Ok)?;
            let mut reader = IdealReader::new(&spec);
            let ideal = reader.read(&record)?;
            let basis = bases.of(ideal)?;
            if bases.falls_short(ideal, &basis) {
                watch.warn(PARTIAL_BASIS);
            }
            Ok((bases, basis))
        })?;
        *lock(&self.bases) = Some(bases);
        Ok(basis)
    }
}
