//! Statistics for people: the same sections as terminal tables, as a page, and as figures of their own.

mod axis;
mod comparison;
mod files;
mod html;
mod notation;
mod plot;
mod section;
mod single;
mod text;

pub use files::PlotFile;

use crate::words::{counted, listed};
use ideals::stats::{CONFIDENCE, Report};
use ideals::{Bound, Request, Spec};
use section::Section;

const CAVEAT: &str = "Asymptotic figures are limits for large bounds. \
                      They are approached slowly, and are no test of the samples.";

/// The statistics of samples of one law.
pub struct Results {
    /// What was sampled.
    pub spec: Spec,
    /// The seeds of the runs, or none if one is unknown.
    pub seeds: Vec<u64>,
    /// The counts and estimates.
    pub report: Report,
}

impl Results {
    fn heading(&self) -> String {
        let seeds = Vec::from_iter(self.seeds.iter().map(u64::to_string));
        let seeds = match seeds.len() {
            0 => "seed not recorded".into(),
            1 => format!("seed {}", seeds[0]),
            _ => format!("seeds {}", listed(&seeds, 10)),
        };
        format!(
            "{} of {}; {seeds}",
            counted(self.report.samples, "sample"),
            self.spec
        )
    }
}

/// A report that is ready to be shown: on one law, or on several that differ in their bound.
pub struct Document {
    runs: Vec<Results>,
    sections: Vec<Section>,
}

impl Document {
    /// Reports on the results, or compares them if there are several. They must then have the same
    /// smoothness bounds, and pass [`check_comparable`](crate::source::check_comparable).
    pub fn new(mut runs: Vec<Results>) -> Self {
        runs.sort_by_key(|run| match run.spec.bound() {
            Bound::Norm(most) => most.clone(),
            &Bound::Degree(most) => most.into(),
        });
        let mut sections = match &runs[..] {
            [] => Vec::new(),
            [only] => single::sections(only),
            _ => comparison::sections(&runs),
        };
        sections.retain(|section| !section.rows.is_empty());
        Self { runs, sections }
    }

    /// The statistics as JSON, for programs. A comparison has a list of such objects under `runs`.
    pub fn json(&self) -> serde_json::Result<String> {
        #[derive(serde::Serialize)]
        struct Written<'a> {
            spec: &'a Request,
            seed: Option<String>,
            #[serde(skip_serializing_if = "Vec::is_empty")]
            seeds: Vec<String>,
            confidence: f64,
            #[serde(flatten)]
            report: &'a Report,
        }
        #[derive(serde::Serialize)]
        struct Compared<'a> {
            runs: Vec<Written<'a>>,
        }
        let runs = Vec::from_iter(self.runs.iter().map(|run| {
            let mut seeds = Vec::from_iter(run.seeds.iter().map(u64::to_string));
            Written {
                spec: run.spec.request(),
                seed: (seeds.len() == 1).then(|| seeds.remove(0)),
                seeds,
                confidence: CONFIDENCE,
                report: &run.report,
            }
        }));
        match &runs[..] {
            [only] => serde_json::to_string_pretty(only),
            _ => serde_json::to_string_pretty(&Compared { runs }),
        }
    }

    /// A line for each law, which says what was sampled.
    fn headings(&self) -> Vec<String> {
        self.runs.iter().map(Results::heading).collect()
    }
}
