//! How much work the checks may do, and how long a sample may be looked for once they have passed.
//!
//! Seconds are those of an [`Effort`](crate::field::Effort), which is an estimate in integers.

use crate::spec::Spec;
use crate::spec::restrictions::{FEW_CLASSES, MAX_CLASS_NUMBER, RAREST};

/// The time for a check that is the only evidence about a spec.
pub(super) const SECONDS: u32 = 120;
/// The time for a check that only gives a second chance, when there is evidence against the spec already.
pub(super) const SECOND_CHANCE_SECONDS: u32 = 1;
/// The time that a pilot run may take to find more classes than [`class_tests`] allows.
pub(super) const CLASS_SECONDS: u32 = 5;

/// A pilot run passes once it has admitted this many ideals.
pub(super) const ENOUGH: u64 = 4;
/// The number of ideals that a pilot run draws if they are cheap. Restrictions that admit the rarest share
/// that is allowed are then refused with a chance of about 1 in 10,000.
pub(super) const FULL_PILOT: u64 = 4 * ENOUGH * RAREST;
/// A pilot run that is the only evidence draws at least this many ideals, however costly they are.
pub(super) const LEAST_PILOT: u64 = 64;

/// A pilot run may find the classes of this many ideals, however costly that is. Past the limit on the class
/// number, it may find a tenth as many.
const LEAST_CLASS_TESTS: u64 = 2_000;
/// For each class of the field, a pilot run may find the classes of this many more ideals. That is this many
/// times the number that one sample is expected to need.
const CLASS_TESTS_PER_CLASS: u64 = 64;

/// A sample gives up after this many times the attempts that it needs at the rarest share that a pilot run
/// accepts. That happens with a chance of e^-400.
const GIVE_UP_FACTOR: u64 = 400;

/// The number of ideals whose classes a pilot run may find whatever that costs, if there are h classes.
pub(super) fn class_tests(h: u64) -> u64 {
    match h > MAX_CLASS_NUMBER {
        true => LEAST_CLASS_TESTS / 10,
        false => LEAST_CLASS_TESTS + CLASS_TESTS_PER_CLASS * h,
    }
}

/// How many ideals must show that they are spread over h classes. An even spread then has 200 pairs or more
/// that share a class.
pub(super) fn tests_of_spread(h: u64) -> u64 {
    (20 * h.min(MAX_CLASS_NUMBER).isqrt()).max(LEAST_CLASS_TESTS)
}

/// The number of rejected ideals after which a sample gives up.
pub(in crate::sampler) fn most_attempts(spec: &Spec) -> u64 {
    let rarest = match spec.classes_to_choose_from().filter(|&h| h > FEW_CLASSES) {
        Some(h) => h.saturating_mul(FULL_PILOT.div_ceil(tests_of_spread(h))),
        None => RAREST,
    };
    rarest.saturating_mul(GIVE_UP_FACTOR)
}
