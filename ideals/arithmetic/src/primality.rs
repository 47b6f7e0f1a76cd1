//! The Baillie-PSW test: a strong test to base 2, then an extra strong Lucas test. It is a proof
//! below 2^64, where every base-2 pseudoprime has been listed. No composite is known to pass it.
//!
//! See R. Baillie and S. Wagstaff, "Lucas pseudoprimes" (1980), and for the extra strong test J.
//! Grantham, "Frobenius pseudoprimes" (2001).

use super::jacobi::FirstSymbol;
use super::lanes::{Lanes, MAX_LANES, Mask, Numbers, Residues, Task};
use super::{Dispatch, Natural};
use idealctl_control::Lazy;
use num_bigint::BigUint;
use primal_sieve::Sieve;

/// Whether a number of at most [`MAX_BITS`](super::MAX_BITS) bits is prime.
pub fn is_prime(n: &BigUint) -> bool {
    let n = [&Natural::from(n)];
    Dispatch::BEST.strong_test(&n)[0] && Dispatch::BEST.lucas_test(&n)[0]
}

/// Gives the strong test to numbers of at most 16,384 bits. It is public only so that the benchmarks
/// can time an exponentiation.
#[doc(hidden)]
pub fn strong_tests(numbers: &[BigUint]) -> Vec<bool> {
    let numbers = Vec::from_iter(numbers.iter().map(Natural::from));
    Dispatch::BEST.strong_test(&Vec::from_iter(&numbers))
}

/// The primality of a number below this bound is looked up in a sieve, and not tested.
const SIEVED: u64 = 1 << 14;

/// Whether `n` is even or small, and so is not tested in the lanes.
#[inline(always)]
fn is_easy(n: &Natural) -> bool {
    match n[..] {
        [word] => word % 2 == 0 || word < SIEVED,
        _ => n.low_word().is_multiple_of(2),
    }
}

/// For each number, whether it is a prime below `SIEVED`. That is the final verdict on the even and the small
/// numbers, which are not tested in the lanes.
fn easy_verdicts(numbers: &[&Natural]) -> Vec<bool> {
    static SMALL_PRIMES: Lazy<Sieve> = Lazy::new(|| Sieve::new(SIEVED as usize));
    let is_small_prime =
        |n: &&Natural| matches!(n[..], [word @ ..SIEVED] if SMALL_PRIMES.is_prime(word as usize));
    numbers.iter().map(is_small_prime).collect()
}

impl Dispatch {
    /// Whether each number is a strong probable prime to base 2. Every prime passes, and below 2^14
    /// nothing else does.
    pub fn strong_test(self, numbers: &[&Natural]) -> Vec<bool> {
        let mut verdicts = easy_verdicts(numbers);
        let jobs = (0..numbers.len()).filter(|&job| !is_easy(numbers[job]));
        self.run(
            &mut Strong {
                numbers,
                verdicts: &mut verdicts,
            },
            jobs,
        );
        verdicts
    }

    /// Whether each number is an extra strong Lucas probable prime. Every prime passes. This is the
    /// costlier half of Baillie-PSW, so it is meant for numbers that passed the strong test.
    pub fn lucas_test(self, numbers: &[&Natural]) -> Vec<bool> {
        let mut verdicts = easy_verdicts(numbers);
        let parameter = |n: &&Natural| if is_easy(n) { None } else { lucas_parameter(n) };
        let parameters: Vec<_> = numbers.iter().map(parameter).collect();
        let jobs = (0..numbers.len()).filter(|&job| parameters[job].is_some());
        self.run(
            &mut Lucas {
                numbers,
                parameters: &parameters,
                verdicts: &mut verdicts,
            },
            jobs,
        );
        verdicts
    }
}

/// The least P from 3 on for which the Jacobi symbol (P^2 - 4 / n) is -1. It is `None` if the
/// search shows `n` to be composite, by meeting a common factor or finding that `n` is a square.
fn lucas_parameter(n: &Natural) -> Option<u64> {
    debug_assert!(n.low_word() % 2 == 1);
    static SMALL: Lazy<FirstSymbol> = Lazy::new(|| FirstSymbol::new(3..10, |p| p * p - 4));
    let (first, is_found) = SMALL.at(n);
    if is_found {
        return Some(first);
    }
    for p in first.. {
        match n.jacobi(p * p - 4) {
            -1 => return Some(p),
            0 => break,
            // No symbol of a square is -1, so a long search checks for one.
            _ if p == 64 && n.to_big().sqrt().pow(2) == n.to_big() => break,
            _ => {}
        }
    }
    None
}

/// The number s of trailing zeros in each lane's exponent d 2^s, where d is odd.
///
/// Both tests read the exponent from the top bit down. They reach the power d at bit s, and inspect
/// the powers from there on.
struct TrailingZeros {
    counts: [usize; MAX_LANES],
    /// The largest count. No lane has anything to inspect above this bit.
    longest: usize,
}

