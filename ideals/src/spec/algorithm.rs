//! Which fields and bounds the published algorithms accept.

use super::{Spec, charles};
use crate::input::{Algorithm, Request};
use crate::{Error, Result};

fn needs_rationals(algorithm: Algorithm) -> bool {
    matches!(algorithm, Algorithm::Kalai | Algorithm::Bach)
}

/// Copies the request. If it names no field and its algorithm works over Q only, the copy names Q.
pub(super) fn with_default_field(request: &Request) -> Request {
    let mut request = request.clone();
    if needs_rationals(request.algorithm) {
        request.field.get_or_insert_with(|| "x".into());
    }
    request
}

/// Refuses a spec that its algorithm cannot draw.
pub(super) fn check(spec: &Spec) -> Result<()> {
    let algorithm = spec.request().algorithm;
    let field = spec.field();
    if needs_rationals(algorithm) && (field.degree() > 1 || field.q().is_some()) {
        return Err(Error::Invalid(format!(
            "--algorithm {} works over Q only; for other fields leave out --algorithm, or use charles",
            algorithm.name()
        )));
    }
    if algorithm == Algorithm::Charles && field.is_of_high_degree() {
        return Err(Error::Limit(
            "--algorithm charles is hopeless above degree 64; leave out --algorithm".into(),
        ));
    } else if algorithm == Algorithm::Charles && !spec.request().force {
        charles::estimate::refuse_hopeless(spec)?;
    }
    Ok(())
}
