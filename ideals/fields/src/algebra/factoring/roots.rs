//! The roots of a polynomial f in x over a residue field K of `F_q[t]`, for the hot loop.
//! [`factor`](super::factor) has the plain counterparts.
//!
//! Raising to the power q is cheap in K, and so in `K[x]`/(f). That gives x^|K| with no long
//! exponent, and traces to F_q, whose values tell the roots apart. See E. Berlekamp, "Factoring
//! polynomials over large finite fields" (1970).

use super::factor::{self, binary_trace, square_root};
use crate::algebra::{
    Dense, Euclidean, FiniteField, Poly, PolyRing, Quotient, Residue, Ring, Scramble,
};

/// The number of roots of a monic squarefree `f` of degree 2 or more.
pub(crate) fn root_count<K: Quotient>(field: &K, f: &Poly<K::Elem>) -> usize {
    let has_roots = match &f[..] {
        [c, b, _] if is_odd(field) => field.is_square(&discriminant(field, b, c)),
        // With x = b z, the equation is z^2 + z = c / b^2.
        [c, b, _] => has_trace_zero(field, &field.mul(c, &field.inverse(&field.mul(b, b)))),
        _ => return Frobenius::new(field, f).linear_part().len() - 1,
    };
    2 * usize::from(has_roots)
}

/// The c of each factor x + c of a monic squarefree `f`, in no particular order. `f` must have such a factor,
/// and its degree must be 2 or more.
pub(crate) fn linear_factors<K: Quotient>(field: &K, f: &Poly<K::Elem>) -> Vec<K::Elem> {
    if let [c, b, _] = &f[..]
        && is_odd(field)
    {
        let root = residue_square_root(field, &discriminant(field, b, c));
        let constants = field.ring().field();
        let half = constant(field, constants.inverse(&constants.integer(2)));
        return Vec::from([field.add(b, &root), field.sub(b, &root)].map(|c| field.mul(&c, &half)));
    }
    let frobenius = Frobenius::new(field, f);
    let ring = Dense(field.clone());
    let mut scramble = Scramble::default();
    let mut factors = match f.len() {
        3 => vec![f.clone()],
        _ => vec![frobenius.linear_part()],
    };
    while factors.iter().any(|factor| factor.len() > 2) {
        let trace = frobenius.trace(&field.random(&mut scramble));
        let mut pending = std::mem::take(&mut factors);
        while let Some(factor) = pending.pop() {
            let values = ring.rem(&trace, &factor);
            if values.len() <= 1 {
                factors.push(factor);
                continue;
            }
            let part = ring.gcd(&factor, &halving(field, &factor, &values, &mut scramble));
            let parts = [ring.div(&factor, &part), part];
            pending.extend(parts.into_iter().filter(|part| part.len() > 1));
        }
    }
    factors.iter().map(|factor| factor[0].clone()).collect()
}

fn is_odd<K: Quotient>(field: &K) -> bool {
    field.ring().field().integer(2) != 0
}

fn constant<K: Quotient>(field: &K, c: u64) -> K::Elem {
    field.class(&field.ring().polynomial(vec![c]))
}

fn discriminant<K: Quotient>(field: &K, b: &K::Elem, c: &K::Elem) -> K::Elem {
    field.sub(&field.mul(b, b), &field.mul(c, &field.integer(4)))
}

/// Whether the trace of `a` to F_2 is zero. By Euler's formula, its trace to F_q is the top
/// coefficient of its product with the derivative of the modulus.
fn has_trace_zero<K: Quotient>(field: &K, a: &K::Elem) -> bool {
    let ring = field.ring();
    let derivative = field.class(&ring.derivative(field.modulus()));
    let product = field.remainder(&field.mul(a, &derivative));
    let coefficients = ring.coefficients(&product);
    let trace = coefficients.get(field.degree() - 1).unwrap_or(&0);
    binary_trace(ring.field(), trace, &ring.field().order()) == 0
}

