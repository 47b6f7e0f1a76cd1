//! Questions about a field that need no sampler.

use crate::background;
use crate::keywords::Keywords;
use crate::spec::{FactorParts, factor_parts};
use ideals::Field;
use num_bigint::BigUint;
use pyo3::prelude::*;

/// A field's polynomial, degree, q and modulus.
pub type FieldParts = (String, usize, Option<u64>, Option<String>);

pub fn field_parts(field: &Field) -> FieldParts {
    let modulus = field.modulus().map(Into::into);
    (field.to_string(), field.degree(), field.q(), modulus)
}

/// The field, and the prime ideals above `p`.
#[pyfunction]
pub fn split(
    py: Python,
    keywords: Keywords,
    p: String,
) -> PyResult<(FieldParts, Vec<FactorParts>)> {
    background::run(py, "splitting", move |watch| {
        let reading = keywords.reading(watch)?;
        let field = Field::new(&reading.request)?;
        let factors = field.split(&reading.in_t(&p))?;
        Ok((
            field_parts(&field),
            factors.iter().map(factor_parts).collect(),
        ))
    })
}

#[pyfunction]
pub fn count(py: Python, keywords: Keywords) -> PyResult<BigUint> {
    background::run(py, "counting", |watch| {
        let request = keywords.reading(watch)?.request;
        let field = Field::new(&request)?;
        Ok(
            field
                .count_with_progress(&field.bound(&request)?, &|share| watch.reach_share(share))?,
        )
    })
}
