//! Compares smooth integers that are far too many to list with a count in floating point.

use crate::field::Scalar;
use crate::record::{IdealReader, Table};
use crate::sampler::Sampler;
use crate::sampler::tests::{MOST_DEVIATION, spec};
use num_traits::ToPrimitive;

/// The width of a cell, which is one bin on the scale of logarithms. Logarithms are rounded to the nearest
/// multiple of this width.
const CELL: f64 = 0.01;
/// The bound up to which primes are sieved. Beyond it, they are counted by the prime number theorem.
const SIEVED: usize = 1 << 23;

/// A sample, as the logarithm and the exponent of each prime.
type Factors = [(f64, f64)];

fn cell(logarithm: f64) -> usize {
    (logarithm / CELL).round() as usize
}

/// The number of primes up to `most` in each cell.
fn primes_by_cell(most: f64) -> Vec<f64> {
    let mut primes = vec![0.0; cell(most.ln()) + 1];
    for p in primal_sieve::Primes::all().take_while(|&p| p <= SIEVED.min(most as usize)) {
        primes[cell((p as f64).ln())] += 1.0;
    }
    for (position, count) in primes.iter_mut().enumerate().skip(1) {
        let edge = |side: f64| {
            ((position as f64 + side) * CELL)
                .exp()
                .min(most)
                .max(SIEVED as f64)
        };
        *count += (edge(0.5) - edge(-0.5)) / (position as f64 * CELL);
    }
    primes
}

/// Entry n counts the products of these primes up to the cell n, by multiplying out the Euler product.
fn smooth_counts(primes: &[f64], top: usize) -> Vec<f64> {
    let mut counts = vec![1.0; top + 1];
    for (size, &count) in primes.iter().enumerate().filter(|(_, count)| **count > 0.0) {
        let before = counts.clone();
        let mut multisets = 1.0;
        for copies in 1..=top / size {
            multisets *= (count + copies as f64 - 1.0) / copies as f64;
            let shifted = counts[copies * size..].iter_mut().zip(&before);
            shifted.for_each(|(sum, earlier)| *sum += multisets * earlier);
        }
    }
    counts
}

/// Tests the mean number of distinct primes in each of ten ranges, and three shares of the norms.
fn assert_factors_as_counted(digits: u32, prime_digits: u32, tuning: &str) {
    let spec = spec(&format!(
        "field=x max_norm=1e{digits} max_prime=1e{prime_digits}{tuning}"
    ));
    let sampler = Sampler::new(&spec, &Table::build(&spec)).unwrap();
    let (records, _) = sampler.draw(1, 0..20_000, &|| false).unwrap();
    let mut reader = IdealReader::new(&spec);
    let logarithms = Vec::from_iter(records.iter().map(|record| {
        let factors = reader.read(record).unwrap().factors.iter();
        let logarithm = |p: &Scalar| p.to_integer().unwrap().to_f64().unwrap().ln();
        Vec::from_iter(factors.map(|factor| (logarithm(&factor.p), f64::from(factor.exp))))
    }));
    let assert_mean = |what: String, expected: f64, value: &dyn Fn(&Factors) -> usize| {
        let values = Vec::from_iter(logarithms.iter().map(|sample| value(sample) as f64));
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let variance = values.iter().map(|v| (v - mean).powi(2)).sum::<f64>() / count;
        let z = (mean - expected) / (variance / count).sqrt();
        assert!(
            z.abs() < MOST_DEVIATION,
            "{spec}, {what}: {mean} for {expected}, z = {z:.1}"
        );
    };

    let bound = f64::from(digits) * std::f64::consts::LN_10;
    let (primes, top) = (primes_by_cell(10f64.powi(prime_digits as i32)), cell(bound));
    let counts = smooth_counts(&primes, top);
    // The multiples of p are as many as the smooth numbers up to N / p.
    let share_below = |cells: usize| counts[top - cells] / counts[top];
    for tenth in 0..10 {
        let range = primes.len() * tenth / 10..primes.len() * (tenth + 1) / 10;
        let expected = range
            .clone()
            .map(|size| primes[size] * share_below(size))
            .sum();
        let within =
            |sample: &Factors| sample.iter().filter(|p| range.contains(&cell(p.0))).count();
        assert_mean(format!("cells {range:?}"), expected, &within);
    }
    for gap in [0.2, 1.0, 4.0] {
        let norm = |sample: &Factors| sample.iter().map(|(p, exp)| p * exp).sum::<f64>();
        let is_below = |sample: &Factors| usize::from(norm(sample) <= bound - gap);
        assert_mean(
            format!("norms e^{gap} below"),
            share_below(cell(gap)),
            &is_below,
        );
    }
}

#[test]
fn primes_within_the_table_divide_as_often_as_a_count_says() {
    assert_factors_as_counted(100, 4, "");
}

#[test]
fn primes_beyond_the_table_divide_as_often_as_a_count_says() {
    assert_factors_as_counted(60, 10, "");
    assert_factors_as_counted(100, 4, " table_bound=100");
}
