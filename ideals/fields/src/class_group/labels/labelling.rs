//! Labels as samples show them: writing them in, and checking those that come from outside.

use crate::class_group::ClassGroup;
use crate::field::{Ideal, Sample};
use crate::input::excerpt;
use crate::{Error, Result};

/// A label for people, such as `[2, 0]`.
pub fn spell_label(label: &[impl ToString]) -> String {
    format!(
        "[{}]",
        Vec::from_iter(label.iter().map(ToString::to_string)).join(", ")
    )
}

impl ClassGroup {
    /// Adds to the sample of `ideal` its class, and to each factor that of its prime ideal.
    #[doc(hidden)]
    pub fn fill(&self, sample: &mut Sample, ideal: &Ideal) -> Result<()> {
        debug_assert_eq!(sample.factors.len(), ideal.factors.len());
        let spell = |label: &[u64]| Some(label.iter().map(u64::to_string).collect());
        let sum = self.class_by_factors(ideal, |position, label| {
            sample.factors[position].class = spell(label);
            Ok(())
        })?;
        sample.class = spell(&sum);
        Ok(())
    }

    /// Checks each label that a sample has. Its factors have been read as `ideal`.
    #[doc(hidden)]
    pub fn check(&self, sample: &Sample, ideal: &Ideal) -> Result<()> {
        debug_assert_eq!(sample.factors.len(), ideal.factors.len());
        let sum = self.class_by_factors(ideal, |position, label| {
            let factor = &sample.factors[position];
            let name = || {
                format!(
                    "the prime ideal ({}, {})",
                    excerpt(&factor.p),
                    excerpt(&factor.generator)
                )
            };
            self.compare(factor.class.as_deref(), label, &name)
        })?;
        self.compare(sample.class.as_deref(), &sum, &|| "the ideal".into())
    }

    /// The label that a sample claims, if it has one. If every factor has a label too, the sample's must be
    /// the sum of those, each times its factor's exponent.
    #[doc(hidden)]
    pub fn claimed_by(&self, sample: &Sample) -> Result<Option<Vec<u64>>> {
        let mut sum = vec![0; self.cyclic_factors().len()];
        for factor in &sample.factors {
            let Some(texts) = &factor.class else {
                return sample
                    .class
                    .as_deref()
                    .map(|texts| self.read(texts))
                    .transpose();
            };
            self.add_power(&mut sum, &self.read(texts)?, factor.exp);
        }
        self.compare(sample.class.as_deref(), &sum, &|| {
            "the product of the factors".into()
        })?;
        Ok(sample.class.is_some().then_some(sum))
    }

    fn compare(
        &self,
        claimed: Option<&[String]>,
        label: &[u64],
        name: &dyn Fn() -> String,
    ) -> Result<()> {
        match claimed {
            Some(texts) if self.read(texts)? != label => Err(Error::Invalid(format!(
                "{} has the class {}, not {}",
                name(),
                spell_label(label),
                spell_label(texts)
            ))),
            _ => Ok(()),
        }
    }

    fn read(&self, texts: &[String]) -> Result<Vec<u64>> {
        let label: Option<Vec<u64>> = texts.iter().map(|text| text.parse().ok()).collect();
        label.filter(|label| self.has_label(label)).ok_or_else(|| {
            Error::Invalid(format!(
                "{} is no class, since the field's class group has the cyclic factors {}",
                excerpt(&spell_label(texts)),
                spell_label(self.cyclic_factors())
            ))
        })
    }
}
