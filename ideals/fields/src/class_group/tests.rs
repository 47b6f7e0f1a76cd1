use super::numerics::embeddings::Logarithms;
use super::search::buchmann::{Relations, analyse};
use super::search::elimination::Echelon;
use super::search::stopping::ERROR;
use super::*;
use crate::arithmetic::is_prime;
use crate::input::Request;
use num_integer::Integer;
use num_traits::Signed;

/// A field, its real places, discriminant, cyclic factors and regulator, by PARI's bnfinit.
const KNOWN: &[(&str, usize, &str, &[u64], f64)] = &[
    ("x^2 + 3", 0, "-3", &[], 1.0),
    ("x^2 - 5", 2, "5", &[], 0.481212),
    ("x^2 - 79", 2, "316", &[3], 5.07513),
    ("x^2 + 10^12 + 39", 0, "-1000000000039", &[1113261], 1.0),
    ("x^2 - 10^15 - 37", 2, "1000000000000037", &[], 1.02667e7),
    ("25*x^2 + 2556", 0, "-71", &[7], 1.0),
    (
        "x^2 - 79*(2^89 - 1)^2*(2^107 - 1)^2",
        2,
        "316",
        &[3],
        5.07513,
    ),
    ("x^3 - 11", 1, "-3267", &[2], 5.58721),
    ("(x + 10^30)^3 - 11", 1, "-3267", &[2], 5.58721),
    ("10^60*x^3 - 11", 1, "-3267", &[2], 5.58721),
    ("x^3 - x^2 - 2*x - 8", 1, "-503", &[], 7.02735),
    ("7*x^3 + 5*x^2 - 1001", 1, "-967967", &[3], 35.6916),
    ("x^4 + x^3 + x^2 + x + 1", 0, "125", &[], 0.962424),
    ("x^4 - 82", 2, "-141150208", &[4, 4, 4], 18.7496),
    (
        "x^4 + 2*x^3 + 3*x^2 + 2*x + 1000004",
        0,
        "16000153000486000513",
        &[105],
        8.55125e5,
    ),
    ("x^5 - 19", 1, "407253125", &[5], 97.5427),
    ("x^6 + 5292", 0, "-84015792", &[3, 3], 19.9408),
    ("x^7 - 7*x + 3", 3, "4202539929", &[], 328.358),
    ("x^8 + 17", 0, "6884340550074368", &[16, 4], 4482.41),
    ("Q(zeta_60)", 0, "104976000000000000", &[], 1560.86),
    (
        "Q(zeta_23)",
        0,
        "-39471584120695485887249589623",
        &[3],
        1.03866e6,
    ),
];

fn field(polynomial: &str) -> Field {
    Field::new(&Request {
        field: Some(polynomial.into()),
        ..Request::default()
    })
    .unwrap()
}

fn group(polynomial: &str) -> ClassGroup {
    ClassGroup::new(&field(polynomial)).unwrap()
}

fn primes_of(group: &ClassGroup) -> SmallPrimes {
    small_primes(&group.field, &group.found.basis)
        .unwrap()
        .unwrap()
}

/// The ideal (p), as a product of prime ideals.
fn ideal_of(group: &ClassGroup, p: &BigInt) -> Ideal {
    let power = |ideal| {
        let prime = group.field.prime_power(p, ideal);
        PrimePower {
            exp: prime.e,
            ..prime
        }
    };
    let decomposition = group.field.prime_decomposition(p).unwrap();
    Ideal {
        factors: decomposition.iter().map(power).collect(),
    }
}

#[test]
fn the_invariants_are_those_of_pari_and_the_estimate_is_within_its_error() {
    for &(polynomial, real_places, discriminant, cyclic_factors, regulator) in KNOWN {
        let group = group(polynomial);
        assert_eq!(group.signature().0, real_places, "{polynomial}");
        assert_eq!(
            group.discriminant().to_string(),
            discriminant,
            "{polynomial}"
        );
        assert_eq!(group.cyclic_factors(), cyclic_factors, "{polynomial}");
        let (estimate, _) = analyse(&primes_of(&group), group.discriminant()).unwrap();
        let error = estimate.0 - (group.class_number() as f64 * regulator).ln();
        assert!(error.abs() < ERROR, "{polynomial}: {error}");
    }
    // This is Dedekind's field, which no one element generates.
    assert_eq!(
        group("x^3-x^2-2*x-8").integral_basis(),
        ["1", "x", "1/2*x^2 + 1/2*x"]
    );
    assert_eq!(group("3*x-2").integral_basis(), ["1"]);
}

#[test]
fn an_imaginary_quadratic_field_has_a_class_for_each_reduced_form() {
    for d in 1..250i64 {
        let group = group(&format!("x^2+{d}"));
        let size = -i64::try_from(group.discriminant()).unwrap();
        let pairs = (1..=size.isqrt()).flat_map(|a| (1 - a..=a).map(move |b| (a, b)));
        let is_reduced = |&(a, b): &(i64, i64)| {
            let (c, remainder) = (b * b + size).div_rem(&(4 * a));
            remainder == 0 && (a < c || a == c && b >= 0)
        };
        assert_eq!(
            group.class_number(),
            pairs.filter(is_reduced).count() as u64,
            "{d}"
        );
    }
}

