//! The prime ideals of a field as samplers see them: those that the table lists, and the slots that
//! the others fill.

mod function;
mod listed;
mod number;
mod pool;
mod spans;
mod universe;
mod wheel;
mod width;

pub(super) use function::Polynomials;
pub(super) use listed::Listed;
pub(super) use number::Numbers;
pub(super) use pool::Pool;
pub(super) use universe::{Grading, Shelf, Slot, SlotPower, Status, Universe, sort_and_merge};
#[cfg(test)]
pub(super) use {universe::DirectLimits, width::Width};

/// Evaluates a body with the [`Universe`] of a spec. In a number field, slots hold plain words if the
/// bound fits in one.
macro_rules! with_universe {
    ($spec:expr, |$universe:ident| $body:expr) => {{
        use $crate::arithmetic::{Dispatch, Natural};
        use $crate::field::{AnySplitter, Kind, with_splitter};
        use $crate::sampler::slots::{Numbers, Polynomials};
        match &$spec.field().kind {
            Kind::Number(field) if $spec.max_norm().bits() <= 64 => {
                let $universe = Numbers::<u64>::new(field, $spec, Dispatch::BEST);
                $body
            }
            Kind::Number(field) => {
                let $universe = Numbers::<Natural>::new(field, $spec, Dispatch::BEST);
                $body
            }
            _ => with_splitter!(AnySplitter::of($spec.field()), |splitter| {
                let $universe = Polynomials::new(splitter, $spec);
                $body
            }),
        }
    }};
}
pub(super) use with_universe;
