use super::factoring::factor::{factor, is_irreducible, is_squarefree};
use super::factoring::roots::{linear_factors, root_count};
use super::*;
use num_bigint::BigInt;

fn random_monic<P: PolyRing>(ring: &P, degree: usize, scramble: &mut Scramble) -> P::Elem {
    let mut coefficients: Vec<_> = (0..degree).map(|_| ring.field().random(scramble)).collect();
    coefficients.push(ring.field().one());
    ring.polynomial(coefficients)
}

/// Factors a polynomial for each degree up to `most`, often with a repeated factor multiplied in,
/// and checks the factors.
fn factors_multiply_back<P: PolyRing>(ring: &P, most: usize) {
    let mut scramble = Scramble::default();
    for degree in 1..=most {
        let repeated = random_monic(ring, degree % 3, &mut scramble);
        let power = ring.pow(&repeated, &(degree % 7).into());
        let f = ring.mul(&random_monic(ring, degree, &mut scramble), &power);
        let factors = factor(ring, &f);
        let powers = factors.iter().map(|(g, k)| ring.pow(g, &(*k).into()));
        assert_eq!(powers.fold(ring.one(), |all, one| ring.mul(&all, &one)), f);
        assert!(factors.iter().all(|(g, _)| is_irreducible(ring, g)));
        assert!(factors.is_sorted_by(|a, b| a.0 < b.0));
    }
}

/// The field whose modulus is a^degree plus `low_terms`, which start at the constant term.
fn galois(p: u64, low_terms: &[u64], degree: usize) -> GaloisField {
    let mut modulus = low_terms.to_vec();
    modulus.resize(degree, 0);
    modulus.push(1);
    assert!(is_irreducible(
        &Dense(PrimeField::new(p)),
        &Poly::new(modulus.clone())
    ));
    GaloisField::new(p, &modulus)
}

#[test]
fn factoring_works_over_every_kind_of_field() {
    factors_multiply_back(&Binary, 200);
    for p in [2, 3, 5, 257, 1_048_583, u64::MAX - 58] {
        factors_multiply_back(&Dense(PrimeField::new(p)), 30);
    }
    for field in [
        galois(2, &[1, 1], 2),
        galois(3, &[1], 2),
        galois(2, &[1, 1], 63),
        galois(263, &[1], 2),
    ] {
        factors_multiply_back(&Dense(field), 9);
    }
    let mersenne = (BigInt::from(1) << 89) - 1;
    factors_multiply_back(&Dense(Residue::new(Integers, mersenne)), 7);
    let cubic = Residue::new(Dense(PrimeField::new(7)), Poly::new(vec![2, 0, 0, 1]));
    factors_multiply_back(&Dense(cubic), 12);
}

#[test]
fn irreducibles_are_as_many_as_gauss_says() {
    fn count<P: PolyRing<Field: Ring<Elem = u64>>>(ring: &P, q: u64, degree: u32) -> usize {
        let monic = (q.pow(degree)..2 * q.pow(degree)).map(|n| ring.polynomial(digits(n, q)));
        monic.filter(|f| is_irreducible(ring, f)).count()
    }
    assert_eq!(count(&Binary, 2, 12), (4096 - 64 - 16 + 4) / 12);
    assert_eq!(
        count(&Dense(PrimeField::new(5)), 5, 6),
        (15625 + 5 - 125 - 25) / 6
    );
    assert_eq!(count(&Dense(galois(3, &[1], 2)), 9, 4), (6561 - 81) / 4);
}

/// Random coefficients for a polynomial, which favour extreme cases: often every one is the greatest element
/// of the field, or nearly every one is zero.
fn extreme(field: &Constants, size: usize, scramble: &mut Scramble) -> Vec<u64> {
    let greatest = u64::try_from(field.order() - 1u32).unwrap();
    let kind = scramble.word() % 4;
    let coefficient = |_| match kind {
        0 => greatest,
        1 if !scramble.word().is_multiple_of(8) => 0,
        _ => field.random(scramble),
    };
    (0..size).map(coefficient).collect()
}

