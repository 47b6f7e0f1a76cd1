//! Factoring monic polynomials over any finite field: squarefree parts, then distinct degrees, then
//! Cantor and Zassenhaus. Results are sorted, so they do not depend on the random choices.

use super::ring::Coefficient;
use super::{Base, Dense, FiniteField, PolyRing, Residue, Ring, Scramble};
use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// The monic irreducible factors with their multiplicities, by degree and then by coefficients.
pub(crate) fn factor<P: PolyRing>(ring: &P, f: &P::Elem) -> Vec<(P::Elem, u32)> {
    let mut factors = Vec::new();
    for (part, multiplicity) in squarefree_parts(ring, f) {
        for (product, degree) in distinct_degrees(ring, &part) {
            let equal = equal_degree(ring, product, degree);
            factors.extend(equal.into_iter().map(|factor| (factor, multiplicity)));
        }
    }
    factors.sort();
    factors
}

/// Ben-Or's test: it stops at the first degree that has a factor.
pub(crate) fn is_irreducible<P: PolyRing>(ring: &P, f: &P::Elem) -> bool {
    let (degree, x) = (ring.degree(f), ring.variable());
    if degree < 2 {
        return degree == 1;
    }
    let mut powers = FrobeniusPowers::new(ring, f);
    (0..degree / 2).all(|_| ring.degree(&ring.gcd(f, &ring.sub(powers.next(), &x))) == 0)
}

pub(crate) fn is_squarefree<P: PolyRing>(ring: &P, f: &P::Elem) -> bool {
    ring.degree(&ring.gcd(f, &derivative(ring, f))) == 0
}

/// The number of roots of a squarefree `f`.
pub(crate) fn root_count<P: PolyRing>(ring: &P, f: &P::Elem) -> usize {
    match discriminant_of_quadratic(ring, f) {
        Some(discriminant) => 2 * usize::from(ring.field().is_square(&discriminant)),
        None => ring.degree(&linear_part(ring, f)),
    }
}

/// The linear factors of a squarefree `f` that has some, in order.
pub(crate) fn linear_factors<P: PolyRing>(ring: &P, f: &P::Elem) -> Vec<P::Elem> {
    let product = if ring.degree(f) <= 2 {
        f.clone()
    } else {
        linear_part(ring, f)
    };
    let mut factors = equal_degree(ring, product, 1);
    factors.sort();
    factors
}

fn linear_part<P: PolyRing>(ring: &P, f: &P::Elem) -> P::Elem {
    ring.gcd(
        f,
        &ring.sub(FrobeniusPowers::new(ring, f).next(), &ring.variable()),
    )
}

fn derivative<P: PolyRing>(ring: &P, f: &P::Elem) -> P::Elem {
    ring.polynomial(
        Dense(ring.field().clone())
            .derivative(&ring.coefficients(f))
            .to_vec(),
    )
}

/// The p-th root of a polynomial in x^p, where p is the characteristic.
pub(crate) fn frobenius_root<P: PolyRing>(ring: &P, f: &P::Elem) -> P::Elem {
    let (field, p) = (ring.field(), ring.field().characteristic());
    let exponent = field.order() / &p;
    let terms = ring
        .coefficients(f)
        .into_iter()
        .step_by(p.to_usize().unwrap_or(usize::MAX));
    ring.polynomial(terms.map(|c| field.pow(&c, &exponent)).collect())
}

fn squarefree_parts<P: PolyRing>(ring: &P, f: &P::Elem) -> Vec<(P::Elem, u32)> {
    let mut parts = Vec::new();
    let mut repeated = ring.gcd(f, &derivative(ring, f));
    let (mut radical, mut multiplicity) = (ring.div(f, &repeated), 1);
    while ring.degree(&radical) > 0 {
        let higher = ring.gcd(&radical, &repeated);
        if ring.degree(&higher) < ring.degree(&radical) {
            parts.push((ring.div(&radical, &higher), multiplicity));
        }
        (repeated, multiplicity) = (ring.div(&repeated, &higher), multiplicity + 1);
        radical = higher;
    }
    if ring.degree(&repeated) > 0 {
        let root = frobenius_root(ring, &repeated);
        let p = (ring.degree(&repeated) / ring.degree(&root)) as u32;
        parts.extend(
            squarefree_parts(ring, &root)
                .into_iter()
                .map(|(part, k)| (part, k * p)),
        );
    }
    parts
}

