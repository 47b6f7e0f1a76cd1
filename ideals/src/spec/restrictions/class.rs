//! The restriction to one ideal class.

use crate::class_group::{ClassGroup, SharedGroup, spell_label};
use crate::error::{About, Setting};
use crate::field::{Field, Ideal, PrincipalClass};
use crate::input::{Request, excerpt};
use crate::{Error, Result};
use num_bigint::BigUint;

/// The greatest class number for which one class is drawn, unless the request is forced.
pub(crate) const MAX_CLASS_NUMBER: u64 = 1_000_000;
/// Up to this class number, a pilot run of some thousand ideals finds every class.
pub(crate) const FEW_CLASSES: u64 = 1_000;

/// How the ideals of one class are told from the others. Both ways give the same verdicts.
#[derive(Debug)]
pub(crate) enum ClassTest {
    /// The ideal's quadratic form must reduce to a principal one. That does not assume GRH, and needs no
    /// class group from the table. If there are more than `FEW_CLASSES` classes, the group is used all the
    /// same, since it is quicker.
    Forms(PrincipalClass),
    /// The ideal must have this label, which is empty for the zero class.
    Label(Vec<u64>),
}

impl ClassTest {
    /// Reads `--class` and `--principal`, and writes their canonical spelling into `canonical`. Over Q and
    /// with `--elements` there is no test, since every ideal is then principal.
    pub(super) fn new(
        request: &Request,
        field: &Field,
        group: &SharedGroup,
        canonical: &mut Request,
    ) -> Result<Option<Self>> {
        let label = request
            .class
            .as_deref()
            .map(read_label)
            .transpose()
            .about(Setting::Class)?;
        let is_trivial = request.elements || field.q().is_none() && field.degree() == 1;
        let is_zero = label.iter().flatten().all(|&entry| entry == 0);
        if !is_zero && request.principal {
            return Err(Error::Invalid(
                "--principal is the zero class, but --class names another".into(),
            ));
        }
        if let Some(label) = &label {
            group.check_limits().about(Setting::Class)?;
            // Only a zero label, or one where every ideal is principal, is checked here. Any other is checked
            // with the table, since a worker has no class group before that.
            if is_zero || is_trivial {
                check_label(group.get().about(Setting::Class)?, label)?;
            }
        }
        canonical.principal =
            (request.principal || label.is_some()) && is_zero && !request.elements;
        if let Some(label) = label.filter(|_| !is_zero) {
            canonical.class = Some(Vec::from_iter(label.iter().map(u64::to_string)).join(","));
            return Ok(Some(Self::Label(label)));
        } else if !canonical.principal || is_trivial {
            return Ok(None);
        } else if let Some(forms) = PrincipalClass::new(field) {
            return Ok(Some(Self::Forms(forms)));
        }
        group.check_limits().about(Setting::Principal)?;
        Ok(Some(Self::Label(Vec::new())))
    }

    /// The setting that asked for this test.
    fn setting(&self) -> Setting {
        match self.is_principal() {
            true => Setting::Principal,
            false => Setting::Class,
        }
    }

    pub(crate) fn is_principal(&self) -> bool {
        self.label().is_empty()
    }

    /// What is said of an ideal of another class.
    pub(crate) fn objection(&self) -> &'static str {
        if self.is_principal() {
            "not principal"
        } else {
            "not in the class that --class names"
        }
    }

    /// Finds the class group, and refuses a label that it does not have.
    pub(crate) fn group<'a>(&self, group: &'a SharedGroup) -> Result<&'a ClassGroup> {
        let group = group.get().about(self.setting())?;
        match self {
            Self::Label(label) if !label.is_empty() => check_label(group, label).map(|()| group),
            _ => Ok(group),
        }
    }

    /// The size of the field's discriminant.
    pub(crate) fn discriminant(&self, group: &SharedGroup) -> Result<BigUint> {
        Ok(match self {
            Self::Forms(forms) => forms.discriminant().unsigned_abs().into(),
            Self::Label(_) => self.group(group)?.discriminant().magnitude().clone(),
        })
    }

    /// The label of the class, which is empty for the zero class.
    pub(crate) fn label(&self) -> &[u64] {
        match self {
            Self::Label(label) => label,
            Self::Forms(_) => &[],
        }
    }

    /// Whether `label` names the class that this test keeps.
    pub(crate) fn is_named_by(&self, label: &[u64]) -> bool {
        match self {
            Self::Label(wanted) if !wanted.is_empty() => wanted == label,
            _ => label.iter().all(|&entry| entry == 0),
        }
    }

    pub(super) fn admits(&self, group: &SharedGroup, ideal: &Ideal) -> Result<bool> {
        let has_many_classes = || {
            group
                .get()
                .is_ok_and(|group| group.class_number() > FEW_CLASSES)
        };
        match self {
            Self::Forms(forms) if !has_many_classes() => forms.contains(ideal),
            _ => Ok(self.is_named_by(&self.group(group)?.class_of(ideal)?)),
        }
    }
}

/// Reads a label as `--class` takes it, or as any format writes it.
fn read_label(text: &str) -> Result<Vec<u64>> {
    let bare = text
        .trim()
        .trim_start_matches(['[', '('])
        .trim_end_matches([']', ')', '~']);
    let bare = bare.trim().trim_end_matches(',');
    let entries: Vec<&str> = match bare.contains(',') {
        true => bare.split(',').collect(),
        false => bare.split_whitespace().collect(),
    };
    let label: Option<Vec<u64>> = entries
        .iter()
        .map(|entry| entry.trim().trim_matches(['"', '\'']).parse().ok())
        .collect();
    label.filter(|_| !text.trim().is_empty()).ok_or_else(|| {
        Error::Invalid(format!(
            "{:?} is no label; give a whole number from 0 for each cyclic factor, such as 1 or 2,0",
            excerpt(text)
        ))
    })
}

/// Refuses a label that names no class of the group. A single 0 names the zero class of any group.
fn check_label(group: &ClassGroup, label: &[u64]) -> Result<()> {
    match group.cyclic_factors() {
        _ if label == [0] || group.has_label(label) => Ok(()),
        [] => Err(Error::Invalid(
            "--class: the class number is 1, so the only class is 0".into(),
        )),
        factors => Err(Error::Invalid(format!(
            "--class: the class group has the cyclic factors {}, so a label has one entry for each, from 0 \
             to below that factor; `idealctl field` shows the generators",
            spell_label(factors)
        ))),
    }
}
