//! The prime divisors of integers, with bounded effort: trial division, and then elliptic curves.
//!
//! The curves are those of P. Montgomery, "Speeding the Pollard and elliptic curve methods of
//! factorization" (1987), with Suyama's parameters. They are always the same ones, so a number that is
//! factored once is factored on every machine.

use crate::algebra::{Euclidean, Integers, Residue, Ring};
use crate::arithmetic::{MAX_BITS, is_prime};
use crate::control::checkpoint;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};

const TRIAL_BITS: u64 = 16;
/// The curves to try, as pairs of a bound for the first stage and the number of curves with that bound.
/// Together they find nearly every prime below 10^15.
const SCHEDULE: [(u64, usize); 4] = [(150, 6), (600, 20), (2_000, 60), (11_000, 60)];
/// The limit on the effort of one search. Each curve costs its bound for the first stage, times the
/// [`weight`] of its modulus.
const BUDGET: u64 = 16_000_000;
/// The second stage goes this many times as far as the first, in steps of [`STRIDE`].
const SECOND_STAGE: u64 = 60;
const STRIDE: u64 = 420;

/// The primes that divide any of these nonzero numbers, or `None` if the effort runs out. With
/// `skips_squares`, those that occur to an even power may be left out.
pub(crate) fn prime_divisors(numbers: &[BigInt], skips_squares: bool) -> Option<Vec<BigInt>> {
    let (primes, is_complete) = search(numbers, skips_squares, BUDGET);
    is_complete.then_some(primes)
}

/// The prime divisors of a nonzero number that are found within some hundredths of a second. They include
/// every one below 2^16. If all but the largest are below 10^8, those are nearly always found too.
pub(crate) fn easy_prime_divisors(number: &BigInt) -> Vec<BigInt> {
    search(std::slice::from_ref(number), false, BUDGET / 40).0
}

/// The primes that are found within the budget, ascending, and whether they are all.
fn search(numbers: &[BigInt], skips_squares: bool, mut budget: u64) -> (Vec<BigInt>, bool) {
    let mut primes: Vec<BigInt> = Vec::new();
    let mut pending = Vec::from_iter(numbers.iter().rev().map(Signed::abs));
    for p in primal_sieve::Primes::all().take_while(|&p| p >> TRIAL_BITS == 0) {
        let divides = |number: &BigInt| (number.magnitude() % p as u32).bits() == 0;
        primes.extend(pending.iter().any(divides).then(|| p.into()));
    }
    let mut is_complete = true;
    while let Some(number) = pending.pop() {
        let rest = (primes.iter()).fold(number, |rest, p| Integers.remove(&rest, p).1);
        let root = |k: u32| Some((k, rest.nth_root(k))).filter(|(_, root)| root.pow(k) == rest);
        match (2..=(rest.bits() / TRIAL_BITS) as u32).find_map(root) {
            _ if rest.is_one() => {}
            Some((2, _)) if skips_squares => {}
            Some((_, root)) => pending.push(root),
            None if rest.bits() <= MAX_BITS as u64 && is_prime(rest.magnitude()) => {
                primes.push(rest)
            }
            None => match proper_divisor(&rest, &mut budget) {
                Some(divisor) => pending.extend([rest / &divisor, divisor]),
                None => is_complete = false,
            },
        }
    }
    primes.sort();
    (primes, is_complete)
}

/// The cost of a multiplication modulo this number, in arbitrary units.
fn weight(modulus: &BigInt) -> u64 {
    30 + modulus.bits().div_ceil(64).pow(2)
}

fn proper_divisor(composite: &BigInt, budget: &mut u64) -> Option<BigInt> {
    let bounds = SCHEDULE
        .iter()
        .flat_map(|&(bound, curves)| vec![bound; curves]);
    for (parameter, bound) in (6..).zip(bounds) {
        *budget = budget.checked_sub(bound * weight(composite))?;
        let mut divisor = try_curve(composite, parameter, bound, false);
        if divisor == *composite {
            divisor = try_curve(composite, parameter, bound, true);
        }
        if !divisor.is_one() && divisor != *composite {
            return Some(divisor);
        }
    }
    None
}

/// The projective coordinates x and z of a point.
type Point = (BigInt, BigInt);

/// The curve b y^2 = x^3 + a x^2 + x.
struct Curve {
    ring: Residue<Integers>,
    /// The number (a + 2) / 4, which the formula for doubling uses.
    constant: BigInt,
}

