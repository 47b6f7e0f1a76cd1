//! Questions about a field that need no sampler.

use crate::background;
use crate::keywords::Keywords;
use crate::spec::{FactorParts, FieldParts, factor_parts, field_parts};
use idealctl_runs::invariants::Invariants;
use ideals::Field;
use num_bigint::BigUint;
use pyo3::prelude::*;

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
        Ok(field.count(&field.bound(&request)?)?)
    })
}

/// The field, and its invariants as JSON and as text.
#[pyfunction]
pub fn invariants(py: Python, keywords: Keywords) -> PyResult<(FieldParts, String, String)> {
    background::run(py, "finding the class group", |watch| {
        let field = Field::new(&keywords.reading(watch)?.request)?;
        let invariants = Invariants::of(&field)?;
        Ok((
            field_parts(&field),
            serde_json::to_string(&invariants)?,
            invariants.to_string(),
        ))
    })
}
