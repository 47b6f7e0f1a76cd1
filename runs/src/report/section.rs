//! One table of a report, with what is needed to draw it.

use super::notation::{figure, interval};
use crate::words::grouped;
use ideals::stats::{Estimate, Share, dickman_rho};

/// One table of a report, with its figure if it has one. All its text is plain ASCII, which a page or a
/// figure typesets.
pub(super) struct Section {
    /// The name of its figure's files.
    pub(super) name: String,
    pub(super) title: String,
    pub(super) remark: String,
    /// The headings of the columns of labels, of counts and of estimates.
    pub(super) columns: [&'static str; 3],
    /// The name of the limiting law, if there is one.
    pub(super) law: Option<&'static str>,
    pub(super) plot: Option<Plot>,
    pub(super) rows: Vec<Row>,
}

pub(super) struct Plot {
    pub(super) marks: Marks,
    pub(super) x_title: String,
    pub(super) x_scale: Scale,
    pub(super) y_title: &'static str,
    /// Whether the plot is the main content of its section. A page then folds the table away, and a terminal
    /// shows bars.
    pub(super) replaces_table: bool,
    /// Points of the limiting law, where straight lines between the rows would misstate it.
    pub(super) curve: Option<Vec<(f64, f64)>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Marks {
    /// Bars of this width, on a linear axis from 0.
    Bars(f64),
    Points,
    /// Points on a logarithmic axis, which shows rare events.
    RarePoints,
}

/// What the positions of the rows mean.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scale {
    Linear,
    WholeNumbers,
    /// The positions are logarithms to this base.
    Powers(u32),
}

pub(super) struct Row {
    /// The value that the row is about, with all its digits.
    pub(super) key: String,
    /// The row's position on the horizontal axis.
    pub(super) position: f64,
    pub(super) count: u64,
    pub(super) estimate: Estimate,
    /// What the limiting law predicts, if there is one.
    pub(super) asymptotic: Option<f64>,
}

impl Row {
    pub(super) fn of_share(key: impl ToString, position: f64, share: &Share) -> Self {
        Self {
            key: key.to_string(),
            position,
            count: share.count,
            estimate: share.share,
            asymptotic: share.asymptotic,
        }
    }
}

/// Points of Dickman's function across the rows that have an asymptotic value, or `None` if those span no
/// range. `u` gives the function's argument at a position.
pub(super) fn dickman_curve(rows: &[Row], u: impl Fn(f64) -> f64) -> Option<Vec<(f64, f64)>> {
    const STEPS: u32 = 100;
    let positions = rows
        .iter()
        .filter(|row| row.asymptotic.is_some())
        .map(|row| row.position);
    let (first, last) = (
        positions.clone().reduce(f64::min)?,
        positions.reduce(f64::max)?,
    );
    let position = |step| first + (last - first) * f64::from(step) / f64::from(STEPS);
    let point = |position| (position, dickman_rho(u(position)));
    (first < last).then(|| (0..=STEPS).map(position).map(point).collect())
}

impl Section {
    /// The name of the limiting law, if some row has a value for it.
    pub(super) fn shown_law(&self) -> Option<String> {
        let has_values = self.rows.iter().any(|row| row.asymptotic.is_some());
        self.law
            .filter(|_| has_values)
            .map(|law| format!("{law} (asymptotic)"))
    }

    /// The heading and the rows of its table.
    pub(super) fn table(&self) -> Vec<[String; 5]> {
        let [label, count, estimate] = self.columns;
        let law = self.shown_law().unwrap_or_default();
        let heading = [label, count, estimate, "95% interval", &law].map(String::from);
        let is_binary = (self.plot.as_ref()).is_some_and(|plot| plot.x_scale == Scale::Powers(2));
        let rows = self.rows.iter().map(|row| {
            [
                match is_binary {
                    true => format!("2^{:.0}", row.position),
                    false => super::notation::short(&row.key),
                },
                grouped(row.count),
                figure(row.estimate.value),
                interval(&row.estimate),
                row.asymptotic.map(figure).unwrap_or_default(),
            ]
        });
        std::iter::once(heading).chain(rows).collect()
    }
}
