//! Factoring monic polynomials over any finite field: squarefree parts, then distinct degrees, then
//! Cantor and Zassenhaus. Results are sorted, so they do not depend on the random choices.
//!
//! See D. Cantor and H. Zassenhaus, "A new algorithm for factoring polynomials over finite fields"
//! (1981). The test of irreducibility is from M. Ben-Or, "Probabilistic algorithms in finite
//! fields" (1981), and the square root from D. Shanks, "Five number-theoretic algorithms" (1973).

use crate::algebra::rings::traits::Coefficient;
use crate::algebra::{Base, FiniteField, PolyRing, Residue, Ring, Scramble};
use crate::control::checkpoint;
use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// The monic irreducible factors of a monic `f` with their multiplicities, sorted by degree and
/// then by coefficients.
pub fn factor<P: PolyRing>(ring: &P, f: &P::Elem) -> Vec<(P::Elem, u32)> {
    let mut factors = Vec::new();
    for (part, multiplicity) in squarefree_parts(ring, f) {
        for (product, degree) in distinct_degrees(ring, &part, usize::MAX) {
            let equal = equal_degree(ring, product, degree);
            factors.extend(equal.into_iter().map(|factor| (factor, multiplicity)));
        }
    }
    factors.sort();
    factors
}

/// Whether `f` is irreducible, by Ben-Or's test. It looks for a factor of each degree up to half
/// that of `f`, and stops at the first, so most reducible polynomials are rejected early.
pub(crate) fn is_irreducible<P: PolyRing>(ring: &P, f: &P::Elem) -> bool {
    let degree = ring.degree(f);
    let x = ring.variable();
    if degree < 2 {
        return degree == 1;
    }
    let mut powers = FrobeniusPowers::new(ring, f);
    (0..degree / 2).all(|_| ring.degree(&ring.gcd(f, &ring.sub(powers.next(), &x))) == 0)
}

/// Whether no irreducible polynomial divides `f` twice.
pub fn is_squarefree<P: PolyRing>(ring: &P, f: &P::Elem) -> bool {
    ring.degree(&ring.gcd(f, &ring.derivative(f))) == 0
}

/// The p-th root of a polynomial in x^p, where p is the characteristic.
pub(crate) fn frobenius_root<P: PolyRing>(ring: &P, f: &P::Elem) -> P::Elem {
    let field = ring.field();
    let p = ring.field().characteristic();
    let exponent = field.order() / &p;
    let terms = ring
        .coefficients(f)
        .into_iter()
        .step_by(p.to_usize().unwrap_or(usize::MAX));
    ring.polynomial(terms.map(|c| field.pow(&c, &exponent)).collect())
}

