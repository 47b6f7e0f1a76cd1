//! Arithmetic on words and single numbers, against num-bigint and theorems.

use super::super::jacobi::QuadraticCharacter;
use super::super::{Divisor, Natural, carryless, carryless_mul_add, is_prime};
use super::in_runs;
use crate::Scramble;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;

#[test]
fn carryless_products_agree() {
    let mut scramble = Scramble::default();
    let words: Vec<u64> = (0..20).map(|_| scramble.word()).collect();
    let (mut chosen, mut plain) = (words.clone(), words.clone());
    carryless_mul_add(&mut chosen, &words[1..], words[0]);
    carryless::mul_add(&mut plain, &words[1..], words[0]);
    assert_eq!(chosen, plain);
}

#[test]
fn products_agree_with_num_bigint() {
    let numbers = [0, 1, 64, 65, 128, 300].map(|bits| (BigUint::from(1u32) << bits) - 1u32);
    for (a, b) in numbers
        .iter()
        .flat_map(|a| numbers.iter().map(move |b| (a, b)))
    {
        assert_eq!(
            Natural::from(a).times(&Natural::from(b)),
            Natural::from(&(a * b))
        );
    }
}

#[test]
fn quotients_and_bytes_agree_with_num_bigint() {
    let mut scramble = Scramble::default();
    for bits in (0..700).cycle().take(20_000) {
        let n = in_runs(bits, &mut scramble);
        let word = in_runs(1 + scramble.word() as usize % 64, &mut scramble);
        let divisor = Divisor::new((&word).try_into().unwrap());
        let (quotient, remainder) = Natural::from(&n).div_rem(&divisor);
        assert_eq!((quotient.to_big(), remainder.into()), n.div_rem(&word));
        if let Ok(wide) = u128::try_from(&n) {
            assert_eq!(divisor.wide_remainder(wide), remainder);
        }
        assert_eq!(divisor.remainder(&Natural::from(&n)), remainder);
        assert_eq!(Natural::from_bytes(&n.to_bytes_le()).to_big(), n);
    }
}

#[test]
fn jacobi_symbols_follow_eulers_criterion() {
    let mut scramble = Scramble::default();
    let mut prime = |bits| loop {
        let n = in_runs(bits, &mut scramble);
        if n.is_odd() && is_prime(&n) {
            break BigInt::from(n);
        }
    };
    let primes = [2, 3, 20, 63, 64, 64, 65, 65, 128, 129, 200].map(&mut prime);
    for bits in 1..260 {
        let magnitude = BigInt::from(in_runs(bits, &mut scramble));
        for a in [-&magnitude, &magnitude * &primes[bits % 11], magnitude] {
            let character = QuadraticCharacter::new(&a);
            let euler = |p: &BigInt| {
                i32::try_from(a.modpow(&(p >> 1), p))
                    .map_or(-1, |power| if power > 1 { -1 } else { power })
            };
            for (p, other) in primes.iter().zip(primes.iter().rev()) {
                assert_eq!(character.at(&p.magnitude().into()), euler(p), "{a} at {p}");
                let product = Natural::from((p * other).magnitude());
                assert_eq!(character.at(&product), euler(p) * euler(other));
            }
        }
    }
}
