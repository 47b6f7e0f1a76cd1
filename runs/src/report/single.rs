//! The sections of a report on one law.

use super::Results;
use super::notation::{estimate, short};
use super::section::{Marks, Plot, Row, Scale, Section, dickman_curve};
use crate::words::counted;
use ideals::stats::{ClassRange, Classes, FactorCounts, NormRange, Smooth, ln};
use ideals::{Bound, Spec};

pub(super) const DICKMAN: &str = "Dickman rho(u)";
pub(super) const SQUAREFREE_LIMIT: &str = "1/zeta_K(2)";
pub(super) const SQUAREFREE_REMARK: &str = "Samples that no prime ideal divides twice.";

/// The words for sizes, which are norms in a number field and degrees in a function field.
pub(super) struct Measure {
    pub(super) size: &'static str,
    /// The argument of Dickman's function.
    pub(super) u: &'static str,
    /// The limit of the mean number of prime factors.
    pub(super) mean: &'static str,
    pub(super) is_degree: bool,
    /// The [`position`](Self::position) of the spec's bound.
    top: f64,
}

impl Measure {
    pub(super) fn of(spec: &Spec) -> Self {
        let is_degree = spec.field().q().is_some();
        let (size, u, mean) = match is_degree {
            true => ("degree", "n / B", "ln n"),
            false => ("norm", "ln N / ln B", "ln ln N"),
        };
        Self {
            size,
            u,
            mean,
            is_degree,
            top: match spec.bound() {
                Bound::Norm(most) => ln(most) / std::f64::consts::LN_10,
                &Bound::Degree(most) => most.into(),
            },
        }
    }

    pub(super) fn scale(&self) -> Scale {
        if self.is_degree {
            Scale::WholeNumbers
        } else {
            Scale::Powers(10)
        }
    }

    /// The position on the horizontal axis of a size, given in decimal digits: a degree itself, or the
    /// logarithm of a norm to base 10.
    pub(super) fn position(&self, digits: &str) -> f64 {
        let logarithm = digits.parse().map_or(0.0, |size| ln(&size));
        match self.is_degree {
            true => logarithm.min(20.0).exp().round(),
            false => logarithm / std::f64::consts::LN_10,
        }
    }
}

pub(super) fn sections(results: &Results) -> Vec<Section> {
    let report = &results.report;
    let measure = &Measure::of(&results.spec);
    let mut asked_for = smooth("smooth-share", "Smooth share", &report.smooth, measure);
    asked_for.plot = (asked_for.plot.filter(|_| report.smooth.len() > 1)).map(|plot| Plot {
        replaces_table: false,
        ..plot
    });
    let squarefree = Section {
        name: "squarefree".into(),
        title: "Squarefree share".into(),
        remark: SQUAREFREE_REMARK.into(),
        columns: ["", "count", "share"],
        law: Some(SQUAREFREE_LIMIT),
        plot: None,
        rows: vec![Row::of_share("squarefree", 0.0, &report.squarefree)],
    };
    let [distinct, all] =
        factor_counts(results).map(|(name, title, of)| factors(name, title, of, measure));
    let mut sections = vec![
        asked_for,
        squarefree,
        smooth(
            "largest-prime",
            "Largest prime factor",
            &report.largest_prime,
            measure,
        ),
        distinct,
        all,
        residue_degrees(results),
        norms(&report.norms, measure),
    ];
    sections.extend(report.classes.as_ref().map(classes));
    sections
}

/// The two ways to count prime factors, each with the name of its files and its title.
pub(super) fn factor_counts(results: &Results) -> [(&'static str, &'static str, &FactorCounts); 2] {
    let report = &results.report;
    [
        (
            "distinct-factors",
            "Distinct prime factors",
            &report.distinct_factors,
        ),
        (
            "factors-with-multiplicity",
            "Prime factors with multiplicity",
            &report.factors_with_multiplicity,
        ),
    ]
}

fn histogram(x_title: &str, y_title: &'static str) -> Plot {
    Plot {
        marks: Marks::Bars(1.0),
        x_title: x_title.into(),
        x_scale: Scale::WholeNumbers,
        y_title,
        replaces_table: true,
        curve: None,
    }
}

fn smooth(name: &str, title: &str, bounds: &[Smooth], measure: &Measure) -> Section {
    let Measure { size, u, .. } = measure;
    let row = |one: &Smooth| Row::of_share(&one.bound, measure.position(&one.bound), &one.samples);
    let rows = Vec::from_iter(bounds.iter().map(row));
    Section {
        name: name.into(),
        title: title.into(),
        remark: format!(
            "Samples whose prime factors all have {size} at most B; u = {u}.{}",
            bounds.iter().filter_map(undecided).collect::<String>()
        ),
        columns: ["B", "count", "share"],
        law: Some(DICKMAN),
        plot: Some(Plot {
            marks: Marks::RarePoints,
            x_title: format!("bound B on the {size} of prime factors"),
            x_scale: measure.scale(),
            y_title: "share that is B-smooth",
            replaces_table: true,
            curve: dickman_curve(&rows, |position| measure.top / position),
        }),
        rows,
    }
}

