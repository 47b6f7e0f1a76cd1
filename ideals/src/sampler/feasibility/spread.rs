//! Shows that the ideals of a pilot run are spread evenly over many classes.
//!
//! One class among thousands is too rare to be found by a pilot run. But the number of pairs of ideals that
//! share a class shows an even spread much sooner, as in the birthday problem.

use super::budget::tests_of_spread;
use crate::Result;
use crate::class_group::ClassGroup;
use crate::field::{Ideal, Size};
use crate::spec::Spec;
use crate::spec::restrictions::{ClassTest, FEW_CLASSES, MAX_CLASS_NUMBER};
use std::collections::HashMap;

/// With fewer ideals than this for each class, one class might be empty by chance.
const IDEALS_PER_CLASS: u64 = 30;

/// The classes of the first ideals that meet the other restrictions.
pub(super) struct Spread<'a> {
    test: &'a ClassTest,
    group: &'a ClassGroup,
    discriminant: Size,
    tests: u64,
    /// The number of ideals whose norm is at least the size of the discriminant.
    large_norms: u64,
    classes: Pairs<Vec<u64>>,
    records: Pairs<Vec<u8>>,
}

impl<'a> Spread<'a> {
    /// Gives `None` unless the spec keeps one of many classes, whose number is within the limit.
    pub(super) fn new(spec: &'a Spec) -> Result<Option<Self>> {
        let restrictions = spec.restrictions();
        let is_many = |h| (FEW_CLASSES + 1..=MAX_CLASS_NUMBER).contains(&h);
        let test = restrictions.class.as_ref();
        let Some(test) = test.filter(|_| spec.classes_to_choose_from().is_some_and(is_many)) else {
            return Ok(None);
        };
        let group = test.group(&restrictions.group)?;
        Ok(Some(Self {
            test,
            group,
            discriminant: group.discriminant().magnitude().clone().into(),
            tests: 0,
            large_norms: 0,
            classes: Pairs::default(),
            records: Pairs::default(),
        }))
    }

    /// Counts an ideal, and gives the objection to it if it is of another class.
    pub(super) fn add(&mut self, ideal: &Ideal, record: &[u8]) -> Result<Option<&'static str>> {
        let label = self.group.class_of(ideal)?;
        let objection = (!self.test.is_named_by(&label)).then(|| self.test.objection());
        self.tests += 1;
        if self.tests <= tests_of_spread(self.group.class_number()) {
            self.large_norms += u64::from(ideal.norm_as_size() >= self.discriminant);
            self.classes.add(label);
            self.records.add(record.to_vec());
        }
        Ok(objection)
    }

    pub(super) fn tests(&self) -> u64 {
        self.tests
    }

    /// Whether the ideal that was added last has completed the test, and the spread is even. An even spread
    /// of n ideals over h classes has n^2 / 2h pairs that share a class, and half as many again are allowed.
    /// Few of those pairs may be one ideal drawn twice, since that shows the classes to have few ideals each.
    pub(super) fn is_even(&self) -> bool {
        let h = self.group.class_number();
        self.tests == tests_of_spread(h)
            && 4 * self.classes.count * h <= 3 * self.tests.pow(2)
            && IDEALS_PER_CLASS * self.records.count <= self.classes.count
    }

    /// Whether most of the ideals are larger than the discriminant. Otherwise a few classes may be empty
    /// though the spread is even.
    pub(super) fn is_above_discriminant(&self) -> bool {
        2 * self.large_norms >= self.tests
    }
}

/// Counts the pairs of equal values.
#[derive(Default)]
struct Pairs<T> {
    seen: HashMap<T, u64>,
    count: u64,
}

impl<T: Eq + std::hash::Hash> Pairs<T> {
    fn add(&mut self, value: T) {
        let earlier = self.seen.entry(value).or_insert(0);
        self.count += *earlier;
        *earlier += 1;
    }
}
