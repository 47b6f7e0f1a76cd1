//! The remark that samples will be slow, before the first of them can give a rate.

use super::lines::note;
use idealctl_runs::words::{grouped, in_words};
use ideals::Spec;

/// Prints an estimate of the cost of a run of `samples` samples, if each sample takes seconds or several
/// draws.
pub fn note_estimate(spec: &Spec, samples: u64) {
    if let Some(classes) = spec.classes_to_choose_from().filter(|&classes| classes > 1) {
        note(format!(
            "estimate: about {} draws for each sample, which is the class number",
            grouped(classes)
        ));
    }
    let Some(each) = spec.seconds_per_sample().filter(|&each| each >= 2.0) else {
        return;
    };
    let [each, all] = [each, each * samples as f64].map(|seconds| {
        // The estimate is good to one digit at best.
        let unit = [3600.0, 60.0].into_iter().find(|&unit| seconds >= unit);
        let unit = unit.unwrap_or(1.0);
        in_words(((seconds / unit).round() * unit) as u64)
    });
    note(format!(
        "estimate: roughly {each} for each sample and {all} in all, on one core"
    ));
}