/// Compares a tuned ring with the dense one, on polynomials of degree below `most`.
fn agrees_with_dense<R: Tuned>(ring: &R, most: usize) {
    let field: Constants = ring.field().clone().into();
    let dense = Dense(field.clone());
    let tuned = |a: &Poly<u64>| ring.polynomial(a.to_vec());
    let mut scramble = Scramble::default();
    for round in 0..150 {
        let limit = if round % 3 == 0 { most } else { most.min(20) };
        let sizes = [2 * limit, limit - 1].map(|limit| scramble.word() as usize % limit);
        let [a, mut b] = sizes.map(|size| extreme(&field, size + 1, &mut scramble));
        b[0] = b[0].max(1);
        b.push(1);
        let (a, b) = (Poly::new(a), Poly::new(b));
        let (x, y) = (tuned(&a), tuned(&b));
        let (quotient, remainder) = dense.div_rem(&a, &b);
        assert_eq!(ring.div_rem(&x, &y), (tuned(&quotient), tuned(&remainder)));
        assert_eq!(ring.sub(&x, &y), tuned(&dense.sub(&a, &b)));
        assert_eq!(ring.mul(&x, &y), tuned(&dense.mul(&a, &b)));
        assert_eq!(ring.gcd(&x, &y), tuned(&dense.gcd(&a, &b)));
        assert_eq!(x.cmp(&y), a.cmp(&b));
        let (residues, plain) = (ring.quotient(&y), Residue::new(dense.clone(), b));
        let class = residues.class(&x);
        let square = plain.mul(&remainder, &remainder);
        for (found, expected) in [
            (
                residues.dot([(&class, &class); 3].into_iter()),
                plain.mul(&square, &plain.integer(3)),
            ),
            (residues.mul(&class, &class), square),
            (
                residues.frobenius(&class),
                plain.pow(&remainder, &field.order()),
            ),
        ] {
            assert_eq!(residues.remainder(&found), tuned(&expected), "{field:?}");
        }
    }
}

/// Compares the quick test of irreducibility with the plain one. Products of two primes of about one
/// degree are the hardest cases. The primes that it meets also serve to check the roots.
fn tells_primes_and_finds_roots<R: Tuned>(ring: &R, most: usize) {
    let irreducibles = Irreducibles::new(ring, 2 * most);
    let is_prime =
        |p: &R::Elem| irreducibles.may_be_prime(p) && irreducibles.is_prime(&ring.quotient(p));
    let mut scramble = Scramble::default();
    let mut last = ring.variable();
    for degree in (1..=most)
        .filter(|degree| *degree < 8 || most - degree < 2)
        .flat_map(|degree| [degree; 2])
    {
        let prime = loop {
            let p = random_monic(ring, degree, &mut scramble);
            let expected = is_irreducible(ring, &p);
            assert_eq!(is_prime(&p), expected, "{p:?}");
            if expected {
                break p;
            }
        };
        assert!(!is_prime(&ring.mul(&prime, &last)) && !is_prime(&ring.mul(&prime, &prime)));
        if degree < 8 {
            finds_roots(&ring.quotient(&prime), &mut scramble);
        }
        last = prime;
    }
}

fn finds_roots<K: Quotient>(field: &K, scramble: &mut Scramble) {
    let ring = Dense(field.clone());
    for degree in [2, 2, 2, 3, 4, 5] {
        let f = random_monic(&ring, degree, scramble);
        if is_squarefree(&ring, &f) {
            let linear = factor(&ring, &f).into_iter().filter(|(g, _)| g.len() == 2);
            let expected = Vec::from_iter(linear.map(|(g, _)| g[0].clone()));
            assert_eq!(root_count(field, &f), expected.len());
            if !expected.is_empty() {
                let mut found = linear_factors(field, &f);
                found.sort();
                assert_eq!(found, expected);
            }
        }
    }
}

fn equals_the_plain_algorithms<R: Tuned>(ring: &R, most: usize) {
    agrees_with_dense(ring, 2 * most);
    tells_primes_and_finds_roots(ring, most);
}

