//! Finding the likely cause of a sample that fails, or of norms that all lie far below the bound.

use crate::bad_input;
use crate::read::{Batch, ROUNDING, looks_rounded};
use anyhow::anyhow;
use ideals::stats::{ln, ln_norm};
use ideals::{Bound, Sample, Spec, Verifier};
use std::path::Path;

/// This many samples of a batch are looked at, to tell a wrong field from one damaged line.
const WITNESSES: usize = 16;
/// Norms count as too far below the bound if uniform samples would all be so small with less than this
/// chance.
const SIGNIFICANCE: f64 = 1e-6;

/// The spec that a part is checked against, and where that spec came from.
#[derive(Clone, Copy)]
pub(super) struct Grounds<'a> {
    pub(super) spec: &'a Spec,
    pub(super) manifest: Option<&'a Path>,
    /// Whether the field, and whether the bound, is a default that stands in for the unknown one.
    pub(super) is_field_assumed: bool,
    pub(super) is_bound_assumed: bool,
}

impl Grounds<'_> {
    /// Makes the error for a sample in `batch`, from the message `fault` and its likely cause. If the cause
    /// is a missing flag, the error is marked as bad input.
    pub(super) fn explain(&self, fault: String, sample: &Sample, batch: &Batch) -> anyhow::Error {
        let mut numbers = sample
            .factors
            .iter()
            .map(|factor| &factor.p)
            .chain([&sample.norm]);
        if Verifier::check_product(sample).is_err() {
            return match numbers.any(|number| looks_rounded(number)) {
                true => anyhow!("{fault}\n{ROUNDING}"),
                false => anyhow!(fault),
            };
        }
        let is_foreign = self.is_of_another_field(batch);
        let is_above = match self.spec.bound() {
            Bound::Norm(most) => sample.degree.is_none() && ln_norm(self.spec, sample) > ln(most),
            Bound::Degree(_) => false,
        };
        let advice = match (
            is_foreign && self.is_field_assumed,
            is_above && self.is_bound_assumed,
        ) {
            _ if sample.degree.is_some() && self.is_bound_assumed => {
                "give --q, --field and --max-degree"
            }
            (true, true) => {
                "the samples seem to be of another field and bound: give --field and --max-norm"
            }
            (true, false) => "the samples seem to be of another field: give --field",
            (false, true) => "the bound is the default: give --max-norm",
            (false, false) => {
                return match (self.manifest, is_foreign) {
                    (Some(path), _) => anyhow!(
                        "{fault}\nThe spec is from the manifest {}, and any flags",
                        path.display()
                    ),
                    (None, true) => anyhow!("{fault}\nThe samples seem to be of another field"),
                    (None, false) => anyhow!(fault),
                };
            }
        };
        bad_input(format!("{fault}\nThere is no manifest, and {advice}"))
    }

    fn is_of_another_field(&self, batch: &Batch) -> bool {
        let mut verifier = Verifier::new(self.spec);
        let witnesses = batch.samples().take(WITNESSES).flatten();
        let verdicts =
            Vec::from_iter(witnesses.map(|(_, it)| verifier.suggests_another_field(&it)));
        let foreign = verdicts.iter().filter(|&&is_foreign| is_foreign).count();
        foreign >= 3 || 2 * foreign > verdicts.len()
    }

    /// A warning if `count` samples, whose largest norm has this logarithm, stop far below the bound.
    pub(super) fn shortfall(&self, count: u64, ln_largest: f64) -> Option<String> {
        let spec = self.spec;
        let (field, f) = (spec.field(), spec.residue_degree().unwrap_or(1));
        // `least_gap` is the gap, in logarithms, that the norms may leave below the bound however many
        // samples there are.
        let (flag, mut ln_bound, largest, mut least_gap, ln_max_prime) =
            match (spec.bound(), field.q()) {
                (&Bound::Degree(most), Some(q)) => {
                    let ln_q = (q as f64).ln();
                    // A residue degree may occur only above the primes of some degrees.
                    let step = if f > 1 {
                        f * field.degree() as u32
                    } else {
                        field.constant_degree()
                    };
                    let degree = format!("degree {:.0}", ln_largest / ln_q);
                    let ln_max_prime = spec.max_prime().map(|it| ln(&it).exp() * ln_q);
                    let gap = (f64::from(step) - 0.5) * ln_q;
                    (
                        "--max-degree",
                        f64::from(most) * ln_q,
                        degree,
                        gap,
                        ln_max_prime,
                    )
                }
                (Bound::Norm(most), _) => {
                    // Small bounds may lie in a wide gap between norms.
                    let is_sparse = most.bits() < 24 * u64::from(f);
                    let digits = ln_largest / std::f64::consts::LN_10;
                    let norm = format!("{:.1}e{:.0}", 10f64.powf(digits.fract()), digits.floor());
                    let gap = f64::from(f) * if is_sparse { 7.0 } else { 0.1 };
                    (
                        "--max-norm",
                        ln(most),
                        norm,
                        gap,
                        spec.max_prime().map(|it| ln(&it)),
                    )
                }
                _ => return None,
            };
        // The number of ideals up to a norm x grows at least as x to this power. Prime ideals of residue degree
        // f have the norms p^f, and a class may have only the multiples of one ideal by integers.
        let has_class = spec.is_principal() || spec.class().is_some();
        let mut exponent = 1.0
            / if has_class {
                field.degree() as f64
            } else {
                f.into()
            };
        match ln_max_prime.filter(|&it| it < ln_bound) {
            Some(ln_max_prime) if spec.is_prime() => ln_bound = ln_max_prime,
            // Squarefree smooth ideals end at the product of all the allowed primes, which may be far below
            // the bound.
            Some(_) if spec.is_squarefree() => return None,
            // Smooth ideals may be as sparse as the powers of one prime ideal.
            Some(ln_max_prime) => {
                (exponent, least_gap) = (1.0 / ln_bound, least_gap + ln_max_prime)
            }
            None if spec.min_prime().is_some() && ln_largest == 0.0 => return None,
            None => {}
        }
        let gap = ln_bound - ln_largest;
        let origin = if self.is_bound_assumed {
            "the default"
        } else {
            "the"
        };
        (count > 0 && gap > least_gap && -gap * exponent * (count as f64) < SIGNIFICANCE.ln()).then(|| {
            format!(
                "the norms stop near {largest}, far below {origin} bound, {}. If that is not the run's, the \
                 figures are wrong: give its {flag}",
                spec.bound()
            )
        })
    }
}
