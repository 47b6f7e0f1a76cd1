//! The sections of a report on runs that differ in their bound: each quantity against that bound.

use super::Results;
use super::notation::{in_file_name, short};
use super::section::{Marks, Plot, Row, Scale, Section, dickman_curve};
use super::single::{
    DICKMAN, Measure, SQUAREFREE_LIMIT, SQUAREFREE_REMARK, factor_counts, undecided,
};
use ideals::Bound;
use ideals::stats::{Estimate, FactorCounts, Share, Smooth};
use std::collections::BTreeSet;

/// Runs in ascending order of their bounds, with each bound's digits and its position on the axis.
struct Sweep<'a> {
    runs: Vec<(&'a Results, String, f64)>,
    measure: Measure,
    scale: Scale,
}

/// One run's value of a quantity: a count, an estimate and the asymptotic value, if there is one.
type Value = (u64, Estimate, Option<f64>);

fn of_share(share: &Share) -> Value {
    (share.count, share.share, share.asymptotic)
}

/// The sections that compare `runs`, which must be in ascending order of their bounds, and must not be empty.
pub(super) fn sections(runs: &[Results]) -> Vec<Section> {
    let sweep = Sweep::new(runs);
    let mut sections = Vec::new();
    for (position, smooth) in runs[0].report.smooth.iter().enumerate() {
        let bound = short(&smooth.bound);
        // Long bounds that differ only in their last digits would be spelled alike.
        let name = match in_file_name(&smooth.bound) {
            (cut, true) => format!("smooth-{cut}-{}", position + 1),
            (exact, false) => format!("smooth-{exact}"),
        };
        let pick = |run: &Results| run.report.smooth.get(position).cloned();
        let mut section = sweep.smooth(name, &format!("B = {bound}"), Marks::RarePoints, pick);
        // With B fixed, u is in proportion to the position.
        let (last, _, end) = sweep.runs[runs.len() - 1];
        let slope = pick(last).map_or(f64::INFINITY, |it| it.u / end);
        let curve = dickman_curve(&section.rows, |position| slope * position);
        section.plot = section.plot.map(|plot| Plot { curve, ..plot });
        sections.push(section);
    }
    let near_the_root = |run: &Results| {
        let distance = |it: &&Smooth| (it.u - 2.0).abs();
        let nearest = run
            .report
            .largest_prime
            .iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest.filter(|it| distance(it) < 0.25).cloned()
    };
    let root = if sweep.measure.is_degree {
        "B near n / 2"
    } else {
        "B near sqrt(N)"
    };
    sections.push(sweep.smooth("largest-prime".into(), root, Marks::Points, near_the_root));
    sections.push(Section {
        remark: SQUAREFREE_REMARK.into(),
        law: Some(SQUAREFREE_LIMIT),
        ..sweep.section(
            "squarefree",
            "Squarefree share",
            "share that is squarefree",
            |run| Some(of_share(&run.report.squarefree)),
        )
    });
    sections.extend([0, 1].into_iter().flat_map(|way| sweep.factors(way)));
    sections.extend(sweep.residue_degrees());
    sections
}

