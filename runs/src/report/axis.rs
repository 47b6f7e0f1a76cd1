//! An axis of a figure: its range, and where its ticks are.

use super::section::Scale;

pub(super) struct Axis {
    low: f64,
    high: f64,
    /// The value and the ASCII label of each tick.
    pub(super) ticks: Vec<(f64, String)>,
}

impl Axis {
    /// An axis from `low` to `high` with at most `most` steps between its ticks. If `ends_at_ticks`, it is
    /// widened to the nearest ticks outside that range.
    pub(super) fn new(scale: Scale, [low, high]: [f64; 2], most: f64, ends_at_ticks: bool) -> Self {
        let least_width = match scale {
            Scale::Linear => high.abs().max(1.0) * 1e-9,
            _ => 1.0,
        };
        let (mut low, mut high) = match high - low < least_width {
            true if scale == Scale::Linear => (low - 0.5, high + 0.5),
            true => ((low - 1e-9).floor(), (high + 1e-9).ceil()),
            false => (low, high),
        };
        let step = round_step((high - low) / most, scale);
        if ends_at_ticks {
            (low, high) = (
                (low / step + 1e-9).floor() * step,
                (high / step - 1e-9).ceil() * step,
            );
        }
        let label = |value: f64| match scale {
            Scale::Powers(_) if value == 0.0 => "1".into(),
            Scale::Powers(base) => format!("{base}^{value:.0}"),
            _ if value == 0.0 => "0".into(),
            _ => format!(
                "{value:.*}",
                (-step.log10() - 1e-9).ceil().max(0.0) as usize
            ),
        };
        let numbers = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
        let values = numbers.map(|number| number as f64 * step);
        Self {
            low,
            high,
            ticks: values.map(|value| (value, label(value))).collect(),
        }
    }

    /// How far along the axis a value lies. It is between 0 and 1 if the value is in range.
    pub(super) fn fraction(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }
}

/// The step between ticks: the least round number that is no less than `least`. Round numbers are 1, 2 or 5
/// times a power of 10, except on an axis of powers of 2, where they are powers of 2.
fn round_step(least: f64, scale: Scale) -> f64 {
    let unit = 10f64.powf(least.log10().floor());
    let decimal = [1.0, 2.0, 5.0].map(|factor| factor * unit);
    let decimal = decimal
        .into_iter()
        .find(|&step| step >= least)
        .unwrap_or(10.0 * unit);
    match scale {
        Scale::Linear => decimal,
        Scale::Powers(2) => least.log2().ceil().exp2().max(1.0),
        _ => decimal.max(1.0),
    }
}

#[test]
fn ticks_are_round_and_cover_the_range() {
    let labels = |scale, range, ends_at_ticks| {
        let ticks = Axis::new(scale, range, 5.0, ends_at_ticks).ticks;
        Vec::from_iter(ticks.into_iter().map(|(_, label)| label)).join(" ")
    };
    assert_eq!(labels(Scale::Linear, [0.0, 0.27], true), "0 0.1 0.2 0.3");
    assert_eq!(
        labels(Scale::Linear, [0.661, 0.668], true),
        "0.660 0.662 0.664 0.666 0.668"
    );
    assert_eq!(
        labels(Scale::Powers(10), [-3.4, 0.0], true),
        "10^-4 10^-3 10^-2 10^-1 1"
    );
    assert_eq!(
        labels(Scale::Powers(2), [50.0, 270.0], false),
        "2^64 2^128 2^192 2^256"
    );
    assert_eq!(labels(Scale::WholeNumbers, [0.5, 2.5], false), "1 2");
}
