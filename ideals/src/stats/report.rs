//! From counts to estimates, each beside its limiting law.

use super::asymptotic::{dickman_rho, erdos_kac, ln, squarefree_density};
use super::classes::{Bins, Classes};
use super::summary::Histogram;
use super::{Estimate, Summary, scale};
use crate::field::{Bound, Size};
use crate::spec::Spec;
use crate::spec::restrictions::PrimeRules;
use crate::{Error, Result};
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::ToPrimitive;
use serde::Serialize;

/// The number of bounds at which the distribution of the largest prime factor is reported. Bound i is about
/// N^(i/20), or the degree n i/20, where N or n is the most that a prime factor may have.
const STEPS: usize = 20;

/// The statistics of a run. In a function field, degrees stand where norms do in a number field.
/// Every `asymptotic` figure is a limit for large bounds, and is left out where a restriction
/// changes that limit.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// How many samples there were.
    pub samples: u64,
    /// The number of distinct prime ideals in a sample.
    pub distinct_factors: FactorCounts,
    /// The number of prime ideals in a sample, counted with multiplicity.
    pub factors_with_multiplicity: FactorCounts,
    /// The distribution function of the largest prime factor.
    pub largest_prime: Vec<Smooth>,
    /// The distribution function of the largest prime factor, at the smoothness bounds that were asked for.
    pub smooth: Vec<Smooth>,
    /// The samples in which every exponent is 1. Their limiting share is 1/zeta_K(2).
    pub squarefree: Share,
    /// The distinct prime factors, by residue degree.
    pub residue_degrees: Vec<ResidueDegree>,
    /// The distribution of the norm.
    pub norms: Vec<NormRange>,
    /// The distribution of the ideal class, if that of every sample was counted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub classes: Option<Classes>,
}

/// The samples that have some property.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Share {
    /// The number of samples that have the property.
    pub count: u64,
    /// The share of all samples that have the property.
    pub share: Estimate,
    /// The share under the limiting law, where that is defined.
    pub asymptotic: Option<f64>,
}

/// The distribution of the number of prime factors.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FactorCounts {
    /// The mean number of prime factors in a sample.
    pub mean: Estimate,
    /// The variance of the number of prime factors in a sample.
    pub variance: Estimate,
    /// The value of both the mean and the variance under the Erdos-Kac law. It is ln ln N for a
    /// bound N on norms, and ln n for a bound n on degrees.
    pub asymptotic: Option<f64>,
    /// One entry for each number of factors, from zero up to the most that were seen.
    pub distribution: Vec<FactorCount>,
}

/// The samples with one number of prime factors.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FactorCount {
    /// The number of prime factors.
    pub factors: usize,
    /// The samples with that number of prime factors, and their share under the Erdos-Kac law.
    #[serde(flatten)]
    pub samples: Share,
}

/// The samples whose prime factors all have norm at most a bound.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Smooth {
    /// The bound B, in digits.
    pub bound: String,
    /// The argument of Dickman's function. It is ln N / ln B for a bound N on norms, and n / B for
    /// a bound n on degrees.
    pub u: f64,
    /// The smooth samples, with Dickman's rho(u) as their limiting share.
    #[serde(flatten)]
    pub samples: Share,
    /// Samples that a summary cannot place on either side of the bound. They are left out of the
    /// count, and the interval's upper end allows for them.
    pub undecided: u64,
}

/// The prime factors of one residue degree.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ResidueDegree {
    /// The residue degree.
    pub f: usize,
    /// The number of prime factors of this residue degree in all samples together.
    pub count: u64,
    /// The mean number of prime factors of this residue degree in a sample.
    pub per_sample: Estimate,
    /// The share of all prime factors that have this residue degree.
    pub share: Estimate,
}

/// The samples whose norm lies in a range.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NormRange {
    /// The least norm of the range, in digits.
    pub from: String,
    /// The largest norm of the range, in digits.
    pub to: String,
    /// The samples in the range. Their limiting law is uniform in a number field, and in proportion
    /// to q^degree in a function field.
    #[serde(flatten)]
    pub samples: Share,
}

