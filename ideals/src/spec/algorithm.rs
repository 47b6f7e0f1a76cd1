//! Which fields and bounds the published algorithms accept.

use super::{Spec, charles};
use crate::input::{Algorithm, Request};
use crate::{Error, Result};

fn needs_rationals(algorithm: Algorithm) -> bool {
    matches!(algorithm, Algorithm::Kalai | Algorithm::Bach)
}

/// The request, with the field that its algorithm needs if it names none.
pub(super) fn with_default_field(request: &Request) -> Request {
    let mut request = request.clone();
    if needs_rationals(request.algorithm) {
        request.field.get_or_insert_with(|| "x".into());
    }
    request
}

/// Refuses a spec that its algorithm cannot draw.
pub(super) fn check(spec: &Spec) -> Result<()> {
    let (algorithm, field) = (spec.request().algorithm, spec.field());
    if needs_rationals(algorithm) && (field.degree() > 1 || field.q().is_some()) {
        return Err(Error::Invalid(format!(
            "--algorithm {} works over Q only; for other fields leave out --algorithm, or use charles",
            algorithm.name()
        )));
    }
    if algorithm == Algorithm::Charles && !spec.request().force {
        charles::estimate::refuse_hopeless(spec)?;
    }
    Ok(())
}