#[test]
fn binary_polynomials_equal_the_plain_algorithms() {
    equals_the_plain_algorithms(&Binary, 170);
}

#[test]
fn packed_polynomials_equal_the_plain_algorithms_up_to_the_limit_of_each_cell() {
    let prime = |p| Constants::from(PrimeField::new(p));
    let power = |p, low_terms: &[u64], degree| Constants::from(galois(p, low_terms, degree));
    for (field, p, most) in [
        (prime(3), 3, 70),
        (prime(5), 5, 30),
        (prime(127), 127, 20),
        (power(2, &[1, 1], 2), 2, 20),
        (power(2, &[1, 1], 4), 2, 10),
        (power(3, &[1], 2), 3, 15),
        (power(3, &[1, 2], 3), 3, 8),
        (power(127, &[1], 2), 127, 8),
    ] {
        equals_the_plain_algorithms(&Packed::<u16>::new(field, p), most);
    }
    let below_2_30 = (1 << 30) - 35;
    for (field, p, most) in [
        (prime(131), 131, 12),
        (prime(below_2_30), below_2_30, 20),
        (power(263, &[1], 2), 263, 4),
    ] {
        equals_the_plain_algorithms(&Packed::<u32>::new(field, p), most);
    }
    let (above_2_30, below_2_64) = ((1 << 30) + 3, u64::MAX - 58);
    for (field, radix, most) in [
        (prime(above_2_30), above_2_30, 8),
        (prime(below_2_64), below_2_64, 8),
        (power(above_2_30, &[1], 2), above_2_30, 3),
        (power(2, &[1, 0, 1], 5), 32, 8),
        (power(2, &[1, 1], 63), 1 << 63, 3),
    ] {
        equals_the_plain_algorithms(&Packed::<u64>::new(field, radix), most);
    }
}

#[test]
fn a_discriminant_is_the_product_of_the_squared_differences_of_the_roots() {
    let mut scramble = Scramble::default();
    let ring = Dense(Integers);
    for degree in (1..9).cycle().take(400) {
        let roots = Vec::from_iter((0..degree).map(|_| (scramble.word() % 25) as i64 - 12));
        let linear = |root: &i64| Poly::new(vec![(-root).into(), 1.into()]);
        let f = roots
            .iter()
            .fold(ring.one(), |f, root| ring.mul(&f, &linear(root)));
        let pairs = (0..degree).flat_map(|i| (0..i).map(move |j| (i, j)));
        let squares = pairs.map(|(i, j)| BigInt::from((roots[i] - roots[j]).pow(2)));
        assert_eq!(discriminant(&Integers, &f), squares.product());
    }
    // The remainders of a sparse polynomial skip degrees. These values are from PARI.
    for (f, expected) in [
        (&[-1, -1, 0, 0, 0, 1][..], 2869),
        (&[-3, 0, 0, 0, 1], -6912),
        (&[1, 0, 2, 0, 0, 0, 1], -222_784),
    ] {
        let f = Poly::new(f.iter().map(|&c| BigInt::from(c)).collect());
        assert_eq!(discriminant(&Integers, &f), expected.into());
    }
}

#[test]
fn the_resultant_decides_squares_as_euler_does() {
    let mut scramble = Scramble::default();
    for p in [3, 5, 7] {
        for (_, residue_field) in Dense(PrimeField::new(p)).residue_fields(2).take(15) {
            for a in (0..20)
                .map(|_| residue_field.random(&mut scramble))
                .filter(|a| !a.is_empty())
            {
                assert_eq!(
                    residue_field.is_square(&a),
                    residue_field.pow(&a, &(residue_field.order() >> 1)) == residue_field.one()
                );
            }
        }
    }
}

#[test]
fn a_companion_matrix_has_its_own_characteristic_polynomial() {
    let rows = [[0, 1, 0], [0, 0, 1], [5, -7, 2]].map(|row| row.map(Into::into).to_vec());
    assert_eq!(
        super::matrices::linear::characteristic_polynomial(&Integers, &rows),
        [1, -2, 7, -5].map(Into::into)
    );
}