/// For a squarefree `f`: the product of its factors of each degree that occurs, with that degree.
pub(crate) fn distinct_degrees<P: PolyRing>(ring: &P, f: &P::Elem) -> Vec<(P::Elem, usize)> {
    let (mut rest, mut products, x) = (f.clone(), Vec::new(), ring.variable());
    let mut powers = FrobeniusPowers::new(ring, f);
    let mut done = 0;
    while 2 * (done + 1) <= ring.degree(&rest) {
        // High degrees seldom occur, so several share one gcd.
        let count = (1 + done / 4).min(ring.degree(&rest) / 2 - done);
        let probes: Vec<_> = (0..count).map(|_| ring.sub(powers.next(), &x)).collect();
        let modulo_rest = Residue::new(ring.clone(), rest.clone());
        let all = probes[1..]
            .iter()
            .fold(probes[0].clone(), |all, one| modulo_rest.mul(&all, one));
        let mut found = ring.gcd(&rest, &all);
        if ring.degree(&found) > 0 {
            rest = ring.div(&rest, &found);
            powers.narrow(&rest);
            for (degree, probe) in (done + 1..).zip(&probes) {
                let product = ring.gcd(&found, probe);
                if ring.degree(&product) > 0 {
                    found = ring.div(&found, &product);
                    products.push((product, degree));
                }
            }
        }
        done += count;
    }
    if let degree @ 1.. = ring.degree(&rest) {
        products.push((rest, degree));
    }
    products
}

/// Splits a product of distinct irreducibles of one degree.
fn equal_degree<P: PolyRing>(ring: &P, product: P::Elem, degree: usize) -> Vec<P::Elem> {
    let (mut pending, mut factors) = (vec![product], Vec::new());
    let (field, mut scramble) = (ring.field(), Scramble::default());
    while let Some(f) = pending.pop() {
        if ring.degree(&f) == degree {
            factors.push(f);
        } else if let Some(discriminant) = discriminant_of_quadratic(ring, &f) {
            let (b, root) = (&ring.coefficients(&f)[1], square_root(field, &discriminant));
            let half = field.inverse(&field.integer(2));
            let linear = |c| ring.polynomial(vec![field.mul(&c, &half), field.one()]);
            factors.extend([field.add(b, &root), field.sub(b, &root)].map(linear));
        } else {
            let part = ring.gcd(&f, &halving_element(ring, &f, degree, &mut scramble));
            let parts = [ring.div(&f, &part), part];
            pending.extend(parts.into_iter().filter(|part| ring.degree(part) > 0));
        }
    }
    factors
}

/// An element that vanishes modulo about half of the factors of `f`.
fn halving_element<P: PolyRing>(
    ring: &P,
    f: &P::Elem,
    degree: usize,
    scramble: &mut Scramble,
) -> P::Elem {
    let algebra = Residue::new(ring.clone(), f.clone());
    let order = ring.field().order().pow(degree as u32);
    let random = ring.random(2 * degree, scramble);
    if order.bit(0) {
        return ring.sub(&algebra.pow(&random, &(order >> 1)), &ring.one());
    }
    let step = |trace: P::Elem, _| ring.add(&algebra.mul(&trace, &trace), &random);
    (2..order.bits()).fold(random.clone(), step)
}

