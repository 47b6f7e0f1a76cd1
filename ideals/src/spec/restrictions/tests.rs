use crate::algebra::{Dense, Integers, Poly, Ring};
use crate::check::Verifier;
use crate::field::{Factor, Global, Kind, Sample};
use crate::input::{self, parse_polynomial};
use crate::record::{Decoder, Records, Table};
use crate::sampler::Sampler;
use crate::sampler::tests::{MOST_DEVIATION, assert_frequencies, deviation_from_uniform, spec};
use crate::spec::Spec;
use num_bigint::BigInt;
use num_integer::Integer;
use std::collections::BTreeMap;

const SAMPLES_PER_IDEAL: u64 = 100;

fn sampler(spec: &Spec) -> Sampler {
    Sampler::new(spec, &Table::build(spec)).unwrap()
}

fn draw(spec: &Spec, count: u64) -> Records {
    sampler(spec).draw(1, 0..count, &|| false).unwrap().0
}

fn samples(spec: &Spec, count: u64) -> Vec<Sample> {
    let mut decoder = Decoder::new(spec);
    let decode = |record| decoder.decode(0, record).unwrap().clone();
    draw(spec, count).iter().map(decode).collect()
}

/// Asserts that the sampler is uniform on the ideals that `is_wanted` picks, and that the verifier
/// passes just those.
#[track_caller]
fn assert_draws(flags: &str, is_wanted: impl Fn(&Sample) -> bool) {
    let spec = spec(flags);
    let mut ideals = spec.field().list(spec.bound()).unwrap();
    let mut verifier = Verifier::new(&spec);
    for ideal in &ideals {
        assert_eq!(verifier.check(ideal).is_ok(), is_wanted(ideal), "{ideal:?}");
    }
    ideals.retain(is_wanted);
    let records = draw(&spec, SAMPLES_PER_IDEAL * ideals.len() as u64);
    let z = deviation_from_uniform(&spec, &records, ideals);
    assert!(z < MOST_DEVIATION, "z = {z:.1}");
}

fn norm(ideal: &Sample) -> i64 {
    ideal.norm.parse().unwrap()
}

fn is_squarefree(ideal: &Sample) -> bool {
    ideal.factors.iter().all(|factor| factor.exp == 1)
}

/// How often |u^2 + b u v + c v^2| takes each value up to 200, with u and v at most 100 in size.
fn values_of_form(b: i64, c: i64) -> BTreeMap<i64, usize> {
    let mut values = BTreeMap::new();
    for (u, v) in (-100..=100).flat_map(|u| (-100..=100).map(move |v| (u, v))) {
        if let value @ 1..=200 = (u * u + b * u * v + c * v * v).abs() {
            *values.entry(value).or_default() += 1;
        }
    }
    values
}

#[test]
fn a_lower_bound_is_inclusive() {
    assert_draws("field=x^3-2 max_norm=100 min_norm=50", |i| norm(i) >= 50);
    assert_draws("max_norm=65 min_norm=65", |i| norm(i) == 65);
    assert_draws("q=3 max_degree=4 min_degree=3", |i| i.degree >= Some(3));
    assert_draws("q=2 field=x^2+x+t^3 max_degree=5 min_degree=5", |i| {
        i.degree == Some(5)
    });
}

#[test]
fn squarefree_ideals_are_uniform() {
    assert_draws("field=x^3-x^2-2x-8 max_norm=60 squarefree", is_squarefree);
    assert_draws("q=3 field=x^2-t^3-t max_degree=3 squarefree", is_squarefree);
}

#[test]
fn coprime_ideals_are_uniform() {
    assert_draws("max_norm=200 coprime_to=60", |i| norm(i).gcd(&60) == 1);
    assert_draws("field=x max_norm=500 coprime_to=2^70*30030", |i| {
        norm(i).gcd(&30030) == 1
    });
    assert_draws("q=3 field=x^2-t max_degree=4 coprime_to=2t^3+2t", |i| {
        i.factors.iter().all(|f| f.p != "t" && f.p != "t^2 + 1")
    });
}