/// Writes a monic `f` as a product of powers of squarefree, pairwise coprime parts, and gives each
/// part with its exponent.
pub(crate) fn squarefree_parts<P: PolyRing>(ring: &P, f: &P::Elem) -> Vec<(P::Elem, u32)> {
    let mut parts = Vec::new();
    let mut repeated = ring.gcd(f, &ring.derivative(f));
    let mut radical = ring.div(f, &repeated);
    let mut multiplicity = 1;
    while ring.degree(&radical) > 0 {
        let higher = ring.gcd(&radical, &repeated);
        if ring.degree(&higher) < ring.degree(&radical) {
            parts.push((ring.div(&radical, &higher), multiplicity));
        }
        (repeated, multiplicity) = (ring.div(&repeated, &higher), multiplicity + 1);
        radical = higher;
    }
    // What remains has only multiplicities that the characteristic p divides, so it is a p-th
    // power.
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

/// Groups the irreducible factors of a monic squarefree `f` by degree. For each degree up to `most`
/// that occurs, in ascending order, it gives the product of those factors and the degree.
pub(crate) fn distinct_degrees<P: PolyRing>(
    ring: &P,
    f: &P::Elem,
    most: usize,
) -> Vec<(P::Elem, usize)> {
    let mut rest = f.clone();
    let mut products = Vec::new();
    let x = ring.variable();
    let mut powers = FrobeniusPowers::new(ring, f);
    // `rest` has no factor of this degree or less.
    let mut searched_degree = 0;
    while searched_degree < most && 2 * (searched_degree + 1) <= ring.degree(&rest) {
        // The probe x^(q^k) - x is divisible by the irreducibles whose degree divides k. A given
        // high degree seldom occurs, so several probes are multiplied and share one gcd.
        let count = (1 + searched_degree / 4).min(ring.degree(&rest) / 2 - searched_degree);
        let probes: Vec<_> = (0..count).map(|_| ring.sub(powers.next(), &x)).collect();
        let modulo_rest = Residue::new(ring.clone(), rest.clone());
        let all = probes[1..]
            .iter()
            .fold(probes[0].clone(), |all, one| modulo_rest.mul(&all, one));
        let mut found = ring.gcd(&rest, &all);
        if ring.degree(&found) > 0 {
            rest = ring.div(&rest, &found);
            powers.narrow(&rest);
            for (degree, probe) in (searched_degree + 1..).zip(&probes) {
                let product = ring.gcd(&found, probe);
                if ring.degree(&product) > 0 {
                    found = ring.div(&found, &product);
                    products.push((product, degree));
                }
            }
        }
        searched_degree += count;
    }
    if let degree @ 1.. = ring.degree(&rest) {
        products.push((rest, degree));
    }
    products.retain(|&(_, degree)| degree <= most);
    products
}

/// The factors, in no particular order, of a monic product of distinct irreducibles that all have
/// this degree.
pub(crate) fn equal_degree<P: PolyRing>(ring: &P, product: P::Elem, degree: usize) -> Vec<P::Elem> {
    debug_assert!(degree > 0 && ring.degree(&product).is_multiple_of(degree));
    let mut pending = vec![product];
    let mut factors = Vec::new();
    let field = ring.field();
    let mut scramble = Scramble::default();
    while let Some(f) = pending.pop() {
        if ring.degree(&f) == degree {
            factors.push(f);
        } else if let Some(discriminant) = discriminant_of_quadratic(ring, &f) {
            let b = &ring.coefficients(&f)[1];
            let root = square_root(field, &discriminant);
            let half = field.inverse(&field.integer(2));
            let linear = |c| ring.polynomial(vec![field.mul(&c, &half), field.one()]);
            factors.extend([field.add(b, &root), field.sub(b, &root)].map(linear));
        } else {
            let algebra = Residue::new(ring.clone(), f.clone());
            let random = ring.random(2 * degree, &mut scramble);
            let order = field.order().pow(degree as u32);
            let part = ring.gcd(&f, &halving(&algebra, &random, order));
            let parts = [ring.div(&f, &part), part];
            pending.extend(parts.into_iter().filter(|part| ring.degree(part) > 0));
        }
    }
    factors
}

/// The splitting step of Cantor and Zassenhaus. `algebra` is a product of fields, and each component of
/// `values` must be a random element of a field of this order. The result is zero in about half of the
/// components.
pub(crate) fn halving<R: Ring>(algebra: &R, values: &R::Elem, order: BigUint) -> R::Elem {
    if order.bit(0) {
        return algebra.sub(&algebra.pow(values, &(order >> 1)), &algebra.one());
    }
    // In characteristic 2 every element is a square, so the trace to F_2 tells the components apart instead.
    binary_trace(algebra, values, &order)
}

/// Gives a + a^2 + a^4 + ..., with as many terms as make it the trace to F_2 from a field of this
/// order.
pub(crate) fn binary_trace<R: Ring>(ring: &R, a: &R::Elem, order: &BigUint) -> R::Elem {
    let step = |trace: R::Elem, _| ring.add(&ring.mul(&trace, &trace), a);
    (2..order.bits()).fold(a.clone(), step)
}

/// The discriminant of a monic `f`, if it is quadratic and the characteristic is odd. That is when
/// the quadratic formula applies.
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

/// A square root of `a`, by the method of Tonelli and Shanks. `a` must be a nonzero square, and the
/// characteristic must be odd.
pub(crate) fn square_root<F: FiniteField>(field: &F, a: &F::Elem) -> F::Elem {
    let units = field.order() - 1u32;
    let mut twos = units.trailing_zeros().unwrap_or(0);
    let odd = units >> twos;
    let seed = field.pow(a, &(&odd >> 1));
    let mut root = field.mul(&seed, a);
    let mut error = field.mul(&root, &seed);
    let one = field.one();
    if error == one {
        return root;
    }
    let mut scramble = Scramble::default();
    let non_square = std::iter::repeat_with(|| field.random(&mut scramble))
        .find(|z| !field.is_zero(z) && !field.is_square(z))
        .expect("the search is endless");
    let mut generator = field.pow(&non_square, &odd);
    // The loop keeps root^2 = a * error. `generator` has order 2^twos, and the order 2^level of
    // `error` is smaller and falls at each step.
    while error != one {
        let squares = std::iter::successors(Some(error.clone()), |e| Some(field.mul(e, e)));
        let level = squares.take_while(|e| *e != one).count() as u64;
        let step = field.pow(&generator, &(BigUint::from(1u32) << (twos - level - 1)));
        (generator, root, twos) = (field.mul(&step, &step), field.mul(&root, &step), level);
        error = field.mul(&error, &generator);
    }
    root
}

/// The sequence x^q, x^(q^2), ... modulo f, where q is the order of the field.
///
/// The first terms are found by exponentiation. Raising to the power q is a linear map, so once those terms
/// have cost enough to pay for its matrix, the matrix is built and used instead. If q is 2 or 3, the matrix
/// is never built.
struct FrobeniusPowers<'a, P: PolyRing> {
    ring: &'a P,
    /// The polynomials modulo f, or modulo the factor last given to [`narrow`](Self::narrow).
    algebra: Residue<P>,
    q: BigUint,
    /// The first term x^q, once it has been computed.
    first: Option<P::Elem>,
    /// The latest term, which is x before the first.
    current: P::Elem,
    /// An estimate of the multiplications spent on exponentiation so far.
    multiplications: u64,
    /// Row i, column j is the coefficient of x^i in x^(q j). The matrix is empty until it is built.
    matrix: Vec<Vec<Coefficient<P>>>,
}

impl<'a, P: PolyRing> FrobeniusPowers<'a, P> {
    fn new(ring: &'a P, f: &P::Elem) -> Self {
        let algebra = Residue::new(ring.clone(), f.clone());
        let q = ring.field().order();
        let current = algebra.class(&ring.variable());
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

    /// Continues the sequence modulo a factor of the current modulus, which is cheaper. A matrix
    /// that is built already stays valid.
    fn narrow(&mut self, factor: &P::Elem) {
        self.algebra = Residue::new(self.ring.clone(), factor.clone());
        self.current = self.algebra.class(&self.current);
    }

    /// Advances to the next term and gives it.
    fn next(&mut self) -> &P::Elem {
        let ring = self.ring;
        let field = self.ring.field();
        let degree = ring.degree(self.algebra.modulus());
        // A term of a short polynomial over a small field is so quick that a checkpoint would slow it.
        if degree as u64 * self.q.bits() > 256 {
            checkpoint();
        }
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
