//! A section as SVG: bars or points with their intervals, beside the curve of the limiting law.
//!
//! It uses only paths, circles and plain text, with no style sheet, clipping or transparency, so that
//! every converter to PDF draws it alike.

use super::axis::Axis;
use super::notation::typeset;
use super::section::{Marks, Plot, Row, Scale, Section};
use html_escape::encode_text;
use std::fmt::Write;

/// The width of a figure. At this size the text is still legible in one column of a paper, and on a phone.
const WIDTH: f64 = 480.0;
const HEIGHT: f64 = 340.0;
const FONT_SIZE: f64 = 14.0;
const LEFT: f64 = 76.0;
const RIGHT: f64 = 462.0;
const TOP: f64 = 54.0;
const BOTTOM: f64 = 286.0;

const BAR: &str = "#8db4dc";
const POINT: &str = "#1d4f91";
const CURVE: &str = "#c2410c";
const GRID: &str = "#dde2e8";
const INK: &str = "#1c2430";

/// A figure in the making.
struct Canvas<'a> {
    plot: &'a Plot,
    x_axis: Axis,
    y_axis: Axis,
    svg: String,
}

/// Draws a section that has at least one row. `description` says what was sampled.
pub(super) fn svg(section: &Section, plot: &Plot, description: &str) -> String {
    let mut rows = Vec::from_iter(&section.rows);
    rows.sort_by(|a, b| a.position.total_cmp(&b.position));
    let mut canvas = Canvas {
        plot,
        x_axis: x_axis(plot, &rows),
        y_axis: y_axis(plot, &rows),
        svg: format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{WIDTH}' height='{HEIGHT}' \
             viewBox='0 0 {WIDTH} {HEIGHT}' role='img' font-size='{FONT_SIZE}' fill='{INK}' \
             font-family='DejaVu Sans, Segoe UI, Helvetica, sans-serif'>\n\
             <title>{}</title>\n<desc>{}</desc>\n<rect width='{WIDTH}' height='{HEIGHT}' fill='#fff'/>\n",
            markup(&section.title),
            markup(description)
        ),
    };
    canvas.frame();
    canvas.legend(section);
    if let Marks::Bars(width) = plot.marks {
        rows.iter().for_each(|row| canvas.bar(row, width));
    }
    canvas.curve(&rows);
    rows.iter().for_each(|row| canvas.estimate(row));
    canvas.svg + "</svg>"
}

/// Typesets and escapes a text.
fn markup(ascii: &str) -> String {
    let escaped = encode_text(&typeset(ascii)).into_owned();
    escaped.replace(
        "_K",
        "<tspan dy='4' font-size='10'>K</tspan><tspan dy='-4'>\u{200a}</tspan>",
    )
}

fn extent(values: impl Iterator<Item = f64>) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], value: f64| [low.min(value), high.max(value)];
    values
        .filter(|value| value.is_finite())
        .fold([f64::MAX, f64::MIN], widen)
}

fn x_axis(plot: &Plot, rows: &[&Row]) -> Axis {
    let [low, high] = extent(rows.iter().map(|row| row.position));
    let margin = match plot.marks {
        Marks::Bars(width) => width / 2.0,
        _ => (high - low) / 25.0,
    };
    let most = if plot.x_scale == Scale::WholeNumbers && high < 100.0 {
        12.0
    } else {
        7.0
    };
    Axis::new(plot.x_scale, [low - margin, high + margin], most, false)
}

fn y_axis(plot: &Plot, rows: &[&Row]) -> Axis {
    let estimates = rows
        .iter()
        .flat_map(|row| [row.estimate.low, row.estimate.value, row.estimate.high]);
    let limits = rows.iter().filter_map(|row| row.asymptotic);
    match plot.marks {
        Marks::Bars(_) => {
            let [_, high] = extent(estimates.chain(limits));
            Axis::new(Scale::Linear, [0.0, high.clamp(1e-6, 1.0)], 6.0, true)
        }
        Marks::Points => Axis::new(Scale::Linear, extent(estimates.chain(limits)), 5.0, true),
        // The law falls far below what samples can show, so it does not set the lower end.
        Marks::RarePoints => {
            let [low, high] = extent(estimates.map(f64::log10));
            let [_, high] = extent(limits.map(f64::log10).chain([high]));
            Axis::new(Scale::Powers(10), [low - 0.3, high.min(-1e-8)], 7.0, true)
        }
    }
}

