//! Primality tests and roots modulo primes, against known values.

use super::super::{Dispatch, Natural, PolynomialKind, RootFinder, TrialDivision, is_prime};
use super::{every_width, in_runs};
use crate::Scramble;
use idealctl_fields::algebra::{Base, Dense, Integers, Poly, Ring};
use num_bigint::BigUint;

/// The verdicts of the strong test and of the Lucas test on each number.
fn verdicts(dispatch: Dispatch, numbers: &[Natural]) -> Vec<(bool, bool)> {
    let numbers: Vec<_> = numbers.iter().collect();
    dispatch
        .strong_test(&numbers)
        .into_iter()
        .zip(dispatch.lucas_test(&numbers))
        .collect()
}

#[test]
fn each_half_of_the_test_has_its_known_pseudoprimes() {
    let odd = || (16_385..100_000u64).step_by(2);
    let numbers: Vec<Natural> = odd().map(Natural::from).collect();
    let is_prime = |n: u64| (2..=n.isqrt()).all(|p| !n.is_multiple_of(p));
    // These are the pseudoprimes of each test in the range, from OEIS A001262 and A217719.
    let strong = [
        29341, 42799, 49141, 52633, 65281, 74665, 80581, 85489, 88357, 90751,
    ];
    let lucas = [27971, 29681, 30739, 31631, 39059, 72389, 73919, 75077];
    for dispatch in every_width(256) {
        for (n, verdict) in odd().zip(verdicts(dispatch, &numbers)) {
            assert_eq!(
                verdict,
                (
                    is_prime(n) || strong.contains(&n),
                    is_prime(n) || lucas.contains(&n)
                ),
                "{n}"
            );
        }
    }
}

#[test]
fn mersenne_numbers_are_told_apart_at_every_width() {
    // Every 2^k - 1 with k prime passes the strong test, so only the Lucas test can reject one.
    let primes = [31, 61, 89, 107, 127, 521, 607, 1279, 2203, 3217];
    let composites = [37, 59, 67, 103, 191, 251, 257, 509, 1021, 2039, 4093];
    let exponents = [&primes[..], &composites].concat();
    let numbers: Vec<_> = exponents
        .iter()
        .map(|&k| Natural::from(&((BigUint::from(1u32) << k) - 1u32)))
        .collect();
    let expected: Vec<_> = exponents
        .iter()
        .map(|k: &u32| (true, primes.contains(k)))
        .collect();
    for dispatch in every_width(256) {
        assert_eq!(verdicts(dispatch, &numbers), expected);
    }
}

#[test]
fn mersenne_numbers_are_told_apart_past_the_widths_of_version_1() {
    let numbers = [4253, 4259, 4423].map(|k| Natural::from(&((BigUint::from(1u32) << k) - 1u32)));
    for dispatch in every_width(0) {
        assert_eq!(
            verdicts(dispatch, &numbers),
            [(true, true), (true, false), (true, true)]
        );
    }
}

#[test]
fn primes_just_below_a_limb_boundary_are_found() {
    // The greatest prime below 2^bits is 2^bits - gap, by PARI's precprime.
    for (bits, gap) in [(52, 47u32), (64, 59), (104, 17), (128, 159), (256, 189)] {
        let numbers: Vec<_> = (1..=gap)
            .map(|k| Natural::from(&((BigUint::from(1u32) << bits) - k)))
            .collect();
        for dispatch in every_width(0) {
            let first = verdicts(dispatch, &numbers)
                .iter()
                .position(|&verdict| verdict == (true, true));
            assert_eq!(first, Some(gap as usize - 1));
        }
    }
}

#[test]
fn trial_division_rejects_exactly_the_multiples_it_knows() {
    let division = TrialDivision::new(256, 1);
    let mut scramble = idealctl_fields::algebra::Scramble::default();
    for bits in (17..256).cycle().take(20_000) {
        let n = Integers.random(bits, &mut scramble).into_parts().1 | BigUint::from(1u32) << bits;
        let has_factor = |most: u32| (3..most).step_by(2).any(|p| (&n % p).bits() == 0);
        let found = division.finds_factor(&Natural::from(&n));
        assert!(
            if found {
                has_factor(2100)
            } else {
                !has_factor(20)
            },
            "{n}"
        );
    }
}

#[test]
fn trial_division_finds_no_factor_in_a_long_prime() {
    let division = TrialDivision::new(9689, 1);
    let mersenne = Natural::from(&((BigUint::from(1u32) << 9689) - 1u32));
    assert!(!division.finds_factor(&mersenne));
    assert!(division.finds_factor(&mersenne.times(&[1_000_003])));
}

