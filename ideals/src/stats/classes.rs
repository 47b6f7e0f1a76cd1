//! How samples are spread over the ideal classes.

use super::summary::Histogram;
use super::{Estimate, Share};
use serde::Serialize;

/// Up to this class number, each class is counted by itself.
const MOST_SINGLE: u64 = 128;
/// With more than `MOST_SINGLE` classes, the labels are counted in this many ranges.
const RANGES: u64 = 50;

/// The samples by their ideal class.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Classes {
    /// The cyclic factors of the class group, in digits.
    pub class_group: Vec<String>,
    /// One entry for each class, or beyond 128 classes for each of 50 ranges of labels.
    pub distribution: Vec<ClassRange>,
}

/// The samples whose labels lie in a range, in lexicographic order.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ClassRange {
    /// The first label of the range.
    pub from: Vec<String>,
    /// The last label of the range.
    pub to: Vec<String>,
    /// The samples in the range. Their limiting law is uniform on the classes.
    #[serde(flatten)]
    pub samples: Share,
}

/// The bins of a group with these cyclic factors. They are part of the stored form of a summary.
pub(super) struct Bins<'a>(pub(super) &'a [u64]);

impl Bins<'_> {
    /// The numbers of classes and of bins.
    fn counts(&self) -> (u128, u128) {
        let classes: u64 = self.0.iter().product();
        (
            classes.into(),
            if classes <= MOST_SINGLE {
                classes
            } else {
                RANGES
            }
            .into(),
        )
    }

    pub(super) fn of(&self, label: &[u64]) -> usize {
        let rank = label
            .iter()
            .zip(self.0)
            .fold(0, |rank, (entry, order)| rank * order + entry);
        let (classes, bins) = self.counts();
        (u128::from(rank) * bins / classes) as usize
    }

    /// The label at position `rank`, from 0, in lexicographic order.
    fn label(&self, mut rank: u64) -> Vec<String> {
        let mut label = vec![String::new(); self.0.len()];
        for (entry, order) in label.iter_mut().zip(self.0).rev() {
            (*entry, rank) = ((rank % order).to_string(), rank / order);
        }
        label
    }

    pub(super) fn report(&self, histogram: &Histogram, tends_to_uniform: bool) -> Classes {
        let (classes, bins) = self.counts();
        let samples = histogram.below(usize::MAX);
        let range = |bin: u128| {
            let [start, end] = [bin, bin + 1].map(|bin| (bin * classes).div_ceil(bins) as u64);
            let count = histogram.get(bin as usize);
            ClassRange {
                from: self.label(start),
                to: self.label(end - 1),
                samples: Share {
                    count,
                    share: Estimate::proportion(count, samples),
                    asymptotic: tends_to_uniform.then(|| (end - start) as f64 / classes as f64),
                },
            }
        };
        Classes {
            class_group: self.0.iter().map(u64::to_string).collect(),
            distribution: (0..bins).map(range).collect(),
        }
    }
}

#[test]
fn each_label_falls_in_the_range_that_the_report_names() {
    for factors in [&[][..], &[3, 3], &[128], &[129], &[60, 6, 2]] {
        let bins = Bins(factors);
        let numbers = |label: &[String]| {
            Vec::from_iter(label.iter().map(|entry| entry.parse::<u64>().unwrap()))
        };
        let labels =
            Vec::from_iter((0..factors.iter().product()).map(|rank| numbers(&bins.label(rank))));
        assert!(labels.is_sorted_by(|a, b| a < b));
        let mut histogram = Histogram::default();
        labels
            .iter()
            .for_each(|label| histogram.add(bins.of(label), 1));
        for range in bins.report(&histogram, true).distribution {
            let within = numbers(&range.from)..=numbers(&range.to);
            let count = labels.iter().filter(|label| within.contains(label)).count();
            assert_eq!(range.samples.count, count as u64);
            assert_eq!(
                range.samples.asymptotic,
                Some(count as f64 / labels.len() as f64)
            );
        }
    }
}
