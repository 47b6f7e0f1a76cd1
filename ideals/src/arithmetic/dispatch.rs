//! The choice of instruction set and of the width of numbers. It never changes a result.
//!
//! Each instruction set has a file of its own, and only this file asks the processor what it has.

use super::lanes::Task;
use super::portable::{self, Portable};
#[cfg(target_arch = "x86_64")]
use super::{clmul::Clmul, ifma::IfmaSupport};

/// A proof for each instruction set that the processor has. There are none if the environment
/// variable `IDEALCTL_NO_SIMD` is set and not empty.
#[cfg(target_arch = "x86_64")]
struct Supported {
    ifma: Option<IfmaSupport>,
    clmul: Option<Clmul>,
}

#[cfg(target_arch = "x86_64")]
static SUPPORTED: std::sync::LazyLock<Supported> = std::sync::LazyLock::new(|| {
    let is_allowed = std::env::var_os("IDEALCTL_NO_SIMD").is_none_or(|value| value.is_empty());
    Supported {
        ifma: IfmaSupport::detect().filter(|_| is_allowed),
        clmul: Clmul::detect().filter(|_| is_allowed),
    }
});

/// Which instructions and widths may be used. Only tests want other than [`BEST`](Self::BEST).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dispatch {
    /// Whether to use vector instructions, if the processor has them.
    pub(crate) vectors: bool,
    /// Every modulus is treated as having at least this many bits.
    pub(crate) least_width: usize,
}

impl Dispatch {
    /// Uses the quickest instructions available, and the narrowest width that fits.
    pub(crate) const BEST: Self = Self {
        vectors: true,
        least_width: 0,
    };

    /// Runs all the jobs of a task. They are sorted by the length of their moduli, so that those
    /// which share the lanes need about the same width.
    pub(super) fn run(self, task: &mut impl Task, jobs: impl Iterator<Item = usize>) {
        let jobs = longest_first(jobs.map(|job| (job, task.modulus(job).bits())).collect());
        let mut rest = &jobs[..];
        while let Some(&longest) = rest.first() {
            let bits = task.modulus(longest).bits().max(self.least_width);
            rest = &rest[self.run_some(task, rest, bits)..];
        }
    }

    /// Runs as many of the first jobs as fit the lanes, and says how many. No modulus has more than
    /// `bits` bits.
    fn run_some(self, task: &mut impl Task, jobs: &[usize], bits: usize) -> usize {
        debug_assert!(bits <= super::MAX_BITS && !jobs.is_empty());
        #[cfg(target_arch = "x86_64")]
        if self.vectors
            && jobs.len() > 1
            && let Some(ifma) = SUPPORTED.ifma
        {
            return ifma.run_some(task, jobs, bits);
        }
        match bits.div_ceil(64) {
            1 if jobs.len() > 1 => Portable::<1, 4>::run_some(task, jobs),
            1 => Portable::<1, 1>::run_some(task, jobs),
            2 => Portable::<2, 1>::run_some(task, jobs),
            3 => Portable::<3, 1>::run_some(task, jobs),
            4 => Portable::<4, 1>::run_some(task, jobs),
            5..=6 => Portable::<6, 1>::run_some(task, jobs),
            7..=8 => Portable::<8, 1>::run_some(task, jobs),
            9..=12 => Portable::<12, 1>::run_some(task, jobs),
            13..=16 => Portable::<16, 1>::run_some(task, jobs),
            17..=24 => Portable::<24, 1>::run_some(task, jobs),
            25..=32 => Portable::<32, 1>::run_some(task, jobs),
            33..=48 => Portable::<48, 1>::run_some(task, jobs),
            _ => Portable::<64, 1>::run_some(task, jobs),
        }
    }
}

/// Adds `a` times `b` to `sum`, as polynomials over F_2. `sum` must be longer than `a`.
#[inline]
pub(crate) fn carryless_mul_add(sum: &mut [u64], a: &[u64], b: u64) {
    debug_assert!(sum.len() > a.len());
    #[cfg(target_arch = "x86_64")]
    if let Some(clmul) = SUPPORTED.clmul {
        return clmul.mul_add(sum, a, b);
    }
    portable::carryless_mul_add(sum, a, b);
}

/// Takes pairs of a job and the bits in its modulus, and gives the jobs with the longest modulus
/// first. It is a stable counting sort.
fn longest_first(jobs: Vec<(usize, usize)>) -> Vec<usize> {
    let longest = jobs.iter().map(|&(_, bits)| bits).fold(0, usize::max);
    let mut starts = vec![0; longest + 2];
    let mut sorted = vec![0; jobs.len()];
    jobs.iter()
        .for_each(|&(_, bits)| starts[longest - bits + 1] += 1);
    (1..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
    for (job, bits) in jobs {
        sorted[starts[longest - bits]] = job;
        starts[longest - bits] += 1;
    }
    sorted
}
