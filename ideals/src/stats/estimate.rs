//! Confidence intervals.
//!
//! Shares use E. B. Wilson, "Probable inference, the law of succession, and statistical inference"
//! (1927). Means use Student, "The probable error of a mean" (1908).

use super::summary::Histogram;
use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

/// How often an interval is meant to cover the true value. That holds for each interval alone, and not for
/// all the intervals of a report together.
pub const CONFIDENCE: f64 = 0.95;
/// The quantile of the normal distribution for a two-sided interval at the level `CONFIDENCE`.
const Z: f64 = 1.959_963_984_540_054;

/// An estimate with its confidence interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The value in the samples.
    pub value: f64,
    /// The lower end of the interval.
    pub low: f64,
    /// The upper end of the interval. It is infinite (null in JSON) when one sample is all there is to judge
    /// by.
    pub high: f64,
}

impl Estimate {
    /// Estimates the share `count` / `samples` with Wilson's interval, which also serves near 0 and
    /// 1. There must be at least one sample.
    pub(super) fn proportion(count: u64, samples: u64) -> Self {
        debug_assert!(samples > 0);
        let (k, n) = (count.min(samples) as f64, samples as f64);
        let centre = (k + Z * Z / 2.0) / (n + Z * Z);
        let radius = Z * (k * (n - k) / n + Z * Z / 4.0).sqrt() / (n + Z * Z);
        Self {
            value: k / n,
            low: if count == 0 { 0.0 } else { centre - radius },
            high: if k == n { 1.0 } else { centre + radius },
        }
    }

    /// Student's interval for a mean of nonnegative values, from their mean squared deviation.
    pub(super) fn mean(value: f64, deviation: f64, samples: u64) -> Self {
        let freedom = samples as f64 - 1.0;
        let radius = match StudentsT::new(0.0, 1.0, freedom) {
            Ok(law) => student_quantile(&law) * (deviation.max(0.0) / freedom).sqrt(),
            Err(_) => f64::INFINITY,
        };
        Self {
            value,
            low: (value - radius).max(0.0),
            high: value + radius,
        }
    }

    /// Estimates the mean and the variance of a histogram's keys. `samples` is its total count,
    /// which must be positive.
    pub(super) fn moments(histogram: &Histogram, samples: u64) -> (Self, Self) {
        debug_assert!(samples > 0);
        let n = samples as f64;
        let moment = |centre: f64, power| {
            let terms = histogram.entries();
            let terms = terms.map(|(key, count)| (key as f64 - centre).powi(power) * count as f64);
            terms.sum::<f64>() / n
        };
        let mean = moment(0.0, 1);
        let (second, fourth) = (moment(mean, 2), moment(mean, 4));
        let variance = second * n / (n - 1.0).max(1.0);
        (
            Self::mean(mean, second, samples),
            Self::mean(variance, fourth - second * second, samples),
        )
    }
}

/// The quantile of Student's law for a two-sided interval at [`CONFIDENCE`].
fn student_quantile(law: &StudentsT) -> f64 {
    match law.freedom() {
        // The next term of this expansion is below 10^-7.
        freedom if freedom > 1e4 => Z + (Z.powi(3) + Z) / (4.0 * freedom),
        _ => law.inverse_cdf(0.5 + CONFIDENCE / 2.0),
    }
}

#[test]
fn intervals_match_the_tables() {
    // Newcombe (1998), the first example: 81 of 263.
    let wilson = Estimate::proportion(81, 263);
    assert!((wilson.low - 0.2553).abs() < 1e-4 && (wilson.high - 0.3662).abs() < 1e-4);
    for (samples, quantile) in [
        (2, 12.7062),
        (11, 2.2281),
        (10_001, 1.9602),
        (1 << 50, 1.96),
    ] {
        let unit_error = Estimate::mean(20.0, samples as f64 - 1.0, samples);
        assert!(
            (unit_error.high - 20.0 - quantile).abs() < 1e-4,
            "{samples}"
        );
    }
    assert_eq!(Estimate::mean(3.0, 0.0, 1).high, f64::INFINITY);
}