impl Report {
    /// Estimates from the summary of some samples of `spec`. Fails if there were none.
    pub fn new(spec: &Spec, summary: &Summary, smooth_bounds: &[BigUint]) -> Result<Self> {
        let samples = summary.samples();
        if samples == 0 {
            return Err(Error::Invalid("there are no samples".into()));
        }
        let counts = Counts {
            spec,
            summary,
            samples,
            has_limits: !(spec.prime_rules())
                .is_some_and(|it| it.is_prime || it.is_smooth || it.is_rough),
        };
        let is_skewed = spec.request().squarefree || spec.request().coprime_to.is_some();
        let density = (counts.has_limits && !is_skewed).then(|| squarefree_density(spec.field()));
        let smooth = |bounds: &[BigUint]| bounds.iter().map(|b| counts.smooth(b)).collect();
        Ok(Self {
            samples,
            distinct_factors: counts.factors(&summary.distinct),
            factors_with_multiplicity: counts.factors(&summary.with_multiplicity),
            largest_prime: smooth(&counts.steps()),
            smooth: smooth(smooth_bounds),
            squarefree: counts.share(summary.squarefree.get(1), density.flatten()),
            residue_degrees: counts.residue_degrees(),
            norms: match spec.bound() {
                Bound::Norm(most) => counts.norms(most),
                &Bound::Degree(most) => counts.degrees(most as usize),
            },
            classes: summary
                .has_classes()
                .then(|| counts.classes())
                .transpose()?,
        })
    }
}

/// A summary of at least one sample, with its spec. Its methods make the parts of a report.
struct Counts<'a> {
    spec: &'a Spec,
    summary: &'a Summary,
    samples: u64,
    /// Whether any of the limiting laws hold. None does for prime, smooth or rough ideals.
    has_limits: bool,
}