/// Only in odd characteristic, where the quadratic formula holds.
fn discriminant_of_quadratic<P: PolyRing>(ring: &P, f: &P::Elem) -> Option<Coefficient<P>> {
    let field = ring.field();
    (ring.degree(f) == 2 && !field.is_zero(&field.integer(2))).then(|| {
        let c = ring.coefficients(f);
        field.sub(
            &field.mul(&c[1], &c[1]),
            &field.mul(&c[0], &field.integer(4)),
        )
    })
}

/// Tonelli and Shanks, for a nonzero square.
fn square_root<F: FiniteField>(field: &F, a: &F::Elem) -> F::Elem {
    let units = field.order() - 1u32;
    let mut twos = units.trailing_zeros().unwrap_or(0);
    let odd = units >> twos;
    let seed = field.pow(a, &(&odd >> 1));
    let mut root = field.mul(&seed, a);
    let (mut error, one) = (field.mul(&root, &seed), field.one());
    if error == one {
        return root;
    }
    let mut scramble = Scramble::default();
    let non_square = std::iter::repeat_with(|| field.random(&mut scramble))
        .find(|z| !field.is_zero(z) && !field.is_square(z))
        .expect("the search is endless");
    let mut generator = field.pow(&non_square, &odd);
    while error != one {
        let squares = std::iter::successors(Some(error.clone()), |e| Some(field.mul(e, e)));
        let level = squares.take_while(|e| *e != one).count() as u64;
        let step = field.pow(&generator, &(BigUint::from(1u32) << (twos - level - 1)));
        (generator, root, twos) = (field.mul(&step, &step), field.mul(&root, &step), level);
        error = field.mul(&error, &generator);
    }
    root
}

/// x^q, x^(q^2), ... modulo f. It powers until the matrix of Frobenius would have paid for itself.
struct FrobeniusPowers<'a, P: PolyRing> {
    ring: &'a P,
    algebra: Residue<P>,
    q: BigUint,
    first: Option<P::Elem>,
    current: P::Elem,
    multiplications: u64,
    /// Row i gives the coefficient of x^i in the image.
    matrix: Vec<Vec<Coefficient<P>>>,
}

impl<'a, P: PolyRing> FrobeniusPowers<'a, P> {
    fn new(ring: &'a P, f: &P::Elem) -> Self {
        let algebra = Residue::new(ring.clone(), f.clone());
        let (q, current) = (ring.field().order(), algebra.class(&ring.variable()));
        Self {
            ring,
            algebra,
            q,
            first: None,
            current,
            multiplications: 0,
            matrix: Vec::new(),
        }
    }

    /// Goes on modulo a factor of f. A matrix that is built already stays valid.
    fn narrow(&mut self, factor: &P::Elem) {
        self.algebra = Residue::new(self.ring.clone(), factor.clone());
        self.current = self.algebra.class(&self.current);
    }

    fn next(&mut self) -> &P::Elem {
        let (ring, field) = (self.ring, self.ring.field());
        let degree = ring.degree(self.algebra.modulus());
        let matrix_cost = self.q.to_u64().unwrap_or(u64::MAX).min(degree as u64);
        if let Some(first) = &self.first
            && self.matrix.is_empty()
            && self.q.bits() > 2
            && self.multiplications >= 2 * matrix_cost
        {
            self.matrix = vec![vec![field.zero(); degree]; degree];
            let mut power = ring.one();
            for column in 0..degree {
                for (row, c) in self.matrix.iter_mut().zip(ring.coefficients(&power)) {
                    row[column] = c;
                }
                power = self.algebra.mul(&power, first);
            }
        }
        self.current = if self.matrix.is_empty() {
            self.multiplications += self.q.bits();
            self.algebra.pow(&self.current, &self.q)
        } else {
            let vector = ring.coefficients(&self.current);
            let image = self
                .matrix
                .iter()
                .map(|row| field.dot(row.iter().zip(&vector)));
            self.algebra.class(&ring.polynomial(image.collect()))
        };
        self.first.get_or_insert_with(|| self.current.clone());
        &self.current
    }
}
