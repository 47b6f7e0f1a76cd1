//! Statistics for people: the same sections as terminal tables and as a page of plots.

mod html;
mod plot;
mod text;

use crate::words::{counted, grouped};
use ideals::stats::{CONFIDENCE, Estimate, FactorCounts, Report, Share, Smooth};
use ideals::{Request, Spec};

/// The statistics of a run, ready to be shown.
pub struct Results {
    /// What was sampled.
    pub spec: Spec,
    /// The seed, if it is known.
    pub seed: Option<u64>,
    /// The figures.
    pub report: Report,
}

/// One table of a report, which may also be drawn as a histogram.
struct Section {
    title: &'static str,
    remark: String,
    /// The heading of the column of labels, which also names the plot's horizontal axis.
    axis: &'static str,
    /// The name of the limiting law, if there is one.
    law: Option<&'static str>,
    is_plotted: bool,
    rows: Vec<Row>,
}

struct Row {
    label: String,
    count: u64,
    share: Estimate,
    /// The share that the limiting law predicts, if there is one.
    asymptotic: Option<f64>,
}

impl Row {
    fn new(label: impl ToString, of: &Share) -> Self {
        Self {
            label: label.to_string(),
            count: of.count,
            share: of.share,
            asymptotic: of.asymptotic,
        }
    }
}

impl Section {
    /// The heading and the rows of its table.
    fn table(&self) -> Vec<[String; 5]> {
        let law = (self.law)
            .filter(|_| self.rows.iter().any(|row| row.asymptotic.is_some()))
            .map_or(String::new(), |law| format!("{law} (asymptotic)"));
        let heading = [self.axis, "count", "share", "95% interval", &law].map(String::from);
        let rows = self.rows.iter().map(|row| {
            let law = row.asymptotic.map(figure).unwrap_or_default();
            let count = grouped(row.count);
            let share = figure(row.share.value);
            [row.label.clone(), count, share, interval(&row.share), law]
        });
        std::iter::once(heading).chain(rows).collect()
    }
}

impl Results {
    /// The figures as JSON, for programs.
    pub fn json(&self) -> serde_json::Result<String> {
        #[derive(serde::Serialize)]
        struct Written<'a> {
            spec: &'a Request,
            seed: Option<String>,
            confidence: f64,
            #[serde(flatten)]
            report: &'a Report,
        }
        serde_json::to_string_pretty(&Written {
            spec: self.spec.request(),
            seed: self.seed.map(|seed| seed.to_string()),
            confidence: CONFIDENCE,
            report: &self.report,
        })
    }

    fn heading(&self) -> String {
        let seed = self
            .seed
            .map_or("not recorded".into(), |seed| seed.to_string());
        format!(
            "{} of {}; seed {seed}",
            counted(self.report.samples, "sample"),
            self.spec
        )
    }

    fn sections(&self) -> Vec<Section> {
        let report = &self.report;
        let by_degree = self.spec.field().q().is_some();
        let (size, u, mean) = match by_degree {
            true => ("degree", "n / B", "ln n"),
            false => ("norm", "ln N / ln B", "ln ln N"),
        };
        let smooth = |title, bounds: &[Smooth], is_plotted| Section {
            title,
            remark: format!(
                "Samples whose prime factors all have {size} at most B; u = {u}.{}",
                bounds.iter().filter_map(undecided).collect::<String>()
            ),
            axis: "B",
            law: Some("Dickman rho(u)"),
            is_plotted,
            rows: bounds
                .iter()
                .map(|one| Row::new(short(&one.bound), &one.samples))
                .collect(),
        };
        let per_sample = report.residue_degrees.iter();
        let per_sample =
            per_sample.map(|one| format!("{} with f = {}", estimate(&one.per_sample), one.f));
        let residue_degrees = report.residue_degrees.iter().map(|one| Row {
            label: one.f.to_string(),
            count: one.count,
            share: one.share,
            asymptotic: None,
        });
        let sections = [
            smooth("Smooth share", &report.smooth, false),
            Section {
                title: "Squarefree share",
                remark: "Samples that no prime ideal divides twice.".into(),
                axis: "",
                law: Some("1/zeta_K(2)"),
                is_plotted: false,
                rows: vec![Row::new("squarefree", &report.squarefree)],
            },
            smooth("Largest prime factor", &report.largest_prime, true),
            factors("Distinct prime factors", &report.distinct_factors, mean),
            factors(
                "Prime factors with multiplicity",
                &report.factors_with_multiplicity,
                mean,
            ),
            Section {
                title: "Residue degrees",
                remark: format!(
                    "Shares of all distinct prime factors. Per sample: {}.",
                    Vec::from_iter(per_sample).join(", ")
                ),
                axis: "f",
                law: None,
                is_plotted: true,
                rows: residue_degrees.collect(),
            },
            Section {
                title: if by_degree {
                    "Degree of the norm"
                } else {
                    "Norm"
                },
                remark: match by_degree {
                    true => "Samples of each degree.".into(),
                    false => "Samples in equal parts of the range of norms.".into(),
                },
                axis: if by_degree { "degree" } else { "norm up to" },
                law: Some(if by_degree { "as q^degree" } else { "uniform" }),
                is_plotted: true,
                rows: report
                    .norms
                    .iter()
                    .map(|one| Row::new(short(&one.to), &one.samples))
                    .collect(),
            },
        ];
        sections
            .into_iter()
            .filter(|section| !section.rows.is_empty())
            .collect()
    }
}

