//! Runs long lists of tests in batches, and looks at the stop signal between the batches.

use super::slots::{Slot, Status, Universe};
use crate::DrawError;
use crate::arithmetic::Natural;

/// The number of samples in a block. The generators of the prime ideals in a block's samples are found
/// together. It is free to tune.
pub(super) const BLOCK: usize = 4096;

/// Runs the next test on slots that all have this status.
pub(super) fn examine<U: Universe>(
    universe: &U,
    status: Status,
    slots: &[&Slot<U::Prime>],
    stop: &dyn Fn() -> bool,
) -> Result<Vec<Status>, DrawError> {
    let examine = |slots: &[&Slot<U::Prime>]| universe.examine(status, slots);
    in_batches(slots, universe.batch(), stop, examine)
}

/// Runs all the remaining tests on some slots, so that each status ends as filled or empty. The tests of one
/// kind run side by side.
pub(super) fn settle<U: Universe>(
    universe: &U,
    mut slots: Vec<(&mut Status, &Slot<U::Prime>)>,
    stop: &dyn Fn() -> bool,
) -> Result<(), DrawError> {
    for status in Status::AWAITING_TEST {
        let due = slots.iter_mut().filter(|(own, _)| **own == status);
        let (statuses, due): (Vec<_>, Vec<_>) = due.map(|(own, slot)| (own, *slot)).unzip();
        for (own, result) in statuses
            .into_iter()
            .zip(examine(universe, status, &due, stop)?)
        {
            **own = result;
        }
    }
    Ok(())
}

/// How many tests to run between two looks at the stop signal, on numbers up to `bound` in a field
/// of this degree. It is a multiple of 8, to fill the vector lanes, and is otherwise free to tune.
pub(super) fn batch_of_tests(bound: &Natural, degree: usize) -> usize {
    let cost = bound.len().pow(3) * degree.pow(2);
    ((1 << 24) / cost).clamp(8, 1 << 16) / 8 * 8
}

/// Gives the result of `test` for each item, in order. A batch has at most `size` items that are
/// neighbours in their order, so that those which share the vector lanes have about one length.
pub(super) fn in_batches<I: Ord, T>(
    items: &[&I],
    size: usize,
    stop: &dyn Fn() -> bool,
    test: impl Fn(&[&I]) -> crate::Result<Vec<T>>,
) -> Result<Vec<T>, DrawError> {
    if items.is_empty() {
        return Ok(Vec::new());
    } else if items.len() <= size {
        DrawError::check(stop)?;
        return Ok(test(items)?);
    }
    let mut order = Vec::from_iter(0..items.len());
    order.sort_unstable_by_key(|&position| items[position]);
    let mut results: Vec<_> = items.iter().map(|_| None).collect();
    for positions in order.rchunks(size) {
        DrawError::check(stop)?;
        let batch: Vec<_> = positions.iter().map(|&position| items[position]).collect();
        for (&position, result) in positions.iter().zip(test(&batch)?) {
            results[position] = Some(result);
        }
    }
    Ok(results.into_iter().flatten().collect())
}
