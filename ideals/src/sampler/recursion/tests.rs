//! Tests that the recursion is uniform, and that working on many samples at once changes none.

use super::candidate::propose;
use super::*;
use crate::arithmetic::is_prime;
use crate::sampler::tests::{MOST_DEVIATION, addresses, assert_frequencies, deviation_of, spec};
use crate::spec::version::Method;

fn recursion(bound: &str, table_bound: u32) -> (Spec, Recursion) {
    let spec = spec(&format!(
        "field=x max_norm={bound} table_bound={table_bound} stream_version=2"
    ));
    assert_eq!(spec.method(), Method::Recursion);
    let sampler = Recursion::new(&spec);
    (spec, sampler)
}

#[test]
fn every_integer_is_equally_frequent() {
    let forced = (2..=17)
        .chain([100, 255, 256, 257, 3000])
        .map(|bound| (bound, 1));
    for (bound, table_bound) in forced.chain([(17, 2), (1000, 3), (1000, 5), (7000, 9)]) {
        let (spec, sampler) = recursion(&bound.to_string(), table_bound);
        let z = deviation_of(&spec, &sampler);
        assert!(z < MOST_DEVIATION, "{spec}, table {table_bound}: z = {z}");
    }
}

#[test]
fn wrong_coins_are_caught() {
    let coins: [fn(u64, u64, &mut Stream) -> bool; 3] = [
        |_, _, _| true,
        |least, weight, stream| stream.below(weight) < least + 2,
        |least, weight, stream| stream.below(weight.next_power_of_two()) < least,
    ];
    for coin in coins {
        let (spec, sampler) = recursion("3000", 1);
        let z = deviation_of(&spec, &Recursion { coin, ..sampler });
        assert!(z > 2.0 * MOST_DEVIATION, "z = {z}");
    }
}

/// The bound is past 2^16, where the wheel begins and listing every integer would be slow.
#[test]
fn a_prime_power_is_proposed_by_its_length_and_its_multiples() {
    const BOUND: u64 = 700_001;
    let cell = |p: u64, exponent: u32| match exponent {
        1 => 4 * p.ilog2() + (p % 5 % 4) as u32,
        _ => 80 + 10 * exponent.min(7) + p.ilog2(),
    } as usize;
    let mut law = [0.0; 160];
    for p in primal_sieve::Primes::all()
        .map(|p| p as u64)
        .take_while(|&p| p <= BOUND)
    {
        for exponent in 1..=BOUND.ilog(p) {
            let multiples = BOUND / p.pow(exponent) - BOUND / 2 / p.pow(exponent);
            law[cell(p, exponent)] += (u64::from(p.ilog2() + 1) * multiples) as f64;
        }
    }
    let mut seen = [0; 160];
    let mut stream = Stream::for_test();
    for candidate in (0..4_000_000).filter_map(|_| propose(&BOUND.into(), &mut stream)) {
        if is_prime(&candidate.p.to_big()) {
            seen[cell(candidate.p.low_word(), candidate.exponent)] += 1;
        }
    }
    assert_frequencies(&seen, &law);
}

/// A sample that is drawn alone has its candidates drawn ahead.
#[test]
fn a_sample_and_its_cost_are_the_same_alone_and_among_many() {
    for (bound, table_bound, count) in [("1e6", 1, 600), ("2^131", 1000, 600), ("2^800", 1000, 30)]
    {
        let (_, sampler) = recursion(bound, table_bound);
        let draw = |batch: usize| {
            let (mut records, mut work) = (Records::default(), Work::default());
            for addresses in addresses(count).chunks(batch) {
                sampler
                    .draw(addresses, &|| false, &mut records, &mut work)
                    .unwrap();
            }
            (records, work)
        };
        assert!(draw(1) == draw(count), "{bound}");
    }
}