#[test]
fn square_roots_are_found_whatever_power_of_two_divides_p_minus_one() {
    // This gives the least prime k 2^s + 1 with k odd and at least 257. The polynomial is (y - 3)(y
    // + 7), so it splits modulo every prime.
    let prime = |s: u32| {
        (257u32..)
            .step_by(2)
            .map(|k| (BigUint::from(k) << s) + 1u32)
            .find(is_prime)
            .unwrap()
    };
    let primes = [1, 2, 3, 4, 9, 40, 63, 64, 65, 130].map(prime);
    let naturals = primes.each_ref().map(Natural::from);
    let polynomial = [-21, 4, 1].map(num_bigint::BigInt::from);
    for dispatch in every_width(256) {
        let finder = RootFinder::new(
            &polynomial,
            PolynomialKind::Binomial(100.into()),
            None,
            dispatch,
        );
        let found = |rank| finder.select(&naturals.each_ref(), &[rank; 10]);
        assert_eq!(found(0), vec![Some(7.into()); 10]);
        assert_eq!(
            found(1),
            primes.each_ref().map(|p| Some(Natural::from(&(p - 3u32))))
        );
    }
}

#[test]
fn roots_are_counted_whatever_the_signs_and_sizes_of_the_coefficients() {
    let mut scramble = Scramble::default();
    let mut prime = |bits| loop {
        let n = in_runs(bits, &mut scramble) | BigUint::from(1u32);
        if is_prime(&n) {
            break Natural::from(&n);
        }
    };
    let primes = Vec::from_iter((12..70).chain((70..420).step_by(7)).map(&mut prime));
    // Each polynomial is y^2 + 1 times the linear factors with these roots. The last is too large
    // to fold.
    for roots in [
        &[1][..],
        &[-1],
        &[-2],
        &[1, -1],
        &[0, 1],
        &[2, -2],
        &[0, 1, -1],
        &[9, -40, 3],
    ] {
        let ring = Dense(Integers);
        let linear = |&root: &i32| Poly::new(vec![(-root).into(), 1.into()]);
        let quadratic = Poly::new([1, 0, 1].map(Into::into).to_vec());
        let polynomial = roots
            .iter()
            .map(linear)
            .fold(quadratic, |a, b| ring.mul(&a, &b));
        let count = |p: &Natural| Some(roots.len() + 2 * usize::from(p.low_word() % 4 == 1));
        for dispatch in every_width(0) {
            let finder = RootFinder::new(&polynomial, PolynomialKind::General, None, dispatch);
            let found = finder.count(&Vec::from_iter(&primes));
            assert_eq!(found, Vec::from_iter(primes.iter().map(count)), "{roots:?}");
        }
    }
}

#[test]
fn roots_are_counted_and_found_where_a_column_is_too_long_for_one_sum() {
    // The first prime is just above the least that the finder takes. The others are just below the limit of a
    // width.
    let primes = [
        BigUint::from(563u32),
        (BigUint::from(1u32) << 48) - 65u32,
        (BigUint::from(1u32) << 64) - 189u32,
    ];
    // The primes are 3 modulo 4, so y^2 + 1 adds no root.
    assert!(primes.iter().all(|p| is_prime(p) && p.bit(1)));
    let ring = Dense(Integers);
    let linear = |c: u32| Poly::new(vec![c.into(), 1.into()]);
    let quadratic = Poly::new([1, 0, 1].map(Into::into).to_vec());
    let polynomial = (1..=138).fold(quadratic, |all, k| ring.mul(&all, &linear(3 * k)));
    let primes = primes.each_ref().map(Natural::from);
    for dispatch in every_width(0) {
        let finder = RootFinder::new(&polynomial, PolynomialKind::General, None, dispatch);
        assert_eq!(finder.count(&primes.each_ref()), [Some(138); 3]);
        let found = finder.select(&primes.each_ref(), &[0, 70, 137]);
        assert_eq!(found, [3, 213, 414].map(|c| Some(c.into())));
    }
}

#[test]
fn trial_division_of_short_numbers_finds_each_of_its_primes_and_no_other_factor() {
    let division = TrialDivision::new(128, 30_030);
    // These are the greatest primes below 2^64 and 2^128.
    for (most, prime) in [
        (u64::MAX.into(), (1 << 64) - 59),
        (u128::MAX, u128::MAX - 158),
    ] {
        let finds = |n: u128| division.finds_factor(&Natural::from(&BigUint::from(n)));
        assert!(!finds(prime));
        for p in (17..200u128).filter(|&p| is_prime(&p.into())) {
            assert!((0..100).all(|k| finds((most / p - k) * p)), "{p}");
        }
    }
}