/// A sentence on the samples whose smoothness the summary cannot decide, if there are any.
pub(super) fn undecided(smooth: &Smooth) -> Option<String> {
    let samples = counted(smooth.undecided, "more sample");
    let bound = short(&smooth.bound);
    (smooth.undecided > 0)
        .then(|| format!(" For B = {bound}, the summary leaves {samples} undecided."))
}

fn factors(name: &str, title: &str, counts: &FactorCounts, measure: &Measure) -> Section {
    let law = (counts.asymptotic)
        .map(|mean| format!("; asymptotically both are {} = {mean:.4}", measure.mean));
    let (mean, variance) = (estimate(&counts.mean), estimate(&counts.variance));
    let rows = counts.distribution.iter();
    Section {
        name: name.into(),
        title: title.into(),
        remark: format!(
            "Mean {mean}, variance {variance}{}.",
            law.unwrap_or_default()
        ),
        columns: ["factors", "count", "share"],
        law: Some("Erdos-Kac"),
        plot: Some(histogram(&title.to_lowercase(), "share of samples")),
        rows: rows
            .map(|one| Row::of_share(one.factors, one.factors as f64, &one.samples))
            .collect(),
    }
}

fn residue_degrees(results: &Results) -> Section {
    let degrees = results.report.residue_degrees.iter();
    let per_sample = degrees
        .clone()
        .map(|one| format!("{} with f = {}", estimate(&one.per_sample), one.f));
    let rows = degrees.map(|one| Row {
        key: one.f.to_string(),
        position: one.f as f64,
        count: one.count,
        estimate: one.share,
        asymptotic: None,
    });
    Section {
        name: "residue-degrees".into(),
        title: "Residue degrees".into(),
        remark: format!(
            "Shares of all distinct prime factors. Per sample: {}.",
            Vec::from_iter(per_sample).join(", ")
        ),
        columns: ["f", "count", "share"],
        law: None,
        plot: Some(histogram("residue degree f", "share of prime factors")),
        rows: rows.collect(),
    }
}

fn norms(bins: &[NormRange], measure: &Measure) -> Section {
    let width = 1.0 / bins.len() as f64;
    let row = |(bin, one): (usize, &NormRange)| match measure.is_degree {
        true => Row::of_share(&one.to, measure.position(&one.to), &one.samples),
        false => Row::of_share(&one.to, (bin as f64 + 0.5) * width, &one.samples),
    };
    let rows = bins.iter().enumerate().map(row).collect();
    if measure.is_degree {
        return Section {
            name: "norms".into(),
            title: "Degree of the norm".into(),
            remark: "Samples of each degree.".into(),
            columns: ["degree", "count", "share"],
            law: Some("as q^degree"),
            plot: Some(histogram("degree of the norm", "share of samples")),
            rows,
        };
    }
    let x_title = match bins.first().zip(bins.last()) {
        Some((first, last)) if first.from == "1" => format!("norm / {}", short(&last.to)),
        _ => "position of the norm in its range".into(),
    };
    Section {
        name: "norms".into(),
        title: "Norm".into(),
        remark: "Samples in equal parts of the range of norms.".into(),
        columns: ["norm up to", "count", "share"],
        law: Some("uniform"),
        plot: Some(Plot {
            marks: Marks::Bars(width),
            x_scale: Scale::Linear,
            ..histogram(&x_title, "share of samples")
        }),
        rows,
    }
}

fn classes(classes: &Classes) -> Section {
    let bins = &classes.distribution;
    let spell = |label: &[String]| format!("[{}]", label.join(" "));
    let row =
        |(bin, one): (usize, &ClassRange)| Row::of_share(spell(&one.to), bin as f64, &one.samples);
    let rows = Vec::from_iter(bins.iter().enumerate().map(row));
    // The limiting law is drawn as a step across each whole bar, so that it does not seem to join their tops.
    let step = |row: &Row| {
        row.asymptotic
            .map(|share| [-0.5, 0.5].map(|side| (row.position + side, share)))
    };
    let (counted, column, x_title) = match bins.iter().all(|one| one.from == one.to) {
        true if classes.class_group.len() < 2 => {
            ("each class", "class", "ideal class (0 is principal)")
        }
        true => (
            "each class",
            "class",
            "ideal class, in order of its label (0 is principal)",
        ),
        false => (
            "equal ranges of labels",
            "class up to",
            "range of ideal classes, in order of their labels",
        ),
    };
    Section {
        name: "classes".into(),
        title: "Ideal class".into(),
        remark: format!(
            "Samples in {counted}. The class group is {}, assuming GRH.",
            spell(&classes.class_group)
        ),
        columns: [column, "count", "share"],
        law: Some("uniform"),
        plot: Some(Plot {
            curve: Some(rows.iter().flat_map(step).flatten().collect()),
            ..histogram(x_title, "share of samples")
        }),
        rows,
    }
}