impl Curve {
    fn square(&self, a: &BigInt) -> BigInt {
        self.ring.mul(a, a)
    }

    fn double(&self, (x, z): &Point) -> Point {
        let (sum, difference) = (self.square(&(x + z)), self.square(&(x - z)));
        let cross = &sum - &difference;
        let x = self.ring.mul(&sum, &difference);
        (
            x,
            self.ring
                .mul(&cross, &(difference + &cross * &self.constant)),
        )
    }

    /// The sum of two points whose difference is known.
    fn add(&self, (x, z): &Point, (other_x, other_z): &Point, difference: &Point) -> Point {
        let first = self.ring.mul(&(x - z), &(other_x + other_z));
        let second = self.ring.mul(&(x + z), &(other_x - other_z));
        let scaled = |root: BigInt, factor| self.ring.mul(&(&root * &root), factor);
        (
            scaled(&first + &second, &difference.1),
            scaled(first - second, &difference.0),
        )
    }

    fn multiple(&self, point: &Point, factor: u64) -> Point {
        let (mut low, mut high) = (point.clone(), self.double(point));
        for bit in (0..factor.ilog2()).rev() {
            checkpoint();
            let sum = self.add(&low, &high, point);
            (low, high) = match factor >> bit & 1 {
                0 => (self.double(&low), sum),
                _ => (sum, self.double(&high)),
            };
        }
        low
    }
}

/// The divisor that one curve finds, which may be 1 or the number itself. If it `is_careful`, it stops
/// at the first prime that it finds, and is slower.
fn try_curve(composite: &BigInt, parameter: u64, bound: u64, is_careful: bool) -> BigInt {
    let ring = Residue::new(Integers, composite.clone());
    let (u, v) = (
        BigInt::from(parameter * parameter - 5),
        BigInt::from(4 * parameter),
    );
    let inverse = Integers.inverse_mod(&(u.pow(3) * &v * 16), composite);
    let constant = ring.mul(&((&v - &u).pow(3) * (&u * 3 + &v)), &inverse);
    let curve = Curve { ring, constant };
    let has_found = |number: &BigInt| is_careful && !number.gcd(composite).is_one();

    let mut point = (u.pow(3), v.pow(3));
    for p in primal_sieve::Primes::all()
        .map(|p| p as u64)
        .take_while(|&p| p <= bound)
    {
        point = curve.multiple(&point, p.pow(bound.ilog(p)));
        if has_found(&point.1) {
            return point.1.gcd(composite);
        }
    }

    // Two multiples of the point have the same x exactly if their sum or their difference is zero.
    let offsets = (1..STRIDE / 2).filter(|offset| offset.gcd(&STRIDE) == 1);
    let near = Vec::from_iter(offsets.map(|offset| curve.multiple(&point, offset)));
    let stride = curve.multiple(&point, STRIDE);
    let (mut far, mut farther) = (stride.clone(), curve.double(&stride));
    let mut product = point.1;
    for _ in 0..SECOND_STAGE * bound / STRIDE {
        checkpoint();
        for (x, z) in &near {
            product = curve.ring.mul(&product, &(&far.0 * z - x * &far.1));
        }
        if has_found(&product) {
            break;
        }
        let next = curve.add(&farther, &stride, &far);
        far = std::mem::replace(&mut farther, next);
    }
    product.gcd(composite)
}

#[test]
fn products_of_known_primes_come_apart() {
    let mersenne = |bits: u32| -> BigInt { (BigInt::one() << bits) - 1 };
    for primes in [
        vec![2.into(), 65_521.into(), 65_537.into(), 65_539.into()],
        vec![1_000_003.into(), 1_000_033.into(), mersenne(31)],
        vec![999_999_999_989u64.into(), mersenne(61)],
    ] {
        let product: BigInt = primes.iter().product();
        let number = -product.pow(3) * &primes[1];
        assert_eq!(prime_divisors(&[number], false), Some(primes));
    }
    // No curve would split this product, but it need not be split.
    let hard = mersenne(89) * mersenne(107);
    assert_eq!(
        prime_divisors(&[hard.pow(2) * 3], true),
        Some(vec![3.into()])
    );
    let primes = vec![mersenne(89), mersenne(107)];
    assert_eq!(prime_divisors(&[mersenne(89), hard], false), Some(primes));
}