impl Canvas<'_> {
    fn x(&self, position: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * self.x_axis.fraction(position)
    }

    /// The height of a value, which is below the frame if the value is too small for it.
    fn y(&self, value: f64) -> f64 {
        let is_logarithmic = self.plot.marks == Marks::RarePoints;
        self.y_on_scale(if is_logarithmic {
            value.max(f64::MIN_POSITIVE).log10()
        } else {
            value
        })
    }

    fn y_on_scale(&self, value: f64) -> f64 {
        BOTTOM - (BOTTOM - TOP) * self.y_axis.fraction(value).min(1.0)
    }

    fn push(&mut self, element: std::fmt::Arguments) {
        writeln!(self.svg, "{element}").expect("a string takes any text");
    }

    fn line(&mut self, path: std::fmt::Arguments, colour: &str, width: f64) {
        self.push(format_args!(
            "<path d='{path}' fill='none' stroke='{colour}' stroke-width='{width:.1}'/>"
        ));
    }

    fn text(&mut self, x: f64, y: f64, anchor: &str, ascii: &str) {
        let text = markup(ascii);
        self.push(format_args!(
            "<text x='{x:.1}' y='{y:.1}' text-anchor='{anchor}'>{text}</text>"
        ));
    }

    fn dot(&mut self, x: f64, y: f64, radius: f64, colour: &str) {
        self.push(format_args!(
            "<circle cx='{x:.1}' cy='{y:.1}' r='{radius}' fill='{colour}'/>"
        ));
    }

    /// The mark of an upper limit: a triangle that points down from it.
    fn limit(&mut self, x: f64, y: f64) {
        self.push(format_args!(
            "<path d='M{:.1} {y:.1}h8l-4 7z' fill='#fff' stroke='{POINT}' stroke-width='1.2'/>",
            x - 4.0
        ));
    }

    fn frame(&mut self) {
        for (value, label) in self.y_axis.ticks.clone() {
            let y = self.y_on_scale(value);
            self.line(format_args!("M{LEFT} {y:.1}H{RIGHT}"), GRID, 1.0);
            self.text(LEFT - 6.0, y + 5.0, "end", &label);
        }
        for (value, label) in self.x_axis.ticks.clone() {
            let x = self.x(value);
            self.line(format_args!("M{x:.1} {BOTTOM}v5"), INK, 1.0);
            self.text(x, BOTTOM + 22.0, "middle", &label);
        }
        self.line(format_args!("M{LEFT} {TOP}V{BOTTOM}H{RIGHT}"), INK, 1.0);
        let plot = self.plot;
        self.text((LEFT + RIGHT) / 2.0, HEIGHT - 9.0, "middle", &plot.x_title);
        self.push(format_args!(
            "<text transform='translate(15 {}) rotate(-90)' text-anchor='middle'>{}</text>",
            (TOP + BOTTOM) / 2.0,
            markup(plot.y_title)
        ));
    }

    fn legend(&mut self, section: &Section) {
        let [first, second] = [13.0, 33.0];
        match self.plot.marks {
            Marks::Bars(_) => self.line(format_args!("M{} {first}h14", LEFT + 3.0), BAR, 12.0),
            _ => self.dot(LEFT + 10.0, first, 3.0, POINT),
        }
        self.text(LEFT + 26.0, first + 5.0, "start", "samples, 95% interval");
        if section.rows.iter().any(|row| self.is_limit(row)) {
            self.limit(RIGHT - 162.0, first - 3.0);
            self.text(
                RIGHT - 152.0,
                first + 5.0,
                "start",
                "none seen: upper limit",
            );
        }
        if let Some(law) = section.shown_law() {
            self.line(format_args!("M{LEFT} {second}h20"), CURVE, 1.6);
            self.text(LEFT + 26.0, second + 5.0, "start", &law);
        }
    }

    /// Whether only the upper end of a row's interval can be shown.
    fn is_limit(&self, row: &Row) -> bool {
        self.plot.marks == Marks::RarePoints && row.count == 0
    }

    fn bar(&mut self, row: &Row, width: f64) {
        let (x, top) = (self.x(row.position), self.y(row.estimate.value));
        let width = (0.8 * (self.x(row.position + width) - x)).clamp(1.0, 60.0);
        self.line(format_args!("M{x:.1} {BOTTOM}V{top:.1}"), BAR, width);
    }

    fn estimate(&mut self, row: &Row) {
        let x = self.x(row.position);
        let estimate = row.estimate;
        let [low, y, high] =
            [estimate.low, estimate.value, estimate.high].map(|it| self.y(it).min(BOTTOM));
        if self.is_limit(row) {
            return self.limit(x, high);
        }
        let is_bar = matches!(self.plot.marks, Marks::Bars(_));
        let left = x - 3.0;
        let whisker =
            format_args!("M{left:.1} {low:.1}h6M{x:.1} {low:.1}V{high:.1}M{left:.1} {high:.1}h6");
        self.line(whisker, if is_bar { INK } else { POINT }, 1.0);
        if !is_bar {
            self.dot(x, y, 3.0, POINT);
        }
    }

    /// Joins the values of the limiting law, and cuts the line off at the lower edge of the frame.
    fn curve(&mut self, rows: &[&Row]) {
        let of_rows = || {
            rows.iter()
                .filter_map(|row| Some((row.position, row.asymptotic?)))
                .collect()
        };
        let values = self.plot.curve.clone().unwrap_or_else(of_rows);
        let points = Vec::from_iter(
            values
                .into_iter()
                .map(|(at, value)| (self.x(at), self.y(value))),
        );
        let mut path = String::new();
        let mut reached = None;
        for pair in points
            .windows(2)
            .filter(|pair| pair[0].1.min(pair[1].1) <= BOTTOM)
        {
            let within = |(x, y): (f64, f64), (other_x, other_y): (f64, f64)| match y > BOTTOM {
                true => (x + (other_x - x) * (y - BOTTOM) / (y - other_y), BOTTOM),
                false => (x, y),
            };
            let (from, to) = (within(pair[0], pair[1]), within(pair[1], pair[0]));
            if reached.replace(to) != Some(from) {
                path += &format!("M{:.1} {:.1}", from.0, from.1);
            }
            path += &format!("L{:.1} {:.1}", to.0, to.1);
        }
        match points[..] {
            [(x, y)] if y <= BOTTOM => {
                self.line(format_args!("M{:.1} {y:.1}h20", x - 10.0), CURVE, 1.6)
            }
            _ if path.is_empty() => {}
            _ => self.line(format_args!("{path}"), CURVE, 1.6),
        }
    }
}
