//! The columns of an Arrow batch. No number is rounded, and each column sorts in numeric order.

use crate::spec::label;
use crate::supplier::Piece;
use anyhow::{Context, Result};
use arrow_array::builder::{
    Decimal128Builder, Float64Builder, Int32Builder, Int64Builder, ListBuilder, StringBuilder,
};
use arrow_array::{Array, ArrayRef, ListArray, RecordBatch, StructArray};
use arrow_buffer::OffsetBuffer;
use arrow_schema::Field;
use ideals::stats::{ln_norm, ln_prime_norm};
use ideals::{Bound, Decoder, Spec};
use std::fmt::Write;
use std::sync::Arc;

/// The most digits of a decimal type that pyarrow, polars and DuckDB all have.
const DECIMAL_DIGITS: u8 = 38;

pub struct Columns {
    spec: Spec,
    kind: Kind,
}

/// The Arrow type that holds norms and primes. It depends on the spec alone, so all batches agree.
#[derive(Clone, Copy)]
enum Kind {
    Word,
    Decimal,
    /// Text, with zeros in front up to this width.
    Padded(usize),
}

enum Numbers {
    Words(Int64Builder),
    Decimals(Decimal128Builder),
    Padded(StringBuilder, usize),
}

impl Numbers {
    fn new(kind: Kind) -> Result<Self> {
        Ok(match kind {
            Kind::Word => Self::Words(Int64Builder::new()),
            Kind::Decimal => Self::Decimals(
                Decimal128Builder::new().with_precision_and_scale(DECIMAL_DIGITS, 0)?,
            ),
            Kind::Padded(width) => Self::Padded(StringBuilder::new(), width),
        })
    }

    fn push(&mut self, digits: &str) -> Result<()> {
        match self {
            Self::Words(words) => words.append_value(digits.parse()?),
            Self::Decimals(decimals) => decimals.append_value(digits.parse()?),
            Self::Padded(texts, width) => {
                texts.write_str(&"0".repeat(width.saturating_sub(digits.len())))?;
                texts.append_value(digits);
            }
        }
        Ok(())
    }

    fn finish(self) -> ArrayRef {
        match self {
            Self::Words(mut words) => Arc::new(words.finish()),
            Self::Decimals(mut decimals) => Arc::new(decimals.finish()),
            Self::Padded(mut texts, _) => Arc::new(texts.finish()),
        }
    }
}

impl Columns {
    pub fn of(spec: &Spec) -> Self {
        let kind = match spec.bound() {
            Bound::Norm(most) if i64::try_from(most).is_ok() => Kind::Word,
            Bound::Norm(most) => match most.to_string().len() {
                digits if digits <= DECIMAL_DIGITS.into() => Kind::Decimal,
                digits => Kind::Padded(digits),
            },
            // In a function field, norms and primes are polynomials, whose text needs no padding.
            Bound::Degree(_) => Kind::Padded(0),
        };
        Self {
            spec: spec.clone(),
            kind,
        }
    }

    pub fn batch(&self, piece: Piece) -> Result<RecordBatch> {
        let spec = &self.spec;
        let mut decoder = Decoder::new(spec);
        let mut index = Int64Builder::new();
        let (mut norm, mut p) = (Numbers::new(self.kind)?, Numbers::new(self.kind)?);
        let [mut degree, mut e, mut f, mut exp] = std::array::from_fn(|_| Int32Builder::new());
        let [mut log_norm, mut log_largest, mut log_prime] =
            std::array::from_fn(|_| Float64Builder::new());
        let [mut element, mut unit, mut generator, mut prime_element] =
            std::array::from_fn(|_| StringBuilder::new());
        let [mut class, mut prime_class] =
            std::array::from_fn(|_| ListBuilder::new(Int64Builder::new()));
        let has_classes = spec.has_classes();
        let mut lengths = Vec::new();
        for (&position, record) in piece.indices.iter().zip(piece.records.iter()) {
            let sample = decoder.decode(position, record)?;
            index.append_value(position.try_into().context("an index is past 2^63")?);
            norm.push(&sample.norm)?;
            log_norm.append_value(ln_norm(spec, sample));
            degree.extend(sample.degree.map(|degree| Some(degree as i32)));
            element.extend(sample.element.iter().map(Some));
            unit.extend(sample.unit.iter().map(Some));
            if has_classes {
                class.append_value(label(&sample.class)?.into_iter().map(Some));
                for factor in &sample.factors {
                    prime_class.append_value(label(&factor.class)?.into_iter().map(Some));
                }
            }
            let mut largest = 0f64;
            for factor in &sample.factors {
                p.push(&factor.p)?;
                e.append_value(factor.e as i32);
                f.append_value(factor.f as i32);
                generator.append_value(&factor.generator);
                exp.append_value(factor.exp as i32);
                prime_element.extend(factor.element.iter().map(Some));
                let logarithm = ln_prime_norm(spec, factor);
                log_prime.append_value(logarithm);
                largest = largest.max(logarithm);
            }
            log_largest.append_value(largest);
            lengths.push(sample.factors.len());
        }
        let (has_degree, has_elements) = (spec.field().q().is_some(), spec.has_elements());
        let factor = table([
            ("p", Some(p.finish())),
            ("e", column(e.finish())),
            ("f", column(f.finish())),
            ("gen", column(generator.finish())),
            ("exp", column(exp.finish())),
            (
                "element",
                column(prime_element.finish()).filter(|_| has_elements),
            ),
            (
                "class",
                column(prime_class.finish()).filter(|_| has_classes),
            ),
            ("log_prime_norm", column(log_prime.finish())),
        ])?;
        let item = Field::new_list_field(factor.data_type().clone(), false);
        let offsets = OffsetBuffer::from_lengths(lengths);
        let factors = ListArray::try_new(item.into(), offsets, Arc::new(factor), None)?;
        let samples = table([
            ("index", column(index.finish())),
            ("norm", Some(norm.finish())),
            ("degree", column(degree.finish()).filter(|_| has_degree)),
            ("element", column(element.finish()).filter(|_| has_elements)),
            ("unit", column(unit.finish()).filter(|_| has_elements)),
            ("class", column(class.finish()).filter(|_| has_classes)),
            ("log_norm", column(log_norm.finish())),
            ("log_largest_prime", column(log_largest.finish())),
            ("factors", column(factors)),
        ])?;
        Ok(samples.into())
    }
}

fn column(array: impl Array + 'static) -> Option<ArrayRef> {
    Some(Arc::new(array))
}

/// Joins named columns into one struct array, and leaves out those that are `None`.
fn table<const N: usize>(columns: [(&str, Option<ArrayRef>); N]) -> Result<StructArray> {
    let present = columns
        .into_iter()
        .filter_map(|(name, array)| Some((name, array?)));
    Ok(StructArray::try_from(Vec::from_iter(present))?)
}
