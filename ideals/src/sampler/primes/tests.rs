use super::*;
use crate::field::Sample;
use crate::record::Decoder;
use crate::sampler::Sampler;
use crate::sampler::tests::{MOST_DEVIATION, deviation, deviation_from_uniform, spec};

const SAMPLES_PER_IDEAL: usize = 100;

fn draw(spec: &Spec, indices: std::ops::Range<u64>) -> Records {
    let sampler = Sampler::new(spec, &Table::build(spec)).unwrap();
    sampler.draw(1, indices, &|| false).unwrap().0
}

/// The prime ideals up to the bound of a spec, from the list of all ideals.
fn prime_ideals(spec: &Spec) -> Vec<Sample> {
    let mut ideals = spec.field().list(spec.bound()).unwrap();
    ideals.retain(|ideal| matches!(&ideal.factors[..], [only] if only.exp == 1));
    ideals
}

#[test]
fn every_prime_ideal_is_equally_frequent() {
    for (flags, least, f) in [
        ("field=x max_norm=500", 0, None),
        ("field=x^2+1 max_norm=700 min_norm=49", 49, None),
        ("field=x^3-2 max_norm=900", 0, None),
        ("field=x^3-x^2-2x-8 max_norm=300", 0, None),
        ("field=x^3-x-1 max_norm=9000 residue_degree=2", 0, Some(2)),
        (
            "field=2x^4+x+7 max_norm=9000 min_prime=9 residue_degree=2",
            9,
            Some(2),
        ),
        (
            "field=x^2-1009 max_norm=1030 min_norm=1009 residue_degree=1",
            1009,
            Some(1),
        ),
        ("field=polcyclo(15) max_norm=1000", 0, None),
        ("field=polcyclo(67) max_norm=2000", 0, None),
        ("q=2 max_degree=8", 0, None),
        ("q=3 field=x^2-t^3-t max_degree=6 min_degree=4", 4, None),
        ("q=5 field=x^3-t max_degree=6 residue_degree=2", 0, Some(2)),
        ("q=3 field=x^2+1 max_degree=5", 0, None),
    ] {
        let mut ideals = prime_ideals(&spec(&format!("{flags} prime")));
        let size = |ideal: &Sample| ideal.degree.unwrap_or_else(|| ideal.norm.parse().unwrap());
        ideals.retain(|ideal| size(ideal) >= least && f.is_none_or(|f| f == ideal.factors[0].f));
        for table in ["", " table_bound=1", " table_bound=20"] {
            let spec = spec(&format!("{flags} prime{table}"));
            let records = draw(&spec, 0..(SAMPLES_PER_IDEAL * ideals.len()) as u64);
            let z = deviation_from_uniform(&spec, &records, ideals.clone());
            assert!(z < MOST_DEVIATION, "{spec}{table}: z = {z:.1}");
        }
    }
}

#[test]
fn taking_any_root_of_the_first_prime_that_has_one_fails_that_test() {
    let ideals = prime_ideals(&spec("field=x^3-2 max_norm=900"));
    let linear = Vec::from_iter(
        ideals
            .iter()
            .map(|it| &it.factors[0])
            .filter(|it| it.f == 1),
    );
    let (mut seen, mut stream) = (vec![0; linear.len()], Stream::for_test());
    while seen.iter().sum::<u64>() < (SAMPLES_PER_IDEAL * linear.len()) as u64 {
        let p = stream.below(901).to_string();
        let roots = Vec::from_iter((0..linear.len()).filter(|&position| linear[position].p == p));
        if !roots.is_empty() {
            seen[roots[stream.below(roots.len() as u64) as usize]] += 1;
        }
    }
    assert!(deviation(&seen, &vec![1.0; seen.len()]) > 2.0 * MOST_DEVIATION);
}

#[test]
fn a_narrow_range_of_large_norms_gives_each_of_its_prime_ideals() {
    // By PARI, the primes from 2^512 to 2^512 + 800 are these more than 2^512.
    let primes = [75u32, 145, 285, 727];
    let spec = spec("max_norm=2^512+800 min_norm=2^512 prime");
    let mut decoder = Decoder::new(&spec);
    let mut seen = std::collections::BTreeMap::new();
    for record in draw(&spec, 0..400).iter() {
        let factor = &decoder.decode(0, record).unwrap().factors[0];
        let offset: BigUint = factor.p.parse::<BigUint>().unwrap() - (BigUint::from(1u32) << 512);
        *seen.entry((offset, factor.generator.clone())).or_insert(0) += 1;
    }
    let split = primes.into_iter().filter(|p| p % 4 == 1);
    let expected = split.flat_map(|p| [BigUint::from(p), p.into()]);
    assert!(seen.keys().map(|(p, _)| p.clone()).eq(expected));
    let counts = Vec::from_iter(seen.into_values());
    assert!(deviation(&counts, &[1.0; 4]) < MOST_DEVIATION);
}

#[test]
fn a_sample_does_not_depend_on_its_neighbours_or_on_what_is_remembered() {
    for flags in [
        "field=x^5-x-1 max_norm=2^70",
        "field=x^3-2 max_norm=2^300+3000 min_norm=2^300",
        "q=3 field=x^3-x-t^2 max_degree=12",
    ] {
        let spec = spec(&format!("{flags} prime"));
        for (index, record) in (0..8).zip(draw(&spec, 0..100).iter()) {
            assert_eq!(draw(&spec, index..index + 1).iter().next(), Some(record));
        }
    }
}
