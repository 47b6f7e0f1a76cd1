//! Tests the laws and the costs of the published algorithms.

use crate::DrawError;
use crate::field::Sample;
use crate::input::{Algorithm, Request};
use crate::record::{Decoder, Records, Table};
use crate::sampler::tests::{MOST_DEVIATION, assert_frequencies, deviation_from_uniform, spec};
use crate::sampler::{Sampler, Work};
use crate::spec::Spec;
use std::cell::Cell;
use std::collections::HashSet;

fn sampler(spec: &Spec) -> Sampler {
    Sampler::new(spec, &Table::build(spec)).unwrap()
}

/// Draws the first `count` samples of seed 1.
pub(super) fn draw(spec: &Spec, count: usize) -> (Records, Work) {
    sampler(spec).draw(1, 0..count as u64, &|| false).unwrap()
}

/// Draws `each` samples for every ideal that is `wanted`. They must be equally frequent, and be
/// written as the default sampler writes them. Returns the trials per sample.
#[track_caller]
pub(super) fn assert_uniform(
    algorithm: &str,
    flags: &str,
    each: usize,
    wanted: impl Fn(&Sample) -> bool,
) -> f64 {
    let default = spec(flags);
    let spec = spec(&format!("{flags} algorithm={algorithm}"));
    let mut ideals = spec.field().list(spec.bound()).unwrap();
    let (by_default, _) = draw(&default, 30 * ideals.len());
    ideals.retain(wanted);
    let (records, work) = draw(&spec, each * ideals.len());
    let distinct: HashSet<_> = records.iter().collect();
    assert_eq!(distinct.len(), ideals.len(), "{spec}");
    assert!(distinct.is_subset(&by_default.iter().collect()), "{spec}");
    let z = deviation_from_uniform(&spec, &records, ideals);
    assert!(z < MOST_DEVIATION, "{spec}: z = {z}");
    work.trials as f64 / records.len() as f64
}

#[test]
fn kalai_is_uniform_and_takes_the_trials_of_mertens_product() {
    for bound in [1, 2, 3, 4, 30, 100] {
        let flags = format!("field=x max_norm={bound}");
        let trials = assert_uniform("kalai", &flags, 60_000 / bound, |_| true);
        let primes = primal_sieve::Primes::all().take_while(|&p| p <= bound);
        let expected: f64 = primes.map(|p| p as f64 / (p - 1) as f64).product();
        assert!((trials / expected - 1.0).abs() < 0.02, "{flags}: {trials}");
    }
}

#[test]
fn bach_is_uniform_on_the_upper_half() {
    for bound in [1, 2, 3, 4, 5, 9, 64, 243] {
        let is_in_range = |ideal: &Sample| 2 * ideal.norm.parse::<u32>().unwrap() > bound;
        assert_uniform(
            "bach",
            &format!("field=x max_norm={bound}"),
            300,
            is_in_range,
        );
    }
}

/// The tests of frequencies reach only numbers of one word. This one checks that longer norms fall
/// evenly into the quarters of their range.
#[test]
fn norms_of_several_words_fill_their_range_evenly() {
    for (algorithm, law) in [
        ("kalai", [1.0; 4]),
        ("bach", [0.0, 0.0, 1.0, 1.0]),
        ("charles", [1.0; 4]),
    ] {
        let spec = spec(&format!("algorithm={algorithm} field=x max_norm=2^80"));
        let mut decoder = Decoder::new(&spec);
        let mut quarters = [0; 4];
        for record in draw(&spec, 400).0.iter() {
            let norm: u128 = decoder.decode(0, record).unwrap().norm.parse().unwrap();
            quarters[((norm - 1) >> 78) as usize] += 1;
        }
        assert_frequencies(&quarters, &law);
    }
}

#[test]
fn kalai_and_bach_take_the_rationals_only() {
    for algorithm in [Algorithm::Kalai, Algorithm::Bach] {
        let field = |field: Option<&str>, q: Option<&str>| {
            let mut request = Request::default();
            request.algorithm = algorithm;
            request.field = field.map(Into::into);
            request.q = q.map(Into::into);
            request.max_degree = q.map(Into::into);
            Spec::new(&request).map(|spec| spec.field().to_string())
        };
        assert_eq!(field(None, None).unwrap(), "x");
        assert!(field(Some("2x-1"), None).is_ok());
        for refused in [field(Some("x^2+1"), None), field(None, Some("3"))] {
            assert!(refused.unwrap_err().to_string().contains("over Q only"));
        }
    }
}

#[test]
fn a_sample_depends_on_its_index_alone_and_not_on_force() {
    for flags in [
        "algorithm=kalai max_norm=2^70",
        "algorithm=bach max_norm=2^70",
        "algorithm=charles field=x^2+1 max_norm=1e6",
    ] {
        let (whole, _) = draw(&spec(flags), 4);
        let forced = sampler(&spec(&format!("{flags} force")));
        let (tail, _) = forced.draw(1, 2..4, &|| false).unwrap();
        assert!(whole.iter().skip(2).eq(tail.iter()), "{flags}");
    }
}

#[test]
fn a_draw_at_the_size_limit_stops_within_a_sample() {
    for flags in [
        "algorithm=kalai max_norm=2^4096",
        "algorithm=bach max_norm=2^4096",
        "algorithm=charles force field=x max_norm=2^4096",
        "algorithm=charles force field=x^8+1 max_norm=2^4096",
    ] {
        let polls = Cell::new(0);
        let stop = || polls.replace(polls.get() + 1) == 20;
        let stopped = sampler(&spec(flags)).draw(1, 0..1, &stop);
        assert_eq!(stopped, Err(DrawError::Stopped), "{flags}");
    }
}
