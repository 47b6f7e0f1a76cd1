use super::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const F5: Ring = Ring::Finite { characteristic: 5 };

/// The polynomial of a field over Q, from a text that must be accepted.
fn rational(text: &str) -> Polynomial {
    parse_field(text, Ring::Rationals).unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// Builds a polynomial from terms that are given as the exponents of x, t and a, and a coefficient.
fn polynomial(terms: &[([u32; 3], i64)], denominator: u32) -> Polynomial {
    let term = |&([x, t, a], c): &([u32; 3], i64)| (Monomial { x, t, a }, c.into());
    Polynomial {
        terms: terms.iter().map(term).collect(),
        denominator: denominator.into(),
    }
}

/// Asserts that the outcome is an error, with a short message that contains `cause`.
#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: Result<T>, cause: &str) {
    let message = outcome.expect_err(cause).to_string();
    assert!(message.contains(cause), "no {cause:?} in: {message}");
    assert!(message.len() < 500, "too long: {message}");
}

#[test]
fn terms_and_denominators_are_exact() {
    let expected = polynomial(&[([3, 0, 0], 3), ([1, 0, 0], -4), ([0, 0, 0], 6)], 12);
    assert_eq!(rational("1/4*x^3 - x/3 + 0.5"), expected);
    let expected = polynomial(&[([2, 0, 0], 1), ([0, 3, 1], 4), ([0, 0, 0], 3)], 1);
    assert_eq!(parse_field("x^2 + 5x - at^3 + 0.5", F5), Ok(expected));
    assert_eq!(parse_polynomial("x - x", F5), Ok(polynomial(&[], 1)));
}

#[test]
fn spellings_of_a_field_agree() {
    let cube_root = [
        "x**3 - 2",
        "X^3-2",
        "y^3 - 2",
        "theta^3 - 2",
        r"\alpha^3 - 2",
        "x_1^3-2",
        "$.1^3 - 2",
        "x³ − 2",
        "𝑥ˆ3\u{a0}–\u{a0}２",
        "x^{3} - 2",
        "$x^{3} - 2$",
        r"\( x\,x^2 - \frac{4}{2} \)",
        r"x \cdot \left(x^2\right) - 2",
        "-2 + x^3",
        "x^3 = 2",
        "x^3 - 2 == 0",
        "x^3 - 2;",
        "“x^3 - 2.”",
        "f(x) = x^3 - 2",
        "f := x^3 - 2;",
        "%12 = x^3 - 2",
        "# a comment\r\nx^3\r\n\r\n - 2\r\n",
        "\\\\ from GP\nx^3 -\n2",
        "Q(cbrt(2))",
        r"\mathbb{Q}(\sqrt[3]{2})",
        "Q[y]/(y^3-2)",
        "NumberField(x^3 - 2)",
    ];
    let spellings: [(&str, &[&str]); 9] = [
        ("x^3-2", &cube_root),
        ("x^3-x^2-2*x-8", &["x^3 - x^2 - 2x - 8", "x(x(x-1)-2)-8"]),
        ("x^2+1", &["(x-1)(x+1) + 2", "Q(i)", "ℤ[i]", "Q(zeta4)"]),
        ("(x^2+1)/2", &["x^2/2 + 0.5", "1/2x^2 + .5", "5e-1(x²+1)"]),
        ("x", &["Q", "QQ", r"$\mathbb{Q}$", "t"]),
        ("x^2+5", &["Q(sqrt(-5))", "ℚ(√−5)", "QuadraticField(-5)"]),
        ("x^8+1", &["Q(zeta_16)", "polcyclo(16)", "Q(ζ₁₆)"]),
        ("x^4+x^3+x^2+x+1", &["(x^5-1)/(x-1)", r"Q(\zeta_{5})"]),
        (
            "x^2-1234567890123",
            &[
                "x^2-1234\\\n567890123",
                "x^2-123456\r\n7890123",
                "x^2-1,234,567,890,123",
            ],
        ),
    ];
    for (plain, others) in spellings {
        for other in others {
            assert_eq!(rational(other), rational(plain), "{other}");
        }
    }
}

