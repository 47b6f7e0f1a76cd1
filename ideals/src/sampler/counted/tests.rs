//! Tests that the zeta function is right, and that the sampler built on it is uniform.

use super::*;
use crate::algebra::Scramble;
use crate::input::Request;
use crate::sampler::tests::{MOST_DEVIATION, deviation_of, spec};
use crate::spec::version::Method;

#[test]
fn every_ideal_is_equally_frequent() {
    for field in [
        "q=2 field=x max_degree=7",
        "q=2 field=x^2+t^2*x+t^7 max_degree=7",
        "q=2 field=x^3+x+t^4+t max_degree=8",
        "q=3 field=x^2+1 max_degree=5",
        "q=3 field=x^2+t^6+t+1 max_degree=5",
        "q=4 field=x^2+x+a*t^3 max_degree=3",
        "q=5 field=x^2-t^3-t^2 max_degree=3",
        "q=5 field=x^2-t^3-t-1 max_degree=0",
    ] {
        for table_bound in [1, 5, 1000] {
            let spec = spec(&format!(
                "{field} table_bound={table_bound} stream_version=2"
            ));
            let z = deviation_of(&spec, &*prepared(&spec, &Table::build(&spec)));
            assert!(z < MOST_DEVIATION, "{spec}, table {table_bound}: z = {z}");
        }
    }
}

#[test]
fn wrong_counts_and_a_wrong_coin_are_caught() {
    let curve = |f: &str| {
        spec(&format!(
            "q=5 field=x^2-{f} max_degree=4 table_bound=1 stream_version=2"
        ))
    };
    let (spec, other) = (curve("t^3-t-1"), curve("t^3-2t-1"));
    assert_eq!(spec.method(), Method::Counted);
    let table = Table::build(&spec);
    let AnySplitter::Short(splitter) = AnySplitter::of(spec.field()) else {
        panic!("q is small")
    };
    let mut sampler = Counted::new(
        Polynomials::new(splitter, &spec),
        &table,
        &zeta(&spec, &table),
    );
    // With these shares, no step gives several copies of one prime ideal.
    let shares = std::mem::replace(&mut sampler.shares, sampler.lambda.clone());
    assert!(deviation_of(&spec, &sampler) > 2.0 * MOST_DEVIATION);
    sampler.shares = shares;
    assert!(deviation_of(&spec, &sampler) < MOST_DEVIATION);
    let misled = Counted::new(sampler.universe, &table, &zeta(&other, &table));
    assert!(deviation_of(&spec, &misled) > 2.0 * MOST_DEVIATION);
}

/// The bound on the genus and the functional equation are used only past the primes that are split,
/// so this compares with all primes up to a greater degree.
#[test]
fn the_zeta_function_of_a_random_curve_counts_its_ideals() {
    let mut scramble = Scramble::default();
    let mut extrapolated = 0;
    for (q, top) in [(2, 11), (3, 7), (4, 5), (5, 5), (9, 4)]
        .into_iter()
        .cycle()
        .take(400)
    {
        let mut below = |n: u64| scramble.word() % n;
        let (in_x, in_t) = (2 + below(2) * below(3), 2 + below(6));
        let mut field = format!("t^{}*x^{in_x}", below(2) * below(3));
        for _ in 0..2 + below(4) {
            let constant = if q == 4 || q == 9 { "(a+1)" } else { "(-1)" };
            field += &format!(
                "+{constant}^{}*t^{}*x^{}",
                below(3),
                below(in_t),
                below(in_x)
            );
        }
        let mut request = Request::default();
        request.field = Some(field);
        request.q = Some(q.to_string());
        request.max_degree = Some(top.to_string());
        request.table_bound = Some("1".into());
        let Ok(spec) = Spec::new(&request) else {
            continue;
        };
        extrapolated += usize::from(spec.field().zeta_plan().unwrap().depth(top) < top);
        let mut ideals = vec![0u64; top as usize + 1];
        let mut lambda = ideals.clone();
        ideals[0] = 1;
        for norm in spec.field().prime_norms(u64::pow(q, top)) {
            let degree = norm.ilog(q) as usize;
            for n in degree..ideals.len() {
                ideals[n] += ideals[n - degree];
                lambda[n] += (degree * usize::from(n % degree == 0)) as u64;
            }
        }
        let zeta = zeta(&spec, &Table::build(&spec));
        let big = |counts: Vec<u64>| Vec::from_iter(counts.into_iter().map(BigUint::from));
        assert_eq!(
            (zeta.ideals(), zeta.lambda()),
            (big(ideals), big(lambda)),
            "{spec}"
        );
    }
    assert!(extrapolated > 100, "{extrapolated}");
}