impl Counts<'_> {
    fn share(&self, count: u64, asymptotic: Option<f64>) -> Share {
        Share {
            count,
            share: Estimate::proportion(count, self.samples),
            asymptotic: asymptotic.filter(|_| self.has_limits),
        }
    }

    /// The logarithmic size of the bound: ln N for a bound N on norms, or the bound on degrees
    /// itself.
    fn log_bound(&self) -> f64 {
        match self.spec.bound() {
            Bound::Norm(most) => ln(most),
            &Bound::Degree(most) => most.into(),
        }
    }

    fn factors(&self, histogram: &Histogram) -> FactorCounts {
        let asymptotic = Some(self.log_bound().ln()).filter(|&mean| mean > 0.0 && self.has_limits);
        let (mean, variance) = Estimate::moments(histogram, self.samples);
        let most = histogram.entries().next_back().map_or(0, |(key, _)| key);
        let row = |factors| {
            let law = asymptotic.and_then(|mean| erdos_kac(mean, factors));
            let samples = self.share(histogram.get(factors), law);
            FactorCount { factors, samples }
        };
        FactorCounts {
            mean,
            variance,
            asymptotic,
            distribution: (0..=most).map(row).collect(),
        }
    }

    /// Bounds at which the summary is exact, spread evenly on a logarithmic scale up to the greatest
    /// prime factor that may occur.
    fn steps(&self) -> Vec<BigUint> {
        let most = &self.spec.max_prime_norm();
        let top = self.spec.prime_rules().map(|it| it.sizes.end());
        let step = |i: usize| match (self.spec.bound(), top) {
            (Bound::Degree(_), Some(&Size::Small(top))) => {
                (top as usize * i).div_ceil(STEPS).into()
            }
            (&Bound::Degree(top), _) => (top as usize * i).div_ceil(STEPS).into(),
            (Bound::Norm(_), _) => {
                let digits = ln(most) / std::f64::consts::LN_10 * i as f64 / STEPS as f64;
                let zeros = (digits as u32).saturating_sub(1);
                let leading = 10f64.powf(digits - f64::from(zeros)).round() as u32;
                let rounded = BigUint::from(10u8).pow(zeros) * leading.max(2);
                match i < STEPS && rounded < *most {
                    true => scale::decimal_edge(scale::decimal_key(&Size::from(rounded))),
                    false => most.clone(),
                }
            }
        };
        let mut steps: Vec<BigUint> = (1..=STEPS).map(step).collect();
        steps.dedup();
        steps
    }

    /// Estimates the share of samples whose prime factors are all within `bound`.
    fn smooth(&self, bound: &BigUint) -> Smooth {
        let size_of_bound = match self.spec.bound() {
            Bound::Norm(_) => ln(bound),
            Bound::Degree(_) => bound.to_f64().unwrap_or(f64::INFINITY),
        };
        let u = match self.log_bound() {
            0.0 => 0.0,
            size => size / size_of_bound.max(0.0),
        };
        let (least, most) = self.smooth_count(bound);
        let mut samples = self.share(least, Some(dickman_rho(u)));
        samples.share.high = Estimate::proportion(most, self.samples).high;
        Smooth {
            bound: bound.to_string(),
            u,
            samples,
            undecided: most.saturating_sub(least),
        }
    }

    /// Gives the least and the most that the number of smooth samples can be. They differ only if
    /// the bound falls inside a bin of both the decimal and the binary histogram.
    fn smooth_count(&self, bound: &BigUint) -> (u64, u64) {
        let summary = self.summary;
        let exactly = |count| (count, count);
        match (summary.smooth.get(bound), self.spec.bound()) {
            (Some(&count), _) => exactly(count),
            (_, Bound::Degree(_)) => {
                let next = (bound + 1u8).to_usize().unwrap_or(usize::MAX);
                exactly(summary.largest.below(next))
            }
            _ if *bound >= self.spec.max_prime_norm() => exactly(self.samples),
            (_, Bound::Norm(_)) => {
                let (this, next) = (Size::from(bound.clone()), Size::from(bound + 1u8));
                let bracket = |bins: &Histogram, key: fn(&Size) -> usize| {
                    (bins.below(key(&next)), bins.below(key(&this) + 1))
                };
                let decimal = bracket(&summary.largest, scale::decimal_key);
                let binary = bracket(&summary.largest_binary, scale::binary_key);
                (decimal.0.max(binary.0), decimal.1.min(binary.1))
            }
        }
    }

    fn classes(&self) -> Result<Classes> {
        // Smooth ideals, and prime ideals of a higher degree, may all lie in a subgroup.
        let is_skewed = |it: &PrimeRules| it.is_smooth || it.residue_degree > Some(1);
        let is_uniform = self.spec.restrictions().class.is_none()
            && !self.spec.prime_rules().is_some_and(is_skewed);
        Ok(Bins(self.spec.class_group()?.cyclic_factors())
            .report(&self.summary.classes, is_uniform))
    }

    fn residue_degrees(&self) -> Vec<ResidueDegree> {
        let [sums, squares, products] = &self.summary.residue_degrees;
        let average = |total: u64| total as f64 / self.samples as f64;
        let all = average(sums.below(usize::MAX));
        let all_squared = average(products.below(usize::MAX));
        let row = |(f, count)| {
            let mean = average(count);
            let square = average(squares.get(f));
            // A sample's factors are not independent, so the share is a ratio of two means.
            let ratio = mean / all;
            let residual =
                square - 2.0 * ratio * average(products.get(f)) + ratio * ratio * all_squared;
            let mut share = Estimate::mean(ratio, residual / (all * all), self.samples);
            share.high = share.high.min(1.0);
            ResidueDegree {
                f,
                count,
                per_sample: Estimate::mean(mean, square - mean * mean, self.samples),
                share,
            }
        };
        sums.entries().map(row).collect()
    }

    /// Makes a row for each bin of norms in a number field.
    fn norms(&self, most: &BigUint) -> Vec<NormRange> {
        let edges = scale::norm_edges(&self.spec.restrictions().least, most);
        let length = most - &edges[0];
        let row = |(bin, ends): (usize, &[BigUint])| {
            let width = (((&ends[1] - &ends[0]) << 64u8) / &length).to_f64();
            let law = width.map(|width| width * 0.5f64.powi(64));
            NormRange {
                from: (&ends[0] + 1u8).to_string(),
                to: ends[1].to_string(),
                samples: self.share(self.summary.norms.get(bin), law),
            }
        };
        edges.windows(2).enumerate().map(row).collect()
    }

    /// Makes a row for each degree in a function field, from the least that was seen up to `most`.
    fn degrees(&self, most: usize) -> Vec<NormRange> {
        let norms = &self.summary.norms;
        let largest = &self.summary.largest;
        // If the field has more constants than F_q, all degrees are multiples of their degree.
        let seen = norms.entries().chain(largest.entries());
        let period = seen
            .fold(0, |period, (degree, _)| degree.gcd(&period))
            .max(1);
        let q = self.spec.field().q().unwrap_or(1) as f64;
        let weight = |degree: usize| match degree % period {
            0 => q.powi(degree as i32 - (most - most % period) as i32),
            _ => 0.0,
        };
        let least = self.spec.restrictions().least.to_usize().unwrap_or(0);
        let total: f64 = (least..=most).map(weight).sum();
        let first = norms.entries().next().map_or(most, |(degree, _)| degree);
        let row = |degree: usize| NormRange {
            from: degree.to_string(),
            to: degree.to_string(),
            samples: self.share(norms.get(degree), Some(weight(degree) / total)),
        };
        (first..=most).map(row).collect()
    }
}