#[test]
fn cyclotomic_polynomials_match_pari() {
    assert_eq!(rational("polcyclo(1)"), rational("x-1"));
    assert_eq!(rational("polcyclo(36)"), rational("x^12-x^6+1"));
    let largest = "x^64+x^56-x^40-x^32-x^24+x^8+1";
    assert_eq!(rational("polcyclo(240)"), rational(largest));
    let seventh = Monomial { x: 7, t: 0, a: 0 };
    assert_eq!(rational("polcyclo(105)").terms[&seventh], (-2).into());
}

#[test]
fn function_fields_clear_denominators_and_keep_exponents_whole() {
    let field = |text| parse_field(text, F5).unwrap();
    assert_eq!(field("x^2 - 1/t"), field("t*x^2 + 4"));
    assert_eq!(field("y^2 = T^7"), field("x^2 + 4*t^7"));
    assert_eq!(field("x + t^7").degrees().t, 7);
    assert_eq!(field("Mod(1, 5)*x + Mod(3, 5)*t"), field("x + 3t"));
    assert_eq!(field("(x + t)^5"), field("x^5 + t^5"));
    let parts = [&[([1, 0, 0], 1), ([0, 1, 0], 1)][..], &[([0, 2, 0], 1)]];
    let [above, below] = parts.map(|terms| polynomial(terms, 1));
    assert_eq!(parse_fraction("(x + t)/(t^2)", F5), Ok((above, below)));
    assert_refused(parse_polynomial("x/t", F5), "denominator");
    assert_refused(parse_polynomial("t", Ring::Rationals), "only variable is x");
    assert_refused(parse_field("x + 1/5", F5), "characteristic 5");
    assert_refused(parse_field("y^2 = x^3 + 1", F5), "in x and t");
    assert_refused(parse_field("5x + t", F5), "has no x");
    assert_refused(parse_field("x + t^4097", F5), "limit of 4096");
    assert_refused(parse_field("(x+t+a+1)^624", F5), "limit");
}

#[test]
fn what_is_no_field_is_refused_with_the_cause() {
    let brackets = "(".repeat(100_000);
    let powers = "x".to_owned() + &"^1".repeat(100_000);
    let digits = "9".repeat(1 << 20);
    for (text, cause) in [
        (
            "[-2, 0, 0, 1]",
            "x^3-2 if the constant comes first, -2*x^3+1 if",
        ),
        ("2.0.4.1", "LMFDB label"),
        ("7", "a constant defines no field"),
        ("x - x", "a constant defines no field"),
        (" ", "empty"),
        ("x^2 - t", "a function field needs --q"),
        ("x^2 + * 1", "column 7"),
        ("x^2 +\n1 +", "line 2, column 4"),
        ("x3 - 2", "^ for a power"),
        ("x^2+1\nx^3-2", "Give one polynomial"),
        ("x^2+1\n2*x^3-1", "Give one polynomial"),
        ("x^2+1; x^3-2", "more follows"),
        ("x^2+1,500", "ambiguous"),
        ("e^2-2e-1", "ambiguous"),
        ("gaussian", "not a known field"),
        ("sqrt(2)", "unknown function sqrt"),
        ("Q(sqrt 2, sqrt 3)", "by its polynomial"),
        ("Z[sqrt(-3)]", "by its polynomial"),
        ("(x+1", "expected ')'"),
        ("x^(1/2)", "whole number"),
        ("x + 1/x", "denominator"),
        ("x/0", "division by zero"),
        ("x^1025+2", "degree limit of 1024"),
        ("x^1000000000+1", "degree limit of 1024"),
        ("(x+1)^1e30", "degree limit of 1024"),
        ("Q(zeta_1031)", "degree limit of 1024"),
        ("polcyclo(1e30)", "degree limit of 1024"),
        ("x + 9^9^9^9", "size limit"),
        (&digits, "size limit"),
        (&brackets, "nested past the limit"),
        (&powers, "nested past the limit"),
    ] {
        assert_refused(parse_field(text, Ring::Rationals), cause);
    }
}

