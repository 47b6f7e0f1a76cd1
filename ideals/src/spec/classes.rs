//! What a spec has to do with the class group of its field.

use super::Spec;
use super::restrictions::ClassTest;
use crate::Result;
use crate::class_group::ClassGroup;
use crate::error::{About, Setting};
use std::sync::Arc;

impl Spec {
    /// A copy of this spec that draws the same ideals, with or without their classes in the output. If
    /// classes are wanted, it refuses a field that is plainly past the limits of class groups.
    pub fn with_classes(&self, classes: bool) -> Result<Self> {
        if classes {
            self.restrictions
                .group
                .check_limits()
                .about(Setting::Classes)?;
        }
        Ok(self.showing_classes(classes))
    }

    /// A copy of this spec that draws the same ideals, without their classes in the output.
    pub fn without_classes(&self) -> Self {
        self.showing_classes(false)
    }

    fn showing_classes(&self, classes: bool) -> Self {
        let mut spec = self.clone();
        if spec.request.classes != classes {
            Arc::make_mut(&mut spec.request).classes = classes;
        }
        spec
    }

    /// The class group of the field. The first call in a process may take seconds, unless a
    /// [`Table`](crate::Table) has brought the group.
    pub fn class_group(&self) -> Result<&ClassGroup> {
        self.restrictions.group.get()
    }

    /// Whether the spec's samples need the class group, in which case its table holds the group too.
    #[doc(hidden)]
    pub fn uses_class_group(&self) -> bool {
        self.request.classes || matches!(self.restrictions.class, Some(ClassTest::Label(_)))
    }

    /// Finds the class group if the spec uses it, and refuses a field past its limits or a class that it
    /// lacks. [`new`](Self::new) leaves that out, because a worker receives the group after the spec.
    #[doc(hidden)]
    pub fn check_class_group(&self) -> Result<()> {
        if let Some(test @ ClassTest::Label(_)) = &self.restrictions.class {
            test.group(&self.restrictions.group)?;
        } else if self.request.classes {
            self.class_group().about(Setting::Classes)?;
        }
        Ok(())
    }

    /// Whether every sample is a prime number that stays prime in the field.
    pub(crate) fn has_only_inert_primes(&self) -> bool {
        (self.prime_rules())
            .is_some_and(|prime_rules| prime_rules.residue_degree == Some(self.field.degree()))
    }

    /// The number of classes, if the spec keeps one ideal class. A sample takes about that many draws. The
    /// number is 1 if the spec has only inert primes, which are all principal.
    #[doc(hidden)]
    pub fn classes_to_choose_from(&self) -> Option<u64> {
        self.restrictions.class.as_ref()?;
        if self.has_only_inert_primes() {
            return Some(1);
        }
        self.class_group().ok().map(ClassGroup::class_number)
    }
}