const CAVEAT: &str = "Asymptotic figures are limits for large bounds. \
                      They are approached slowly, and are no test of the samples.";

/// The section on the number of prime factors. `limit` is the formula for their asymptotic mean.
fn factors(title: &'static str, counts: &FactorCounts, limit: &str) -> Section {
    let law = counts
        .asymptotic
        .map(|mean| format!("; asymptotically both are {limit} = {mean:.4}"));
    let (mean, variance) = (estimate(&counts.mean), estimate(&counts.variance));
    let rows = counts.distribution.iter();
    Section {
        title,
        remark: format!(
            "Mean {mean}, variance {variance}{}.",
            law.unwrap_or_default()
        ),
        axis: "factors",
        law: Some("Erdos-Kac"),
        is_plotted: true,
        rows: rows
            .map(|one| Row::new(one.factors, &one.samples))
            .collect(),
    }
}

/// A sentence on the samples whose smoothness the summary cannot decide, if there are any.
fn undecided(smooth: &Smooth) -> Option<String> {
    let samples = counted(smooth.undecided, "more sample");
    let bound = short(&smooth.bound);
    (smooth.undecided > 0)
        .then(|| format!(" For B = {bound}, the summary leaves {samples} undecided."))
}

fn figure(value: f64) -> String {
    match value {
        0.0 => "0".into(),
        ..0.001 => format!("{value:.2e}"),
        _ => format!("{value:.5}"),
    }
}

fn interval(estimate: &Estimate) -> String {
    format!("{} to {}", figure(estimate.low), figure(estimate.high))
}

fn estimate(estimate: &Estimate) -> String {
    format!("{} ({})", figure(estimate.value), interval(estimate))
}

/// Shortens a long decimal number to scientific notation, marked `~` if that loses precision.
fn short(digits: &str) -> String {
    let significant = digits.trim_end_matches('0');
    if digits.len() <= 5 || (digits.len() <= 9 && significant.len() > 4) {
        return digits.into();
    }
    let (first, rest) = significant[..significant.len().min(4)].split_at(1);
    let mark = if significant.len() > 4 { "~" } else { "" };
    let point = if rest.is_empty() { "" } else { "." };
    format!("{mark}{first}{point}{rest}e{}", digits.len() - 1)
}