#[test]
fn principal_ideals_are_uniform_where_the_norm_tells_the_class() {
    // Class number 2. The last field's fundamental unit has norm +1.
    for (field, c) in [
        ("x^2+5", 5),
        ("9x^2+6x+81", 5),
        ("x^2-10", -10),
        ("4x^2-15", -15),
    ] {
        let norms = values_of_form(0, c);
        assert_draws(&format!("field={field} max_norm=120 principal"), |i| {
            norms.contains_key(&norm(i))
        });
    }
}

#[test]
fn restrictions_combine() {
    let norms = values_of_form(0, 5);
    assert_draws(
        "field=x^2+5 max_norm=200 min_norm=30 squarefree coprime_to=7 principal",
        |i| norm(i) >= 30 && is_squarefree(i) && norm(i) % 7 != 0 && norms.contains_key(&norm(i)),
    );
}

/// Whether the norm of each prime factor, or its degree, is in a range.
fn has_primes_in(ideal: &Sample, range: std::ops::RangeInclusive<u32>) -> bool {
    let size = |factor: &Factor| match factor.p.strip_prefix('t') {
        None => factor.p.parse::<u32>().unwrap().pow(factor.f),
        Some(rest) => {
            let exponent = rest.strip_prefix('^').and_then(|it| it.split(' ').next());
            factor.f * exponent.map_or(1, |digits| digits.parse().unwrap())
        }
    };
    ideal
        .factors
        .iter()
        .all(|factor| range.contains(&size(factor)))
}

#[test]
fn smooth_and_rough_ideals_are_uniform() {
    for (flags, primes) in [
        ("field=x max_norm=3000 max_prime=7", 0..=7),
        ("field=x max_norm=1024 max_prime=2", 0..=2),
        ("field=x^2+1 max_norm=900 max_prime=49", 0..=49),
        ("field=x^2+1 max_norm=900 min_prime=9", 9..=900),
        ("field=x^3-x^2-2x-8 max_norm=150 max_prime=25", 0..=25),
        (
            "field=x^4+1 max_norm=6000 min_prime=17 max_prime=41",
            17..=41,
        ),
        (
            "field=x max_norm=9999 min_prime=100 max_prime=200",
            100..=200,
        ),
        ("field=polcyclo(67) max_norm=5000 max_prime=67", 0..=67),
        ("max_norm=50 min_prime=51", 51..=51),
        ("q=2 max_degree=10 max_prime=3", 0..=3),
        ("q=3 field=x^2-t^3-t max_degree=5 max_prime=2", 0..=2),
        (
            "q=2 field=x^2+x+t^3 max_degree=9 min_prime=3 max_prime=5",
            3..=5,
        ),
        ("q=3 field=x^2+1 max_degree=6 min_prime=3", 3..=6),
    ] {
        for table in ["", " table_bound=1", " table_bound=5"] {
            assert_draws(&format!("{flags}{table}"), |i| {
                has_primes_in(i, primes.clone())
            });
        }
    }
}

#[test]
fn the_prime_rules_combine_with_the_other_restrictions() {
    let norms = values_of_form(0, 5);
    for table in ["", " table_bound=3"] {
        let rest = format!(
            "field=x^2+5 max_norm=200 min_norm=9 squarefree coprime_to=7*29 principal{table}"
        );
        let meets_rest = |i: &Sample| {
            let n = norm(i);
            n >= 9 && is_squarefree(i) && n.gcd(&(7 * 29)) == 1 && norms.contains_key(&n)
        };
        assert_draws(&format!("{rest} max_prime=43"), |i| {
            meets_rest(i) && has_primes_in(i, 0..=43)
        });
        assert_draws(&format!("{rest} prime max_prime=150"), |i| {
            meets_rest(i) && i.factors.len() == 1 && norm(i) <= 150
        });
    }
}

#[test]
fn every_ideal_of_a_field_of_high_degree_is_equally_frequent() {
    for flags in [
        "field=polcyclo(67) max_norm=1500",
        "field=polcyclo(67) max_norm=1500 table_bound=100",
        "field=x^128+1 max_norm=300 table_bound=1",
        "field=x^65-x-1 max_norm=30 table_bound=10",
        "q=2 field=x^65+x+t max_degree=3 table_bound=4",
    ] {
        assert_draws(flags, |_| true);
    }
}

