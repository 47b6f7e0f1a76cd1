use super::factor::{factor, is_irreducible, is_squarefree, linear_factors, root_count};
use super::*;

fn random_monic<P: PolyRing>(ring: &P, degree: usize, scramble: &mut Scramble) -> P::Elem {
    let mut coefficients: Vec<_> = (0..degree).map(|_| ring.field().random(scramble)).collect();
    coefficients.push(ring.field().one());
    ring.polynomial(coefficients)
}

/// Factors a polynomial for each degree up to `most`, often with a repeated factor multiplied in,
/// and checks the factors and the roots.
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
        let linear: Vec<_> = factors
            .into_iter()
            .map(|(g, _)| g)
            .filter(|g| ring.degree(g) == 1)
            .collect();
        if is_squarefree(ring, &f) {
            assert_eq!(root_count(ring, &f), linear.len());
            assert!(linear.is_empty() || linear_factors(ring, &f) == linear);
        }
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
    let mersenne = (num_bigint::BigInt::from(1) << 89) - 1;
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

#[test]
fn packed_polynomials_agree_with_dense_ones() {
    let dense = Dense(PrimeField::TWO);
    let mut scramble = Scramble::default();
    let packed = |a: &Poly<u64>| Binary.polynomial(a.to_vec());
    for _ in 0..2000 {
        let sizes = [scramble.word() % 300, scramble.word() % 200].map(|size| size as usize);
        let a = dense.random(sizes[0], &mut scramble);
        let b = random_monic(&dense, sizes[1], &mut scramble);
        let (quotient, remainder) = dense.div_rem(&a, &b);
        assert_eq!(
            Binary.div_rem(&packed(&a), &packed(&b)),
            (packed(&quotient), packed(&remainder))
        );
        assert_eq!(
            Binary.mul(&packed(&a), &packed(&b)),
            packed(&dense.mul(&a, &b))
        );
        assert_eq!(
            Binary.gcd(&packed(&a), &packed(&b)),
            packed(&dense.gcd(&a, &b))
        );
    }
}

#[test]
fn the_resultant_decides_squares_as_euler_does() {
    let mut scramble = Scramble::default();
    for p in [3, 5, 7] {
        for (_, place) in Dense(PrimeField::new(p)).places().take(15) {
            for a in (0..20)
                .map(|_| place.random(&mut scramble))
                .filter(|a| !a.is_empty())
            {
                assert_eq!(
                    place.is_square(&a),
                    place.pow(&a, &(place.order() >> 1)) == place.one()
                );
            }
        }
    }
}

#[test]
fn a_companion_matrix_has_its_own_characteristic_polynomial() {
    let rows = [[0, 1, 0], [0, 0, 1], [5, -7, 2]].map(|row| row.map(Into::into).to_vec());
    assert_eq!(
        linear::characteristic_polynomial(&Integers, &rows),
        [1, -2, 7, -5].map(Into::into)
    );
}
