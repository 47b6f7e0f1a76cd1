//! The library's typed interface gives what the command gives.

use crate::support::Sandbox;
use ideals::{
    Algorithm, ClassGroup, Error, Field, FieldElement, Ideal, Scalar, Setting, Spec, SpecBuilder,
};
use num_bigint::BigUint;

fn of(field: &str) -> SpecBuilder {
    Spec::builder().field(field)
}

#[test]
fn a_built_spec_gives_the_ideals_of_its_flags_in_their_spelling() {
    let sandbox = Sandbox::new();
    let power = |exponent| BigUint::from(2u8).pow(exponent);
    for (flags, builder) in [
        ("", Spec::builder()),
        (
            "--field x^3-2 --max-norm 2^200",
            of("x^3-2").max_norm(power(200)),
        ),
        (
            "--field x^3-x^2-2x-8 --max-norm 40",
            of("x^3-x^2-2x-8").max_norm(40),
        ),
        (
            "--field 6x^3+3x-4 --max-norm 300",
            of("6x^3+3x-4").max_norm(300),
        ),
        (
            "--max-norm 9000 --min-norm 800 --squarefree --coprime-to 15 --table-bound 20 --grid 9",
            (of("x^2+1").max_norm(9000).min_norm(800).squarefree(true))
                .coprime_to(15)
                .table_bound(20)
                .grid(9),
        ),
        (
            "--field x^2+21 --max-norm 5000 --class 1,0 --min-prime 3 --max-prime 99",
            (of("x^2+21").max_norm(5000).class(&[1, 0]).min_prime(3)).max_prime(99),
        ),
        (
            "--field x^3-11 --max-norm 1000000 --prime --residue-degree 2 --principal",
            (of("x^3-11")
                .max_norm(1_000_000)
                .prime(true)
                .residue_degree(2))
            .principal(true),
        ),
        (
            "--field x --max-norm 99 --algorithm bach",
            of("x").max_norm(99).algorithm(Algorithm::Bach),
        ),
        (
            "--field x --stream-version 2 --force",
            of("x").stream_version(2).force(true),
        ),
        (
            "--q 2 --field x^2+x+t^3 --max-degree 9",
            of("x^2+x+t^3").q(2).max_degree(9),
        ),
        (
            "--q 13 --field x^2-t^3-t^2 --max-degree 2",
            of("x^2-t^3-t^2").q(13).max_degree(2),
        ),
        (
            "--q 9 --modulus a^2+a+2 --field t*x^2-a*t^4-1 --max-degree 5 --min-degree 2",
            (of("t*x^2-a*t^4-1").q(9).modulus("a^2+a+2").max_degree(5)).min_degree(2),
        ),
    ] {
        let printed = sandbox.stdout(&format!(
            "sample {flags} --seed 42 --samples 200 --format text"
        ));
        let ideals = builder.build().unwrap().sampler().unwrap().ideals(42);
        let lines = ideals.take(200).enumerate().map(|(index, ideal)| {
            let ideal = ideal.unwrap();
            format!("#{index}  norm {}  {ideal}\n", ideal.norm())
        });
        assert_eq!(String::from_iter(lines), printed, "{flags}");
    }
}

#[test]
fn skipping_and_ranges_keep_the_indices() {
    let sampler = of("x")
        .max_norm(1_000_000)
        .build()
        .unwrap()
        .sampler()
        .unwrap();
    let all = Vec::from_iter(sampler.ideals(7).take(500));
    assert_eq!(Vec::from_iter(sampler.ideals_at(7, 123..500)), all[123..]);
    let stepped = sampler.ideals_at(7, 0..500).step_by(7);
    assert!(stepped.eq(all.iter().step_by(7).cloned()));
    let far = 1 << 40;
    let at_far = sampler.ideals_at(7, far..far + 1).next();
    assert!(at_far.is_some() && sampler.ideals(7).nth(far as usize) == at_far);
    assert_eq!(sampler.ideals_at(7, 0..5).nth(usize::MAX), None);
}

#[test]
fn the_primes_above_p_multiply_to_a_principal_ideal_of_norm_p_to_the_degree() {
    // The prime 2 divides the index of Z[x] in the first two fields, and the third polynomial is not monic.
    for polynomial in ["x^2+23", "x^3-x^2-2x-8", "3x^2+x+2", "x^3-11", "x^2+21"] {
        let field: Field = polynomial.parse().unwrap();
        let group = ClassGroup::new(&field).unwrap();
        for p in [2u64, 3, 7, 11, 23, 1_000_003] {
            let mut product = Ideal::default();
            for mut prime in field.primes_above(p).unwrap() {
                assert_eq!(prime.prime_norm(), BigUint::from(p).pow(prime.f).into());
                let alone = prime.clone();
                prime.exp = prime.e;
                assert_eq!(prime.prime(), alone);
                product.factors.push(prime);
            }
            let norm = BigUint::from(p).pow(field.degree() as u32);
            assert_eq!(product.norm(), norm.into());
            assert!(group.class_of(&product).unwrap().iter().all(|&it| it == 0));
            let as_text = field.split(&p.to_string()).unwrap();
            assert_eq!(field.read_ideal(&as_text).unwrap(), product);
        }
    }
    // The form x^2 + xy + 6y^2 does not take the value 2, so the primes above 2 generate the three classes.
    let field: Field = "x^2+23".parse().unwrap();
    let group = ClassGroup::new(&field).unwrap();
    let class = |prime| group.class_of(&Ideal::from(prime)).unwrap()[0];
    let mut classes = Vec::from_iter(field.primes_above(2).unwrap().into_iter().map(class));
    classes.sort_unstable();
    assert_eq!(classes, [1, 2]);
}