const NOT_CYCLIC: [&str; 5] = [
    "x^2+3299",
    "x^2+2*3*5*7*11*13*17*19*23",
    "x^2-32009",
    "x^6+5292",
    "x^8+17",
];

#[test]
fn labels_do_not_depend_on_the_search_or_on_the_factor_base() {
    for polynomial in NOT_CYCLIC {
        let usual = group(polynomial).found.labels;
        let mut scramble = Scramble::default();
        for least_bound in [0, 400, 900] {
            scramble.word();
            let other = ClassGroup::search(&field(polynomial), least_bound, &mut scramble)
                .unwrap()
                .found
                .labels;
            assert_eq!(other.generators, usual.generators, "{polynomial}");
            assert!(
                other
                    .classes
                    .iter()
                    .zip(&usual.classes)
                    .all(|(a, b)| a == b),
                "{polynomial}"
            );
        }
    }
}

#[test]
fn the_generators_follow_their_definition() {
    for polynomial in NOT_CYCLIC {
        let group = group(polynomial);
        let Labels {
            cyclic_factors: orders,
            generators,
            classes,
        } = &group.found.labels;
        assert!(orders.len() > 1);
        for (i, generator) in generators.iter().enumerate() {
            let order_modulo_earlier = |label: &[u64]| {
                (i..orders.len()).fold(1, |order, j| {
                    (orders[j] / orders[j].gcd(&label[j])).lcm(&order)
                })
            };
            let first = classes
                .iter()
                .find(|label| order_modulo_earlier(label) == orders[i])
                .unwrap();
            let axis = Vec::from_iter((0..orders.len()).map(|j| u64::from(j == i)));
            // The prime ideal P_i, whose label is `first`, is the generator divided by the least powers of
            // the earlier generators that will do.
            assert_eq!(first[i..], axis[i..], "{polynomial}");
            assert!(
                (0..i).all(|j| (orders[j] - first[j]) % orders[j] < orders[j] / orders[i]),
                "{polynomial}"
            );
            let mut product = vec![0; orders.len()];
            for &(position, exponent) in generator {
                add_multiple(&mut product, &classes[position], exponent, orders);
            }
            assert_eq!(product, axis, "{polynomial}");
        }
    }
}

#[test]
fn the_stopping_test_notices_withheld_relations() {
    // The class number is 4, and the fundamental unit has norm -1.
    let group = group("x^2-82");
    let primes = primes_of(&group);
    let (estimate, _) = analyse(&primes, group.discriminant()).unwrap();
    let base = primes.base(100).unwrap();
    let mut relations = Relations::new(&primes, &base, 100).unwrap();
    for _ in 0..20 {
        relations
            .complete(&estimate, &mut Scramble::default())
            .unwrap();
    }
    let all = Vec::from_iter(
        relations
            .elements
            .clone()
            .into_iter()
            .zip(relations.ideals.clone()),
    );
    // This gives the index of the relations that are kept, if they have full rank, and the verdict.
    let mut judge = |is_kept: &dyn Fn(usize) -> bool| {
        let kept = (0..all.len())
            .filter(|&i| is_kept(i))
            .map(|i| all[i].clone());
        (relations.elements, relations.ideals) = kept.unzip();
        let echelon = Echelon::new(&relations.ideals, base.len());
        let index = echelon
            .missing
            .is_empty()
            .then(|| u64::try_from(echelon.index()).unwrap());
        (index, relations.are_complete(&echelon, &estimate).unwrap())
    };
    assert_eq!(judge(&|_| true), (Some(4), true));
    assert_eq!(judge(&|i| i < base.len() - 1), (None, false));

    // With only even powers of one prime ideal, the class number comes out twice too large.
    let valuation = |i: usize| -> u32 {
        let powers = all[i].1.iter().filter(|(column, _)| *column == 1);
        powers.map(|(_, exponent)| exponent).sum()
    };
    assert_eq!(judge(&|i| valuation(i) % 2 == 0), (Some(8), false));

    // With only elements of positive norm, the class number is right, but the regulator twice too large.
    let is_positive = |i: usize| {
        let matrix = primes.order.multiples(&all[i].0);
        (&matrix[0][0] * &matrix[1][1] - &matrix[0][1] * &matrix[1][0]).is_positive()
    };
    assert_eq!(judge(&is_positive), (Some(4), false));

    // A value below the true one can come only from a fault.
    assert!(estimate.is_met_by(2.0 * 2.89344).is_err());
}