#[test]
fn numbers_are_exact_however_spelled() {
    let nonillion = format!("1{}", "0".repeat(30));
    let spellings: [(&str, &[&str]); 6] = [
        (
            &nonillion,
            &["1e30", "10^30", "10**30", "1E+30", "10³⁰", "1 × 10^{30}"],
        ),
        ("18446744073709551615", &["2^64-1", "0xffff_ffff_ffff_ffff"]),
        (
            "2500",
            &["2.5e3", "2.5k", "2500.0", "2.500e3", "25000e-1", "1e4/4"],
        ),
        (
            "1000",
            &[
                "1_000",
                "1,000",
                "1k",
                "1 000",
                "1'000",
                "1.e3",
                " +1000\r\n",
            ],
        ),
        ("1000000", &["1M", "1 million", "1.000.000", "1,000,000.00"]),
        ("512", &["2^3^2", "-2^2 + 516", "0512"]),
    ];
    for (digits, others) in spellings {
        for other in others {
            assert_eq!(
                parse_natural(other).map(|n| n.to_string()).as_deref(),
                Ok(digits),
                "{other}"
            );
        }
    }
    assert_eq!(parse_natural("2^65536"), Ok(BigUint::one() << 65536));
    for (text, cause) in [
        ("1.5", "not a whole number"),
        ("1e-3", "not a whole number"),
        ("1.000", "Write 1 or 1000"),
        ("1,5", "three digits"),
        ("-5", "not a count"),
        ("ten", "expected a number"),
        ("1 2", "expected an operator"),
        ("2^64", "limit of 2^64-1"),
        ("2^65536+1", "size limit"),
        ("9^9^9^9", "size limit"),
        ("1e99999999999999999999", "size limit"),
        ("1e-99999999999999999999", "size limit"),
    ] {
        assert_refused(parse_count(text), cause);
    }
}

#[test]
fn a_generator_may_have_huge_coefficients() {
    let huge: BigInt = num_traits::Pow::pow(BigInt::from(7), 300_000u32);
    let parsed = parse_polynomial(&format!("{huge}/8*x^2 - 1/2"), Ring::Rationals).unwrap();
    assert_eq!(parsed.denominator, BigUint::from(8u8));
    assert!(parsed.terms.into_values().eq([BigInt::from(-4), huge]));
}

/// An expression in x with its value at x = 3.
fn expression() -> impl Strategy<Value = (String, BigInt)> {
    let leaf = prop_oneof![
        Just(("x".to_owned(), BigInt::from(3))),
        any::<u64>().prop_map(|n| (n.to_string(), n.into())),
    ];
    leaf.prop_recursive(4, 16, 2, |inner| {
        (inner.clone(), inner, 0..6).prop_map(|((a, u), (b, v), operator)| match operator {
            0 => (format!("{a} + {b}"), u + v),
            1 => (format!("{a} − ({b})"), u - v),
            2 => (format!("({a})*({b})"), u * v),
            3 => (format!("{{{a}}}[{b}]"), u * v),
            4 => (format!("-({a})²"), -(&u * &u)),
            _ => (format!("({a})/6*3/0.5"), u),
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn expanding_keeps_the_value_over_every_ring((text, value) in expression()) {
        let at_three = |ring| {
            let parsed = parse_polynomial(&text, ring).unwrap();
            assert!(parsed.denominator.is_one());
            let terms = parsed.terms.iter().map(|(power, c)| c * BigInt::from(3).pow(power.x));
            terms.sum::<BigInt>()
        };
        prop_assert_eq!(&at_three(Ring::Rationals), &value);
        let characteristic = (1 << 61) - 1;
        let difference = at_three(Ring::Finite { characteristic }) - value;
        prop_assert_eq!(difference % characteristic, BigInt::ZERO);
    }

    #[test]
    fn any_text_gives_a_field_within_the_limits_or_a_short_message(
        text in r"(x|t|Q|\(|\)|\^|\*|/|-|\+|=|[0-9]{1,3}|[.,e_ \n\\{}$]|zeta|sqrt|²|\PC){0,12}",
    ) {
        for ring in [Ring::Rationals, F5] {
            match parse_field(&text, ring) {
                Ok(field) => prop_assert!((1..=MAX_DEGREE).contains(&field.degrees().x)),
                Err(error) => prop_assert!(error.to_string().len() < 500),
            }
        }
    }
}