impl<'a> Sweep<'a> {
    fn new(runs: &'a [Results]) -> Self {
        let measure = Measure::of(&runs[0].spec);
        let power_of_two = |run: &Results| match run.spec.bound() {
            Bound::Norm(most) if most.count_ones() == 1 => Some((most.bits() - 1) as f64),
            _ => None,
        };
        let is_binary = runs.iter().all(|run| power_of_two(run).is_some());
        let with_position = |run: &'a Results| {
            let digits = match run.spec.bound() {
                Bound::Norm(most) => most.to_string(),
                Bound::Degree(most) => most.to_string(),
            };
            let position = power_of_two(run)
                .filter(|_| is_binary)
                .unwrap_or_else(|| measure.position(&digits));
            (run, digits, position)
        };
        Self {
            runs: runs.iter().map(with_position).collect(),
            scale: if is_binary {
                Scale::Powers(2)
            } else {
                measure.scale()
            },
            measure,
        }
    }

    /// A section of shares with no remark and no law, and a row for each run that has a value.
    fn section(
        &self,
        name: &str,
        title: &str,
        y_title: &'static str,
        value: impl Fn(&Results) -> Option<Value>,
    ) -> Section {
        let row = |(run, digits, position): &(&Results, String, f64)| {
            let (count, estimate, asymptotic) = value(run)?;
            Some(Row {
                key: digits.clone(),
                position: *position,
                count,
                estimate,
                asymptotic,
            })
        };
        let symbol = if self.measure.is_degree { "n" } else { "N" };
        Section {
            name: name.into(),
            title: title.into(),
            remark: String::new(),
            columns: [symbol, "count", "share"],
            law: None,
            plot: Some(Plot {
                marks: Marks::Points,
                x_title: format!("bound {symbol} on the {}", self.measure.size),
                x_scale: self.scale,
                y_title,
                replaces_table: false,
                curve: None,
            }),
            rows: self.runs.iter().filter_map(row).collect(),
        }
    }

    fn smooth(
        &self,
        name: String,
        bound: &str,
        marks: Marks,
        pick: impl Fn(&Results) -> Option<Smooth>,
    ) -> Section {
        let Measure { size, u, .. } = self.measure;
        let title = format!("Smooth share, {bound}");
        let value = |run: &Results| pick(run).map(|it| of_share(&it.samples));
        let section = self.section(&name, &title, "share that is B-smooth", value);
        let undecided = self
            .runs
            .iter()
            .filter_map(|(run, ..)| undecided(&pick(run)?));
        Section {
            remark: format!(
                "Samples whose prime factors all have {size} at most B; u = {u}.{}",
                String::from_iter(undecided)
            ),
            law: Some(DICKMAN),
            plot: section.plot.map(|plot| Plot {
                marks,
                x_title: format!("{}, with {bound}", plot.x_title),
                ..plot
            }),
            ..section
        }
    }

    /// The mean and the variance for one of the [`factor_counts`].
    fn factors(&self, way: usize) -> [Section; 2] {
        let (name, title, _) = factor_counts(self.runs[0].0)[way];
        type Moment = (
            &'static str,
            [&'static str; 2],
            fn(&FactorCounts) -> Estimate,
        );
        let moments: [Moment; 2] = [
            (
                "mean",
                ["mean of distinct factors", "mean of all factors"],
                |it| it.mean,
            ),
            (
                "variance",
                ["variance of distinct factors", "variance of all factors"],
                |it| it.variance,
            ),
        ];
        moments.map(|(moment, y_titles, pick)| {
            let value = |run: &Results| {
                let counts = factor_counts(run)[way].2;
                Some((run.report.samples, pick(counts), counts.asymptotic))
            };
            let (name, title) = (format!("{name}-{moment}"), format!("{title}, {moment}"));
            let section = self.section(&name, &title, y_titles[way], value);
            Section {
                remark: format!("The {moment} of their number in a sample."),
                columns: [section.columns[0], "samples", moment],
                law: Some(self.measure.mean),
                ..section
            }
        })
    }

    /// A section for each residue degree that occurs, unless only one does.
    fn residue_degrees(&self) -> Vec<Section> {
        let all = self
            .runs
            .iter()
            .flat_map(|(run, ..)| &run.report.residue_degrees);
        let degrees = BTreeSet::from_iter(all.map(|one| one.f));
        let section = |&f: &usize| {
            let value = |run: &Results| {
                let found = run.report.residue_degrees.iter().find(|one| one.f == f)?;
                Some((found.count, found.share, None))
            };
            let (name, title) = (format!("residue-degree-{f}"), format!("Residue degree {f}"));
            let mut section = self.section(&name, &title, "share of prime factors", value);
            section.remark =
                "Its share of all distinct prime factors, in the runs that have it.".into();
            section
                .plot
                .iter_mut()
                .for_each(|plot| plot.x_title += &format!(", with f = {f}"));
            section
        };
        degrees
            .iter()
            .filter(|_| degrees.len() > 1)
            .map(section)
            .collect()
    }
}