#[test]
fn a_norm_is_confirmed_only_if_it_is_right_in_integers() {
    let primes = primes_of(&group("x^2+1"));
    let cofactors = primes.order.norms.over(1.into());
    let is_confirmed = |a: BigInt| {
        let element = [a, 1.into()];
        cofactors.confirm(&element, cofactors.guess(&element).unwrap())
    };
    assert!(is_confirmed(BigInt::from(1 << 29)));
    // Modulo the first prime, this norm looks like 5.
    assert!(!is_confirmed(BigInt::from((1i64 << 62) - 57 + 2)));
}

#[test]
fn the_classes_above_a_prime_add_up_to_zero_at_every_size() {
    for polynomial in [
        "x^2+10^12+39",
        "12*x^2+6*x-711",
        "10^60*x^3-11",
        "x^5-19",
        "x^6+5292",
        "Q(zeta_23)",
    ] {
        let group = group(polynomial);
        let mut nonzero = 0;
        // Each pair starts a search for primes at 2^bits - less. The arithmetic changes near these sizes, and
        // 2^62 - 57 is the first modulus of the norms.
        let starts = [
            (1, 0),
            (16, 50),
            (62, 58),
            (64, 200),
            (91, 0),
            (130, 0),
            (300, 0),
        ];
        for (bits, less) in starts
            .into_iter()
            .filter(|&(bits, _)| bits < 99 || group.field.degree() < 9)
        {
            let numbers = (0..).map(|step| (BigInt::from(1) << bits) - less + step);
            for p in numbers.filter(|p: &BigInt| is_prime(p.magnitude())).take(6) {
                let ideal = ideal_of(&group, &p);
                assert!(
                    group
                        .class_of(&ideal)
                        .unwrap()
                        .iter()
                        .all(|&entry| entry == 0),
                    "{polynomial} at {p}"
                );
                nonzero += group
                    .class_of_prime(&ideal.factors[0])
                    .unwrap()
                    .iter()
                    .filter(|&&entry| entry > 0)
                    .count();
            }
        }
        assert!(nonzero > 0, "{polynomial}");
    }
}

#[test]
fn genus_theory_gives_the_class_even_where_the_lattice_starts_with_a_short_vector() {
    // In Q(sqrt(-5)), a prime ideal of degree 1 above an odd p is principal exactly if p is 1 modulo 4.
    let group = group("x^2+5");
    for bits in [20, 40, 100, 600] {
        for divisor in [1, 2] {
            let values = (0..)
                .map(|step| (BigInt::from(1) << bits) + step)
                .map(|a: BigInt| &a * &a + 5);
            let quotients = values
                .filter(|value: &BigInt| value.is_multiple_of(&divisor.into()))
                .map(|value| value / divisor);
            let p = quotients
                .into_iter()
                .find(|p: &BigInt| is_prime(p.magnitude()))
                .unwrap();
            for prime in &ideal_of(&group, &p).factors {
                assert_eq!(*group.class_of_prime(prime).unwrap(), [u64::from(p.bit(1))]);
            }
        }
    }
}

#[test]
fn what_is_no_prime_ideal_of_the_field_is_refused() {
    let (group, other) = (group("x^3-11"), group("x^3-2"));
    for p in [31u64, 1_000_003, (1 << 61) - 1] {
        for prime in ideal_of(&other, &p.into())
            .factors
            .iter()
            .filter(|prime| prime.f < 3)
        {
            assert!(group.class_of_prime(prime).is_err(), "{prime:?}");
        }
    }
}

#[test]
fn the_stored_form_gives_the_same_classes_and_damage_causes_no_panic() {
    let field = field("4*x^3-41");
    let group = ClassGroup::new(&field).unwrap();
    let bytes = group.to_bytes();
    let read = ClassGroup::from_bytes(&field, &bytes).unwrap();
    assert_eq!(
        (read.generators(), read.discriminant()),
        (group.generators(), group.discriminant())
    );
    for p in [2u64, 5, 65_537, (1 << 61) - 1] {
        for prime in &ideal_of(&group, &p.into()).factors {
            assert_eq!(read.class_of_prime(prime), group.class_of_prime(prime));
        }
    }
    let mut refused = 0;
    for position in (0..bytes.len().min(200)).filter(|&position| bytes[position].is_ascii_digit()) {
        let mut changed = bytes.clone();
        changed[position] = b'0' + (bytes[position] - b'0' + 7) % 10;
        refused += usize::from(ClassGroup::from_bytes(&field, &changed).is_err());
    }
    assert!(refused > 10 && ClassGroup::from_bytes(&field, &bytes[..bytes.len() - 1]).is_err());
}

#[test]
fn a_logarithm_has_all_its_digits() {
    // These are the digits of ln 3, by PARI.
    let expected: BigInt = "1098612288668109691395245236922525704647490557822749451734694"
        .parse()
        .unwrap();
    let found = Logarithms::new(220).of(&(BigInt::from(3) << 500), 500);
    assert_eq!((found * BigInt::from(10).pow(60)) >> 220, expected);
}
