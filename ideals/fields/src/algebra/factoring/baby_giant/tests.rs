use super::*;
use crate::algebra::{Binary, Cyclotomic, Integers, PrimeField, Residue, ResidueField};
use num_bigint::BigInt;
use num_integer::Integer;

fn random_monic<F: FiniteField>(
    ring: &Dense<F>,
    degree: usize,
    scramble: &mut Scramble,
) -> Poly<F::Elem> {
    let low = (0..degree).map(|_| ring.0.random(scramble));
    Poly::new(low.chain([ring.0.one()]).collect())
}

/// Compares products with the sums of their columns, and factors with those of the plain method.
fn assert_agrees<F: FiniteField>(field: F) {
    let (ring, scramble) = (Dense(field), &mut Scramble::default());
    let [a, b] = [70, 97].map(|degree| random_monic(&ring, degree, scramble));
    let mut columns = vec![ring.0.zero(); a.len() + b.len() - 1];
    for (i, j) in (0..a.len()).flat_map(|i| (0..b.len()).map(move |j| (i, j))) {
        columns[i + j] = ring.0.add(&columns[i + j], &ring.0.mul(&a[i], &b[j]));
    }
    assert_eq!(ring.0.long_product([&a, &b]), Some(columns));

    let mut irreducibles = std::iter::repeat_with(|| random_monic(&ring, 11, scramble))
        .filter(|it| factor::is_irreducible(&ring, it));
    let equal_degrees = (&mut irreducibles)
        .take(7)
        .fold(ring.one(), |all, one| ring.mul(&all, &one));
    let repeated = ring.pow(&irreducibles.next().unwrap(), &2u32.into());
    let sparse = ring.add(
        &ring.pow(&ring.variable(), &75u32.into()),
        &random_monic(&ring, 2, scramble),
    );
    for f in [ring.mul(&a, &repeated), equal_degrees, sparse] {
        let mut expected = factor::factor(&ring, &f);
        assert_eq!(is_irreducible(&ring, &f), expected == [(f.clone(), 1)]);
        for most in [usize::MAX, 5, 0] {
            expected.retain(|(g, e)| *e > 1 || ring.degree(g) <= most);
            assert_eq!(factors(&ring, &f, most), expected);
        }
    }
}

#[test]
fn long_polynomials_factor_as_short_ones_do() {
    for p in [2, 3, 4591, u64::MAX - 58] {
        assert_agrees(PrimeField::new(p));
    }
    assert_agrees(Residue::new(Integers, (BigInt::from(1) << 64) + 13));
    assert_agrees(Residue::new(Binary, 0b1011.into()));
    assert_agrees(Residue::new(
        Dense(PrimeField::new(3)),
        Poly::new(vec![1, 0, 1]),
    ));
}

#[test]
fn the_cyclotomic_polynomials_of_the_divisors_multiply_to_a_binomial() {
    let ring = Dense(Integers);
    for n in [1u64, 2, 105, 256, 1155] {
        let divisors = (1..=n).filter(|&d| n.is_multiple_of(d));
        let polynomials = divisors.map(|d| Cyclotomic::new(d).unwrap().polynomial());
        let product = polynomials.fold(ring.one(), |all, one| ring.mul(&all, &one));
        let power = Poly::new([vec![BigInt::ZERO; n as usize], vec![1.into()]].concat());
        assert_eq!(product, ring.sub(&power, &ring.one()));
    }
}

#[test]
fn every_cyclotomic_field_up_to_the_limit_is_recognized() {
    // Euler's function of n is above n / 6 in this range, so no greater order is within the limit.
    for order in 3..=6 * 1024u64 {
        let units = Vec::from_iter((1..order).filter(|k| k.gcd(&order) == 1));
        if units.len() <= 1024 {
            let cyclotomic = Cyclotomic::new(order).unwrap();
            assert_eq!(cyclotomic.degree(), units.len());
            assert_eq!(Cyclotomic::of(&cyclotomic.polynomial()), Some(cyclotomic));
            if order < 300 {
                let degrees = units.iter().map(|&k| cyclotomic.factor_degree(k).unwrap());
                assert_eq!(degrees.max(), Some(cyclotomic.greatest_factor_degree()));
            }
        }
    }
}

#[test]
fn cyclotomic_polynomials_factor_as_any_other_does() {
    for order in [3, 4, 12, 18, 35, 64, 67, 105, 132, 256] {
        let cyclotomic = Cyclotomic::new(order).unwrap();
        for p in [
            2,
            3,
            5,
            7,
            11,
            67,
            127,
            131,
            211,
            257,
            269,
            937,
            (1 << 61) - 1,
        ] {
            let field = PrimeField::new(p);
            let reduced = cyclotomic.polynomial().map(|c| field.reduce(c));
            for most in [usize::MAX, 1] {
                let mut found = cyclotomic.factors(&field, most);
                found.sort();
                assert_eq!(
                    found,
                    factors(&Dense(field), &reduced, most),
                    "{order} at {p}"
                );
            }
        }
    }
}
