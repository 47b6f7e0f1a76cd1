//! The Baillie-PSW test: a strong test to base 2, then an extra strong Lucas test. It is a proof
//! below 2^64, where every base-2 pseudoprime has been listed. No composite is known to pass it.

use super::jacobi;
use super::lanes::{Lanes, MAX_LANES, Mask, Numbers, Residues, Task};
use super::{Dispatch, Natural};
use num_bigint::BigUint;
use std::sync::LazyLock;

/// Whether a number of at most [`MAX_BITS`](super::MAX_BITS) bits is prime.
pub(crate) fn is_prime(n: &BigUint) -> bool {
    let n = [&Natural::from(n)];
    Dispatch::BEST.strong_test(&n)[0] && Dispatch::BEST.lucas_test(&n)[0]
}

/// The answer for numbers that the lanes do not take.
fn obvious(n: &Natural) -> Option<bool> {
    match n.to_u64() {
        Some(n @ ..0x4000) => Some(n > 1 && (2..=n.isqrt()).all(|p| !n.is_multiple_of(p))),
        _ => n.low_word().is_multiple_of(2).then_some(false),
    }
}

impl Dispatch {
    pub(crate) fn strong_test(self, numbers: &[&Natural]) -> Vec<bool> {
        let mut verdicts = vec![false; numbers.len()];
        let mut jobs = Vec::with_capacity(numbers.len());
        for (job, n) in numbers.iter().enumerate() {
            match obvious(n) {
                Some(verdict) => verdicts[job] = verdict,
                None => jobs.push(job),
            }
        }
        self.run(
            &mut Strong {
                numbers,
                verdicts: &mut verdicts,
            },
            jobs.into_iter(),
        );
        verdicts
    }

    /// For numbers that passed the strong test.
    pub(crate) fn lucas_test(self, numbers: &[&Natural]) -> Vec<bool> {
        let mut verdicts: Vec<bool> = numbers.iter().map(|n| obvious(n) == Some(true)).collect();
        let parameter = |n: &&Natural| obvious(n).map_or_else(|| lucas_parameter(n), |_| None);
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

/// The least P from 3 on with (P^2 - 4 / n) = -1, unless the search shows n composite.
fn lucas_parameter(n: &Natural) -> Option<u64> {
    // By reciprocity the symbols up to P = 9 depend on n modulo 9240 alone.
    static BY_RESIDUE: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let first = |r| {
            (3..=9)
                .map(|p| (p, jacobi(p * p - 4, r)))
                .find(|&(_, symbol)| symbol != 1)
        };
        let parameter = |r| {
            first(r)
                .filter(|&(_, symbol)| symbol == -1)
                .map_or(0, |(p, _)| p as u8)
        };
        (1..9240).step_by(2).map(parameter).collect()
    });
    if let p @ 1.. = BY_RESIDUE[n.remainder(9240) as usize / 2] {
        return Some(p.into());
    }
    for p in 3.. {
        match n.jacobi(p * p - 4) {
            -1 => return Some(p),
            0 => break,
            _ if p == 64 && n.to_big().sqrt().pow(2) == n.to_big() => break,
            _ => {}
        }
    }
    None
}

/// Tracks which lanes' exponents have only zeros left, below the bit in hand.
struct Tails {
    zeros: [usize; MAX_LANES],
    longest: usize,
}

impl Tails {
    /// The lowest bit is taken as zero.
    #[inline(always)]
    fn new(exponents: &Numbers) -> Self {
        let mut zeros = [0; MAX_LANES];
        for (lane, zeros) in zeros.iter_mut().enumerate() {
            for (i, words) in exponents.limbs.iter().enumerate() {
                let word = words[lane] & !u64::from(i == 0);
                *zeros += word.trailing_zeros() as usize;
                if word != 0 {
                    break;
                }
            }
        }
        Self {
            zeros,
            longest: zeros.into_iter().fold(0, usize::max),
        }
    }

    /// The lanes whose odd part ends at this bit.
    #[inline(always)]
    fn ending(&self, position: usize) -> Mask {
        (0..MAX_LANES).fold(0, |mask, lane| {
            mask | Mask::from(self.zeros[lane] == position) << lane
        })
    }
}

fn record(verdicts: &mut [bool], jobs: &[usize], passed: Mask) {
    for (lane, &job) in jobs.iter().enumerate() {
        verdicts[job] = passed >> lane & 1 == 1;
    }
}

struct Strong<'a> {
    numbers: &'a [&'a Natural],
    verdicts: &'a mut [bool],
}

impl Task for Strong<'_> {
    fn modulus(&self, job: usize) -> &Natural {
        self.numbers[job]
    }

    #[inline(always)]
    fn run<L: Lanes>(&mut self, ring: &Residues<L>, jobs: &[usize]) {
        let (n, minus_one) = (&ring.moduli, ring.neg(&ring.one));
        let (tails, mut power, mut ended, mut passed) = (Tails::new(n), ring.one, 0, 0);
        for position in (1..n.bits).rev() {
            power = ring.square(&power);
            power = ring.select(ring.bit(n, position), &ring.add(&power, &power), &power);
            if position <= tails.longest {
                let ending = tails.ending(position);
                ended |= ending;
                passed |=
                    ending & ring.equal(&power, &ring.one) | ended & ring.equal(&power, &minus_one);
            }
        }
        record(self.verdicts, jobs, passed);
    }
}

struct Lucas<'a> {
    numbers: &'a [&'a Natural],
    parameters: &'a [Option<u64>],
    verdicts: &'a mut [bool],
}

impl Task for Lucas<'_> {
    fn modulus(&self, job: usize) -> &Natural {
        self.numbers[job]
    }

    /// With n + 1 = d 2^s: U_d = 0 and V_d = ±2, or V at d 2^r is 0 for some r below s - 1.
    #[inline(always)]
    fn run<L: Lanes>(&mut self, ring: &Residues<L>, jobs: &[usize]) {
        let exponents = Numbers::new(jobs.len(), |lane| {
            self.numbers[jobs[lane]].clone().plus(&[1])
        });
        let p = ring
            .loader()
            .load_words(jobs, |job| self.parameters[job].unwrap_or(0));
        let (tails, two) = (Tails::new(&exponents), ring.add(&ring.one, &ring.one));
        let (mut v, mut next, mut ended, mut passed) = (two, p, 0, 0);
        for position in (1..exponents.bits).rev() {
            let bit = ring.bit(&exponents, position);
            let odd = ring.sub(&ring.mul(&v, &next), &p);
            let even = ring.sub(&ring.square(&ring.select(bit, &next, &v)), &two);
            (v, next) = (ring.select(bit, &odd, &even), ring.select(bit, &even, &odd));
            if position <= tails.longest {
                let ending = tails.ending(position);
                ended |= ending;
                // D U_k = 2 V_(k+1) - P V_k.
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
