//! The choice of instruction set and of the width of numbers. It never changes a result.
//!
//! Each instruction set has files of its own, and only this file asks the processor what it has.

use super::lanes::Task;
use super::{Natural, carryless, portable};
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2Support, clmul::Clmul, ifma::IfmaSupport};
#[cfg(target_arch = "x86_64")]
use idealctl_control::Lazy;

/// The instruction sets, each of which allows those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Portable,
    /// AVX2, together with BMI2, FMA and carry-less multiplication.
    Avx2,
    /// AVX-512, of which only the IFMA extension is used.
    Avx512,
}

impl Level {
    /// The highest level that the environment allows. The error is a message for the user.
    fn allowed() -> Result<Self, String> {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        let level = match variable("IDEALCTL_CPU") {
            None => Self::Avx512,
            Some(name) if name.eq_ignore_ascii_case("portable") => Self::Portable,
            Some(name) if name.eq_ignore_ascii_case("avx2") => Self::Avx2,
            Some(name) if name.eq_ignore_ascii_case("avx512") => Self::Avx512,
            Some(name) => {
                return Err(format!(
                    "IDEALCTL_CPU is {name:?}, but must be portable, avx2 or avx512"
                ));
            }
        };
        Ok(variable("IDEALCTL_NO_SIMD").map_or(level, |_| Self::Portable))
    }
}

/// Names the highest instruction set in use, or gives a message if `IDEALCTL_CPU` has an unknown value.
pub fn instruction_set() -> Result<&'static str, String> {
    Level::allowed()?;
    Ok(match Level::highest() {
        Level::Portable => "portable",
        Level::Avx2 => "avx2",
        Level::Avx512 => "avx512",
    })
}

impl Level {
    /// The highest level that the processor has and the environment allows.
    pub(crate) fn highest() -> Self {
        #[cfg(target_arch = "x86_64")]
        if SUPPORTED.ifma.is_some() {
            return Self::Avx512;
        } else if SUPPORTED.avx2.is_some() {
            return Self::Avx2;
        }
        Self::Portable
    }
}

/// For each instruction set, a value that is needed to call its code. It is present only if the processor has
/// the instructions and the environment allows them.
#[cfg(target_arch = "x86_64")]
struct Supported {
    ifma: Option<IfmaSupport>,
    avx2: Option<Avx2Support>,
    clmul: Option<Clmul>,
}

#[cfg(target_arch = "x86_64")]
static SUPPORTED: Lazy<Supported> = Lazy::new(|| {
    let allowed = Level::allowed().unwrap_or(Level::Portable);
    Supported {
        ifma: IfmaSupport::detect().filter(|_| allowed >= Level::Avx512),
        avx2: Avx2Support::detect().filter(|_| allowed >= Level::Avx2),
        clmul: Clmul::detect().filter(|_| allowed >= Level::Avx2),
    }
});

/// Which instructions and widths may be used. Only tests want other than [`BEST`](Self::BEST).
#[derive(Clone, Copy, Debug)]
pub struct Dispatch {
    /// The highest instruction set to use, if the processor has it.
    pub level: Level,
    /// Every modulus is treated as having at least this many bits.
    pub(crate) least_width: usize,
}

impl Dispatch {
    /// Uses the quickest instructions available, and the narrowest width that fits.
    pub const BEST: Self = Self {
        level: Level::Avx512,
        least_width: 0,
    };

    /// About how many jobs it takes to keep the lanes busy, if their moduli have different lengths.
    pub fn lanes(self) -> usize {
        match self.level.min(Level::highest()) {
            Level::Portable => 1,
            Level::Avx2 => 6,
            Level::Avx512 => 12,
        }
    }

    /// Runs all the jobs of a task. They are sorted by the length of their moduli, so that those
    /// which share the lanes need about the same width.
    pub(super) fn run(self, task: &mut impl Task, jobs: impl Iterator<Item = usize>) {
        let jobs = longest_first(task, jobs);
        let mut rest = &jobs[..];
        while let Some(&longest) = rest.first() {
            let bits = task.modulus(longest).bits().max(self.least_width);
            rest = &rest[self.run_some(task, rest, bits)..];
        }
    }

    /// Runs one batch from the front of `jobs`, at most one job to a lane, and returns how many it ran. No
    /// modulus has more than `bits` bits.
    fn run_some(self, task: &mut impl Task, jobs: &[usize], bits: usize) -> usize {
        debug_assert!(bits <= super::MAX_BITS && !jobs.is_empty());
        #[cfg(target_arch = "x86_64")]
        {
            if let Some(ifma) = SUPPORTED.ifma
                && self.level >= Level::Avx512
                && jobs.len() > 1
                && bits <= IfmaSupport::MAX_BITS
            {
                return ifma.run_some(task, jobs, bits);
            }
            if let Some(avx2) = SUPPORTED.avx2
                && self.level >= Level::Avx2
                && Avx2Support::is_quicker(task, jobs.len(), bits)
            {
                return avx2.run_some(task, jobs, bits);
            }
        }
        portable::run_some(task, jobs, bits)
    }
}

/// Runs plain loops that the compiler can turn into vector instructions, with the widest that are
/// worth it. The closure and what it calls must be `inline(always)` to gain from that.
#[inline(always)]
pub fn vectorized<T>(loops: impl FnOnce() -> T) -> T {
    // This call is kept out of line. If the loops were inlined, their constants would be loaded before each
    // loop of the caller, even if they never run.
    #[inline(never)]
    fn plainly<T>(loops: impl FnOnce() -> T) -> T {
        loops()
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = SUPPORTED.avx2 {
        return avx2.enable(loops);
    }
    plainly(loops)
}

/// Adds `a` times `b` to `sum`, as polynomials over F_2. `sum` must be longer than `a`.
#[inline]
pub fn carryless_mul_add(sum: &mut [u64], a: &[u64], b: u64) {
    debug_assert!(sum.len() > a.len());
    #[cfg(target_arch = "x86_64")]
    if let Some(clmul) = SUPPORTED.clmul {
        return clmul.mul_add(sum, a, b);
    }
    carryless::mul_add(sum, a, b);
}

/// Montgomery's product of polynomials over F_2, as `carryless::montgomery` defines it, with the quickest
/// carry-less multiplication available.
#[inline]
pub fn carryless_montgomery(
    a: &[u64],
    b: Option<&[u64]>,
    modulus: &[u64],
    inverse: u64,
) -> Natural {
    #[cfg(target_arch = "x86_64")]
    if let Some(clmul) = SUPPORTED.clmul {
        return clmul.montgomery(a, b, modulus, inverse);
    }
    carryless::montgomery(a, b, modulus, inverse, carryless::mul_add)
}

/// Sorts jobs with the longest modulus first. It is a stable counting sort.
#[inline]
fn longest_first(task: &impl Task, jobs: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut lengths = Vec::with_capacity(jobs.size_hint().1.unwrap_or(0));
    let mut longest = 0;
    for job in jobs {
        let bits = task.modulus(job).bits();
        longest = longest.max(bits);
        lengths.push((job, bits));
    }
    let mut starts = vec![0; longest + 1];
    lengths.iter().for_each(|&(_, bits)| starts[bits] += 1);
    let mut before = 0;
    for start in starts.iter_mut().rev() {
        before += std::mem::replace(start, before);
    }
    let mut sorted = vec![0; lengths.len()];
    for (job, bits) in lengths {
        sorted[starts[bits]] = job;
        starts[bits] += 1;
    }
    sorted
}
