//! The readers of numbers and polynomials, as people type and paste them.

pub use idealctl_fields::input::{
    MAX_BITS, MAX_DEGREE, MAX_DEGREE_IN_T, Monomial, Polynomial, Ring, parse_count, parse_field,
    parse_fraction, parse_natural, parse_polynomial,
};

pub(crate) use idealctl_fields::input::{Algorithm, Request, excerpt, identity};