#[test]
fn polynomials_in_t_serve_where_integers_do() {
    let builder = of("x^2-t").q(5).max_degree(6);
    let field = builder.build().unwrap().field().clone();
    // Modulo t + 1, t is 4, which is a square. Modulo t + 2, it is 3, which is none.
    let [split, inert] = [1, 2].map(|c| field.polynomial_in_t(&[c, 1]).unwrap());
    assert_eq!(field.primes_above(&split).unwrap().len(), 2);
    let above = field.primes_above(&inert).unwrap().remove(0);
    assert_eq!(above.prime_norm().coefficients(), Some(&[4, 4, 1][..]));
    assert_eq!(above.to_string(), "(t + 2)");
    let spec = builder.coprime_to(&split).build().unwrap();
    assert_eq!(spec.coprime_to(), Some(split.clone()));
    assert!(field.polynomial_in_t(&[5]).is_err() && field.primes_above(7).is_err());
    let rationals: Field = "x".parse().unwrap();
    assert!(rationals.polynomial_in_t(&[1]).is_err() && rationals.primes_above(split).is_err());
    assert!(rationals.primes_above(-7).is_err() && rationals.primes_above(9).is_err());
    assert_eq!(FieldElement::default().to_string(), "(0)/(0)");
}

#[test]
fn a_spec_gives_its_settings_back_as_numbers() {
    let builder = of("x^2+21").max_norm(5000).min_norm(70).coprime_to(6);
    let spec = (builder.class(&[0, 1]).min_prime(5).max_prime(99).build()).unwrap();
    let limits = [
        Some(spec.max_norm()),
        spec.min_norm(),
        spec.min_prime(),
        spec.max_prime(),
    ];
    assert_eq!(limits, [5000u32, 70, 5, 99].map(|it| Some(it.into())));
    assert_eq!(spec.coprime_to(), Some(Scalar::from(6)));
    assert_eq!((spec.class(), spec.max_degree()), (Some(&[0, 1][..]), None));
    let spec = of("x^2+21").class(&[0, 0]).build().unwrap();
    assert!(spec.is_principal() && spec.class().is_none());
    let spec = of("x").q(3).max_degree(4).min_degree(2).build().unwrap();
    assert_eq!((spec.min_degree(), spec.max_degree()), (Some(2), Some(4)));
    assert_eq!((spec.max_norm(), spec.min_norm()), (81u8.into(), None));
}

#[test]
fn an_error_names_its_kind_and_its_setting() {
    let refusal = |it: SpecBuilder| it.build().and_then(|spec| spec.sampler()).err().unwrap();
    let over_f3 = || of("x").q(3).max_degree(5);
    for (builder, setting) in [
        (of("x^2-1"), Setting::Field),
        (of("x^2 --grid"), Setting::Field),
        (of("x").max_norm(0), Setting::MaxNorm),
        (of("x").max_norm(-5), Setting::MaxNorm),
        (of("x").q(6).max_degree(5), Setting::Q),
        (over_f3().modulus("a^2+1"), Setting::Modulus),
        (of("x").q(3), Setting::MaxDegree),
        (of("x").max_degree(3), Setting::MaxDegree),
        (of("x").max_norm(9).min_norm(10), Setting::MinNorm),
        (over_f3().min_norm(2), Setting::MinNorm),
        (over_f3().min_degree(6), Setting::MinDegree),
        (of("x").coprime_to(0), Setting::CoprimeTo),
        (of("x^2+23").class(&[3]), Setting::Class),
        (over_f3().classes(true), Setting::Classes),
        (of("x^2+1").residue_degree(2), Setting::ResidueDegree),
        (of("x").min_prime(9).max_prime(5), Setting::MinPrime),
        (of("x^2+1").algorithm(Algorithm::Kalai), Setting::Algorithm),
        (of("x").table_bound(0), Setting::TableBound),
        (over_f3().grid(4), Setting::Grid),
        (of("x").stream_version(99), Setting::StreamVersion),
    ] {
        let error = refusal(builder);
        assert_eq!(error.setting(), Some(setting), "{error}");
    }
    let too_large = refusal(of("x").max_norm(BigUint::from(2u8).pow(20_000)));
    assert!(matches!(too_large, Error::Limit(_)) && too_large.setting() == Some(Setting::MaxNorm));
    assert!(matches!(refusal(of("x^2-1")), Error::Invalid(_)));
    // The message mentions other flags as advice, and none of them is at fault.
    let too_rare = refusal(of("x^2+4311527414591923").principal(true));
    assert_eq!(too_rare.setting(), None, "{too_rare}");
}
