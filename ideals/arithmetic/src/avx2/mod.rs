//! Modular arithmetic with AVX2 on x86-64: short numbers in [`floats`], and longer ones in [`limbs`].

mod columns;
mod floats;
mod limbs;
mod vector;

use super::lanes::Task;
use floats::Floats;
use vector::with_avx2;

/// A proof that the processor has AVX2, BMI1, BMI2 and FMA, since only [`Avx2Support::detect`] makes one.
#[derive(Clone, Copy)]
pub(super) struct Avx2Support(());

impl Avx2Support {
    pub(super) fn detect() -> Option<Self> {
        let is_there = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("fma");
        is_there.then_some(Self(()))
    }

    /// Runs an operation, and lets the compiler use AVX2 in all that is inlined into it.
    #[inline(always)]
    pub(super) fn enable<T>(self, operation: impl FnOnce() -> T) -> T {
        with_avx2(operation)
    }

    /// Whether the AVX2 arithmetic is quicker than the portable one for this number of jobs, with moduli of
    /// `bits` bits.
    pub(super) fn is_quicker(task: &impl Task, jobs: usize, bits: usize) -> bool {
        // The portable code on one word is quicker than three limbs here, unless the task has long sums of
        // products, which spare the limbs most of their reductions.
        let beats_words =
            || bits + task.headroom() > 64 || task.terms() > 2 || limbs::count(bits) <= 2;
        Floats::fit(task, bits) || jobs > 1 && beats_words()
    }

    /// Runs as many of the first jobs as there are lanes, and says how many it ran. The jobs must
    /// be sorted with the longest modulus first, and none may have more than `bits` bits.
    pub(super) fn run_some<T: Task>(self, task: &mut T, jobs: &[usize], bits: usize) -> usize {
        if Floats::fit(task, bits) {
            return Floats::run_some(task, jobs);
        }
        limbs::run_some(task, jobs, bits)
    }
}