#[test]
fn the_published_algorithms_take_restrictions() {
    assert_draws("algorithm=kalai max_norm=40 squarefree", is_squarefree);
    assert_draws("algorithm=bach max_norm=41 min_norm=5 coprime_to=2", |i| {
        norm(i) > 20 && norm(i) % 2 == 1
    });
    assert_draws("algorithm=bach max_norm=41 min_norm=30", |i| norm(i) >= 30);
    assert_draws("algorithm=charles field=x^2+5 max_norm=9 principal", |i| {
        [1, 4, 5, 6, 9].contains(&norm(i))
    });
}

#[test]
fn one_class_is_drawn_uniformly_under_every_prime_rule() {
    // In Q(sqrt(-5)), the class of an ideal of odd norm prime to 5 is told by its norm modulo 4.
    let flags = "field=x^2+5 max_norm=200 coprime_to=10 class=1";
    let is_wanted = |i: &Sample| norm(i) % 4 == 3 && norm(i) % 5 != 0;
    assert_draws(flags, is_wanted);
    assert_draws(&format!("{flags} prime"), |i| {
        is_wanted(i) && matches!(&i.factors[..], [only] if only.exp == 1)
    });
    let has_norms = |i: &Sample, range: std::ops::RangeInclusive<i64>| {
        i.factors
            .iter()
            .all(|it| range.contains(&it.p.parse::<i64>().unwrap().pow(it.f)))
    };
    assert_draws(&format!("{flags} max_prime=30"), |i| {
        is_wanted(i) && has_norms(i, 1..=30)
    });
    assert_draws(&format!("{flags} min_prime=7"), |i| {
        is_wanted(i) && has_norms(i, 7..=200)
    });
}

#[test]
fn classes_change_no_ideal_and_the_zero_class_is_the_principal_one() {
    let with = |flags: &str| draw(&spec(&format!("max_norm=1e6 table_bound=100 {flags}")), 30);
    assert_eq!(with("field=x^3-11 classes"), with("field=x^3-11"));
    assert_eq!(with("field=x^3-11 class=0"), with("field=x^3-11 principal"));
    assert_eq!(
        with("field=x^2+21 class=[0,0]"),
        with("field=x^2+21 principal stream_version=2")
    );
}

#[test]
fn principal_ideals_and_elements_are_uniform_on_the_points_of_the_norm_form() {
    // A principal ideal stands for two points, and an element for one.
    for (flags, c, b, points) in [
        ("field=x^2+23 principal", 6, 1, 2),
        ("field=x^2+14 principal", 14, 0, 2),
        ("field=x^2+1 elements", 1, 0, 1),
        ("field=x^2+3 elements", 1, 1, 1),
        ("field=2x^2+x+1 elements", 2, 1, 1),
    ] {
        let mut norms = values_of_form(b, c);
        norms.retain(|&norm, _| norm <= 60);
        let count = SAMPLES_PER_IDEAL * (norms.values().sum::<usize>() / points) as u64;
        let mut seen = BTreeMap::new();
        for sample in samples(&spec(&format!("{flags} max_norm=60")), count) {
            let name = (sample.element.clone()).unwrap_or_else(|| format!("{sample:?}"));
            *seen.entry((norm(&sample), name)).or_insert(0) += 1;
        }
        let mut found = BTreeMap::new();
        for (norm, _) in seen.keys() {
            *found.entry(*norm).or_default() += points;
        }
        assert_eq!(found, norms, "{flags}");
        assert_frequencies(
            &Vec::from_iter(seen.values().copied()),
            &vec![1.0; seen.len()],
        );
    }
}