/// A square root y of a nonzero square `a`, in odd characteristic.
///
/// Since y^q is y times a^((q - 1) / 2), the trace to F_q of a multiple of y is u y, for a u that can be
/// computed without y. That trace is a constant s with s^2 = u^2 a, so y = u a / s.
fn residue_square_root<K: Quotient>(field: &K, a: &K::Elem) -> K::Elem {
    let ring = field.ring();
    let constants = ring.field();
    let twist = field.pow(a, &(constants.order() >> 1));
    let mut scramble = Scramble::default();
    loop {
        let start = field.random(&mut scramble);
        let step = |sum: K::Elem, _| field.add(&field.mul(&field.frobenius(&sum), &twist), &start);
        let u = (1..field.degree()).fold(start.clone(), step);
        let multiple = field.mul(&u, a);
        if let [square] = ring.coefficients(&field.remainder(&field.mul(&multiple, &u)))[..] {
            let inverse = constants.inverse(&square_root(constants, &square));
            return field.mul(&multiple, &constant(field, inverse));
        }
    }
}

/// Gives an element of `K[x]`/(`factor`) that vanishes at some of the roots of `factor`, so that a gcd can
/// split it. The element `values` must take values in F_q at the roots. The result vanishes where it takes
/// one of a random half of the elements of F_q.
fn halving<K: Quotient>(
    field: &K,
    factor: &Poly<K::Elem>,
    values: &Poly<K::Elem>,
    scramble: &mut Scramble,
) -> Poly<K::Elem> {
    let constants = field.ring().field();
    let algebra = Residue::new(Dense(field.clone()), factor.clone());
    let random = Poly::new(vec![constant(field, constants.random(scramble))]);
    let scrambled = match is_odd(field) {
        true => algebra.add(values, &random),
        false => algebra.mul(values, &random),
    };
    factor::halving(&algebra, &scrambled, constants.order())
}

/// The map that raises the elements of `K[x]`/(f) to the power q.
struct Frobenius<'a, K: Quotient> {
    field: &'a K,
    f: &'a Poly<K::Elem>,
    /// Row i, column j is the coefficient of x^i in x^(q j).
    matrix: Vec<Vec<K::Elem>>,
}

impl<'a, K: Quotient> Frobenius<'a, K> {
    fn new(field: &'a K, f: &'a Poly<K::Elem>) -> Self {
        let ring = Dense(field.clone());
        let algebra = Residue::new(ring.clone(), f.clone());
        let image = algebra.pow(&ring.variable(), &field.ring().field().order());
        let degree = f.len() - 1;
        let mut matrix = vec![vec![field.zero(); degree]; degree];
        let mut power = ring.one();
        for column in 0..degree {
            if column > 0 {
                power = algebra.mul(&power, &image);
            }
            for (row, c) in matrix.iter_mut().zip(power.iter()) {
                row[column] = c.clone();
            }
        }
        Self { field, f, matrix }
    }

    /// Raises `a` to the power q in place. `a` has as many coefficients as the degree of f, and `spare` is
    /// scratch space of the same length.
    fn apply(&self, a: &mut [K::Elem], spare: &mut [K::Elem]) {
        for (image, c) in spare.iter_mut().zip(&*a) {
            *image = self.field.frobenius(c);
        }
        for (c, row) in a.iter_mut().zip(&self.matrix) {
            *c = self.field.dot(row.iter().zip(&*spare));
        }
    }

    /// The product of the linear factors of f, which is its gcd with x^|K| - x.
    fn linear_part(&self) -> Poly<K::Elem> {
        let mut power: Vec<_> = self.matrix.iter().map(|row| row[1].clone()).collect();
        let mut spare = power.clone();
        (1..self.field.degree()).for_each(|_| self.apply(&mut power, &mut spare));
        power[1] = self.field.sub(&power[1], &self.field.one());
        Dense(self.field.clone()).gcd(self.f, &Poly::new(power))
    }

    /// An element whose value at each root r in K is the trace to F_q of `multiplier` times r.
    fn trace(&self, multiplier: &K::Elem) -> Poly<K::Elem> {
        let mut sum = vec![self.field.zero(); self.matrix.len()];
        let mut spare = sum.clone();
        sum[1] = multiplier.clone();
        for _ in 1..self.field.degree() {
            self.apply(&mut sum, &mut spare);
            sum[1] = self.field.add(&sum[1], multiplier);
        }
        Poly::new(sum)
    }
}
