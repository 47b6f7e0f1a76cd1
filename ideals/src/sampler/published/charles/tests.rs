//! Holds Charles's algorithm to the corrected law, and tests the estimate that refuses a job.

use super::errata::Rules;
use crate::Error;
use crate::sampler::published::tests::{assert_uniform, draw};
use crate::sampler::tests::spec;
use crate::spec::Spec;
use crate::spec::charles::estimate::Estimate;
use num_traits::ToPrimitive;

/// Checks that the samples are uniform, and that the mean number of trials is within 4.5 standard
/// errors of what the corrected formulas give.
#[track_caller]
fn assert_follows_the_analysis(flags: &str, each: usize) {
    let trials = assert_uniform("charles", flags, each, |_| true);
    let law = Rules::corrected(flags).law();
    let error = 4.5 / (each as f64 * law.ideals()).sqrt();
    assert!(
        (trials * law.success() - 1.0).abs() < error,
        "{flags}: {trials} trials"
    );
}

#[test]
fn every_ideal_of_a_number_field_is_equally_frequent() {
    assert_follows_the_analysis("field=x max_norm=30", 1000);
    assert_follows_the_analysis("field=x^2+1 max_norm=30", 300);
    assert_follows_the_analysis("field=x^2+7 max_norm=32", 300);
    assert_follows_the_analysis("field=x^3-2 max_norm=30", 40);
}

#[test]
fn every_ideal_of_a_function_field_is_equally_frequent() {
    assert_follows_the_analysis("q=2 field=x^2+x+t^3 max_degree=4", 40);
    assert_follows_the_analysis("q=3 field=x^2-t^3-t^2 max_degree=3", 25);
    assert_follows_the_analysis("q=9 field=x^2-t^3-a*t max_degree=1", 100);
    assert_follows_the_analysis("q=4 field=x max_degree=3", 100);
}

#[test]
fn bounds_below_the_first_lists_are_drawn() {
    for flags in [
        "field=x max_norm=1",
        "field=x^2+7 max_norm=2",
        "field=x^3-2 max_norm=1",
        "field=x^3-2 max_norm=3",
        "q=2 field=x^2+x+t^3 max_degree=0",
    ] {
        assert_follows_the_analysis(flags, 300);
    }
}

/// The constants are F_(q^2), so only the unit ideal is in range, among q polynomials.
#[test]
fn a_degree_without_ideals_costs_no_trials() {
    let spec = spec("algorithm=charles q=2^61-1 field=x^2+1 max_degree=1");
    assert_eq!(draw(&spec, 10).1.trials, 10);
}

/// The estimate extrapolates a product over primes. The expected values are that product taken over all the
/// primes, from PARI/GP.
#[test]
fn the_estimate_extrapolates_the_product_over_primes() {
    for (flags, product) in [
        ("field=x^2+1 max_norm=100", 365.6),
        ("field=x^3-2 max_norm=1e7", 1.282e9),
        ("q=3 field=x^2-t^3-t max_degree=11", 1.669e6),
        ("q=10007 field=x^2-t^3-t max_degree=1", 16.01),
    ] {
        let estimate = Estimate::new(&spec(&format!("algorithm=charles force {flags}"))).rounds;
        let ratio = estimate.to_f64().unwrap() / product;
        assert!((0.8..1.25).contains(&ratio), "{flags}: {estimate}");
    }
}

#[test]
fn a_hopeless_job_is_refused_unless_forced() {
    for flags in [
        "field=x^3-2 max_norm=1e18",
        // This one needs few enough trials, but each draws long lists.
        "q=5 field=x^2-t^3-t max_degree=50",
        "field=x^64+1 max_norm=2^4096",
        "q=2 field=x^5+x+t max_degree=4096",
    ] {
        let forced = spec(&format!("algorithm=charles force {flags}"));
        let mut request = forced.request().clone();
        request.force = false;
        let Err(Error::Limit(message)) = Spec::new(&request) else {
            panic!("{flags} was not refused");
        };
        let exponent = Estimate::new(&forced).rounds.to_string().len() - 1;
        for part in [
            &format!("e{exponent} rounds"),
            "--algorithm table",
            "--force",
        ] {
            assert!(message.contains(part), "{message}");
        }
    }
}