#[test]
fn elements_multiply_back_as_polynomials_in_x() {
    let ring = Dense(Integers);
    let read = |text: &Option<String>| -> (Poly<BigInt>, BigInt) {
        let parsed = parse_polynomial(text.as_ref().unwrap(), input::Ring::Rationals);
        Integers.read(&parsed.unwrap()).unwrap()
    };
    for d in [1, 2, 3, 7, 11, 19, 43, 67, 163] {
        let spec = spec(&format!(
            "field=(10x+3)^2+36*{d} max_norm=2^80 table_bound=10000 elements"
        ));
        let Kind::Number(field) = &spec.field().kind else {
            panic!("no --q was given");
        };
        let mut verifier = Verifier::new(&spec);
        for sample in samples(&spec, 50) {
            let (mut above, mut below) = read(&sample.unit);
            for factor in &sample.factors {
                let (numerator, denominator) = read(&factor.element);
                above = ring.mul(&above, &ring.pow(&numerator, &factor.exp.into()));
                below *= denominator.pow(factor.exp);
            }
            let (whole, denominator) = read(&sample.element);
            let difference = ring.sub(
                &ring.scale(&above, &denominator),
                &ring.scale(&whole, &below),
            );
            assert!(
                ring.divides_exactly(&field.polynomial, &difference),
                "{sample:?}"
            );
            verifier.check(&sample).unwrap();
        }
    }
}

#[test]
fn a_changed_record_of_elements_is_refused_or_never_passes_for_the_same_element() {
    let spec = spec("field=4x^2+3 max_norm=1e5 elements");
    let mut decoder = Decoder::new(&spec);
    let mut verifier = Verifier::new(&spec);
    for record in draw(&spec, 12).iter() {
        let original = decoder.decode(0, record).unwrap().clone();
        for (position, byte) in (0..record.len()).flat_map(|i| (0..=255).map(move |b| (i, b))) {
            let mut changed = record.to_vec();
            changed[position] = byte;
            match decoder.decode(0, &changed) {
                // The first byte is the unit, and this field has six.
                Ok(sample) if position == 0 && byte < 6 => {
                    verifier.check(sample).unwrap();
                    assert_eq!(sample.element == original.element, byte == record[0]);
                }
                Ok(sample) => {
                    assert!(position > 0 || byte >= 0x80, "unit {byte}");
                    // Only a generator that is changed modulo p leaves the element as it was.
                    let primes = |sample: &Sample| {
                        Vec::from_iter(sample.factors.iter().map(|it| (it.p.clone(), it.exp)))
                    };
                    let passes =
                        sample.element == original.element && verifier.check(sample).is_ok();
                    assert!(!passes || primes(sample) == primes(&original), "{sample:?}");
                }
                Err(error) => assert!(
                    matches!(error, crate::Error::Damaged(_)) && changed != record,
                    "{error}"
                ),
            }
        }
    }
}

#[test]
fn a_sample_does_not_depend_on_its_neighbours() {
    let sampler = sampler(&spec("max_norm=1e4 min_norm=9900 squarefree elements"));
    let draw = |indices| sampler.draw(5, indices, &|| false).unwrap().0;
    let whole = draw(0..400);
    for (index, record) in (0..40).zip(whole.iter()) {
        assert_eq!(draw(index..index + 1).iter().next(), Some(record));
    }
}

#[test]
fn equal_restrictions_make_equal_specs_and_others_have_other_streams() {
    for (left, right) in [
        ("min_norm=1 coprime_to=1", "max_norm=1e18"),
        ("min_norm=1e3 coprime_to=2*3", "min_norm=1,000 coprime_to=6"),
        ("elements principal", "elements"),
        (
            "max_prime=1e3 min_prime=2^4",
            "max_prime=1000 min_prime=16 stream_version=2",
        ),
        (
            "q=5 max_degree=3 min_degree=0 coprime_to=2t(t+1)",
            "q=5 max_degree=3 coprime_to=t^2+t",
        ),
    ] {
        assert_eq!(spec(left).request(), spec(right).request());
        assert_eq!(
            spec(left).request(),
            Spec::new(spec(left).request()).unwrap().request()
        );
    }
    let flags = [
        "force",
        "min_norm=6",
        "coprime_to=6",
        "squarefree",
        "principal",
        "elements",
        "prime",
        "prime residue_degree=1",
        "prime residue_degree=2",
        "max_prime=1e9",
        "min_prime=1e9",
    ];
    let identities = std::collections::BTreeSet::from(flags.map(|flag| spec(flag).identity()));
    assert_eq!(identities.len(), flags.len());
    assert!(identities.contains(&spec("field=x^2+1").identity()));
}