impl TrailingZeros {
    /// Counts the trailing zeros of each exponent as if its lowest bit were clear, so that passing an odd n
    /// gives the count for n - 1.
    #[inline(never)]
    fn new(exponents: &Numbers) -> Self {
        let mut counts = exponents
            .limb(0)
            .map(|word| (word & !1).trailing_zeros() as usize);
        for (i, words) in exponents.limbs.iter().enumerate().skip(1) {
            for (count, word) in counts.iter_mut().zip(words) {
                *count += usize::from(*count == 64 * i) * word.trailing_zeros() as usize;
            }
        }
        Self {
            counts,
            longest: counts.into_iter().fold(0, usize::max),
        }
    }

    /// The lanes whose exponent d 2^s, with d odd, has s equal to `position`. Read from the top down to this
    /// bit, their exponent is d.
    #[inline(always)]
    fn ending(&self, position: usize) -> Mask {
        (0..MAX_LANES).fold(0, |mask, lane| {
            mask | Mask::from(self.counts[lane] == position) << lane
        })
    }
}

/// Stores each lane's bit of `passed` as the verdict of its job.
fn record(verdicts: &mut [bool], jobs: &[usize], passed: Mask) {
    for (lane, &job) in jobs.iter().enumerate() {
        verdicts[job] = passed >> lane & 1 == 1;
    }
}

/// The strong test to base 2. A job is an index into both slices.
struct Strong<'a> {
    numbers: &'a [&'a Natural],
    verdicts: &'a mut [bool],
}

impl Task for Strong<'_> {
    fn modulus(&self, job: usize) -> &Natural {
        self.numbers[job]
    }

    /// With n - 1 = d 2^s and d odd, n passes if 2^d = 1, or if 2^(d 2^r) = -1 for some r below s.
    #[inline(always)]
    fn run<L: Lanes>(&mut self, ring: &Residues<L>, jobs: &[usize]) {
        let n = &ring.moduli;
        let minus_one = ring.neg(&ring.one);
        let zeros = TrailingZeros::new(n);
        let mut power = ring.one;
        // These are the lanes that have read the whole odd part of their exponent.
        let mut ended = 0;
        let mut passed = 0;
        ring.raise_two(&mut power, n, zeros.longest + 1..n.bits);
        for position in (1..=zeros.longest).rev() {
            ring.square_and_double(&mut power, n, position);
            let ending = zeros.ending(position);
            ended |= ending;
            passed |=
                ending & ring.equal(&power, &ring.one) | ended & ring.equal(&power, &minus_one);
        }
        record(self.verdicts, jobs, passed);
    }
}

/// The extra strong Lucas test, with Q = 1. A job is an index into all three slices.
struct Lucas<'a> {
    numbers: &'a [&'a Natural],
    /// The parameter P of each number. Only numbers that have one become jobs.
    parameters: &'a [Option<u64>],
    verdicts: &'a mut [bool],
}

impl Task for Lucas<'_> {
    fn modulus(&self, job: usize) -> &Natural {
        self.numbers[job]
    }

    /// With n + 1 = d 2^s and d odd, n passes if U_d = 0 and V_d = ±2, or if V_(d 2^r) = 0 for some
    /// r below s - 1.
    #[inline(always)]
    fn run<L: Lanes>(&mut self, ring: &Residues<L>, jobs: &[usize]) {
        let exponents = ring.moduli.successors();
        let p = ring
            .loader()
            .load_words(jobs, |job| self.parameters[job].unwrap_or(0));
        let zeros = TrailingZeros::new(&exponents);
        let two = ring.add(&ring.one, &ring.one);
        // These are V_k and V_(k+1), where k is the part of the exponent read so far.
        let (mut v, mut next) = (two, p);
        let mut ended = 0;
        let mut passed = 0;
        for position in (1..exponents.bits).rev() {
            let bit = ring.bit(&exponents, position);
            let odd = ring.sub(&ring.mul(&v, &next), &p);
            let even = ring.sub(&ring.square(&ring.select(bit, &next, &v)), &two);
            (v, next) = (ring.select(bit, &odd, &even), ring.select(bit, &even, &odd));
            if position <= zeros.longest {
                let ending = zeros.ending(position);
                ended |= ending;
                // Since (P^2 - 4) U_k = 2 V_(k+1) - P V_k, U_k is zero exactly if 2 V_(k+1) = P
                // V_k.
                passed |= ending & ring.equal(&v, &two) & ring.equal(&next, &p);
                passed |=
                    ending & ring.equal(&v, &ring.neg(&two)) & ring.equal(&next, &ring.neg(&p));
                passed |= if position > 1 {
                    ended & ring.is_zero(&v)
                } else {
                    0
                };
            }
        }
        record(self.verdicts, jobs, passed);
    }
}
